"""Units beside the values of a warehouse file, and the notes on values that no crane has."""

import json
import random
import warnings
from functools import reduce

import pytest

import asrs_models as asrs
import petri
from asrs_models.presets import PRESETS


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Reads some text as a warehouse file, and gives the warehouse and the notes."""
    monkeypatch.chdir(tmp_path)

    def read(text, name="w.yaml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            return asrs.load_warehouse(name), [str(note.message) for note in notes]

    return read


def test_a_data_sheets_units(load):
    warehouse, notes = load(
        "preset: pallet\nbin: {width: 1000 mm}\n"
        "crane: {speed_x: 200 ft/min, acceleration_x: 0.5 m/s2, handling_time: 0.3 min}\n"
        "energy: {efficiency: 80%, crane_mass: 12 t}\n"
    )
    crane = {"speed_x": 1.016, "acceleration_x": 0.5, "handling_time": 18}
    energy = {"efficiency": 0.8, "crane_mass": 12_000}
    assert warehouse == asrs.Warehouse(preset="pallet", crane=crane, energy=energy)
    assert notes == []


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("bin.width", "1,15", 1.15),
        ("bin.width", "1,15 m", 1.15),
        ("bin.width", "1,150 m", 1.15),
        ("bin.width", "1.150 m", 1.15),
        ("bin.width", "1,150 mm", 1.15),
        ("bin.width", "1.150 mm", 1.15),
        ("bin.width", "1 150 mm", 1.15),
        ("bin.width", "1\u202f150\u00a0MM", 1.15),
        ("bin.height", "48in", 1.2192),
        ("bin.depth", '48"', 1.2192),
        ("bin.depth", "4'", 1.2192),
        ("crane.speed_x", "1.200 m/s", 1.2),
        ("crane.speed_x", "7,2 km/h", 2),
        ("crane.speed_y", "\uff16\uff10米/分钟", 1),
        ("crane.speed_z", "100 FPM", 0.508),
        ("crane.acceleration_y", "0,5 m/s²", 0.5),
        ("crane.acceleration_y", "5e2 mm/s^2", 0.5),
        ("crane.handling_time", "'12'", 12),
        ("crane.deep_storage_factor", "1,05", 1.05),
        ("station.column", "-0,5", -0.5),
        ("cost_index.emission_cost", "0,25", 0.25),
        ("energy.crane_mass", "12,000 kg", 12_000),
        ("energy.crane_mass", "12.000,5 kg", 12_000.5),
        ("energy.crane_mass", "12_000 kg", 12_000),
        ("energy.load_mass", "2000 lbs", 907.18474),
        ("energy.recovery", "62,5 %", 0.625),
        ("energy.standby_kw", "400 W", 0.4),
        ("energy.co2e_per_kwh", "380 g/kWh", 0.38),
        ("energy.price_per_kwh", "25 ct/kWh", 0.25),
    ],
)
@pytest.mark.parametrize("layout", ["{}:\n  {}: {}\n", "{}: {{{}: {}}}\n"])
def test_a_value_as_people_write_it(load, layout, key, text, value):
    warehouse, notes = load(layout.format(*key.split("."), text))
    assert reduce(getattr, key.split("."), warehouse) == pytest.approx(value, rel=1e-12)
    assert notes == []


def test_several_decimal_commas_in_braces(load):
    warehouse, _ = load("bin: {width: 1,5, height: 2,5 m,depth: 1,05}")
    assert dict(warehouse.bin) == {"width": 1.5, "height": 2.5, "depth": 1.05}


def test_an_empty_section_leaves_its_keys_to_the_preset(load):
    warehouse, _ = load("preset: pallet\nrack:\ncrane:\n  # speed_x: 2\n")
    assert warehouse == asrs.Warehouse(preset="pallet")


def test_units_in_python():
    assert asrs.Warehouse(bin={"width": "800 mm"}) == asrs.Warehouse(bin={"width": 0.8})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("crane: {speed_x: 3 kg}", "crane, speed_x: 'kg' is a unit of mass, not of speed."),
        ("crane: {acceleration_x: 1 m/s}", "a unit of speed, not of acceleration"),
        ("crane: {handling_time: 1 m}", "a unit of length, not of time"),
        ("bin: {width: 3 cubits}", "'cubits' is no known unit of length. Use one of: m, cm"),
        ("bin: {width: 4 ft 6 in}", "no known unit"),
        ("bin: {width: 1.2.3 m}", "must be a number"),
        ("bin: {width: 1 2 m}", "must be a number"),
        ("bin: {width: -5 mm}", "must be greater than 0"),
        ("bin: {width: 1e308 km}", "must be less than"),
        ("bin: {width: 1, 5 m}", "with a decimal point"),
        ("station: {tier: 8 m}", "must be a number with no unit"),
        ("energy: {crane_mass: 12 tons}", "907, 1,000 or 1,016 kg"),
        ("energy: {crane_mass: 12}", "write tonnes as '12 t'"),
        ("energy: {load_mass: 1.500 kg}", "may be 1.5 kg or 1500 kg"),
        ("energy: {load_mass: 1,500 kg}", "may be 1.5 kg or 1500 kg"),
        ("energy: {efficiency: 80}", "For a percentage, write 80%."),
        ("energy: {efficiency: 120%}", "less than or equal to 1"),
    ],
)
def test_a_refusal_names_its_line(load, text, message):
    with pytest.raises(petri.InputError) as error:
        load(f"aisles: 2\n{text}\n")
    assert str(error.value).startswith("w.yaml:2: ")
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("text", "mend"),
    [
        ("crane: {speed_x: 180}", "'180 m/min'"),
        ("crane: {speed_x: 800}", "'800 ft/min'"),
        ("crane: {speed_x: 3000}", "'3000 mm/s'"),
        ("crane: {speed_y: 12}", "'12 m/min'"),
        ("crane: {speed_z: 30}", "'30 m/min'"),
        ("crane: {speed_x: 3 m/min}", "no crane has 0.05 m/s. Check it"),
        ("crane: {acceleration_x: 500}", "'500 mm/s2'"),
        ("crane: {handling_time: 0.3}", "'0.3 min'"),
        ("crane: {handling_time: 9000}", "'9000 ms'"),
        ("bin: {width: 1150}", "'1150 mm'"),
        ("bin: {height: 132}", "'132 cm'"),
        ("bin: {depth: 48}", "'48 in'"),
        ("energy: {lift_mass: 1.5}", "'1.5 t'"),
        ("energy: {crane_mass: 12, lift_mass: 0}", "'12 t'"),
        ("energy: {load_mass: 0.7}", "'0.7 t'"),
        ("energy: {load_mass: 25000}", "'25000 g'"),
        ("energy: {standby_kw: 400}", "'400 W'"),
        ("energy: {co2e_per_kwh: 380}", "'380 g/kWh'"),
        ("energy: {rolling_resistance: 1}", "'1 %'"),
        ("rack: {tiers: 24000}", "number of bins"),
        ("station: {tier: 800}", "counted in bins"),
    ],
)
def test_a_value_that_no_crane_has_gets_one_note(load, text, mend):
    _, (note,) = load(f"preset: pallet\n{text}\n")
    section, key = text.replace("{", "").split(": ")[:2]
    assert note.startswith(f"w.yaml:2: {section}, {key}: ")
    assert mend in note


def test_each_mass_in_tonnes_gets_its_note(load):
    _, notes = load("energy:\n  crane_mass: 12\n  lift_mass: 1.5\n  load_mass: 0.7\n")
    assert [note.split("write ")[1] for note in notes] == ["'12 t'.", "'1.5 t'.", "'0.7 t'."]


def test_a_light_tote_gets_no_note(load):
    assert load("preset: mini-load\nenergy: {load_mass: 2}")[1] == []


def test_a_noted_value_keeps_its_meaning(command, tmp_path):
    data = {"preset": "pallet", "crane": {"speed_x": 180, "speed_y": 60}}
    (tmp_path / "w.json").write_text(json.dumps(data, indent=1))
    result = command("asrs", "cycle-times", "w.json", "--json")
    first, second = result.err.splitlines()
    assert first.startswith(
        "note: w.json:4: crane, speed_x: no crane has 180 m/s. If it is in m/min"
    )
    assert second.startswith(
        "note: w.json:5: crane, speed_y: no crane has 60 m/s. If it is in m/min"
    )
    travel = 24 / 60 * (1 + (60 / 180 / (24 / 60)) ** 2 / 3)
    assert json.loads(result.out)["bozer_white"]["single_travel"] == pytest.approx(travel)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_written_out_gets_no_note(load, preset):
    warehouse = asrs.Warehouse(preset=preset)
    assert load(warehouse.model_dump_json(), "w.json") == (warehouse, [])


def test_damaged_values_are_read_or_refused(load):
    chance = random.Random(1)
    pieces = ["1", "0", "500", ",", ".", " ", "e9", "-", "m", "/s", "%", "t", "_", "'", "²", "inf"]
    keys = ["bin: {width", "crane: {speed_x", "energy: {recovery", "station: {tier"]
    outcomes = set()
    for _ in range(600):
        value = "".join(chance.choices(pieces, k=chance.randint(1, 5)))
        try:
            load(f"{chance.choice(keys)}: {value}}}")
            outcomes.add("read")
        except petri.InputError as error:
            assert str(error).startswith("w.yaml:")
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}

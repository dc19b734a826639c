"""Energy and money are marked where they rest on values that the user did not give."""

import json
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import asrs_models as asrs
from tests.support import TABLE_2

GIVEN = {  # some are the defaults, which does not make them any less the user's
    "crane_mass": 12_000,
    "lift_mass": 1_000,
    "load_mass": 500,
    "rolling_resistance": 0.01,
    "efficiency": 0.9,
    "recovery": 0,
    "standby_kw": 2,
    "co2e_per_kwh": 0.3,
    "price_per_kwh": 0.2,
}
CALLS = [
    ("solve", TABLE_2, "--objective", "energy", "--report", "r.html"),
    ("simulate", TABLE_2, "--report", "r.html"),
    ("simulate", "--storage-rate", 20, "--hours", 1, "--seed", 1, "--replications", 2),
    ("compare", TABLE_2, "--objective", "energy", "--methods", "fcfs"),
]


def without(*keys):
    return {"energy": {key: value for key, value in GIVEN.items() if key not in keys}}


@pytest.mark.parametrize("call", CALLS, ids=["solve", "simulate", "replications", "compare"])
@pytest.mark.parametrize("left_out", [(), ("efficiency",)], ids=["given", "default"])
def test_the_terminal_the_json_and_the_page(call, left_out, command, tmp_path):
    (tmp_path / "w.json").write_text(json.dumps(without(*left_out)))
    call = ("asrs", *call, "--warehouse", "w.json")
    texts = [command(*call).out, *(path.read_text("utf-8") for path in tmp_path.glob("*.html"))]
    for text in texts:
        assert "kWh" in text
        assert ("illustrative" in text.lower()) == bool(left_out)
        assert ("(energy: efficiency)" in " ".join(text.split())) == bool(left_out)
    keys = json.loads(command(*call, "--json").out)["illustrative"]
    assert keys == [f"energy.{key}" for key in left_out]


def test_a_default_price_marks_the_money_alone(command, tmp_path):
    (tmp_path / "w.json").write_text(json.dumps(without("price_per_kwh")))
    text = command("asrs", "solve", TABLE_2, "--warehouse", "w.json").out
    (energy,) = (line for line in text.splitlines() if line.startswith("Energy"))
    assert ["illustrative" in part for part in energy.split(", ")] == [False, False, True]


def test_a_presets_crane_is_illustrative_but_what_replaces_it_is_not():
    layout = asrs.Warehouse(preset="mini-load", crane={"speed_x": 4}, energy=GIVEN)
    cell = asrs.solve(asrs.generate_requests(1, layout, seed=1), layout)._repr_html_()
    assert "Energy (illustrative)" in cell
    assert "the preset mini-load" in cell
    assert "crane: speed_y" in cell
    assert "energy:" not in cell


def test_a_given_value_that_equals_the_presets_is_the_users():
    layout = asrs.Warehouse(preset="pallet", energy=GIVEN | {"recovery": 0.6})
    cell = asrs.solve(asrs.generate_requests(1, layout, seed=1), layout)._repr_html_()
    assert "speed_x" in cell
    assert "recovery" not in cell
    assert asrs.Warehouse(preset="pallet", energy={"recovery": 0.6}) == asrs.Warehouse(
        preset="pallet"
    )


def test_the_mass_of_a_load_counts_only_where_a_weight_is_missing():
    layout, requests = asrs.Warehouse(**without("load_mass")), asrs.generate_requests(1, seed=1)
    assert "illustrative" in asrs.solve(requests, layout)._repr_html_()
    weighed = [replace(request, weight=100) for request in requests]
    assert "illustrative" not in asrs.solve(weighed, layout)._repr_html_()


@pytest.mark.parametrize(
    ("energy", "label"), [({}, "energy (kWh, illustrative)"), (GIVEN, "energy (kWh)")]
)
def test_the_convergence_plot(energy, label):
    requests, layout = asrs.generate_requests(3, seed=1), asrs.Warehouse(energy=energy)
    result = asrs.solve(requests, layout, objective="energy", method="random", iterations=1, seed=1)
    assert asrs.plot_convergence(result, Figure().subplots()).get_ylabel() == label

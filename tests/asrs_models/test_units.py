"""Units of measure. The sizes are those of the SI, and of the yard and pound of 1959."""

import doctest
import random

import pytest

from asrs_models import units
from asrs_models.units import ACCELERATION, EMISSION, LENGTH, MASS, POWER, PRICE, SHARE, SPEED, TIME


@pytest.mark.parametrize(
    ("quantity", "spellings", "size"),
    [
        (MASS, "kg|KG|Kg.|KGM|公斤|㎏|[kg]", 1),
        (MASS, "g|G|Gramm|克", 0.001),
        (MASS, "t|T|TO|Tonnen|metric tons|吨", 1000),
        (MASS, "lb|LBS|pounds", 0.45359237),
        (TIME, "s|sec|seconds|Sek.|秒", 1),
        (TIME, "ms", 0.001),
        (TIME, "min|MIN|minutes|分钟", 60),
        (TIME, "h|hours|Std.", 3600),
        (TIME, "d|days|Tage", 86_400),
        (LENGTH, "mm|MM|毫米", 0.001),
        (LENGTH, 'in|"|Zoll|\u2033', 0.0254),
        (LENGTH, "ft|'|Fuß", 0.3048),
        (SPEED, "m/s|M / SEC|m·s⁻¹|metres per second|米每秒", 1),
        (SPEED, "m/min|mpm|Meter pro Minute|米/分钟|m min-1", 1 / 60),
        (SPEED, "fpm|FPM|ft/min|ft./min.|feet per minute", 0.00508),
        (SPEED, "km/h", 1 / 3.6),
        (ACCELERATION, "m/s2|m/s²|m/s^2|m/sec**2|m/s/s|m s⁻²|米/秒²|米每平方秒", 1),
        (ACCELERATION, "ft/s2|fps2|feet per second squared", 0.3048),
        (ACCELERATION, "m/min/s", 1 / 60),
        (POWER, "W|Watt", 0.001),
        (SHARE, "%|\uff05|percent|per cent", 0.01),
        (EMISSION, "g/kWh|g CO₂e/kWh|kg/MWh", 0.001),
        (PRICE, "€/kWh|EUR per kWh|$|元/度", 1),
        (PRICE, "ct/kWh", 0.01),
    ],
)
def test_each_spelling_has_its_size(quantity, spellings, size):
    for unit in spellings.split("|"):
        assert quantity[unit] == pytest.approx(size, rel=1e-15), unit
        assert units.quantity_of(unit) is quantity


@pytest.mark.parametrize("unit", ["", "ton", "mg", "Mg", "MW", "斤", "m/", "/s", "2", "m2", "m/m"])
def test_a_doubtful_unit_is_unknown(unit):
    assert units.quantity_of(unit) is None


def test_a_ton_is_refused_with_its_three_sizes():
    assert "907, 1,000 or 1,016 kg" in MASS.why_not("TON")


def test_damaged_values_split_or_stay_whole():
    chance = random.Random(1)
    for _ in range(2000):
        text = "".join(chance.choices("12.,e- m/s²%'k\n", k=chance.randrange(9)))
        number, unit = units.split_unit(text)
        assert number == text or "".join(text.split()).startswith("".join(number.split()))
        if quantity := units.quantity_of(unit):
            assert quantity.convert(1, unit) > 0


def test_the_examples_hold():
    result = doctest.testmod(units)
    assert result.attempted
    assert not result.failed

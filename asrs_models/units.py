"""Units of measure, as data sheets and ERP systems spell them, for the warehouse file and tables.

Inside the toolkit all values are in metres, seconds, kilograms and kilowatts. This is a table
and not pint, which takes 0.4 s to start, lacks `fpm` and `KG`, and reads SAP's `G` as gauss.
Letter case never counts, so units that only their case tells apart (mg and Mg) are left out.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache

from petri.errors import brief

_NUMBER_AND_UNIT = re.compile(
    r"([-+\u2212]?[.,]?\d(?:[\d.,_ \uff0e]|['\u2019](?=\d))*(?:[eE][-+]?\d+)?)(.*)"
)
_LONGEST_VALUE = 100
_TONS = ("ton", "tons")

_SizeOf = Callable[[str], Fraction]
"""Gives the size of a plainly spelled unit, or raises `KeyError`."""


class Quantity(Mapping[str, float]):
    """Something that is measured, as a mapping from each of its units to that unit's size.

    Any spelling of a unit can be looked up. Iterating gives the usual symbols, for messages.

    >>> MASS["TO"], "Pfund" in MASS, list(MASS)
    (1000.0, False, ['kg', 'g', 't', 'lb', 'oz'])
    """

    def __init__(self, name: str, symbols: str, size_of: _SizeOf) -> None:
        self.name = name
        self._symbols = symbols.split()
        self._size_of = size_of

    def __getitem__(self, unit: str) -> float:
        return float(self._size_of(_plain(unit)))

    def __iter__(self) -> Iterator[str]:
        return iter(self._symbols)

    def __len__(self) -> int:
        return len(self._symbols)

    def convert(self, number: float, unit: str) -> float:
        """A number of `unit`, in the toolkit's unit. A unit of another kind is a `KeyError`.

        >>> SPEED.convert(180, "m/min"), SHARE.convert(70, "%")
        (3.0, 0.7)
        """
        size = self._size_of(_plain(unit))
        if not math.isfinite(number * size):
            return number * float(size)
        return float(Fraction(number) * size)  # rounds once, so that 70% is exactly 0.7

    def why_not(self, unit: str) -> str:
        """Why `unit` is refused for this quantity, and what to write.

        >>> MASS.why_not("mm")
        "'mm' is a unit of length, not of mass. Use one of: kg, g, t, lb, oz."
        """
        choices = f"Use one of: {', '.join(self)}."
        if self is MASS and _plain(unit) in _TONS:
            return f"{brief(unit)} may be 907, 1,000 or 1,016 kg. Write 't' for 1,000 kg, or 'lb'."
        other = quantity_of(unit)
        if other is None:
            return f"{brief(unit)} is no known unit of {self.name}. {choices}"
        return f"{brief(unit)} is a unit of {other.name}, not of {self.name}. {choices}"


def quantity_of(unit: str) -> Quantity | None:
    """What a unit measures, or None if it is unknown."""
    return next((quantity for quantity in _QUANTITIES if unit in quantity), None)


def split_unit(text: str) -> tuple[str, str]:
    """The number that a text begins with, and what follows it. Neither is checked.

    >>> split_unit("1,5 m/s²"), split_unit("12"), split_unit("heavy")
    (('1,5', 'm/s2'), ('12', ''), ('heavy', ''))
    """
    if len(text) > _LONGEST_VALUE:
        return text, ""
    found = _NUMBER_AND_UNIT.fullmatch(" ".join(text.split()))
    if not found:
        return text, ""
    return found[1].strip(), unicodedata.normalize("NFKC", found[2]).strip()


@lru_cache(maxsize=1024)
def _plain(unit: str) -> str:
    """One spelling for `M / Sec.²`, `m per sec^2` and `[m/sec2]`."""
    text = unicodedata.normalize("NFKC", unit).casefold().replace("\u2212", "-")
    text = re.sub(r"\b(per|pro)\b(?! cent$)|每|\u2215", "/", text)
    text = re.sub(r"[\s.^*·⋅()\[\]]", "", text)
    return text.replace("squared", "2").replace("平方", "2")


def _sizes(spellings: Mapping[str, str]) -> dict[str, Fraction]:
    """From each size and its spellings, to each spelling and its size."""
    return {
        _plain(word): Fraction(size) for size, words in spellings.items() for word in words.split()
    }


# The codes in capitals are SAP's, and those of UN/ECE Recommendation 20.
_METRES = _sizes(
    {
        "1": "m meter meters metre metres Metern MTR 米 公尺",
        "0.001": "mm millimeter millimeters millimetre millimetres MMT 毫米",
        "0.01": "cm centimeter centimeters centimetre centimetres Zentimeter CMT 厘米 公分",
        "0.1": "dm",
        "1000": "km kilometer kilometers kilometre kilometres 千米 公里",
        "0.0254": 'in inch inches " \u2033 \u201d Zoll INH 英寸',
        "0.3048": "ft foot feet ' \u2032 \u2019 Fuß FOT 英尺",
        "0.9144": "yd yard yards",
    }
)
_SECONDS = _sizes(
    {
        "1": "s sec secs second seconds Sek Sekunde Sekunden 秒 秒钟",
        "0.001": "ms msec millisecond milliseconds Millisekunden 毫秒",
        "60": "min mins minute minutes Minuten 分 分钟 分鐘",
        "3600": "h hr hrs hour hours Std Stunde Stunden HUR 时 小时 小時",
        "86400": "d day days Tag Tage 天",
    }
)
_KILOGRAMS = _sizes(
    {
        "1": "kg kgs kilo kilos kilogram kilograms Kilogramm KGM 千克 公斤",
        "0.001": "g gr gram grams Gramm GRM 克",
        "1000": "t tonne tonnes Tonnen metricton metrictons TO TNE 吨 噸 公吨",
        "0.45359237": "lb lbs pound pounds LBR 磅",
        "0.028349523125": "oz ounce ounces ONZ 盎司",
    }
)
_KILOWATTS = _sizes({"1": "kW kilowatt kilowatts KWT 千瓦", "0.001": "W watt watts WTT 瓦"})
_KILOWATT_HOURS = _sizes({"1": "kWh 千瓦时 度", "1000": "MWh"})
_SHARES = _sizes({"0.01": "% percent pct Prozent", "0.001": "‰"})
_MONEY = _sizes(
    {"1": "€ $ £ ¥ EUR Euro USD GBP CHF CNY RMB 元", "0.01": "ct c cent cents ¢ p pence"}
)
_SHORT_SPEEDS = {
    "mps": "m/s",
    "mpm": "m/min",
    "fps": "ft/s",
    "fpm": "ft/min",
    "ips": "in/s",
    "kph": "km/h",
    "kmh": "km/h",
    "ms-1": "m/s",
    "mmin-1": "m/min",
}
_SHORT_ACCELERATIONS = {"ms-2": "m/s2", "mps2": "m/s2", "fps2": "ft/s2", "米/2秒": "m/s2"}


def _speed(unit: str) -> Fraction:
    length, _, time = _SHORT_SPEEDS.get(unit, unit).partition("/")
    return _METRES[length] / _SECONDS[time]


def _acceleration(unit: str) -> Fraction:
    unit = _SHORT_ACCELERATIONS.get(unit, unit)
    if unit.endswith("2"):
        length, _, time = unit.removesuffix("2").partition("/")
        return _METRES[length] / _SECONDS[time] ** 2
    speed, _, time = unit.rpartition("/")
    return _speed(speed) / _SECONDS[time]


def _emission(unit: str) -> Fraction:
    mass, _, energy = re.sub(r"co2-?(eq|e)?", "", unit).partition("/")
    return _KILOGRAMS[mass] / _KILOWATT_HOURS[energy]


def _price(unit: str) -> Fraction:
    """Currencies are not converted: costs come out in the one that the price is in."""
    money, _, energy = unit.partition("/")
    return _MONEY[money] / _KILOWATT_HOURS[energy or "kwh"]


LENGTH = Quantity("length", "m cm mm ft in", _METRES.__getitem__)
TIME = Quantity("time", "s ms min h d", _SECONDS.__getitem__)
MASS = Quantity("mass", "kg g t lb oz", _KILOGRAMS.__getitem__)
SPEED = Quantity("speed", "m/s m/min mm/s km/h ft/s ft/min", _speed)
ACCELERATION = Quantity("acceleration", "m/s2 mm/s2 ft/s2", _acceleration)
POWER = Quantity("power", "kW W", _KILOWATTS.__getitem__)
SHARE = Quantity("share", "%", _SHARES.__getitem__)
EMISSION = Quantity("emissions", "kg/kWh g/kWh t/MWh", _emission)
PRICE = Quantity("price", "EUR/kWh USD/kWh ct/kWh EUR/MWh", _price)

_QUANTITIES = (LENGTH, TIME, MASS, SPEED, ACCELERATION, POWER, SHARE, EMISSION, PRICE)

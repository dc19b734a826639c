"""A number of the warehouse file: how it is read with its unit, and what real cranes have.

`warehouse.py` marks each such key with a `Measured`. The units themselves are in `units.py`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from asrs_models.units import SHARE, Quantity, split_unit
from petri.errors import KeyPath, Problem, brief
from petri.files.cells import CellError, Row, Style
from petri.files.records import invalid

_MOST_UNITS_SUGGESTED = 2


@dataclass(frozen=True)
class Measured:
    """Marks a field that takes text such as `1,5 m/s` as well as a number."""

    quantity: Quantity | None = None
    """None for a plain number, which may still have a decimal comma."""
    least: float = -math.inf
    most: float = math.inf
    """Real cranes lie well inside `least` and `most`. A value of 0 switches something off."""
    likely_units: tuple[str, ...] = ()
    """What a bare number outside that range may be meant in, the likeliest first."""

    def __get_pydantic_core_schema__(self, source: Any, schema: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.read, schema(source))

    def read(self, given: Any) -> Any:
        """The value in the toolkit's unit. What is no text is left to the field's own checks."""
        if self.quantity is SHARE and isinstance(given, int | float) and 1 < given <= 100:
            raise invalid(f"must be at most 1, not {given:g}. For a percentage, write {given:g}%.")
        if not isinstance(given, str):
            return given
        digits, unit = split_unit(given)
        numbers = _readings(digits)
        if not numbers:
            raise invalid(f"must be a number, not {brief(given)}.{self._units_hint()}")
        values = [self._convert(number, unit) for number in numbers]
        real = [value for value in values if self.is_real(value)]
        if len(real) == 1:
            return real[0]
        # As in YAML, a point marks decimals, unless a real crane could have the larger value.
        if len(values) == 1 or ("." in digits and not real):
            return values[0]
        small, large = (f"{number:g} {unit}".strip() for number in numbers)
        raise invalid(f"{brief(given)} may be {small} or {large}. Write it in one of these ways.")

    def is_real(self, value: float) -> bool:
        return value == 0 or self.least <= value <= self.most

    def remark(self, value: float, is_bare: bool) -> str:
        """What to tell the author of a value that is not real."""
        message = f"no crane has {value:g}."
        if self.quantity is not None and self.quantity is not SHARE:
            own_unit, *_ = self.quantity
            message = f"no crane has {value:g} {own_unit}."
        units = self._units_that_fit(value) if is_bare else []
        if not units:
            return f"{message} Check it: real values lie from {self.least:g} to {self.most:g}."
        spellings = " or ".join(f"'{value:g} {unit}'" for unit in units)
        return f"{message} If it is in {' or '.join(units)}, write {spellings}."

    def _units_that_fit(self, number: float) -> list[str]:
        fitting = [unit for unit in self.likely_units if self.is_real(self._convert(number, unit))]
        return fitting[:_MOST_UNITS_SUGGESTED]

    def _convert(self, number: float, unit: str) -> float:
        if not unit:
            return number
        if self.quantity is None:
            raise invalid(f"must be a number with no unit, but {brief(unit)} follows it.")
        if unit not in self.quantity:
            raise invalid(self.quantity.why_not(unit))
        return self.quantity.convert(number, unit)

    def _units_hint(self) -> str:
        if self.quantity is None:
            return ""
        return f" A unit may follow: {', '.join(self.quantity)}."


def _readings(digits: str) -> list[float]:
    """What a number may mean, as a table's cell would. `1,250` has two meanings, and `x` none."""

    def read(decimal_mark: str) -> float:
        style = Style([], {}, lambda *_: decimal_mark)
        return Row(0, {"value": digits.replace("_", " ")}, style).number("value")

    try:
        return sorted({read("."), read(",")}, key=abs)
    except CellError:
        return []


def unreal_values(record: BaseModel, written: Any, path: KeyPath = ()) -> Iterator[Problem]:
    """A remark on each value that no crane has. `written` is the data that `record` came from."""
    for key, given in (written or {}).items():
        value = getattr(record, key)
        if isinstance(value, BaseModel):
            yield from unreal_values(value, given, (*path, key))
            continue
        for mark in type(record).model_fields[key].metadata:
            if isinstance(mark, Measured) and value is not None and not mark.is_real(value):
                is_bare = not split_unit(str(given))[1]
                yield Problem(mark.remark(value, is_bare), (*path, key))

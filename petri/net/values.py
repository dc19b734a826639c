"""The four types of value that tokens, parameters and expressions hold, and tables of them.

Whatever takes a value from a user converts it here, so that the rest sees plain Python values.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from numbers import Integral, Real
from typing import Any, Literal

from petri.errors import brief

Value = int | float | bool | str
Table = tuple[Any, ...]
Token = dict[str, Value]
ScalarType = Literal["int", "float", "bool", "str"]

ValueType = str
"""A scalar type, with `[]` appended for each level of a table: `float[][]`."""

SCALAR_TYPES: dict[ScalarType, type] = {"int": int, "float": float, "bool": bool, "str": str}
SMALLEST_INT = -(2**63)
LARGEST_INT = 2**63 - 1
MOST_TABLE_LEVELS = 8

_TYPE_NAMES = {python_type: name for name, python_type in SCALAR_TYPES.items()}
_DESCRIPTIONS = {
    "int": "a whole number",
    "float": "a number",
    "bool": "true or false",
    "str": "text",
}


def describe_type(value_type: ValueType) -> str:
    return _DESCRIPTIONS.get(value_type, "a table")


def is_table(value_type: ValueType) -> bool:
    return value_type.endswith("[]")


def scalar_type(value: object) -> ScalarType | None:
    if found := _TYPE_NAMES.get(type(value)):  # much faster than the abstract classes below
        return found
    if isinstance(value, str):
        return "str"
    if isinstance(value, Integral):
        return "int"
    return "float" if isinstance(value, Real) else None


def to_scalar(value: Any, wanted: ValueType) -> Value:
    """The value as a plain Python value of the wanted type. Raises `ValueError` with the cause."""
    if _TYPE_NAMES.get(type(value)) != wanted:
        value = _convert(_from_numpy(value), wanted)
    if wanted == "int" and not SMALLEST_INT <= value <= LARGEST_INT:
        raise ValueError(f"{brief(value)} does not fit in a 64-bit integer.")
    if wanted == "float" and math.isnan(value):
        raise ValueError("must be a number, not NaN.")
    if wanted == "str" and not value.isascii():
        require_unicode(value)
    return value  # type: ignore[no-any-return]


def require_unicode(text: str) -> None:
    try:
        text.encode()
    except UnicodeEncodeError:
        raise ValueError(f"{brief(text)} is not valid Unicode text.") from None


def _from_numpy(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def _convert(value: Any, wanted: ValueType) -> Any:
    found = scalar_type(value)
    widens = found == "int" and wanted == "float"
    is_whole = found == "float" and float(value).is_integer()
    if found == wanted or widens or (is_whole and wanted == "int"):
        try:
            return SCALAR_TYPES[wanted](value)  # type: ignore[index]
        except OverflowError:
            raise ValueError(f"{brief(value)} is too large.") from None
    hint = " Put it in quotes." if wanted == "str" and found else ""
    raise ValueError(f"must be {describe_type(wanted)}, not {brief(value)}.{hint}")


def to_parameter(value: Any, like: Value | Table | None = None) -> Value | Table:
    """A scalar, or nested tuples whose cells share one type: that of `like`, if they fit it."""
    cell_type = parameter_type(value).rstrip("[]")
    if like is not None:
        with suppress(ValueError):
            return _freeze(value, parameter_type(like).rstrip("[]"))
    return _freeze(value, cell_type)


def _freeze(value: Any, cell_type: ValueType) -> Value | Table:
    value = _from_numpy(value)
    if isinstance(value, list | tuple):
        return tuple(_freeze(item, cell_type) for item in value)
    return to_scalar(value, cell_type)


def parameter_type(value: Any) -> ValueType:
    """The type of a scalar or a table. Whole numbers among floats count as floats."""
    found = set(_cell_types(value, levels=0))
    cells = {(cell, levels) for cell, levels in found if cell}
    types = {cell for cell, _ in cells} or {"int"}
    deepest = max(levels for _, levels in found)
    if any(levels != deepest for _, levels in cells):
        raise ValueError("a table's cells must all be nested equally deep.")
    if len(types) > 1 and types != {"int", "float"}:
        raise ValueError("a table holds numbers, text or truth values, not a mix.")
    cell_type = "float" if "float" in types else types.pop()
    return cell_type + "[]" * deepest


def _cell_types(value: Any, levels: int) -> Iterator[tuple[str, int]]:
    """The type and depth of each cell. An empty row gives its depth only."""
    value = _from_numpy(value)
    if levels > MOST_TABLE_LEVELS:
        raise ValueError(f"a table has at most {MOST_TABLE_LEVELS} levels.")
    if isinstance(value, list | tuple):
        if not value:
            yield "", levels + 1
        for item in value:
            yield from _cell_types(item, levels + 1)
    elif found := scalar_type(value):
        yield found, levels
    else:
        raise ValueError(f"must be a number, text or a table (nested lists), not {brief(value)}.")

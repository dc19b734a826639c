"""The address of a bin, and the checks that requests and stock share."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import NamedTuple

from petri.errors import brief

_MOST_KG = 1e9


class Bin(NamedTuple):
    """Each coordinate counts from 1. The bins of one rack, column and tier form a lane."""

    rack: int
    column: int
    tier: int
    depth: int

    def __str__(self) -> str:
        return "-".join(map(str, self))

    @property
    def aisle(self) -> int:
        return (self.rack + 1) // 2

    def at_depth(self, depth: int) -> "Bin":
        return Bin(self.rack, self.column, self.tier, depth)


def bin_mistake(coordinates: Sequence[object], limits: Mapping[str, int]) -> str | None:
    outside = {
        name: f"{name} {brief(value)} is outside the warehouse, whose {name}s run from 1 to {most}"
        for (name, most), value in zip(limits.items(), coordinates, strict=True)
        if not (type(value) is int or isinstance(value, Integral)) or not 1 <= int(value) <= most
    }
    if not outside:
        return None
    key = "aisles" if "rack" in outside else "rack"
    return f"{'; '.join(outside.values())}. Check the bin, and {key!r} in the warehouse file."


def load_mistake(sku: object, weight: object) -> str | None:
    if sku is not None and not (isinstance(sku, str) and sku):
        return f"sku must be text, not {brief(sku)}."
    if weight is not None and not is_amount(weight, _MOST_KG):
        return f"weight must be a number of kg from 0 on, not {brief(weight)}."
    return None


def is_amount(value: object, most: float = math.inf) -> bool:
    return (type(value) is float or isinstance(value, Real)) and 0 <= float(value) < most

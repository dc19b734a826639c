"""Sorts: the sets of colours that tokens and variables range over.

`declarations` builds them from the XML, and every term has one.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

Colour = Any
"""An integer, the position of a constant in its enumeration, or a tuple of colours."""


@dataclass(frozen=True, eq=False)
class Enumeration:
    name: str
    constants: tuple[str, ...]
    is_cyclic: bool = False

    @property
    def size(self) -> float:
        return len(self.constants)

    def colours(self) -> range:
        return range(len(self.constants))

    def holds(self, colour: Colour) -> bool:
        return True  # no term of this sort can leave it

    def spell(self, colour: Colour) -> str:
        return self.constants[colour]


@dataclass(frozen=True, eq=False, kw_only=True)
class Partition(Enumeration):
    """Its constants are the classes into which it divides another sort."""

    divided: "Sort"
    class_of: Mapping[Colour, int]


@dataclass(frozen=True)
class Integers:
    low: float = -math.inf
    high: float = math.inf

    @property
    def name(self) -> str:
        return f"{self.low}..{self.high}" if self.size < math.inf else "integer"

    @property
    def size(self) -> float:
        return self.high - self.low + 1

    def colours(self) -> range:
        return range(int(self.low), int(self.high) + 1)

    def holds(self, colour: Colour) -> bool:
        return bool(self.low <= colour <= self.high)

    def spell(self, colour: Colour) -> str:
        return str(colour)


@dataclass(frozen=True)
class Product:
    parts: tuple["Sort", ...]

    @property
    def name(self) -> str:
        return f"({', '.join(part.name for part in self.parts)})"

    @property
    def size(self) -> float:
        return math.prod(float(part.size) for part in self.parts)

    def colours(self) -> Iterable[Colour]:
        return product(*(part.colours() for part in self.parts))

    def holds(self, colour: Colour) -> bool:
        return all(part.holds(item) for part, item in zip(self.parts, colour, strict=True))

    def spell(self, colour: Colour) -> str:
        return ",".join([part.spell(item) for part, item in zip(self.parts, colour, strict=True)])


Sort = Enumeration | Integers | Product

DOT = Enumeration("dot", ("dot",))
BOOLEAN = Enumeration("bool", ("false", "true"))
INTEGER = Integers()


def product_of(parts: Iterable[Sort]) -> Sort:
    """Tools write a product of one sort for the sort itself."""
    sorts = tuple(parts)
    return sorts[0] if len(sorts) == 1 else Product(sorts)


def are_compatible(first: Sort, second: Sort) -> bool:
    """Integers mix whatever their ranges, which are checked as tokens are made."""
    if isinstance(first, Product) and isinstance(second, Product):
        return len(first.parts) == len(second.parts) and all(
            map(are_compatible, first.parts, second.parts)
        )
    return first is second or (isinstance(first, Integers) and isinstance(second, Integers))


def first_colour(sort: Sort) -> Colour:
    if isinstance(sort, Product):
        return tuple(map(first_colour, sort.parts))
    if isinstance(sort, Integers) and sort.low > -math.inf:
        return int(sort.low)
    return 0

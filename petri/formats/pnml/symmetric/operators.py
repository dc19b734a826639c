"""The operators on single values, by their names in PNML.

`term_reader` looks them up. The operators on tuples and multisets are in `terms`.
"""

import operator
from collections.abc import Callable
from typing import Any

from petri.formats.pnml.symmetric.sorts import Partition, are_compatible
from petri.formats.pnml.symmetric.terms import Multiset, Term, applied

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "equality": operator.eq,
    "inequality": operator.ne,
    **dict.fromkeys(("lessthan", "lt", "ltp"), operator.lt),
    **dict.fromkeys(("lessthanorequal", "leq"), operator.le),
    **dict.fromkeys(("greaterthan", "gt", "gtp"), operator.gt),
    **dict.fromkeys(("greaterthanorequal", "geq"), operator.ge),
}
ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "addition": operator.add,
    "subtraction": operator.sub,
    "mult": operator.mul,
    "div": operator.floordiv,
    "mod": operator.mod,
}


def class_beside(term: Term, other: Term) -> Term:
    """A colour that is compared with a class stands for its own class."""
    if isinstance(other.sort, Partition) and are_compatible(term.sort, other.sort.divided):
        return term if term.is_multiset else class_of(term, other.sort)
    return term


def class_of(term: Term, partition: Partition) -> Term:
    def look_up(colour: Any) -> int:
        if colour not in partition.class_of:
            spelt = partition.divided.spell(colour)
            raise ArithmeticError(f"{spelt} is in no class of {partition.name}")
        return partition.class_of[colour]

    return applied("partitionelementof", partition, look_up, term)


def contains(whole: Multiset, part: Multiset) -> bool:
    return all(whole.get(colour, 0) >= count for colour, count in part.items())


def calculate(name: str, left: int, right: int) -> int:
    number: int = ARITHMETIC[name](left, right)
    if number.bit_length() > 63:
        raise OverflowError("an integer does not fit in 64 bits")
    return number

"""The values that a search may give to a parameter or to an attribute."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from petri import InputError
from petri.errors import brief

STEPS_OF_A_RANGE = 10_000
MOST_VALUES = 1_000_000


@dataclass(frozen=True)
class Between:
    """A range of values for a parameter to take, as in `vary={"speed": Between(0.5, 2)}`.

    Args:
        low: The least value.
        high: The greatest value, which is included.

    If the parameter and both ends are whole numbers, it takes whole numbers. Otherwise the range is
    divided into 10,000 equal steps.

    >>> Between(1, 4)
    Between(low=1, high=4)
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        ends: tuple[object, object] = self.low, self.high
        are_numbers = all(isinstance(end, Real) and not isinstance(end, bool) for end in ends)
        if not are_numbers or not 0 < self.high - self.low < math.inf:
            raise InputError(
                "a range needs two finite numbers, the lower one first, "
                f"not {brief(self.low)} and {brief(self.high)}."
            )


def values_between(span: Between, name: str, kind: str) -> Iterable[float]:
    if kind not in ("int", "float"):
        raise InputError(f"{name!r} is no number, so it has no range. List its values.")
    if kind == "int" and isinstance(span.low, Integral) and isinstance(span.high, Integral):
        return range(int(span.low), int(span.high) + 1)
    steps = np.linspace(span.low, span.high, STEPS_OF_A_RANGE + 1).tolist()
    inner = (float(f"{value:.14g}") for value in steps[1:-1])  # 0.3, not 0.30000000000000004
    return [span.low, *inner, span.high]


def nearest(values: Any, own: Any) -> int:
    """The position of the value that is nearest to `own`."""
    if own in values:
        return int(values.index(own))
    if isinstance(own, str | bool):
        return 0
    return min(range(len(values)), key=lambda position: abs(values[position] - own))

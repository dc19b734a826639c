"""What a measure keeps while a run goes on, and the value that comes of it.

The interpreter uses a `Gatherer`. Compiled code keeps the sums itself, and shares the rest.
"""

import math
from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

from petri.net.checked import CheckedMeasure
from petri.net.declarations import Aggregate

MOST_EXACT_VALUES = 1_000_000
_DROPPED_BITS = 38  # of a float's 52, which leaves an error below 0.01%


def start_value(aggregate: Aggregate) -> float:
    """The running sum or extreme of a measure before its first firing."""
    return {"min": math.inf, "max": -math.inf}.get(aggregate, 0.0)


def measure_value(aggregate: Aggregate, gathered: float, firings: int) -> float | None:
    """A measure, from its running sum or extreme."""
    if aggregate == "sum":
        return gathered
    if firings == 0:
        return None
    return gathered / firings if aggregate == "mean" else gathered


def quantile_of(ordered: Any, level: float) -> float:
    """Interpolates between the two nearest values, as NumPy does. Numba compiles this too."""
    position = level * (len(ordered) - 1)
    below = int(position)
    value: float = ordered[below]
    if position > below and -math.inf < value < ordered[below + 1]:
        value += (position - below) * (ordered[below + 1] - value)
    return value + 0.0  # 0.0 and -0.0 sort in any order


class Sample:
    """The values of a quantile. Past a million, they are rounded and counted, to bound memory."""

    def __init__(self) -> None:
        self._values = array("d")
        self._rounded: Counter[float] = Counter()

    def extend(self, values: Iterable[float] | bytes) -> None:
        self._values += array("d", values)
        if len(self._values) > MOST_EXACT_VALUES:
            self._round_off()

    def quantile(self, level: float) -> float | None:
        if self._rounded:
            self._round_off()
            return quantile_of(_Repeated(self._rounded), level)
        return quantile_of(_sorted(self._values), level) if self._values else None

    def _round_off(self) -> None:
        import numpy as np

        bits = np.frombuffer(self._values, np.int64) >> _DROPPED_BITS << _DROPPED_BITS
        values, counts = np.unique(bits.view(np.float64), return_counts=True)
        self._rounded.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))
        self._values = array("d")


def _sorted(values: "array[float]") -> Sequence[float]:
    if len(values) < 200:  # not worth importing NumPy
        return sorted(values)

    import numpy as np

    return np.sort(np.frombuffer(values)).data.cast("B").cast("d")


class _Repeated:
    """Counted values, indexed as if each stood in a sorted list as often as it was seen."""

    def __init__(self, counts: Counter[float]) -> None:
        self._values = sorted(counts)
        self._ends = list(accumulate(counts[value] for value in self._values))

    def __len__(self) -> int:
        return self._ends[-1]

    def __getitem__(self, index: int) -> float:
        return self._values[bisect_right(self._ends, index)]


class Gatherer:
    """One measure in the interpreter."""

    def __init__(self, measure: CheckedMeasure) -> None:
        self._measure = measure
        self._gathered = start_value(measure.aggregate)
        self._firings = 0
        self._sample = Sample()

    def add(self, value: float) -> None:
        self._firings += 1
        match self._measure.aggregate:
            case "quantile":
                self._sample.extend([value])
            case "min":
                self._gathered = min(self._gathered, value)
            case "max":
                self._gathered = max(self._gathered, value)
            case _:
                self._gathered += value

    def value(self) -> float | None:
        if self._measure.aggregate == "quantile":
            return self._sample.quantile(self._measure.quantile)
        return measure_value(self._measure.aggregate, self._gathered, self._firings)

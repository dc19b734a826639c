"""One sweep of Gauss and Seidel over the balance equations, for Numba. This is a hot path."""

from typing import Any

import numpy as np

SIGNATURE = "void(int64[::1], int32[::1], float64[::1], float64[::1], float64[::1])"
index: Any = np.uint64  # an unsigned index spares Numba its test for a negative one


def sweep(offsets: Any, sources: Any, rates: Any, stays: Any, values: Any) -> None:
    """Give each state in turn the value at which its outflow equals its inflow.

    The rates into state `s` are `offsets[s]` to `offsets[s + 1]`. `stays` are the mean times in
    each state.
    """
    for state in range(len(values)):
        inflow = 0.0
        for entry in range(index(offsets[state]), index(offsets[state + 1])):
            inflow += rates[entry] * values[index(sources[entry])]
        values[state] = inflow * stays[state]

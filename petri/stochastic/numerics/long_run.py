"""Where a chain ends up, and how long it takes to get somewhere.

Both need the time that the chain spends in a set of states before it leaves that set. If it were
sent back to its start each time, those times would be in proportion to a stationary distribution.
So one solver serves all, and it keeps its accuracy when leaving is very rare.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from petri.stochastic.numerics.rates import (
    FLOOR,
    PASSING,
    NotConverged,
    Rates,
    Report,
    Solved,
    Vector,
    all_lead_to_the_first,
    among,
    as_rates,
)
from petri.stochastic.numerics.stationary import stationary


def long_run(rates: Rates, start: Vector, classes: Vector, report: Report) -> Solved:
    """The limit of the distribution: that of each closed class, times the chance to end in it."""
    is_passing = classes == PASSING
    chances: Vector = np.ones(1)
    residual = 0.0
    if classes.max() > 0:
        times = times_until_leaving(rates, start, is_passing, report)
        assert times is not None  # every state leads to a closed class
        arrivals, residual = start + times.values @ rates, times.residual
        chances = np.bincount(classes[~is_passing], arrivals[~is_passing])
    values = np.where(is_passing, 0.0, chances[classes] / chances.sum())
    # States are sorted by class, so that each is one stretch. Most have one state, and are done.
    by_class = np.argsort(classes, kind="stable")[np.count_nonzero(is_passing) :]
    sizes = np.bincount(classes[by_class])
    ends = np.cumsum(sizes)
    for number in np.flatnonzero(sizes > 1):
        members = by_class[ends[number] - sizes[number] : ends[number]]
        inside = stationary(among(rates, members), report)
        values[members] *= inside.values
        residual = max(residual, inside.residual)
    return Solved(values, residual)


def times_until_leaving(
    rates: Rates, start: Vector, is_inside: Vector, report: Report
) -> Solved | None:
    """The mean time in each state until the chain first leaves a set. `None` if it may never."""
    inside, times = np.flatnonzero(is_inside), np.zeros(len(start))
    if not start[inside].any():
        return Solved(times, 0.0)
    ways_out = (rates @ (~is_inside).astype(float))[inside]
    # State 0 is added. It is where the chain goes when it leaves, and from where it starts again.
    blocks = [
        [None, sparse.csc_array(start[None, inside])],
        [sparse.csc_array(ways_out[:, None]), among(rates, inside)],
    ]
    looped = as_rates(sparse.block_array(blocks, format="csc"))
    reached = np.sort(csgraph.breadth_first_order(looped, 0, return_predecessors=False))
    looped = among(looped, reached)
    if not all_lead_to_the_first(looped):
        return None
    shares, residual = stationary(looped, report)
    if shares[0] < FLOOR:
        raise NotConverged(f"a mean time is over {1 / FLOOR:g}, too long to be sure of")
    times[inside[reached[1:] - 1]] = shares[1:] / shares[0]
    return Solved(times, residual)

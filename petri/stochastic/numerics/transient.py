"""The distribution of a chain at a given time, by uniformisation (Jensen, 1953).

The chain is looked at in the ticks of a Poisson process that is faster than any state is left.
The result is the mean of the distributions after 0, 1, 2, ... ticks, each weighted by its chance.
Nothing is subtracted, whereas SciPy's `expm` is accurate only beside the largest entry.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse, special

from petri.stochastic.numerics.iteration import TOLERANCE
from petri.stochastic.numerics.rates import (
    FLOOR,
    LEAST_FIGURE,
    NotConverged,
    Rates,
    Report,
    Solved,
    Vector,
    exit_rates,
)

MOST_STATES_SQUARED = 5_000
LEAST_TICKS_ALLOWED = 20_000
MOST_WORK = 2 * 10**11
"""Ticks times rates, which is a few minutes' work."""

_SPARE_RATE = 1.02  # lets every state stay for a tick, so that the ticks settle down
_DEVIATIONS = 16  # beyond so many, and `_SPARE_TICKS`, the chance of a number of ticks is nil
_SPARE_TICKS = 90
_WORK_OF_A_TICK = 10_000  # beside its rates
_DENSE_SPEEDUP = 20
_TICKS_BETWEEN_LOOKS = 1_000  # at whether the long run has been reached


def at_time(
    rates: Rates, start: Vector, time: float, limit: Callable[[], Solved], report: Report
) -> Solved:
    """`limit` gives the long run, which ends the work early if the chain gets there.

    The residual is the probability that rounding has lost or gained.
    """
    exits = exit_rates(rates)
    pace = _SPARE_RATE * float(exits.max(initial=0))
    if pace * time == 0:
        return Solved(start, 0.0)
    tick = sparse.csr_array(rates.T / pace + sparse.diags_array(1 - exits / pace))
    size, ticks = len(start), min(pace * time, np.finfo(float).max)
    work_of_a_tick = tick.nnz + _WORK_OF_A_TICK
    work_of_squaring = size**3 * math.log2(ticks + 2) / _DENSE_SPEEDUP
    is_long = ticks > _TICKS_BETWEEN_LOOKS
    if size <= MOST_STATES_SQUARED and is_long and work_of_squaring < ticks * work_of_a_tick:
        try:  # the chain may settle in a fraction of that work
            few_ticks = int(work_of_squaring / work_of_a_tick / 4)
            values = _by_ticks(tick, start, ticks, few_ticks, limit, report)
        except NotConverged:
            values = _by_squaring(tick, ticks, report) @ start
    else:
        most_ticks = max(LEAST_TICKS_ALLOWED, MOST_WORK // work_of_a_tick)
        values = _by_ticks(tick, start, ticks, most_ticks, limit, report)
    return Solved(values / values.sum(), abs(1 - float(values.sum())))


def _by_ticks(
    tick: Any,
    values: Vector,
    mean: float,
    most_ticks: int,
    limit: Callable[[], Solved],
    report: Report,
) -> Vector:
    spread = _DEVIATIONS * math.sqrt(mean) + _SPARE_TICKS
    first, last = max(0, int(mean - spread)), int(mean + spread)
    chances = _poisson_chances(mean, first, last) if first <= most_ticks else np.ones(1)
    total = np.zeros(len(values))
    for done in range(last + 1):
        if done >= first:
            total += chances[done - first] * values
        is_far_from_the_end = last - done > _TICKS_BETWEEN_LOOKS
        if done and done % _TICKS_BETWEEN_LOOKS == 0 and is_far_from_the_end:
            final = limit().values
            if np.allclose(values, final, rtol=100 * TOLERANCE, atol=LEAST_FIGURE / 1e8):
                return np.asarray(total + chances[max(0, done + 1 - first) :].sum() * final)
        if done == most_ticks:
            raise NotConverged(
                f"that time takes {mean:.2g} steps of its fastest rates, and it has not settled "
                f"after {done:,}. The long run may do instead"
            )
        report(f"solving: step {done:,} of {last:,}")
        values = tick @ values
    return total


def _by_squaring(tick: Any, mean: float, report: Report) -> Vector:
    """The matrix that moves a distribution on by `mean` ticks: for a short time, then doubled."""
    doublings = math.ceil(math.log2(mean))
    power = np.eye(tick.shape[0])
    matrix = np.zeros_like(power)
    for chance in _poisson_chances(math.ldexp(mean, -doublings), 0, _SPARE_TICKS):
        matrix += chance * power
        power = tick @ power
    for done in range(doublings):
        report(f"solving: step {done:,} of {doublings:,}")
        matrix[matrix < FLOOR**3] = 0  # products that underflow are slow
        matrix = matrix @ matrix
        matrix /= matrix.sum(axis=0)  # or the rounding would double too
        if np.allclose(matrix.min(axis=1), matrix.max(axis=1), rtol=TOLERANCE, atol=FLOOR):
            break  # it no longer matters where the chain starts, so later times are the same
    return matrix


def _poisson_chances(mean: float, first: int, last: int) -> Vector:
    counts = np.arange(first, last + 1)
    chances = np.exp(counts * math.log(mean) - mean - special.gammaln(counts + 1))
    return np.asarray(chances / chances.sum())

"""The stationary distribution of a chain in which each state can reach each other.

Elimination is exact but for rounding, and iteration is far quicker on most large chains. So small
chains and long thin ones are eliminated, and the others only if iteration turns out slow.
"""

from contextlib import suppress

import numpy as np

from petri.stochastic.numerics.elimination import TINY, Reduction, dense_stationary
from petri.stochastic.numerics.iteration import TOLERANCE, Iteration
from petri.stochastic.numerics.rates import (
    NotConverged,
    Rates,
    Report,
    Solved,
    Vector,
    exit_rates,
    imbalance,
)

MOST_STATES_ELIMINATED_FIRST = 2_000
MOST_SWEEPS = 20_000
_SWEEPS_BEFORE_ELIMINATING = 1_000
_MOST_DENSE_STATES = 6_000  # 300 MB
_MOST_ENTRIES = 10**7  # of a sparse matrix that elimination has filled
_DENSE_FROM = 0.03  # the share of entries at which the dense method is the quicker
_WAYS_THROUGH_A_THIN_STATE = 4
_LEAST_SHARE_OF_THIN_STATES = 0.5


def stationary(rates: Rates, report: Report) -> Solved:
    """Raises `NotConverged` if no method gets there within its limits."""
    if rates.shape[0] == 1:
        return Solved(np.ones(1), 0.0)
    if rates.shape[0] <= MOST_STATES_ELIMINATED_FIRST or _is_thin(rates):
        with suppress(NotConverged):
            return _by_elimination(rates, report)
    iteration = Iteration(rates, lambda small: stationary(small, report), report)
    with suppress(NotConverged):
        return iteration.solve(_SWEEPS_BEFORE_ELIMINATING)
    with suppress(NotConverged):
        return _by_elimination(rates, report)
    return iteration.solve(MOST_SWEEPS)


def _is_thin(rates: Rates) -> bool:
    """Whether most states can go without making more rates, as in a single queue."""
    if rates.nnz > _WAYS_THROUGH_A_THIN_STATE * rates.shape[0]:
        return False
    is_thin = Reduction(rates).costs() <= _WAYS_THROUGH_A_THIN_STATE
    return bool(is_thin.mean() >= _LEAST_SHARE_OF_THIN_STATES)


def _by_elimination(rates: Rates, report: Report) -> Solved:
    reduction = Reduction(rates)
    while not _is_for_the_dense_method(reduction.rates):
        left = len(reduction.states)
        report(f"solving: {left:,} states left")
        if reduction.rates.nnz > _MOST_ENTRIES or not reduction.remove_some(np.ones(left, bool)):
            raise NotConverged("elimination needs too much memory")
    values: Vector = reduction.expand(dense_stationary(reduction.rates), rescale=True)
    residual = imbalance(rates, exit_rates(rates), values, floor=TINY / TOLERANCE**4)
    if not residual <= TOLERANCE:
        raise NotConverged(f"elimination leaves a residual of {residual:.1g}")
    return Solved(values, residual)


def _is_for_the_dense_method(rates: Rates) -> bool:
    size = rates.shape[0]
    return bool(size == 1 or (size <= _MOST_DENSE_STATES and rates.nnz >= _DENSE_FROM * size**2))

"""The stationary distribution of a chain in which each state can reach each other.

Elimination is exact but for rounding, and iteration is far quicker on most large chains. So small
chains and long thin ones are eliminated, and the others only if iteration turns out slow.
"""

from contextlib import suppress

import numpy as np

from petri.stochastic.numerics.elimination import Reduction, dense_stationary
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
_MOST_ENTRIES_OF_A_STATE = 400
_COST_OF_AN_ENTRY = 400  # in a sparse stage, beside one in the dense removal of a state
_WAYS_THROUGH_A_THIN_STATE = 4
_LEAST_SHARE_OF_THIN_STATES = 0.5


def stationary(rates: Rates, report: Report, guess: Vector | None = None) -> Solved:
    """Raises `NotConverged` if no method gets there within its limits."""
    if rates.shape[0] == 1:
        return Solved(np.ones(1), 0.0)
    if rates.shape[0] <= MOST_STATES_ELIMINATED_FIRST or _is_thin(rates):
        with suppress(NotConverged):
            return _by_elimination(rates, report)

    def solve_groups(between: Rates, shares: Vector) -> Vector:
        return stationary(between, report, shares).values

    iteration = Iteration(rates, guess, solve_groups, report)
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
    """Remove states sparsely while that pays, and then the rest densely."""
    reduction = Reduction(rates)
    while (left := len(reduction.states)) > 1:
        report(f"solving: {left:,} states left")
        entries = reduction.rates.nnz
        is_filled = entries > min(_MOST_ENTRIES, _MOST_ENTRIES_OF_A_STATE * left)
        removed = 0 if is_filled else reduction.remove_some(np.ones(left, bool))
        if left <= _MOST_DENSE_STATES and removed * left**2 < _COST_OF_AN_ENTRY * entries:
            break
        if not removed:
            raise NotConverged("elimination needs too much memory")
    values: Vector = reduction.expand(dense_stationary(reduction.rates), rescale=True)
    residual = imbalance(rates, exit_rates(rates), values)
    if not residual <= TOLERANCE:
        raise NotConverged(f"elimination leaves a residual of {residual:.1g}")
    return Solved(values, residual)

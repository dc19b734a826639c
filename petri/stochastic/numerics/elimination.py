"""Removing states from a chain, so that the rest behaves as it did: the GTH algorithm.

A way through a removed state becomes a direct rate. The rate of leaving a state is always the sum
of its rates, never a difference, so small values keep all their digits (Grassmann, Taksar and
Heyman, 1985). SciPy's LU solvers subtract, and lose a digit for each factor of 10 between rates.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from petri.stochastic.numerics.rates import (
    NotConverged,
    Rates,
    Vector,
    as_rates,
    exit_rates,
    targets_of,
)

TINY = 1e-290
"""A smaller share of the largest rate, or a smaller probability, is lost to underflow."""

_PANEL = 64  # states that the dense method removes between two matrix products
_SPREAD = 2_654_435_761  # multiplying by it shuffles numbers, so that ties break evenly


class _Stage(NamedTuple):
    """Some states that were removed together. No rate led from one of them to another."""

    kept: Vector
    gone: Vector
    ways_in: Rates  # from the kept to the gone
    exits: Vector  # of the gone


class Reduction:
    """A chain from which states are removed, stage by stage. `states` are those that are left."""

    def __init__(self, rates: Rates, start: Vector | None = None) -> None:
        self.rates = rates
        self.states = np.arange(rates.shape[0])
        self.start = start
        """A distribution that moves on to the states left, as if time were no object."""
        self._stages: list[_Stage] = []

    def costs(self) -> Vector:
        """For each state, the new rates that its removal may make: one for each way through it."""
        ways_out = np.bincount(self.rates.indices, minlength=len(self.states))
        return np.asarray(np.diff(self.rates.indptr) * ways_out)

    def remove_some(self, may_go: Vector) -> int:
        """Remove some of the cheaper states among those that may go. Gives how many."""
        exits, costs = exit_rates(self.rates), self.costs()
        may_go = may_go & (exits > TINY * exits.max(initial=0))
        if not may_go.any():
            return 0
        is_cheap = costs <= max(np.median(costs[may_go]), 2 * costs[may_go].min())
        is_gone = _apart(self.rates, may_go & is_cheap, costs)
        kept, gone = np.flatnonzero(~is_gone), np.flatnonzero(is_gone)
        into_kept = self.rates[:, kept]
        ways_in, ways_out = self.rates[:, gone][kept, :], into_kept[gone, :]
        ways_out.data /= exits[gone][ways_out.indices]
        self.rates = as_rates(into_kept[kept, :] + ways_in @ ways_out)
        if self.start is not None:
            self.start = self.start[kept] + self.start[gone] @ ways_out
        self.states = self.states[kept]
        self._stages.append(_Stage(kept, gone, ways_in, exits[gone]))
        return len(gone)

    def expand(self, values: Vector, rescale: bool = False) -> Vector:
        """From the time spent in each state that is left, that in all states.

        With `rescale` only the proportions are kept, so that nothing overflows.
        """
        for kept, gone, ways_in, exits in reversed(self._stages):
            whole = np.empty(len(kept) + len(gone))
            whole[kept], whole[gone] = values, (values @ ways_in) / exits
            values = whole / whole.sum() if rescale else whole
        return values


def _apart(rates: Rates, candidates: Vector, costs: Vector) -> Vector:
    """As many candidates as can be had with no rate between any two. Cheaper ones go first."""
    shuffled = np.arange(len(costs), dtype=np.uint32) * np.uint32(_SPREAD)
    ranks = np.empty(len(costs), np.int64)
    ranks[np.lexsort((shuffled, costs))] = np.arange(len(costs))
    sources, targets = rates.indices, targets_of(rates)
    chosen, is_open = np.zeros(len(costs), bool), candidates.copy()
    while is_open.any():
        joins_two = is_open[sources] & is_open[targets]
        sources, targets = sources[joins_two], targets[joins_two]
        wins = is_open.copy()
        wins[np.where(ranks[sources] < ranks[targets], targets, sources)] = False
        chosen |= wins
        is_open &= ~wins
        is_open[targets[wins[sources]]] = False
        is_open[sources[wins[targets]]] = False
    return chosen


def dense_stationary(rates: Rates) -> Vector:
    """The stationary distribution of a small chain in which each state can reach each other."""
    # The state that is left at the end is the one whose rates are nearest to underflow.
    order = np.arange(rates.shape[0])
    slowest = int(exit_rates(rates).argmin())
    order[[0, slowest]] = slowest, 0
    matrix = sparse.csr_array(rates)[order][:, order].toarray()
    size = len(matrix)
    matrix /= matrix.max(initial=TINY)
    exits = np.ones(size)
    for end in range(size, 1, -_PANEL):
        first = max(end - _PANEL, 1)
        for state in reversed(range(first, end)):
            earlier, removed = slice(state), slice(state + 1, end)
            matrix[state, earlier] += matrix[state, removed] @ matrix[removed, earlier]
            matrix[earlier, state] += matrix[earlier, removed] @ matrix[removed, state]
            exits[state] = matrix[state, earlier].sum()
            if exits[state] < TINY:
                raise NotConverged(f"some of its probabilities lie below {TINY:g}")
            matrix[state, earlier] /= exits[state]
        matrix[:first, :first] += matrix[:first, first:end] @ matrix[first:end, :first]

    values = np.ones(size)
    for state in range(1, size):
        values[state] = values[:state] @ matrix[:state, state] / exits[state]
        if values[state] > 1:
            values[: state + 1] /= values[state]
    return np.asarray(values[order] / values.sum())

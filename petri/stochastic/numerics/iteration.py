"""The stationary distribution of a large chain, by sweeps that BiCGSTAB speeds up.

Each round solves for the *relative* correction of every state, so rare states get as many digits as
common ones. Where rare events are all that joins some groups of states, sweeps would hardly move
probability between them, and yet leave a small residual. So each round first gives those groups
their shares, from the small chain between them (aggregation: Stewart 1994, chapter 6).
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import LinearOperator, bicgstab

from petri.compiler.native.kernels import Kernel
from petri.errors import BackendError
from petri.stochastic.numerics import kernel
from petri.stochastic.numerics.rates import (
    FLOOR,
    PASSING,
    NotConverged,
    Rates,
    Report,
    Solved,
    Vector,
    as_rates,
    closed_classes,
    exit_rates,
    imbalance,
    targets_of,
)

TOLERANCE = 1e-10
"""Of the residual."""

_SWEEP = Kernel(kernel.sweep, kernel.SIGNATURE)
_SMOOTHING_SWEEPS = 5
_FIRST_ROUND_STEPS = 100  # of BiCGSTAB, each with two sweeps
_GAIN_OF_A_ROUND = 1e-11
_RARE = 1e-3  # the chance of a way out of a state


class Iteration:
    """`solve_groups` gives the groups' shares, from the rates between them and a guess."""

    def __init__(
        self,
        rates: Rates,
        guess: Vector | None,
        solve_groups: Callable[[Rates, Vector], Vector],
        report: Report,
    ) -> None:
        self._rates, self._solve_groups, self._report = rates, solve_groups, report
        self._exits = exit_rates(rates)
        self._arrays = (
            rates.indptr.astype(np.int64),
            rates.indices.astype(np.int32, copy=False),
            rates.data,
            1 / self._exits,
        )
        self._kernel: Callable[..., None] = kernel.sweep
        with suppress(BackendError):  # Python then does it, slowly
            self._kernel = _SWEEP.load()
        self._groups = _loosely_joined_groups(rates, self._exits)
        self._values = 1 / self._exits if guess is None else guess.copy()
        self._round_steps = _FIRST_ROUND_STEPS
        self._sweeps = 0
        self._residual = np.inf

    def solve(self, most_sweeps: int) -> Solved:
        """Go on until the residual is small. A later call, with a higher limit, goes on."""
        while True:
            for _ in range(_SMOOTHING_SWEEPS):
                self._sweep(self._values)
            self._values /= self._values.sum()
            shift = self._share_between_groups()
            self._residual = max(shift, imbalance(self._rates, self._exits, self._values))
            if self._residual <= TOLERANCE:
                return Solved(self._values, self._residual)
            if self._sweeps >= most_sweeps:
                raise NotConverged(
                    f"the residual is still {self._residual:.1g} after {self._sweeps:,} sweeps"
                )
            self._correct()

    def _sweep(self, values: Vector) -> None:
        self._kernel(*self._arrays, values)
        self._sweeps += 1
        self._report(f"solving: sweep {self._sweeps:,}")

    def _correct(self) -> None:
        """Find the factors by which the values must change, so that a sweep leaves them alone."""
        scale = np.maximum(self._values, FLOOR)
        size = len(scale)

        def change_by_a_sweep(factors: Vector) -> Any:
            swept = factors * scale
            self._sweep(swept)
            swept /= scale
            return np.subtract(factors, swept, out=swept)

        factors = self._values / scale
        operator = LinearOperator((size, size), change_by_a_sweep, dtype=float)
        with np.errstate(all="ignore"):
            correction, unfinished = bicgstab(
                operator,
                -change_by_a_sweep(factors),
                rtol=_GAIN_OF_A_ROUND,
                # Near the end, a few states may hold all of the error.
                atol=TOLERANCE / 10 * (size**0.5 if self._residual > 1e-6 else 1),
                maxiter=self._round_steps,
            )
        if unfinished:
            self._round_steps *= 2
        corrected = np.abs(factors + correction) * scale
        if 0 < corrected.sum() < np.inf:  # after a breakdown, the next sweeps give a new start
            self._values = corrected

    def _share_between_groups(self) -> float:
        """Give each group its share. Gives the largest relative change of one."""
        groups, rates = self._groups, self._rates
        if groups is None:
            return 0.0
        values = np.maximum(self._values, FLOOR**2)
        shares = np.bincount(groups, values)
        within = values / shares[groups]
        sources, targets = groups[rates.indices], groups[targets_of(rates)]
        crosses = np.flatnonzero(sources != targets)
        flows = rates.data[crosses] * within[rates.indices[crosses]]
        between = sparse.coo_array(
            (flows, (sources[crosses], targets[crosses])), (len(shares),) * 2
        )
        new_shares = self._solve_groups(as_rates(between), shares)
        self._values = within * new_shares[groups]
        return float(np.max(np.abs(new_shares - shares) / np.maximum(new_shares, FLOOR)))


def _loosely_joined_groups(rates: Rates, exits: Vector) -> Vector | None:
    """The group of each state, if without its rare ways the chain has several closed classes."""
    if rates.data.min() >= _RARE * exits.max():
        return None
    common = rates.copy()
    chances = common.data / exits[common.indices]
    likeliest = np.zeros(len(exits))
    np.maximum.at(likeliest, common.indices, chances)
    common.data[chances < np.minimum(_RARE, likeliest[common.indices])] = 0
    common.eliminate_zeros()
    classes = closed_classes(common)
    if classes.max() == 0:
        return None
    # Any other state goes with the nearest class that it leads to.
    members = np.flatnonzero(classes != PASSING)
    nearest = csgraph.dijkstra(
        common.T, indices=members, unweighted=True, min_only=True, return_predecessors=True
    )[2]
    return np.asarray(classes[nearest])

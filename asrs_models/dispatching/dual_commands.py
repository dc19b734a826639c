"""The pairing that saves most.

Every command starts and ends at the I/O station, so the running order changes no leg. The least
total time or energy is therefore a linear assignment problem on what each dual command saves.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from asrs_models.dispatching.command_costs import NONE, CommandCosts
from optimizers.assignment import assign

AislePlan = list[tuple[int, int]]
"""Commands in running order, as indexes of an aisle's storages and retrievals, or `NONE`."""


class Pairing(NamedTuple):
    plan: AislePlan
    saving: float


def best_pairing(estimates: CommandCosts, forbidden: Iterable[tuple[int, int]] = ()) -> Pairing:
    """Those that find no partner follow as single commands."""
    if 0 < estimates.open_rows == estimates.shape[0]:
        return _among_alike_storages(estimates)
    costs = np.empty(estimates.shape)
    for rows, savings in estimates.savings():
        costs[rows] = -np.maximum(savings, 0.0)
    forbidden = set(forbidden)
    for pair in forbidden:
        costs[pair] = 0.0
    storages, retrievals = estimates.shape
    # If every column is used, a constant for each changes no choice. This one speeds the solver up.
    offsets = np.zeros(retrievals)
    if storages == retrievals and not estimates.open_rows:
        offsets += estimates.singles()[1] / 2
    costs += offsets
    if storages <= retrievals:
        pairs = list(enumerate(assign(costs)))
    else:
        pairs = sorted((s, r) for r, s in enumerate(assign(costs.T)))
    pairs = [pair for pair in pairs if pair not in forbidden]
    saving = float(sum(offsets[r] - costs[s, r] for s, r in pairs))
    return Pairing(completed(pairs, estimates.shape), saving)


def _among_alike_storages(estimates: CommandCosts) -> Pairing:
    """Equal rows are the solver's worst case, and need none: the best retrievals get a partner."""
    savings = np.maximum(next(estimates.savings())[1][0], 0.0)
    chosen = np.sort(np.argsort(-savings, kind="stable")[: estimates.shape[0]])
    pairs = list(enumerate(chosen.tolist()))
    return Pairing(completed(pairs, estimates.shape), float(savings[chosen].sum()))


def completed(plan: AislePlan, shape: tuple[int, int]) -> AislePlan:
    """The plan, and then a single command for each request that it lacks."""
    storages, retrievals = ({pair[side] for pair in plan} for side in (0, 1))
    return [
        *plan,
        *((s, NONE) for s in range(shape[0]) if s not in storages),
        *((NONE, r) for r in range(shape[1]) if r not in retrievals),
    ]

"""Pairing storages with retrievals into the dual commands that save most.

Every command starts and ends at the I/O station, so the running order changes no leg. The least
busy time or energy is therefore a linear assignment problem on what each dual command saves. The
exact solver, the policy `reoptimize` and the lower bound all solve it here.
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
    """Against serving each request by a single command."""


def best_pairing(command_costs: CommandCosts, forbidden: Iterable[tuple[int, int]] = ()) -> Pairing:
    """The best pairs, none of them `forbidden`. Requests with no partner follow alone."""
    if 0 < command_costs.open_rows == command_costs.shape[0]:
        return _among_alike_storages(command_costs)
    costs = np.empty(command_costs.shape)
    for rows, savings in command_costs.savings():
        costs[rows] = -np.maximum(savings, 0.0)
    forbidden = set(forbidden)
    for pair in forbidden:
        costs[pair] = 0.0
    storages, retrievals = command_costs.shape
    # If every column is used, a constant for each changes no choice. This one speeds the solver up.
    offsets = np.zeros(retrievals)
    if storages == retrievals and not command_costs.open_rows:
        offsets += command_costs.singles()[1] / 2
    costs += offsets
    if storages <= retrievals:
        pairs = list(enumerate(assign(costs)))
    else:
        pairs = sorted((s, r) for r, s in enumerate(assign(costs.T)))
    pairs = [pair for pair in pairs if pair not in forbidden]
    if command_costs.may_lose_by_pairing:
        pairs = [(s, r) for s, r in pairs if costs[s, r] < offsets[r]]
    saving = float(sum(offsets[r] - costs[s, r] for s, r in pairs))
    return Pairing(completed(pairs, command_costs.shape), saving)


def _among_alike_storages(command_costs: CommandCosts) -> Pairing:
    """Equal rows are the solver's worst case, and need none: the best retrievals get a partner."""
    _, first_rows = next(command_costs.savings())
    savings = np.maximum(first_rows[0], 0.0)
    chosen = np.sort(np.argsort(-savings, kind="stable")[: command_costs.shape[0]])
    pairs = list(enumerate(chosen.tolist()))
    return Pairing(completed(pairs, command_costs.shape), float(savings[chosen].sum()))


def completed(plan: AislePlan, shape: tuple[int, int]) -> AislePlan:
    """The plan, and then a single command for each request that it lacks."""
    storages = {s for s, _ in plan}
    retrievals = {r for _, r in plan}
    return [
        *plan,
        *((s, NONE) for s in range(shape[0]) if s not in storages),
        *((NONE, r) for r in range(shape[1]) if r not in retrievals),
    ]

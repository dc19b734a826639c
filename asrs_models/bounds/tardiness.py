"""A lower bound on one crane's tardiness, which `lower_bound` adds up over the cranes."""

import heapq
import math
from collections.abc import Iterable, Sequence

import numpy as np

from asrs_models.costs import Costs
from asrs_models.dispatching.command_costs import NONE, CommandCosts
from asrs_models.tasks import Visit, sides_of
from optimizers.arrays import Floats


def least_tardiness(visits: Sequence[Visit], costs: Costs) -> float:
    """The storages and the retrievals are bounded apart, as if the crane served only that kind."""
    storages, retrievals = sides_of([visit for visit in visits if visit.request.due is not None])
    command_costs = CommandCosts(costs, storages, retrievals)
    # A crane that does not return may be at the bin already.
    retrieving = command_costs.singles()[1] if costs.returns else command_costs.finish[:NONE]
    sides = (storages, command_costs.to_store()), (retrievals, retrieving - costs.way_back)
    return sum(_of_one_kind(*side, costs.warehouse.crane.shuttles) for side in sides)


def _of_one_kind(visits: Sequence[Visit], seconds: Floats, shuttles: int) -> float:
    """`seconds` is the least that each takes, from the start of its command until it is done."""
    releases = np.array([visit.request.release for visit in visits])
    dues = np.array([visit.request.due for visit in visits], float)
    if_each_were_alone = np.maximum(0.0, releases + seconds - dues).sum()
    if shuttles > 1:
        return float(if_each_were_alone)
    # Each needs a command of its own. No order gives the k-th end sooner than this one.
    ends = _shortest_remaining_first(zip(releases.tolist(), seconds.tolist(), strict=True))
    if_in_turn = np.maximum(0.0, ends - np.sort(dues)).sum()
    return float(max(if_each_were_alone, if_in_turn))


def _shortest_remaining_first(jobs: Iterable[tuple[float, float]]) -> list[float]:
    """The ends, in order, of (release, seconds) jobs on one crane that could interrupt them."""
    ends: list[float] = []
    remaining: list[float] = []
    now = 0.0
    closing = (math.inf, 0.0)  # a last arrival, before which all that remains is finished
    for release, seconds in (*sorted(jobs), closing):
        while remaining and now + remaining[0] <= release:
            now += heapq.heappop(remaining)
            ends.append(now)
        if remaining:
            remaining[0] -= release - now
        now = release
        heapq.heappush(remaining, seconds)
    return ends

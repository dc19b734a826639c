"""A lower bound on one crane's tardiness."""

import heapq
import math
from collections.abc import Iterable, Sequence

import numpy as np

from asrs_models.costs import Costs
from asrs_models.dispatching.command_costs import CommandCosts
from asrs_models.tasks import Visit, sides_of


def least_tardiness(visits: Sequence[Visit], costs: Costs) -> float:
    storages, retrievals = sides_of([visit for visit in visits if visit.request.due is not None])
    estimates = CommandCosts(costs, storages, retrievals)
    total = 0.0
    for side, seconds in ((storages, estimates.to_store()), (retrievals, estimates.singles()[1])):
        releases = np.array([visit.request.release for visit in side])
        dues = np.array([visit.request.due for visit in side], float)
        alone = np.maximum(0.0, releases + seconds - dues).sum()
        # Each needs a command of its own. No order gives the k-th end sooner than this one.
        ends = _shortest_remaining_first(zip(releases.tolist(), seconds.tolist(), strict=True))
        total += float(max(alone, np.maximum(0.0, ends - np.sort(dues)).sum()))
    return total


def _shortest_remaining_first(jobs: Iterable[tuple[float, float]]) -> list[float]:
    """The ends, in order, of (release, seconds) jobs on one crane that could interrupt them."""
    ends: list[float] = []
    remaining: list[float] = []
    now = 0.0
    for release, seconds in (*sorted(jobs), (math.inf, 0.0)):
        while remaining and now + remaining[0] <= release:
            now += heapq.heappop(remaining)
            ends.append(now)
        if remaining:
            remaining[0] -= release - now
        now = release
        heapq.heappush(remaining, seconds)
    return ends

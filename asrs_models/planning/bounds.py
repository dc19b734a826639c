"""Lower bounds: values of an objective that no schedule of the same requests can beat.

All rest on the triangle inequality of the crane's moves: leaving a request or a relocation out of a
command never makes it dearer. A request whose bin is not settled is left out, but for its fork.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from asrs_models.choices import TIMED, Objective, Pick
from asrs_models.costs import Costs
from asrs_models.floor.estimates import Estimates
from asrs_models.floor.openings import Openings
from asrs_models.floor.pairing import best_pairing
from asrs_models.stock import Load
from asrs_models.tasks import Task, Visit
from asrs_models.warehouse import GRAVITY, JOULES_PER_KWH

MOST_CELLS = 2_000**2
"""Beyond an assignment of this size, each request is given its best partner instead."""

_LAST_RELEASES = 200


class Bounds:
    """For the requests that a schedule serves, and for the loads that `oldest` picks for them."""

    def __init__(
        self,
        schedule: Sequence[Task],
        costs: Costs,
        objective: Objective,
        stock: Sequence[Load] | None,
        pick: Pick,
    ) -> None:
        self._costs, self._objective, self._stock = costs, objective, stock
        self.settled: defaultdict[int, list[Visit]] = defaultdict(list)
        self.loose: list[Visit] = []
        visits = [visit for task in schedule for visit in task.visits]
        stored = {visit.bin for visit in visits if visit.request.type == "storage"}
        moved = {task.relocation.target for task in schedule if task.relocation}
        # A load that is moved aside while the crane has time to spare may end up nearer.
        rears = [visit.request.bin or visit.bin for visit in visits if stock is not None]
        movable = {b.at_depth(1) for b in rears if b.depth == 2} if objective in TIMED else set()
        for visit in visits:
            bin_ = visit.request.bin
            if (
                bin_ is None
                and pick == "oldest"
                and not (visit.bin in stored or visit.bin in moved)
            ):
                bin_ = visit.bin
            if bin_ is None or (visit.request.type == "retrieval" and bin_ in movable):
                self.loose.append(visit)
            else:
                self.settled[bin_.aisle].append(visit._replace(bin=bin_))

    def value(self) -> float:
        """In seconds, or for the objective `energy` in the unit of the costs."""
        if self._objective not in TIMED:
            return self._busy()
        aisles = [self.of_aisle(aisle) for aisle in self.settled]
        done = [(v.request, v.request.release + self._fork(v)) for v in self.loose]
        if self._objective == "tardiness":
            return sum(aisles) + sum(max(0.0, end - r.due) for r, end in done if r.due is not None)
        shared = self._busy() / self._costs.warehouse.aisles if self.loose else 0.0
        return max(shared, *aisles, *(end for _, end in done), 0.0)

    def is_reached(self) -> bool:
        """Whether the bound is the optimum, as it is where the whole problem is an assignment."""
        cells = (math.prod(map(len, _sides(visits))) for visits in self.settled.values())
        is_small = max(cells, default=0) <= MOST_CELLS
        return self._stock is None and self._objective not in TIMED and is_small

    def of_aisle(self, aisle: int) -> float:
        """The makespan or the tardiness of one crane."""
        visits = self.settled.get(aisle, [])
        if self._objective == "tardiness":
            return _least_tardiness(visits, self._costs)
        # Whatever is released from some time on must all be done after that time.
        visits = sorted(visits, key=lambda visit: visit.request.release)
        releases = [visit.request.release for visit in visits]
        firsts = {0, *range(max(0, len(visits) - _LAST_RELEASES), len(visits))} if visits else set()
        return max(
            (
                releases[i] + _least_cost(_estimates(visits[i:], self._costs))
                for i in firsts
                if i == 0 or releases[i - 1] < releases[i]
            ),
            default=0.0,
        )

    def _busy(self) -> float:
        costs, loose = self._costs, self.loose
        # In one aisle, an open storage can do no better than the best bin that may be free for it.
        if self._stock is not None and costs.warehouse.aisles == 1 and costs.energy is None:
            visits = [*self.settled[1], *(v for v in loose if v.request.type == "storage")]
            loose = [visit for visit in loose if visit.request.type == "retrieval"]
            total = _least_cost(
                _estimates(visits, costs, self._ever_free(self._stock, bool(loose)))
            )
        else:
            total = sum(_least_cost(_estimates(v, costs)) for v in self.settled.values())
        if costs.energy:  # a load gives energy back as it is lowered
            rack, station = costs.warehouse.rack, costs.warehouse.station.tier
            drops = {"storage": max(0.0, station - 1), "retrieval": max(0.0, rack.tiers - station)}
            per_tier = GRAVITY * costs.warehouse.bin.height * costs.energy.recovery / JOULES_PER_KWH
            total -= sum(visit.kg * drops[visit.request.type] * per_tier for visit in loose)
        return total + sum(map(self._fork, loose))

    def _ever_free(self, stock: Sequence[Load], is_any: bool) -> Openings:
        openings = Openings(self._costs)
        is_full = np.zeros((*openings.depth.shape, 3), bool)
        leaving = {v.bin for v in self.settled[1] if v.request.type == "retrieval"}
        for load in () if is_any else stock:
            is_full[load.rack - 1, load.column - 1, load.tier - 1, load.depth] = (
                load.bin not in leaving
            )
        for depth in range(1, self._costs.warehouse.rack.depth + 1):
            price = np.where(is_full[..., depth], np.inf, self._costs.fork("storage", depth))
            openings.depth[price < openings.price] = depth
            openings.price = np.minimum(price, openings.price)
        return openings

    def _fork(self, visit: Visit) -> float:
        return self._costs.least_fork(visit.request.type)


def _sides(visits: Sequence[Visit]) -> tuple[list[Visit], list[Visit]]:
    storages = [visit for visit in visits if visit.request.type == "storage"]
    return storages, [visit for visit in visits if visit.request.type == "retrieval"]


def _estimates(
    visits: Sequence[Visit], costs: Costs, openings: Openings | None = None
) -> Estimates:
    storages, retrievals = _sides(visits)
    is_open = [visit.request.bin is None for visit in storages]
    return Estimates(costs, storages, retrievals, is_open, openings)


def _least_cost(estimates: Estimates) -> float:
    alone = float(sum(side.sum() for side in estimates.singles()))
    storages, retrievals = estimates.shape
    if storages * retrievals <= MOST_CELLS:
        return alone - best_pairing(estimates).saving
    # Prices on the requests that cover each pair's saving bound the total of any pairing.
    by_row, by_column = estimates.singles()[0] / 2, np.zeros(retrievals)
    for rows, savings in estimates.savings():
        by_column = np.maximum(by_column, (savings - by_row[rows, None]).max(axis=0))
    for rows, savings in estimates.savings():
        by_row[rows] = (savings - by_column).max(axis=1).clip(0)
    duals = min(storages, retrievals)
    return alone - float(sum(np.sort(prices)[::-1][:duals].sum() for prices in (by_row, by_column)))


def _least_tardiness(visits: Sequence[Visit], costs: Costs) -> float:
    storages, retrievals = _sides([visit for visit in visits if visit.request.due is not None])
    estimates = Estimates(costs, storages, retrievals)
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

"""What the search of a window may decide about the stock: loads, open bins and relocations.

Only the lanes that some choice could use become tokens, so a large rack costs no more than a small
one.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from asrs_models.bins import Bin
from asrs_models.choices import Pick
from asrs_models.inventory.aisle import StockedAisle
from asrs_models.inventory.jobs import Job, UnitLoad
from asrs_models.inventory.replaying import JobsByRequest
from asrs_models.nets.racks import EMPTY, HERE, NO_BIN, RackTokens
from asrs_models.tasks import Task

_SPARE_LOADS = 5  # of a sku, beyond those that the window needs
_LANES_NEAR_A_LOAD = 3  # for an open storage, near each load that may be retrieved
_LANES_FOR_A_STORAGE = 2  # the nearest to the station
_NEIGHBOURS = 6


def lane_of(bin_: Bin) -> Bin:
    """A lane goes by its front bin."""
    return bin_.at_depth(1)


class RackOptions:
    """For some `tasks` that the aisle can do from where it stands now."""

    def __init__(
        self, aisle: StockedAisle, tasks: Sequence[Task], jobs: JobsByRequest, pick: Pick
    ) -> None:
        self._aisle, self._racks = aisle, aisle.racks
        self._own = {jobs[id(visit.request)]: None for task in tasks for visit in task.visits}
        self._loads_for = self._equal_loads(pick)
        wanted = [unit for units in self._loads_for.values() for unit in units]
        visited = [visit.bin for task in tasks for visit in task.visits]
        moves = [task.relocation for task in tasks if task.relocation]
        used = _lanes([*visited, *(bin_ for move in moves for bin_ in (move.source, move.target))])
        emptied = _lanes(unit.bin for unit in wanted if unit.bin)

        self._open = [lane for lane in self._roomy_lanes(emptied) if self._is_for_us(lane)]
        self.lanes = sorted({*used, *emptied, *self._open}, key=lambda lane: (lane.point, lane))
        """The lane with the id i is `lanes[i - 1]`."""
        self._lane_ids = {lane: number for number, lane in enumerate(self.lanes, start=1)}
        self._open = sorted(
            {*self._open, *filter(self._is_for_us, used)}, key=self._lane_ids.__getitem__
        )
        self._neighbours = self._nearest_open_lanes()
        for move in moves:
            row = self._neighbours[self.lane_id(move.source)]
            if self.lane_id(move.target) not in row:
                row.insert(0, self.lane_id(move.target))
        bins = (bin_ for lane in self.lanes for bin_ in self._racks.lane(lane))
        held = (self._racks.held[bin_] for bin_ in bins if bin_ in self._racks.held)
        self._units = list(dict.fromkeys([*held, *(job.unit for job in self._own)]))
        self._load_ids = {unit: number for number, unit in enumerate(self._units, start=1)}
        self._lanes_to_clear: list[int] = []

    def lane_id(self, bin_: Bin) -> int:
        return self._lane_ids[lane_of(bin_)]

    def load_id(self, unit: UnitLoad) -> int:
        return self._load_ids[unit]

    def stand_in_for(self, source: Bin) -> int:
        """The id of a load that stands for this lane, in a relocation of its own."""
        self._lanes_to_clear.append(self.lane_id(source))
        return len(self._units) + len(self._lanes_to_clear)

    def aside_number(self, source: Bin, target: Bin) -> int:
        return self._neighbours[self.lane_id(source)].index(self.lane_id(target))

    def loads_for(self, job: Job) -> list[int]:
        return [self._load_ids[unit] for unit in self._loads_for.get(job, [job.unit])]

    def lanes_for(self, job: Job, own: int) -> list[int]:
        """A storage that names no bin may go to any open lane, unless the allocation decides."""
        if not job.is_storage or job.bin or self._aisle.placer:
            return [own]
        return list(dict.fromkeys([HERE, *map(self._lane_ids.__getitem__, self._open), own]))

    def asides_for(self, job: Job | None) -> range:
        can_be_blocked = self._racks.depth > 1 and not (job and job.is_storage)
        return range(max(map(len, self._neighbours)) if can_be_blocked else 1)

    def tokens(self) -> RackTokens:
        held, width = self._racks.held, max(map(len, self._neighbours))

        def content(bin_: Bin) -> int:
            if bin_.depth > self._racks.depth:
                return NO_BIN
            return self._load_ids[held[bin_]] if bin_ in held else EMPTY

        lanes: list[dict[str, Any]] = [{"id": 0, "column": 0, "tier": 0, "front": 0, "back": 0}]
        for lane, number in self._lane_ids.items():
            place = {"id": number, "column": lane.column, "tier": lane.tier}
            lanes.append(place | {"front": content(lane), "back": content(lane.at_depth(2))})
        loads = [(0.0, 0)]
        loads += [(unit.kg, self.lane_id(unit.bin) if unit.bin else 0) for unit in self._units]
        loads += [(0.0, lane) for lane in self._lanes_to_clear]
        load_tokens = [{"id": n, "kg": kg, "lane": lane} for n, (kg, lane) in enumerate(loads)]
        # Short rows repeat themselves, so that each choice of `aside` finds a lane.
        return RackTokens(lanes, load_tokens, [(row * width)[:width] for row in self._neighbours])

    def _equal_loads(self, pick: Pick) -> dict[Job, list[UnitLoad]]:
        """For each retrieval: its load, and by sku the cheapest others that `pick` allows."""

        def group_of(unit: UnitLoad) -> tuple[str | None, float]:
            return unit.sku, unit.since if pick == "oldest" else 0.0

        retrievals = [job for job in self._own if not job.is_storage]
        by_sku = [job for job in retrievals if job.request.bin is None]
        groups, spares = defaultdict(list), defaultdict(list)
        for job in by_sku:
            groups[group_of(job.unit)].append(job.unit)
        coming = (job.unit for job in self._own if job.is_storage)
        for unit in (*self._racks.held.values(), *coming) if groups else ():
            if not unit.retrieval and group_of(unit) in groups:
                spares[group_of(unit)].append(unit)
        for group, units in spares.items():
            groups[group] += self._cheapest(units)[: len(groups[group]) + _SPARE_LOADS]
        loads = {job: [job.unit] for job in retrievals}
        return loads | {job: groups[group_of(job.unit)] for job in by_sku}

    def _cheapest(self, units: list[UnitLoad]) -> list[UnitLoad]:
        costs = self._aisle.costs
        lanes = tuple(np.array([each.bin.point if each.bin else costs.station for each in units]).T)
        is_blocked = [bool(unit.bin and self._racks.in_front_of(unit.bin)) for unit in units]
        trips = costs.travel(costs.station, lanes) + costs.delivery(lanes)
        trips += np.array(is_blocked) * costs.relocation / 2  # its blocker may leave too
        return [units[number] for number in trips.argsort(kind="stable")]

    def _roomy_lanes(self, emptied: list[Bin]) -> list[Bin]:
        """Lanes that may have room: where loads leave, near those, and near the station."""
        costs, depths = self._aisle.costs, self._racks.free_bins.depth
        sides, columns, tiers = np.nonzero(depths)
        points = columns + 1.0, tiers + 1.0
        storages = sum(job.is_storage for job in self._own)
        from_station = costs.travel(costs.station, points)
        chosen = {
            *from_station.argsort(kind="stable")[: _LANES_FOR_A_STORAGE * storages + _NEIGHBOURS]
        }
        for lane in emptied:
            chosen.update(
                costs.travel(lane.point, points).argsort(kind="stable")[:_LANES_NEAR_A_LOAD]
            )
        free = (self._racks.bin_in((sides[n], columns[n], tiers[n])) for n in chosen)
        return [*emptied, *_lanes(Bin(*map(int, bin_)) for bin_ in free)]

    def _is_for_us(self, lane: Bin) -> bool:
        """Whether a load may stay in a lane, without being in the way of a later window."""
        racks, bins = self._racks, self._racks.lane(lane)
        waiting = [job for bin_ in bins for job in racks.reserved.get(bin_, ())]
        waiting += filter(None, (racks.held[each].retrieval for each in bins if each in racks.held))
        return all(job in self._own for job in waiting)

    def _nearest_open_lanes(self) -> list[list[int]]:
        """By lane id. A lane with no neighbour gets the blank, and its blocker cannot be moved."""
        rows = [[0]]
        ids = [self._lane_ids[lane] for lane in self._open]
        points = tuple(np.array([lane.point for lane in self._open], float).reshape(-1, 2).T)
        # One that is full now may never be emptied.
        is_full = np.array([lane in self._racks.held for lane in self._open])
        doubt = is_full * self._aisle.costs.relocation / 4
        for lane, number in self._lane_ids.items():
            by_cost = (self._aisle.costs.travel(lane.point, points) + doubt).argsort(kind="stable")
            nearest = (ids[position] for position in by_cost[: _NEIGHBOURS + 1])
            rows.append([other for other in nearest if other != number] or [number])
        return rows


def _lanes(bins: Iterable[Bin]) -> list[Bin]:
    return list(dict.fromkeys(map(lane_of, bins)))

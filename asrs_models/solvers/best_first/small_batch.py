"""A batch in small whole numbers, with its costs as tables, and a bound on what is left of it."""

import math
from collections.abc import Sequence
from itertools import product, zip_longest
from typing import NamedTuple

import numpy as np

from asrs_models.bins import Bin
from asrs_models.evaluation.request_batch import RequestBatch
from asrs_models.inventory.allocation import Inventory, StockedInventory
from asrs_models.inventory.jobs import Job, UnitLoad
from asrs_models.requests import Request

EMPTY, UNWANTED, NO_BIN = 0, 1, -1
"""What a bin holds. Each load that a retrieval may take has a number of its own, from 2 on."""
STATION, OUTPUT, DWELL = -3, -2, -1
"""Stops that are no lanes. They count from the end of the tables."""

Racks = tuple[int, ...]
"""For lane n, item 2n is its front bin and item 2n + 1 its back bin."""


class Item(NamedTuple):
    """A request. A set of them is an integer, with the `bit` of each."""

    request: Request
    bit: int
    stores: bool
    loads: frozenset[int]  # that it may take, or the one that it brings
    slot: int | None  # in `Racks`, of the bin that it must use
    aisle: int | None  # that it must use
    after: int  # the requests that must be done first


class SmallBatch:
    def __init__(self, batch: RequestBatch, inventory: Inventory) -> None:
        costs, limits = batch.costs, batch.warehouse.limits()
        jobs = [job for aisle in inventory.aisles.values() for job in aisle.jobs]
        self.has_stock = isinstance(inventory, StockedInventory)
        self.shuttles = batch.warehouse.crane.shuttles
        self.returns, self.parks = costs.returns, costs.dwell is not None
        if self.has_stock:
            places = (range(1, limits[name] + 1) for name in ("rack", "column", "tier"))
            self.lanes = [Bin(rack, column, tier, 1) for rack, column, tier in product(*places)]
        else:
            self.lanes = list({job.bin.at_depth(1): None for job in jobs if job.bin})
        self.aisles = sorted({lane.aisle for lane in self.lanes})

        stops = [*(lane.point for lane in self.lanes), costs.station, costs.output]
        points = np.array([*stops, costs.dwell or costs.station], float).T
        self.travel: list[list[float]]
        self.travel = costs.travel(tuple(points[:, :, None]), tuple(points)).tolist()
        self.storing, self.retrieving = (
            costs.fork(kind, np.arange(3)).tolist() for kind in ("storage", "retrieval")
        )
        """By depth."""
        self.moving = [[costs.moving_forks(a, b) for b in range(3)] for a in range(3)]
        self._depths = range(1, limits["depth"] + 1)

        options = {job: _loads_for(job, jobs, inventory, batch) for job in jobs}
        wanted = (unit for job in jobs if not job.is_storage for unit in options[job])
        self._numbers = {unit: n for n, unit in enumerate(dict.fromkeys(wanted), UNWANTED + 1)}
        self.items = self._items(jobs, options, is_conveyed=bool(batch.conveyor_turns))
        self.conveyors = _conveyors(self.items, batch.conveyor_turns or {})
        self.racks = self._racks(inventory)
        self._alone = self._single_trips()
        self._least_move = min(self.moving[1][depth] for depth in self._depths)
        self._coming = {load for item in self.items if item.stores for load in item.loads}

    def slot_of(self, bin_: Bin) -> int:
        return 2 * self.lanes.index(bin_.at_depth(1)) + bin_.depth - 1

    def bin_at(self, slot: int) -> Bin:
        return self.lanes[slot // 2].at_depth(slot % 2 + 1)

    def least_to_come(self, racks: Racks, done: int) -> float:
        """No way of doing the other requests takes less. This is hot.

        A command takes at least as long as its longest request would alone, and has at most one of
        each kind for each shuttle. Moving a load nearer first saves less than it takes.
        """
        forks = 0.0
        trips: tuple[list[float], list[float]] = [], []
        for item in self.items:
            if not item.bit & done:
                fork, trip = self._least_for(item, racks)
                forks += fork
                trips[item.stores].append(trip)
        longest = [sorted(each, reverse=True)[:: self.shuttles] for each in trips]
        if self.returns:
            return forks + sum(map(max, zip_longest(*longest, fillvalue=0.0)))
        sums = [sum(each) for each in longest]
        return forks + (sum(sums) if self.shuttles == 1 else max(sums))

    def _least_for(self, item: Item, racks: Racks) -> tuple[float, float]:
        """Its fork, and its trip."""
        alone, forks = self._alone[item.stores], self.storing if item.stores else self.retrieving
        if item.slot is not None:
            return forks[item.slot % 2 + 1], alone[item.slot // 2]
        if item.stores or not all(load in racks for load in item.loads if load in self._coming):
            return min(forks[depth] for depth in self._depths), min(alone)
        slots = [racks.index(load) for load in item.loads if load in racks]
        least_fork = least_trip = math.inf if slots else 0.0
        for slot in slots:
            lane, is_at_the_back = divmod(slot, 2)
            fork = forks[is_at_the_back + 1]
            if is_at_the_back and racks[slot - 1] == UNWANTED:
                fork += self._least_move
            least_fork, least_trip = min(least_fork, fork), min(least_trip, alone[lane])
        return least_fork, least_trip

    def _single_trips(self) -> list[list[float]]:
        """For retrievals and for storages, by lane: the travel that no command can do without."""
        travel, lanes = self.travel, range(len(self.lanes))
        if not self.returns:
            return [[travel[n][OUTPUT] for n in lanes], [travel[STATION][n] for n in lanes]]
        way_back = travel[OUTPUT][STATION]
        return [
            [travel[STATION][n] + travel[n][OUTPUT] + way_back for n in lanes],
            [2 * travel[STATION][n] for n in lanes],
        ]

    def _items(
        self, jobs: Sequence[Job], options: dict[Job, list[UnitLoad]], is_conveyed: bool
    ) -> list[Item]:
        items: list[Item] = []
        bits = {job: 1 << number for number, job in enumerate(jobs)}
        latest_alike: dict[object, int] = {}
        awaited = {job.after for job in jobs}
        for job in jobs:
            loads = frozenset(self._numbers.get(unit, UNWANTED) for unit in options[job])
            is_fixed = job.request.bin and (job.is_storage or not self.has_stock)
            slot = self.slot_of(job.request.bin) if is_fixed and job.request.bin else None
            after = bits[job.after] if job.after and job.is_storage else 0
            aisle = job.unit.aisle if is_conveyed and job.is_storage else None
            # Requests that are alike go in the listed order, which loses nothing.
            if aisle is None and job not in awaited:
                kind = job.is_storage, loads, slot, after
                after, latest_alike[kind] = after | latest_alike.get(kind, 0), bits[job]
            items.append(Item(job.request, bits[job], job.is_storage, loads, slot, aisle, after))
        return items

    def _racks(self, inventory: Inventory) -> Racks:
        if not isinstance(inventory, StockedInventory):
            return ()
        racks = [EMPTY, EMPTY if 2 in self._depths else NO_BIN] * len(self.lanes)
        for unit in inventory.units:
            if unit.bin:
                racks[self.slot_of(unit.bin)] = self._numbers.get(unit, UNWANTED)
        return tuple(racks)


def _loads_for(
    job: Job, jobs: Sequence[Job], inventory: Inventory, batch: RequestBatch
) -> list[UnitLoad]:
    """A retrieval by sku may take any load that the rule `pick` does not tell from its own."""

    def is_bound(retrieval: Job) -> bool:
        return bool(retrieval.request.bin) or any(other.after is retrieval for other in jobs)

    if job.is_storage or is_bound(job) or not isinstance(inventory, StockedInventory):
        return [job.unit]
    return [
        unit
        for unit in inventory.units
        if unit.sku == job.unit.sku
        and (batch.pick == "nearest" or unit.since == job.unit.since)
        and not (unit.retrieval and is_bound(unit.retrieval))
    ]


def _conveyors(items: Sequence[Item], turns: dict[str, int]) -> dict[int, list[int]]:
    """For each aisle that has one: the bits of its storages, in their turns."""
    conveyors: dict[int, list[int]] = {}
    conveyed = (item for item in items if item.aisle is not None)
    for item in sorted(conveyed, key=lambda item: turns[item.request.id]):
        conveyors.setdefault(item.aisle or 0, []).append(item.bit)
    return conveyors

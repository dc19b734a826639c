"""Choosing the load for a retrieval that names only its sku."""

import heapq
import math
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from itertools import count

import numpy as np

from asrs_models.bins import Bin
from asrs_models.choices import Pick
from asrs_models.costs import Costs
from asrs_models.inventory.aisle import StockedAisle
from asrs_models.inventory.jobs import UnitLoad

Entry = tuple[float, int, UnitLoad]


class Picker:
    def __init__(
        self, pick: Pick, aisles: Mapping[int, StockedAisle], costs: Costs, named: Container[Bin]
    ) -> None:
        """The loads of the `named` bins are picked last, as other requests will want them."""
        self._named = named
        self._pick = pick
        self._aisles = aisles
        self._costs = costs
        self._by_age: defaultdict[str | None, dict[int, list[Entry]]] = defaultdict(dict)
        """For each sku and aisle, a heap. A load that is claimed leaves it lazily."""
        self._serials = count()

    def add(self, unit: UnitLoad) -> None:
        heap = self._by_age[unit.sku].setdefault(unit.aisle, [])
        heapq.heappush(
            heap,
            (math.inf if unit.named_bin in self._named else unit.since, next(self._serials), unit),
        )

    def pick(self, sku: str | None, aisle: int | None) -> UnitLoad | None:
        """A load that no retrieval has claimed, in one aisle or in any. It may be on its way in."""
        heaps = [heap for number, heap in self._by_age[sku].items() if aisle in (None, number)]
        if self._pick == "nearest" and (nearest := self._nearest(heaps)):
            return nearest
        oldest = min(self._oldest_of_each(heaps), key=self._rank, default=None)
        return oldest[2] if oldest else None

    def _rank(self, entry: Entry) -> tuple[bool, float, float, int]:
        """Of loads that are equally old, that of the crane with the least work goes first."""
        since, serial, unit = entry
        work = self._aisles[unit.aisle].work_with("retrieval")
        return self._is_unreachable(unit), since, work, serial

    def _is_unreachable(self, unit: UnitLoad) -> bool:
        """Whether it is blocked in an aisle that has no free bin, and no retrieval to free one."""
        aisle = self._aisles[unit.aisle]
        if aisle.racks.free or aisle.jobs or unit.bin is None:
            return False
        return aisle.racks.in_front_of(unit.bin) is not None

    def _oldest_of_each(self, heaps: list[list[Entry]]) -> Iterator[Entry]:
        for heap in heaps:
            while heap and heap[0][2].retrieval:
                heapq.heappop(heap)
            yield from heap[:1]

    def _nearest(self, heaps: list[list[Entry]]) -> UnitLoad | None:
        """The cheapest to fetch, with the relocation of a front load that nobody is fetching."""
        for heap in heaps:
            heap[:] = sorted(entry for entry in heap if not entry[2].retrieval)
        placed = [
            (unit, unit.bin)
            for heap in heaps
            for since, _, unit in heap
            if unit.bin and since < math.inf and not self._is_unreachable(unit)
        ]
        if not placed:
            return None
        costs = self._costs
        _, columns, tiers, depths = np.array([bin_ for _, bin_ in placed]).T
        lanes = columns, tiers
        trips = costs.travel(costs.station, lanes) + costs.travel(lanes, costs.station)
        trips += costs.fork("retrieval", depths)
        best, least = None, np.inf
        for index in trips.argsort(kind="stable"):
            if trips[index] >= least:
                break
            unit, bin_ = placed[index]
            front = self._aisles[unit.aisle].racks.in_front_of(bin_)
            total = trips[index] + (costs.relocation if front and not front.retrieval else 0.0)
            if total < least:
                best, least = unit, total
        return best

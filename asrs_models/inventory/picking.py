"""Choosing the load for a retrieval that names only its sku. `allocation` asks for it."""

import heapq
import math
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from itertools import count

import numpy as np

from asrs_models.bins import Bin
from asrs_models.choices import Pick
from asrs_models.costs import Costs
from asrs_models.inventory.aisle import StockedAisle
from asrs_models.inventory.jobs import UnitLoad
from optimizers.arrays import Floats

_Entry = tuple[float, float, int, UnitLoad]
"""Of a heap, oldest first: when the load came, a cost and a serial for ties, and the load."""


class Picker:
    """Knows the loads of each sku that no retrieval has claimed."""

    def __init__(
        self,
        pick: Pick,
        aisles: Mapping[int, StockedAisle],
        costs: Costs,
        named: Container[Bin],
        balances: bool,
    ) -> None:
        """The loads of the `named` bins are picked last, as other requests will want them.

        If it `balances`, a crane's work counts before the cost of a load, and otherwise after it.
        """
        self._balances = balances
        self._named = named
        self._pick = pick
        self._aisles = aisles
        self._costs = costs
        self._by_age: defaultdict[str | None, dict[int, list[_Entry]]] = defaultdict(dict)
        """For each sku and aisle, a heap. A load that is claimed leaves it lazily."""
        self._serials = count()

    def add_stock(self, units: Sequence[UnitLoad], ties_by_cost: bool) -> None:
        """Add loads that stand in the racks."""
        costs = np.zeros(len(units))
        if ties_by_cost and units:
            bins = [unit.bin for unit in units if unit.bin]
            is_blocked = [bool(self._aisles[each.aisle].racks.in_front_of(each)) for each in bins]
            costs = self._trips(bins) + self._costs.relocation * np.array(is_blocked)
        for unit, cost in zip(units, costs.tolist(), strict=True):
            self.add(unit, cost)

    def add(self, unit: UnitLoad, cost: float = 0.0) -> None:
        heap = self._by_age[unit.sku].setdefault(unit.aisle, [])
        since = math.inf if unit.named_bin in self._named else unit.since
        heapq.heappush(heap, (since, cost, next(self._serials), unit))

    def pick(self, sku: str | None, aisle: int | None) -> UnitLoad | None:
        """A load that no retrieval has claimed, in one aisle or in any. It may be on its way in."""
        heaps = [heap for number, heap in self._by_age[sku].items() if aisle in (None, number)]
        if self._pick == "nearest":
            return self._nearest(heaps) or self._oldest(heaps)
        return self._oldest(heaps)

    def _oldest(self, heaps: list[list[_Entry]]) -> UnitLoad | None:
        for heap in heaps:
            while heap and _is_claimed(heap[0]):
                heapq.heappop(heap)
        oldest_of_each = [heap[0] for heap in heaps if heap]
        if not oldest_of_each:
            return None
        return min(oldest_of_each, key=self._rank)[-1]

    def _rank(self, entry: _Entry) -> tuple[float, ...]:
        """Of loads that are equally old, that of the crane with the least work goes first."""
        since, cost, serial, unit = entry
        work = self._aisles[unit.aisle].work_with("retrieval")
        ties = (work, cost) if self._balances else (cost, work)
        return self._is_unreachable(unit), since, *ties, serial

    def _is_unreachable(self, unit: UnitLoad) -> bool:
        """Whether it is blocked in an aisle that has no free bin, and no retrieval to free one."""
        aisle = self._aisles[unit.aisle]
        if aisle.racks.free or aisle.jobs or unit.bin is None:
            return False
        return aisle.racks.in_front_of(unit.bin) is not None

    def _nearest(self, heaps: list[list[_Entry]]) -> UnitLoad | None:
        """The cheapest to fetch, with the relocation of a front load that nobody is fetching."""
        placed = []
        for heap in heaps:
            heap[:] = sorted(entry for entry in heap if not _is_claimed(entry))
            for since, _, _, unit in heap:
                is_named = since == math.inf
                if unit.bin and not is_named and not self._is_unreachable(unit):
                    placed.append((unit, unit.bin))
        if not placed:
            return None
        trips = self._trips([bin_ for _, bin_ in placed])
        best, least = None, np.inf
        for index in trips.argsort(kind="stable"):
            if trips[index] >= least:
                break
            unit, bin_ = placed[index]
            front = self._aisles[unit.aisle].racks.in_front_of(bin_)
            total = trips[index]
            if front and not front.retrieval:
                total += self._costs.relocation
            if total < least:
                best, least = unit, total
        return best

    def _trips(self, bins: Sequence[Bin]) -> Floats:
        """What fetching each load alone costs."""
        costs = self._costs
        _, columns, tiers, depths = np.array(bins).T
        lanes = columns, tiers
        trips = costs.travel(costs.station, lanes) + costs.delivery(lanes)
        return trips + costs.fork("retrieval", depths)


def _is_claimed(entry: _Entry) -> bool:
    return entry[-1].retrieval is not None

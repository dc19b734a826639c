"""The two racks of one aisle: which load is where, and where another could go.

A `StockedAisle` puts loads in and takes them out. Each change reprices its lane in `FreeBins`.
"""

import numpy as np

from asrs_models.bins import Bin
from asrs_models.costs import Costs, Point
from asrs_models.inventory.free_bins import CLEAR, COVERS, IN_THE_WAY, FreeBins
from asrs_models.inventory.jobs import Job, UnitLoad

# Prices, in relocations, of a free bin that would get in the way of a request.
_TO_BLOCK_A_RETRIEVAL = 3.0
_TO_BLOCK_A_STORAGE = 10.0


class Racks:
    """Lanes fill from the back. `blocking_penalty` is that of the `AllocationPolicy`."""

    def __init__(self, aisle: int, costs: Costs, blocking_penalty: float) -> None:
        rack = costs.warehouse.rack
        self.held: dict[Bin, UnitLoad] = {}
        self.reserved: dict[Bin, list[Job]] = {}
        """The storages that name each bin and are not done yet."""
        self.gaps: dict[Bin, None] = {}
        """The front loads that have an empty bin behind them."""
        self.free_bins = FreeBins(costs)
        self.size = 2 * rack.columns * rack.tiers * rack.depth
        self._first_rack = 2 * aisle - 1
        self.depth = rack.depth
        self._forks = costs.fork("storage", [0, 1, 2]).tolist()
        if costs.warehouse.allocation == "random":  # a load goes to the nearest lane, at any depth
            self._forks, blocking_penalty = [0.0] * 3, 0.0
        self._relocation = costs.relocation
        self._blocking_penalty = blocking_penalty
        self.free_bins.depth[:] = rack.depth
        self.free_bins.price[:] = self._forks[rack.depth]

    @property
    def free(self) -> int:
        return self.size - len(self.held)

    def lane(self, bin_: Bin) -> list[Bin]:
        """From the front to the back."""
        return [bin_.at_depth(depth) for depth in range(1, self.depth + 1)]

    def free_outside(self, bin_: Bin) -> int:
        """How many bins are free in the other lanes."""
        return self.free - sum(other not in self.held for other in self.lane(bin_))

    def in_front_of(self, bin_: Bin) -> UnitLoad | None:
        return self.held.get(bin_.at_depth(1)) if bin_.depth == 2 else None

    def put(self, unit: UnitLoad, bin_: Bin) -> None:
        assert bin_ not in self.held
        unit.bin = bin_
        self.held[bin_] = unit
        self.reprice(bin_)

    def take(self, unit: UnitLoad) -> Bin:
        assert unit.bin is not None
        bin_ = unit.bin
        unit.bin = None
        del self.held[bin_]
        self.reprice(bin_)
        return bin_

    def open_bin(
        self, end: Point, start: Point | None = None, avoid: Bin | None = None
    ) -> Bin | None:
        """The best free bin on the way from `start` to `end`, outside the lane of `avoid`."""
        if avoid:
            self.free_bins.price[self.index_of(avoid)] = np.inf
        best = self.free_bins.best(np.array([end], float), start)
        if avoid:
            self.reprice(avoid)
        if best is None:
            return None
        side, column, tier, depth = best[0].tolist()
        return Bin(self._first_rack + side, column, tier, depth)

    def closest_bin(self) -> Bin | None:
        lane = self.free_bins.closest()
        return self.bin_in(lane) if lane else None

    def bin_in(self, lane: tuple[int, int, int]) -> Bin:
        """The bin that a load would go to, in the lane with this index in `FreeBins`."""
        side, column, tier = lane
        return Bin(self._first_rack + side, column + 1, tier + 1, int(self.free_bins.depth[lane]))

    def reprice(self, bin_: Bin) -> None:
        """Call this whenever a lane's loads, or the requests for them, change."""
        lane, index = self.lane(bin_), self.index_of(bin_)
        front, back_load = lane[0], self.held.get(lane[-1])
        self.gaps.pop(front, None)
        if front in self.held:  # the lane takes no load
            if back_load is None:
                self.gaps[front] = None
            self.free_bins.depth[index] = 0
            self.free_bins.price[index] = np.inf
            return

        depth, penalty, obstruction = self.depth, 0.0, CLEAR
        if back_load:
            depth, obstruction = 1, IN_THE_WAY if back_load.retrieval else COVERS
            penalty = _TO_BLOCK_A_RETRIEVAL if back_load.retrieval else self._blocking_penalty
        if any(self.reserved.get(other) for other in lane):
            penalty, obstruction = penalty + _TO_BLOCK_A_STORAGE, IN_THE_WAY
        self.free_bins.obstruction[index] = obstruction
        self.free_bins.depth[index] = depth
        self.free_bins.price[index] = self._forks[depth] + penalty * self._relocation

    def index_of(self, bin_: Bin) -> tuple[int, int, int]:
        """Of its lane, in the arrays of `FreeBins`."""
        return bin_.rack - self._first_rack, bin_.column - 1, bin_.tier - 1

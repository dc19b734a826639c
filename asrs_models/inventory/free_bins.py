"""Choosing among free bins: the one that lies most nearly on the crane's way.

`Racks` keeps the prices up to date. `CommandCosts` and the lower bound choose by them too.
"""

import numpy as np
from numpy.typing import NDArray

from asrs_models.costs import Costs, Point
from optimizers.arrays import Floats

_CELLS_AT_A_TIME = 2**20

CLEAR, COVERS, IN_THE_WAY = range(3)
"""What one more load in a lane does: nothing, cover another, or keep a request from its bin."""


class FreeBins:
    """For each lane of an aisle, the depth that a load would go to and a price for using it.

    The arrays are indexed by side, column and tier, from 0.
    """

    def __init__(self, costs: Costs) -> None:
        rack = costs.warehouse.rack
        self._costs = costs
        self._grid = np.arange(1.0, rack.columns + 1)[:, None], np.arange(1.0, rack.tiers + 1)
        self.depth = np.zeros((2, rack.columns, rack.tiers), np.int8)
        self.price = np.full(self.depth.shape, np.inf)
        """The fork's cost and any penalty. Infinite where the lane takes no load."""
        self.obstruction = np.zeros(self.depth.shape, np.int8)
        self._kg = costs.energy.load_mass if costs.energy else 0.0
        self._from_station = costs.travel(costs.station, self._grid, self._kg)

    def closest(self) -> tuple[int, int, int] | None:
        """The index of the lane in which a load from the station is stored soonest."""
        until_stored = self.price + self._from_station
        side, column, tier = map(int, np.unravel_index(until_stored.argmin(), until_stored.shape))
        return (side, column, tier) if self.depth[side, column, tier] else None

    def best(self, ends: Floats, start: Point | None = None) -> NDArray[np.int64] | None:
        """The side, column, tier and depth to stop at, on the way from `start` to each end.

        `start` is the station by default. The result is `None` if no lane takes a load. This is
        hot: it runs for each open storage and each relocation.
        """
        cheaper_side = np.minimum(*self.price)
        if cheaper_side.min() == np.inf:
            return None
        costs = self._costs
        there = self._from_station if start is None else costs.travel(start, self._grid, self._kg)
        until_stored = cheaper_side + there
        ends_at_a_time = _CELLS_AT_A_TIME // until_stored.size + 1
        picks = []
        for first in range(0, len(ends), ends_at_a_time):
            columns, tiers = ends[first : first + ends_at_a_time].T[:, :, None, None]
            whole_way = until_stored + costs.travel(self._grid, (columns, tiers))
            picks.append(whole_way.reshape(len(columns), -1).argmin(axis=1))
        column, tier = np.divmod(np.concatenate(picks), until_stored.shape[1])
        side = self.price[:, column, tier].argmin(axis=0)
        return np.column_stack([side, column + 1, tier + 1, self.depth[side, column, tier]])

"""The warehouse's `allocation`: which free bin a storage gets that names none.

The default, `on-the-way`, depends on the rest of the command, and `Racks.open_bin` gives it. The
others depend on the load alone, so a dispatcher can ask for the bin before it picks a partner.
"""

import numpy as np

from asrs_models.bins import Bin
from asrs_models.costs import Costs, Point
from asrs_models.inventory.free_bins import IN_THE_WAY
from asrs_models.inventory.jobs import UnitLoad
from asrs_models.inventory.racks import Racks
from asrs_models.inventory.zones import EVERYWHERE, Band, Zoning, lane_ranks


class Placer:
    """For one aisle. Its random draws are the same in every run."""

    def __init__(self, aisle: int, racks: Racks, costs: Costs, zoning: Zoning | None) -> None:
        self._racks, self._zoning = racks, zoning
        self._allocation = costs.warehouse.allocation
        self._ranks = lane_ranks(costs)
        self._rng = np.random.default_rng(aisle)
        self._planned: dict[UnitLoad, tuple[Bin, int]] = {}  # with how much it obstructed then

    def plan(self, unit: UnitLoad) -> Bin | None:
        """The bin that a load would get now. It keeps it while the lane stays as it is."""
        if self._allocation == "closest":
            return self._racks.closest_bin()
        free_bins = self._racks.free_bins
        if unit in self._planned:
            bin_, obstruction = self._planned.pop(unit)
            lane = self._racks.index_of(bin_)
            if (free_bins.depth[lane], free_bins.obstruction[lane]) == (bin_.depth, obstruction):
                self._planned[unit] = bin_, obstruction
                return bin_
        drawn = self._draw(self._band_of(unit))
        if drawn:
            self._planned[unit] = drawn, free_bins.obstruction[self._racks.index_of(drawn)]
        return drawn

    def place(self, unit: UnitLoad, emptied: Bin | None) -> Bin | None:
        """Its bin for good. One that the crane has just `emptied` serves, if it is in its band."""
        bin_ = self.plan(unit)
        self._planned.pop(unit, None)
        if emptied and self._allocation != "closest" and self._lies_in(emptied.point, unit):
            lane = self._racks.index_of(emptied)
            if self._racks.free_bins.obstruction[lane] < IN_THE_WAY:
                return self._racks.bin_in(lane)
        return bin_

    def _band_of(self, unit: UnitLoad) -> Band:
        return self._zoning.band_of(unit) if self._zoning else EVERYWHERE

    def _lies_in(self, point: Point, unit: UnitLoad) -> bool:
        band, (column, tier) = self._band_of(unit), point
        return bool(band.first <= self._ranks[column - 1, tier - 1] < band.last)

    def _draw(self, band: Band) -> Bin | None:
        """A random lane among those that are in nobody's way, and as near the band as any."""
        free_bins = self._racks.free_bins
        lanes = np.flatnonzero(free_bins.depth)
        if not len(lanes):
            return None
        obstruction = free_bins.obstruction.ravel()[lanes]
        ranks = self._ranks.ravel()[lanes % self._ranks.size]
        distance = np.maximum(np.maximum(band.first - ranks, ranks - band.last), 0.0)
        # Each outweighs all after it. Only `random` covers a load while an empty lane would do.
        demerits = 2.0 * (obstruction == IN_THE_WAY) + distance
        if self._zoning:
            demerits += obstruction * 0.1 / self._ranks.size
        best = lanes[demerits == demerits.min()]
        drawn = best[self._rng.integers(len(best))]
        side, column, tier = map(int, np.unravel_index(drawn, free_bins.depth.shape))
        return self._racks.bin_in((side, column, tier))

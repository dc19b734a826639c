"""Means over all bins of a rack, each as likely as any other."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from asrs_models.costs import Costs, Point
from asrs_models.warehouse import Warehouse
from optimizers.arrays import Floats

_MOST_POINTS = 2000  # on one axis. A longer rack is stood for by so many, evenly spread.
_MOST_NEIGHBOURS = 60  # to each side, among which a relocated load finds room


class LaneUse(NamedTuple):
    """How double-deep lanes are filled."""

    relocations: float  # for each random retrieval
    with_room: float  # the share of the lanes


def lane_use(fill: float, are_lanes_random: bool) -> LaneUse:
    """Lanes are chosen at random among those with room, or else empty ones fill first."""
    full_lanes = 2 * fill**2 / (1 + fill) if are_lanes_random else max(0.0, 2 * fill - 1)
    return LaneUse(full_lanes / (2 * fill), 1 - full_lanes)


class MeanTravel:
    """Seconds, for bins that are drawn at random and visited in the order drawn."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._costs, self._rack = Costs(warehouse), warehouse.rack
        self._columns, self._tiers = _points(self._rack.columns), _points(self._rack.tiers)

    def to_a_bin(self, point: Point) -> float:
        return float(self._costs.travel(point, (self._columns[:, None], self._tiers)).mean())

    @cached_property
    def between_bins(self) -> float:
        """Only the distance counts, so each distance is timed once and weighed by its pairs."""
        along, up = self._columns - self._columns[0], self._tiers - self._tiers[0]
        seconds = self._costs.travel((0.0, 0.0), (along[:, None], up))
        return float(_pair_shares(len(along)) @ seconds @ _pair_shares(len(up)))

    @cached_property
    def dual(self) -> float:
        return self._in + self.between_bins + self._out + self._costs.way_back

    @cached_property
    def single(self) -> float:
        """Half are storages. A crane that does not return goes on from the last one's end."""
        costs = self._costs
        if costs.returns:
            return (3 * self._in + self._out + costs.way_back) / 2
        to_the_station = (self._in + costs.way_back) / 2
        return (to_the_station + self._in + self._from_the_last_end + self._out) / 2

    @property
    def from_rest(self) -> float:
        """From where an idle crane waits, to a bin."""
        costs = self._costs
        if costs.returns or costs.dwell:
            return self.to_a_bin(costs.dwell or costs.station)
        return self._from_the_last_end

    def to_a_lane_with_room(self, share: float) -> float:
        """From the middle of the rack to the nearest other lane with room, which a `share` have."""
        reach = (
            min(count, 2 * _MOST_NEIGHBOURS) for count in (self._rack.columns, self._rack.tiers)
        )
        along, up = (np.arange(count) - count // 2 for count in reach)
        seconds = np.sort(self._costs.travel((0, 0), (along[:, None], up)), axis=None)
        others = seconds.repeat(2)[1:]  # each point has a lane on either side
        chances = (1 - share) ** np.arange(len(others))
        return float(others @ chances / chances.sum())

    @cached_property
    def _in(self) -> float:
        return self.to_a_bin(self._costs.station)

    @cached_property
    def _out(self) -> float:
        return self.to_a_bin(self._costs.output)

    @property
    def _from_the_last_end(self) -> float:
        return (self.between_bins + self._out) / 2


def _points(bins: int) -> Floats:
    count = min(bins, _MOST_POINTS)
    return 0.5 + (np.arange(count) + 0.5) * (bins / count)


def _pair_shares(points: int) -> Floats:
    """For each distance from 0 on, the share of all pairs of points that lie so far apart."""
    pairs = 2.0 * (points - np.arange(points))
    pairs[0] = points
    return pairs / float(points**2)

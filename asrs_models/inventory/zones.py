"""Zones: which part of a rack face each load belongs in, by its class or by its turnover.

The lanes are ranked by the time that a load takes to get in and out, and a *band* is a range of
ranks. `placing.py` puts a load into a free lane of its band.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asrs_models.costs import Costs
from asrs_models.inventory.jobs import UnitLoad
from optimizers.arrays import Floats

USUAL_CLASSES = 3
_LEAST_REQUESTS_BETWEEN_REVIEWS = 20
_GROWTH_BETWEEN_REVIEWS = 0.05  # of the history
_MOST_BOUNDARIES_TRIED = 200


class Band(NamedTuple):
    """Shares of the lanes, from 0 for the nearest to 1 for the farthest."""

    first: float
    last: float


EVERYWHERE = Band(0.0, 1.0)


def lane_trips(costs: Costs) -> Floats:
    """By column and tier, from 0: the seconds from the station to a lane, and on to the output."""
    rack, in_seconds = costs.warehouse.rack, Costs(costs.warehouse)
    grid = np.arange(1.0, rack.columns + 1)[:, None], np.arange(1.0, rack.tiers + 1)
    return in_seconds.travel(costs.station, grid) + in_seconds.travel(grid, costs.output)


def lane_ranks(costs: Costs) -> Floats:
    """By column and tier, from 0: the share of the lanes that are nearer, with half of its own."""
    trips = lane_trips(costs)
    ranks: Floats = (trips.ravel().argsort(kind="stable").argsort() + 0.5) / trips.size
    return ranks.reshape(trips.shape)


def zone_of_each_lane(costs: Costs, shares: Sequence[float]) -> NDArray[np.int64]:
    """By column and tier, from 0: the number of its zone, if they have these `shares`."""
    boundaries = list(accumulate(shares[:-1]))
    return np.searchsorted(boundaries, lane_ranks(costs), side="right").astype(np.int64)


def best_boundaries(trips: Floats, edges: Floats, moves: Floats, classes: int) -> list[float]:
    """Where zones should meet for the least mean trip, if a load goes anywhere in its zone.

    The loads with the most turnover fill the share `edges[i]` of the racks, and make the share
    `moves[i]` of all moves. Both rise from 0 to 1. The boundaries are some of the inner edges.
    """
    trips_so_far = np.append(0.0, np.sort(trips, axis=None).cumsum()) / trips.size
    summed = np.interp(edges, np.linspace(0, 1, len(trips_so_far)), trips_so_far)
    widths = edges - edges[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        mean_trips = (summed - summed[:, None]) / widths
        zone_costs = np.where(widths > 0, (moves - moves[:, None]) * mean_trips, np.inf)
    # `least[j]` is the cost of the best zones up to edge j, one more zone in each round.
    least, starts = zone_costs[0], []
    for _ in range(min(classes, len(edges) - 1) - 1):
        totals = least[:, None] + zone_costs
        least = totals.min(axis=0)
        starts.append(totals.argmin(axis=0))
    boundaries, edge = [], len(edges) - 1
    for start_by_end in reversed(starts):
        edge = int(start_by_end[edge])
        boundaries.append(float(edges[edge]))
    return boundaries[::-1]


class Zoning:
    """Gives each load its band. It knows only the loads and requests that it has been told of."""

    def __init__(self, costs: Costs) -> None:
        self._warehouse = costs.warehouse
        self._trips = lane_trips(costs)
        self._moves: Counter[str | None] = Counter()  # by sku
        self._skus, self._classes = _PeakCounts(), _PeakCounts()
        self._class_of_sku: dict[str | None, str] = {}
        self._bands: dict[str | None, Band] = {}  # by sku, as of the last review
        self._boundaries: Sequence[float] = ()
        self._moves_so_far = self._next_review = 0

    def enter(self, unit: UnitLoad) -> None:
        """A load of the stock, or one that is on its way in."""
        if unit.storage_class and unit.sku:
            self._class_of_sku[unit.sku] = unit.storage_class
        unit.storage_class = unit.storage_class or self._class_of_sku.get(unit.sku)
        self._skus.add(unit.sku, 1)
        self._classes.add(unit.storage_class, 1)

    def note_request(self, unit: UnitLoad, is_leaving: bool) -> None:
        self._moves[unit.sku] += 1
        self._moves_so_far += 1
        if is_leaving:
            self._skus.add(unit.sku, -1)
            self._classes.add(unit.storage_class, -1)

    def band_of(self, unit: UnitLoad) -> Band:
        if self._has_given_classes():
            bands = self._bands_of_given_classes()
            return bands.get(unit.storage_class or "") or list(bands.values())[-1]
        self._review_if_due()
        band = self._bands.get(unit.sku, EVERYWHERE)
        if self._warehouse.allocation == "turnover" or band == EVERYWHERE:
            return band
        middle = (band.first + band.last) / 2
        return next(zone for zone in _between(self._boundaries) if middle <= zone.last)

    def zones(self) -> dict[str, float]:
        """The share of the lanes that each class has now, nearest first."""
        if self._has_given_classes():
            bands = self._bands_of_given_classes()
            *_, last = bands
            sharing = sorted(name for name in self._classes.peaks if name and name not in bands)
            bands[" and ".join([last, *sharing])] = bands.pop(last)
        elif self._warehouse.allocation == "classes":
            self._review_if_due()
            bands = dict(zip(ascii_uppercase, _between(self._boundaries), strict=False))
        else:
            bands = {}
        return {name: band.last - band.first for name, band in bands.items()}

    def _has_given_classes(self) -> bool:
        return self._warehouse.allocation == "classes" and any(self._classes.peaks)

    def _bands_of_given_classes(self) -> dict[str, Band]:
        """In the order of their names. Loads with no class, and classes with no zone, share the
        last zone."""
        peaks = self._classes.peaks
        names = sorted((name for name in peaks if name), key=lambda name: (len(name), name))
        shares = self._warehouse.zones or [peaks[name] / peaks.total() for name in names[:-1]]
        return dict(zip(names, _between(list(accumulate(shares[: len(names) - 1]))), strict=False))

    def _review_if_due(self) -> None:
        """Rank the skus by their moves for each load. Those that tie share a band."""
        if self._moves_so_far < self._next_review:
            return
        step = max(_LEAST_REQUESTS_BETWEEN_REVIEWS, _GROWTH_BETWEEN_REVIEWS * self._moves_so_far)
        self._next_review = self._moves_so_far + int(step)
        peaks, by_turnover = self._skus.peaks, defaultdict(list)
        for sku, loads in peaks.items():
            by_turnover[self._moves[sku] / loads].append(sku)
        groups = [by_turnover[turnover] for turnover in sorted(by_turnover, reverse=True)]
        edges = _shares_so_far([sum(peaks[sku] for sku in group) for group in groups])
        moves = _shares_so_far([sum(self._moves[sku] for sku in group) for group in groups])
        bands = zip(groups, pairwise(edges.tolist()), strict=True)
        self._bands = {sku: Band(*ends) for group, ends in bands for sku in group}
        if self._warehouse.zones:
            self._boundaries = list(accumulate(self._warehouse.zones))
        elif groups:
            tried = np.unique(np.linspace(0, len(groups), _MOST_BOUNDARIES_TRIED).astype(int))
            self._boundaries = best_boundaries(
                self._trips, edges[tried], moves[tried], USUAL_CLASSES
            )


class _PeakCounts:
    """The most loads of each kind that the racks have had to hold at once."""

    def __init__(self) -> None:
        self.peaks: Counter[str | None] = Counter()
        self._now: Counter[str | None] = Counter()

    def add(self, kind: str | None, change: int) -> None:
        self._now[kind] += change
        self.peaks[kind] = max(self.peaks[kind], self._now[kind])


def _between(boundaries: Sequence[float]) -> list[Band]:
    return [Band(*ends) for ends in pairwise([0.0, *boundaries, 1.0])]


def _shares_so_far(counts: Sequence[int]) -> Floats:
    sums = np.array([0, *accumulate(counts)], float)
    sums /= sums[-1] or 1.0
    return sums

"""The racks that hold the pallets and fit the building, screened by their cycle times."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from asrs_models.cycles.rules import mixed_cycles
from asrs_models.sizing.needs import Building, Needs
from asrs_models.warehouse import Rack, Station, Warehouse

MOST_AISLES = 1000
AISLE_WIDTH = 1.2
"""Times the depth of a bin: a load, and some room on each side."""

_MOST_TIERS = 200
_MOST_COLUMNS = 2000
_MOST_HEIGHTS_TRIED = 12
_MOST_LOAD = 0.8  # of its capacity. With more, a quicker rack is worth more than a smaller one.
_ROUNDING = 1e-9


class Kind(NamedTuple):
    depth: int
    shuttles: int


class Layouts:
    """For one `kind` of system, with the bins and the crane of the `template`."""

    def __init__(self, template: Warehouse, kind: Kind, needs: Needs, building: Building) -> None:
        self._template, self.kind, self._needs = template, kind, needs
        size = template.bin
        self.aisle_width = width_of_an_aisle(template, kind.depth)
        self.most_aisles = _fitting(building.width, self.aisle_width, MOST_AISLES)
        self._most_columns = _fitting(building.length, size.width, _MOST_COLUMNS)
        self._most_tiers = _fitting(building.height, size.height, _MOST_TIERS)
        self._in_an_aisle = 2 * kind.depth * self._most_columns * self._most_tiers

    @property
    def most_places(self) -> int:
        return self.most_aisles * self._in_an_aisle

    def aisle_counts(self) -> range:
        """Those with which the pallets fit."""
        if not self._in_an_aisle:
            return range(0)
        return range(math.ceil(self._needs.places / self._in_an_aisle), self.most_aisles + 1)

    def with_aisles(self, aisles: int) -> Warehouse:
        """The tallest rack that keeps up, as it takes the least floor, or else the quickest."""
        needed = self._needs.moves / aisles
        capacities = {}
        for warehouse in self._heights(aisles):
            capacities[warehouse] = capacity_of(warehouse, self._needs.fill) / aisles
            if capacities[warehouse] * _MOST_LOAD >= needed:
                return warehouse
        return max(capacities, key=capacities.__getitem__)

    def fewest_aisles(self, load: float = 1.0) -> int | None:
        """With which the moves take at most the share `load` of the capacity."""

        def keeps_up(aisles: int) -> bool:
            return (
                load * capacity_of(self.with_aisles(aisles), self._needs.fill) >= self._needs.moves
            )

        counts = self.aisle_counts()
        position = bisect_left(counts, True, key=keeps_up)  # more aisles are shorter, so no slower
        return counts[position] if position < len(counts) else None

    def _heights(self, aisles: int) -> Iterator[Warehouse]:
        """From the tallest down."""
        points = math.ceil(self._needs.places / (2 * aisles * self.kind.depth))
        lowest, tallest = math.ceil(points / self._most_columns), min(self._most_tiers, points)
        step = math.ceil((tallest - lowest + 1) / _MOST_HEIGHTS_TRIED)
        for tiers in range(tallest, lowest - 1, -step):
            rack = Rack(columns=math.ceil(points / tiers), tiers=tiers, depth=self.kind.depth)
            yield self._built(aisles, rack)

    def _built(self, aisles: int, rack: Rack) -> Warehouse:
        template = self._template
        crane = template.crane.model_copy(update={"shuttles": self.kind.shuttles})
        changes = {"aisles": aisles, "rack": rack, "crane": crane}
        for name in ("station", "output_station", "dwell"):
            if isinstance(point := getattr(template, name), Station):
                column = _moved(point.column, template.rack.columns, rack.columns)
                tier = _moved(point.tier, template.rack.tiers, rack.tiers)
                changes[name] = Station(column=column, tier=tier)
        return template.model_copy(update=changes)


def capacity_of(warehouse: Warehouse, fill: float) -> float:
    """The moves an hour of all cranes, if every command is dual and uses all shuttles."""
    return warehouse.aisles * mixed_cycles(warehouse, dual_share=1.0, fill=fill).throughput


def width_of_an_aisle(warehouse: Warehouse, depth: int) -> float:
    """In metres, with its two racks."""
    return (2 * depth + AISLE_WIDTH) * warehouse.bin.depth


def kinds_of(depths: Sequence[int], shuttles: Sequence[int]) -> list[Kind]:
    return [Kind(depth, count) for count in sorted(set(shuttles)) for depth in sorted(set(depths))]


def _fitting(metres: float, each: float, most: int) -> int:
    return int(min(metres / each + _ROUNDING, most))


def _moved(position: float, old_bins: int, new_bins: int) -> float:
    """A point keeps its distance from an end that it is at, and else its share of the rack."""
    if position <= 1:
        return position
    if position >= old_bins:
        return new_bins + position - old_bins
    return 1 + (position - 1) * (new_bins - 1) / (old_bins - 1)

"""Replays commands against a stock. It shares no code with the planners."""

import math
from collections import Counter, defaultdict
from itertools import pairwise

import pytest


def axis_seconds(metres, speed, acceleration):
    if acceleration is None:
        return metres / speed
    if metres >= speed**2 / acceleration:
        return metres / speed + speed / acceleration
    return 2 * math.sqrt(metres / acceleration)


def places_of(warehouse):
    """The station, the output station, and the dwell point if there is one."""
    points = warehouse.station, warehouse.output_station or warehouse.station, warehouse.dwell
    return [None if isinstance(each, str) else (each.column, each.tier) for each in points]


def travel_seconds(warehouse, start, end, speed_share=1):
    crane, size = warehouse.crane, warehouse.bin
    along, up = abs(end[0] - start[0]) * size.width, abs(end[1] - start[1]) * size.height
    return max(
        axis_seconds(along, speed_share * crane.speed_x, crane.acceleration_x),
        axis_seconds(up, crane.speed_y, crane.acceleration_y),
    )


def fork_seconds(warehouse, bin_, kind):
    """Putting down ("storage") or picking up ("retrieval"), without the handling time."""
    factor = getattr(warehouse.crane, f"deep_{kind}_factor") if bin_[3] == 2 else 1
    return 2 * bin_[3] * warehouse.bin.depth / warehouse.crane.speed_z * factor


def command_seconds(warehouse, stops):
    """From the station and back. `stops` are (bin, "storage" or "retrieval")."""
    station, _, _ = places_of(warehouse)
    path = [station, *(bin_[1:3] for bin_, _ in stops), station]
    seconds = sum(travel_seconds(warehouse, *leg) for leg in pairwise(path))
    return seconds + sum(fork_seconds(warehouse, *stop) for stop in stops)


class _Crane:
    """Follows one crane through its commands, with a clock of its own."""

    def __init__(self, warehouse, racks, requests):
        self.warehouse, self.racks, self.requests = warehouse, racks, requests
        self.station, self.output, self.dwell = places_of(warehouse)
        self.position, self.now, self.speed = self.dwell or self.station, 0.0, 1
        self.done = {}  # the time for each request
        self.stored = []  # by trip

    def go(self, point):
        self.now += travel_seconds(self.warehouse, self.position, point, self.speed)
        self.position = point

    def reach(self, command, bin_, kind):
        limits = self.warehouse.limits().values()
        assert (bin_[0] + 1) // 2 == command.crane
        assert all(1 <= n <= most for n, most in zip(bin_, limits, strict=True))
        if self.racks is not None:
            assert bin_[3] == 1 or (*bin_[:3], 1) not in self.racks, "it reaches through a load"
            assert (bin_ in self.racks) == (kind == "retrieval"), f"{kind} at {bin_}"
        self.go(bin_[1:3])
        self.now += fork_seconds(self.warehouse, bin_, kind)
        return tuple(bin_)

    def run(self, trip, next_start):
        storages = [self.requests["storage", c.storage] for c in trip if c.storage is not None]
        retrievals = [self.requests["retrieval", c.retrieval] for c in trip if c.retrieval]
        assert trip[0].start >= max([self.now - 1e-6, *(r.release for r in storages + retrievals)])
        self.now, self.speed = trip[0].start, trip[0].speed_share or 1
        self.stored.append(storages)
        if storages:
            self.go(self.station)
        aboard = len(storages)
        for command in trip:
            assert aboard <= self.warehouse.crane.shuttles
            aboard += self.serve(command)
            assert aboard <= self.warehouse.crane.shuttles
        if retrievals:
            self.go(self.output)
        self.done |= dict.fromkeys(retrievals, self.now)
        if self.warehouse.dwell == "station":
            self.go(self.station)
        if self.dwell and next_start > self.now + 1e-6:
            self.speed = 1
            self.go(self.dwell)
        assert math.isclose(trip[-1].end, self.now, abs_tol=1e-6)

    def serve(self, command):
        """Returns how many more loads are aboard."""
        racks, handling = (
            self.racks if self.racks is not None else {},
            self.warehouse.crane.handling_time,
        )
        if command.storage is not None:
            request = self.requests["storage", command.storage]
            assert request.bin in (None, command.storage_bin)
            bin_ = self.reach(command, command.storage_bin, "storage")
            racks[bin_] = request.sku, bin_
            self.now += handling
            self.done[request] = self.now
        if command.relocation_to:
            load = racks.pop(self.reach(command, command.relocation_from, "retrieval"))
            racks[self.reach(command, command.relocation_to, "storage")] = load
            self.now += handling
        if command.retrieval is not None:
            request = self.requests["retrieval", command.retrieval]
            bin_ = self.reach(command, command.retrieval_bin, "retrieval")
            sku, first_bin = racks.pop(bin_, (request.sku, bin_))
            assert request.bin in (None, first_bin, bin_)
            assert request.sku in (None, sku) or (sku is None and request.bin)
            self.now += handling
        return (command.retrieval is not None) - (command.storage is not None)


def check(result, requests, warehouse, stock):
    by_id = {(request.type, request.id): request for request in requests}
    # A load is its sku and the bin that it was first put in.
    racks = None if stock is None else {tuple(x.bin): (x.sku, tuple(x.bin)) for x in stock}
    trips = defaultdict(dict)
    for number, command in enumerate(result.commands):
        trips[command.crane].setdefault(command.trip or -number, []).append(command)
    on_the_conveyor = sorted(requests, key=lambda request: request.release)
    done = {}
    for own in trips.values():
        crane, own = _Crane(warehouse, racks, by_id), list(own.values())
        for trip, start in zip(own, [*(each[0].start for each in own[1:]), math.inf], strict=True):
            crane.run(trip, start)
        done |= crane.done
        if warehouse.storages_in_order:
            turns = [n for trip in crane.stored for n in sorted(map(on_the_conveyor.index, trip))]
            assert turns == sorted(turns), "a storage overtakes another"

    served = Counter((request.type, request.id) for request in result.unserved)
    for command in result.commands:
        served.update(
            k for k in (("storage", command.storage), ("retrieval", command.retrieval)) if k[1]
        )
    assert served == Counter(by_id.keys()), "each request is served or listed, once"
    if stock is not None:
        assert {tuple(x.bin): x.sku for x in result.stock} == {b: v[0] for b, v in racks.items()}
        assert len(result.stock) == len(racks)
    late = (time - request.due for request, time in done.items() if request.due is not None)
    assert result.total_time == pytest.approx(sum(c.end - c.start for c in result.commands))
    assert result.tardiness == pytest.approx(sum(max(0, each) for each in late), abs=1e-6)
    assert result.makespan == max((command.end for command in result.commands), default=0)

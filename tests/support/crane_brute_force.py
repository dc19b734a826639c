"""The best schedule of a few requests in one aisle, by trying all. It shares no code with the
planners, and times its commands as `stock_checker` does."""

import math
from functools import cache
from itertools import pairwise, product

from tests.support.stock_checker import fork_seconds, places_of, travel_seconds


def least_busy_time(requests, warehouse, stock=None, spare_moves=1):
    """The most requests that can be served, and the least seconds for so many.

    All loads are equally old. A schedule may have `spare_moves` relocations of their own.
    """
    station, output, dwell = places_of(warehouse)
    shuttles, handling = warehouse.crane.shuttles, warehouse.crane.handling_time
    lanes = list(
        product((1, 2), *(range(1, n + 1) for n in list(warehouse.limits().values())[1:3]))
    )
    named = {tuple(each.bin) for each in requests if each.type == "retrieval" and each.bin}
    conveyor = [each for each in requests if each.type == "storage"]
    travel = cache(lambda a, b: travel_seconds(warehouse, a, b))

    def free_bins(racks):
        for lane in lanes:
            if (*lane, 1) not in racks:
                is_deep = warehouse.rack.depth == 2 and (*lane, 2) not in racks
                yield (*lane, 2 if is_deep else 1)

    def moves(racks, source):
        rest = {bin_: load for bin_, load in racks.items() if bin_ != source}
        for target in free_bins(rest):
            if target != source:
                yield rest | {target: racks[source]}, [(source, "retrieval"), (target, "storage")]

    def visits(request, racks):
        """Each way to serve it: the racks afterwards, and the stops."""
        own = request.bin and tuple(request.bin)
        if stock is None:
            yield racks, [(own, request.type)]
        elif request.type == "storage":
            for bin_ in [own] if own else list(free_bins(racks)):
                if bin_ not in racks and (*bin_[:3], 1) not in racks:
                    yield racks | {bin_: "new"}, [(bin_, "storage")]
        else:
            for bin_ in [each for each, load in racks.items() if load == (own or request.sku)]:
                front, fetch = (*bin_[:3], 1), [(bin_, "retrieval")]
                ways = moves(racks, front) if bin_ != front and front in racks else [(racks, [])]
                for after, stops in ways:
                    if not stops or stops[1][0][:3] != bin_[:3]:
                        yield {b: load for b, load in after.items() if b != bin_}, stops + fetch

    def trips(racks, left, served, stops):
        for request in left:
            kinds = [each.type for each in (*served, request)]
            aboard = [kinds[n:].count("storage") + kinds[:n].count("retrieval") for n in range(7)]
            if max(aboard) <= shuttles:
                for after, more in visits(request, racks):
                    trip = after, left - {request}, (*served, request), stops + more
                    yield trip
                    yield from trips(*trip)

    def timed(position, served, stops):
        kinds = {request.type for request in served}
        path = [position, *[station] * ("storage" in kinds), *(bin_[1:3] for bin_, _ in stops)]
        path += [output] * ("retrieval" in kinds) + [station] * (warehouse.dwell == "station")
        seconds = sum(travel(*leg) for leg in pairwise(path))
        seconds += sum(fork_seconds(warehouse, *stop) for stop in stops)
        return path[-1], seconds + handling * (len(stops) + len(served)) / 2

    @cache
    def best(racks, left, position, spare):
        found = (0, travel(position, dwell) if dwell else 0.0)
        racks, options = dict(racks), []
        for after, rest, served, stops in trips(racks, left, (), []):
            waits = [each in rest for each in conveyor]
            if not warehouse.storages_in_order or waits == sorted(waits):
                options.append((after, rest, served, stops, spare))
        for source in [b for b in racks if b[3] == 1 or (*b[:3], 1) not in racks] * bool(spare):
            options += [
                (after, left, (), stops, spare - 1) for after, stops in moves(racks, source)
            ]
        for after, rest, served, stops, still_spare in options:
            end, seconds = timed(position, served, stops)
            fewer, later = best(frozenset(after.items()), rest, end, still_spare)
            found = min(found, (fewer - len(served), seconds + later))
        return found

    wanted = {request.sku for request in requests if request.type == "retrieval"}
    racks = {
        tuple(load.bin): tuple(load.bin) if load.bin in named else load.sku * (load.sku in wanted)
        for load in stock or ()
    }
    fewer, seconds = best(
        frozenset(racks.items()), frozenset(requests), dwell or station, spare_moves
    )
    assert seconds < math.inf
    return -fewer, seconds

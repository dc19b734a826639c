"""Bounds for a crane with several shuttles, and for one that does not return to its station."""

from collections.abc import Sequence
from itertools import product, zip_longest

import numpy as np

from asrs_models.costs import Costs
from asrs_models.tasks import Visit, sides_of


def least_with_shuttles(visits: Sequence[Visit], costs: Costs) -> float:
    """A command takes at least as long as its farthest request would alone, and it has at most one
    request of each kind for each shuttle. The weight of the loads is left out."""
    longest, forks = [], 0.0
    for kind, own in zip(("storage", "retrieval"), sides_of(visits), strict=True):
        _, columns, tiers, depths = np.array([visit.bin for visit in own], int).reshape(-1, 4).T
        lanes = columns, tiers
        back = costs.travel(lanes, costs.station) if kind == "storage" else costs.delivery(lanes)
        trips = sorted((costs.travel(costs.station, lanes) + back).tolist(), reverse=True)
        longest.append(trips[:: costs.warehouse.crane.shuttles])
        forks += float(costs.fork("storage" if kind == "storage" else "retrieval", depths).sum())
    return forks + float(sum(map(max, zip_longest(*longest, fillvalue=0.0))))


def least_in_tours(visits: Sequence[Visit], costs: Costs) -> float:
    """For a crane with any dwell. Between two calls at the station it goes out to the storages that
    it has picked up, and back. So it does for retrievals, between two calls at the output station.

    Only one of these tours may lack a half: the last of the storages, or the first of the others.
    """
    travels, forks = [0.0], 0.0
    for own, station in zip(sides_of(visits), (costs.station, costs.output), strict=True):
        forks += sum(float(costs.fork(each.request.type, each.bin.depth)) for each in own)
        if own:
            lanes = tuple(np.array([visit.bin.point for visit in own]).T)
            out, back = costs.travel(station, lanes), costs.travel(lanes, station)
            tours = np.sort(out + back)[:: -costs.warehouse.crane.shuttles]
            travels.append(float(tours.sum() - max(out.max(), back.max())))
    return forks + max(travels)


def most_saved_by_staying(retrievals: int, costs: Costs) -> float:
    """What a crane that waits in the aisle can save, against one that returns after each command.

    Its way passes the station for each storage anyway. So it saves only before its first command,
    after its last, and in going from the output station to the station and out again.
    """
    if costs.returns:
        return 0.0
    rack = costs.warehouse.rack
    corners = product((1, rack.columns), (1, rack.tiers))
    ends = [*corners, costs.output, costs.dwell or costs.station]
    out = max(0.0, *(float(costs.travel(costs.station, end)) for end in ends))
    back = max(0.0, *(float(costs.travel(end, costs.station)) for end in ends))
    between_the_stations = costs.way_back + float(costs.travel(costs.station, costs.output))
    return out + back + retrievals * between_the_stations

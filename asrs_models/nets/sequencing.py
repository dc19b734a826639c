"""The net that the paper's searches order: the k-th storage goes with the k-th retrieval.

`solvers.net_search` makes one for each aisle. The schedule that it finds is timed by `execution`.
"""

import math
from collections.abc import Sequence
from itertools import zip_longest

import petri
from asrs_models.nets.legs import Legs, declare_parameters
from asrs_models.physics import STATION, Position, fork_seconds, output_station
from asrs_models.tasks import Visit
from asrs_models.warehouse import Warehouse

PLACES = ("Storage_request", "Retrieval_request")

_REQUEST: dict[str, type] = {
    "number": int,
    "column": float,
    "tier": float,
    "depth": int,
    "kg": float,
    "due": float,
}


def sequencing_net(
    storages: Sequence[Visit], retrievals: Sequence[Visit], warehouse: Warehouse, objective: str
) -> petri.Net:
    """One aisle's storages and retrievals. Blanks fill up the shorter side, for single commands.

    The paper's T1 and T2 are one transition here, and only what the objective needs is computed.
    """
    net = petri.NetBuilder("crane sequencing")
    declare_parameters(net, warehouse)
    numbers = range(max(len(storages), len(retrievals)))
    for place, visits in zip(PLACES, (storages, retrievals), strict=True):
        tokens = (_token(n, visit, warehouse) for n, visit in zip_longest(numbers, visits))
        net.place(place, attributes=_REQUEST, tokens=tokens, order="strict")
    crane = net.place("Crane", tokens=1)
    cycle = net.transition("cycle").take(PLACES[0], "s").take(PLACES[1], "r").take(crane).put(crane)

    s, r = Position("s.column", "s.tier"), Position("r.column", "r.tier")
    legs = Legs(cycle, warehouse)
    legs.travel("1", STATION, s, "s.kg")
    legs.travel("2", s, r)
    seconds, delivered = "t1 + ts + t2 + tr + t3", "end"
    if warehouse.output_station:
        output = legs.either("stop", "r.depth > 0", output_station(warehouse), STATION)
        legs.travel("4", output, STATION)
        seconds, delivered = f"{seconds} + t4", "end - t4"
    else:
        output = STATION
    legs.travel("3", r, output, "r.kg")
    cycle.let(ts=fork_seconds("s.depth", "storage"), tr=fork_seconds("r.depth", "retrieval"))
    legs.finish(net, seconds, with_energy=objective == "energy")
    if objective == "tardiness":
        late = f"max(0, start + t1 + ts - s.due) + max(0, {delivered} - r.due)"
        net.measure("tardiness", cycle, sum=late)
    return net.build()


def _token(number: int, visit: Visit | None, warehouse: Warehouse) -> dict[str, float]:
    if visit is None:  # a blank lies at the station, and is never late
        station = warehouse.station
        blank = {"depth": 0, "kg": 0.0, "due": math.inf, "at": 0.0}
        return {"number": number, "column": station.column, "tier": station.tier, **blank}
    request = visit.request
    return {
        "number": number,
        "column": visit.bin.column,
        "tier": visit.bin.tier,
        "depth": visit.bin.depth,
        "kg": visit.kg,
        "due": math.inf if request.due is None else request.due,
        "at": request.release,
    }

"""The net that the paper's searches order: the k-th storage goes with the k-th retrieval."""

import math
from collections.abc import Sequence

import petri
from asrs_models.nets.legs import STATION, Legs, Position, declare_parameters, fork_seconds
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
    sides: Sequence[Sequence[Visit]], warehouse: Warehouse, objective: str
) -> petri.Net:
    """One aisle's storages and retrievals. Blanks fill up the shorter side, for single commands.

    The paper's T1 and T2 are one transition here, and only what the objective needs is computed.
    """
    net = petri.NetBuilder("crane sequencing")
    declare_parameters(net, warehouse)
    size = max(map(len, sides))
    for place, visits in zip(PLACES, sides, strict=True):
        tokens = (_token(n, visits[n] if n < len(visits) else None, warehouse) for n in range(size))
        net.place(place, attributes=_REQUEST, tokens=tokens, order="strict")
    crane = net.place("Crane", tokens=1)
    cycle = net.transition("cycle").take(PLACES[0], "s").take(PLACES[1], "r").take(crane).put(crane)

    s, r = Position("s.column", "s.tier"), Position("r.column", "r.tier")
    legs = Legs(cycle, warehouse)
    legs.travel("1", STATION, s, "s.kg")
    legs.travel("2", s, r)
    legs.travel("3", r, STATION, "r.kg")
    cycle.let(ts=fork_seconds("s.depth", "storage"), tr=fork_seconds("r.depth", "retrieval"))
    legs.last(net, "t1 + ts + t2 + tr + t3", with_energy=objective == "energy")
    if objective == "tardiness":
        net.measure("tardiness", cycle, sum="max(0, start + t1 + ts - s.due) + max(0, end - r.due)")
    return net.build()


def _token(number: int, visit: Visit | None, warehouse: Warehouse) -> dict[str, float]:
    values = (warehouse.station.column, warehouse.station.tier, 0, 0.0, math.inf, 0.0)
    if visit:
        request = visit.request
        due = math.inf if request.due is None else request.due
        values = (*visit.bin[1:], visit.kg, due, request.release)
    return dict(zip((*_REQUEST, "at"), (number, *values), strict=True))

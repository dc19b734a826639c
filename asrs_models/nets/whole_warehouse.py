"""The net of a whole warehouse: the paper's net behind its sorting layer, with a crane an aisle."""

from collections import Counter
from collections.abc import Iterable, Sequence

import petri
from asrs_models.nets.legs import STATION, Legs, Position, declare_parameters, fork_seconds
from asrs_models.tasks import Task
from asrs_models.warehouse import Warehouse

COMMANDS, ARRIVALS, CRANES = "Command", "Request", "Crane"

_AT_A_BIN = {"column": float, "tier": float, "depth": int, "kg": float}
# s is the storage, r the retrieval, and m the bin that a load is moved to, out of r's lane.
_TASK: dict[str, type] = {
    "storage": str,
    "retrieval": str,
    "turn": int,
    **{f"{side}_{name}": kind for side in "sr" for name, kind in _AT_A_BIN.items()},
}
_RELOCATION: dict[str, type] = {"m_from": int, **{f"m_{n}": kind for n, kind in _AT_A_BIN.items()}}


class TaskTokens:
    """Makes the token of each task. A crane takes its tasks in the order in which they are made."""

    def __init__(self, warehouse: Warehouse, relocates: bool) -> None:
        self._station = warehouse.station.column, warehouse.station.tier
        self._relocates = relocates
        self._turns: Counter[int] = Counter()

    def __call__(self, task: Task) -> dict[str, str | float]:
        storage, retrieval, move = task.storage, task.retrieval, task.relocation
        # A missing half has depth 0, and lies where the crane already is.
        s = (*storage.bin[1:], storage.kg) if storage else (*self._station, 0, 0.0)
        r = (*(move.source[1:3] if move else s[:2]), 0, 0.0)
        if retrieval:
            r = (*retrieval.bin[1:], retrieval.kg)
        self._turns[task.a_bin.aisle] += 1
        ids = (visit.request.id if visit else "" for visit in (storage, retrieval))
        token = dict(zip(_TASK, (*ids, self._turns[task.a_bin.aisle], *s, *r), strict=True))
        if self._relocates:
            m = (move.source.depth, *move.target[1:], move.kg) if move else (0, *r[:2], 0, 0.0)
            token.update(zip(_RELOCATION, m, strict=True))
        return {"rack": task.a_bin.rack, **token}


def aisles_net(schedule: Sequence[Task], warehouse: Warehouse) -> petri.Net:
    """The net with a schedule as its tokens."""
    relocates = any(task.relocation for task in schedule)
    token = TaskTokens(warehouse, relocates)
    tokens = (
        {**token(task), **({"at": task.release} if task.release else {})} for task in schedule
    )
    cranes = sorted({task.a_bin.aisle for task in schedule})
    return _declare(warehouse, cranes, relocates, tokens).build()


def operation_net(releases: Iterable[float], warehouse: Warehouse, relocates: bool) -> petri.Net:
    """The net with requests that arrive, and no commands: a dispatcher puts those as it runs."""
    net = _declare(warehouse, range(1, warehouse.aisles + 1), relocates, ())
    arrivals = ({"number": number, "at": at} for number, at in enumerate(releases))
    net.place(ARRIVALS, attributes={"number": int}, tokens=arrivals)
    net.transition("arrive").take(ARRIVALS, "request").put(net.place("Known_request"))
    return net.build()


def _declare(
    warehouse: Warehouse,
    cranes: Iterable[int],
    relocates: bool,
    tokens: Iterable[dict[str, str | float]],
) -> petri.NetBuilder:
    net = petri.NetBuilder("warehouse")
    declare_parameters(net, warehouse)
    attributes = {**_TASK, **(_RELOCATION if relocates else {})}
    commands = net.place(COMMANDS, attributes={"rack": int, **attributes}, tokens=tokens)
    queued = net.place("Crane_task", attributes={"crane": int, **attributes})
    idle = ({"id": crane, "turn": 1} for crane in cranes)
    crane = net.place(CRANES, attributes={"id": int, "turn": int}, tokens=idle)
    using = net.place("Using_Crane", attributes={"crane": int, **attributes})
    closed = net.place("Closed_task", attributes={"storage": str, "retrieval": str, "end": float})

    # The sorting layer: aisle k's crane serves racks 2k - 1 and 2k.
    net.transition("sort").take(commands, "task").put(
        queued, {"crane": "(task.rack + 1) // 2", **{name: f"task.{name}" for name in attributes}}
    )
    (
        net.transition("T1")
        .take(crane, "crane")
        .take(queued, "task")
        .guard("task.crane == crane.id and task.turn == crane.turn")
        .put(using, "task")
    )
    cycle = net.transition("T2").take(using, "task")
    _time_the_cycle(net, cycle, warehouse, relocates)
    cycle.put(crane, {"id": "task.crane", "turn": "task.turn + 1"})
    cycle.put(closed, {"storage": "task.storage", "retrieval": "task.retrieval", "end": "end"})
    return net


def _time_the_cycle(
    net: petri.NetBuilder, cycle: petri.TransitionBuilder, warehouse: Warehouse, relocates: bool
) -> None:
    s, r, m = (Position(f"task.{side}_column", f"task.{side}_tier") for side in "srm")
    legs = Legs(cycle, warehouse)
    legs.travel("1", STATION, s, "task.s_kg")
    legs.travel("2", s, r)
    cycle.let(
        ts=fork_seconds("task.s_depth", "storage"), tr=fork_seconds("task.r_depth", "retrieval")
    )
    if relocates:
        # The crane comes back to the lane if it has a load to retrieve there.
        cycle.let(
            last_column=f"{r.column} if task.r_depth > 0 else {m.column}",
            last_tier=f"{r.tier} if task.r_depth > 0 else {m.tier}",
        )
        lane, r = r, Position("last_column", "last_tier")
        legs.travel("m1", lane, m, "task.m_kg")
        legs.travel("m2", m, r)
        pick, put = (
            fork_seconds("task.m_from", "retrieval"),
            fork_seconds("task.m_depth", "storage"),
        )
        # One load is moved, so the handling time counts once.
        cycle.let(
            relocation_time=f"{pick} + tm1 + {put} + tm2 - handling_time if task.m_from > 0 else 0"
        )
    legs.travel("3", r, STATION, "task.r_kg")
    legs.last(net, f"t1 + ts + t2{' + relocation_time' * relocates} + tr + t3")

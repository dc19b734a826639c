"""The net of the paper's section 4.6. Equation numbers are the paper's."""

from collections.abc import Iterable

import petri
from asrs_models.requests import Request, as_requests, split_requests
from asrs_models.schedules import Pair, Schedule, pair_up, release_of
from asrs_models.warehouse import Warehouse, as_warehouse

_COORDINATES = ("column", "tier", "depth")
# The paper's task is <S_id, R_id, a_i>. Ours also carries the two bins, and `at` is its a_i.
_TASK: dict[str, type] = {
    "storage": str,
    "retrieval": str,
    **{f"{side}_{name}": int for side in ("s", "r") for name in _COORDINATES},
}


def crane_net(
    requests: Iterable[Request], schedule: Schedule, warehouse: Warehouse | None = None
) -> petri.Net:
    """The paper's net, with one task token for each command of a schedule."""
    given, warehouse = as_requests(requests), as_warehouse(warehouse)
    split_requests(given, warehouse)
    return net_of_pairs(pair_up(given, schedule), warehouse)


def net_of_pairs(pairs: Iterable[Pair], warehouse: Warehouse) -> petri.Net:
    net = petri.NetBuilder("dual-command crane")
    for name, value in warehouse.bin:
        net.parameter(f"bin_{name}", value)
    for name, value in (*warehouse.crane, *warehouse.cost_index):
        net.parameter(name, value)

    tasks = net.place(
        "Dual_Command_task", attributes=_TASK, tokens=map(_task, pairs), order="strict"
    )
    crane = net.place("Crane", attributes={"id": int}, tokens=[{"id": 1}])
    using = net.place("Using_Crane", attributes={**_TASK, "crane": int})
    closed = net.place("Closed_task", attributes={"storage": str, "retrieval": str, "end": float})

    # Eq. 33: T1 needs both tokens, so a task starts at the later of their available times.
    (
        net.transition("T1")
        .take(tasks, "task")
        .take(crane, "crane")
        .put(using, {**{name: f"task.{name}" for name in _TASK}, "crane": "crane.id"})
    )
    # Eq. 34: T2 ends one dual-command time, that of Eq. 1, after it starts.
    cycle = (
        net.transition("T2")
        .take(using, "task")
        .let(
            t1=_travel("task.s_column", "task.s_tier"),
            ts=_fork("task.s_depth", "deep_storage_factor"),
            t2=_travel("abs(task.s_column - task.r_column)", "abs(task.s_tier - task.r_tier)"),
            tr=_fork("task.r_depth", "deep_retrieval_factor"),
            t3=_travel("task.r_column", "task.r_tier"),
        )
        .duration("t1 + ts + t2 + tr + t3")
        .put(crane, {"id": "task.crane"})
        .put(closed, {"storage": "task.storage", "retrieval": "task.retrieval", "end": "end"})
    )
    net.measure("total_time", cycle, sum="duration")
    # Eq. 4
    net.measure("energy_cost", cycle, sum="power * duration * emission_factor * emission_cost")
    return net.build()


def _travel(columns: str, tiers: str) -> str:
    """One leg of Eq. 1: both axes move at once, and the slower one decides."""
    return f"max(bin_width * {columns} / speed_x, bin_height * {tiers} / speed_y)"


def _fork(depth: str, factor: str) -> str:
    """Eq. 2 and 3, with the doubled reach at depth 2 that they omit and all the tables include."""
    return f"2 * bin_depth / speed_z * (1 if {depth} == 1 else 2 * {factor})"


def _task(pair: Pair) -> dict[str, str | float]:
    storage, retrieval = pair
    token: dict[str, str | float] = {"storage": storage.id, "retrieval": retrieval.id}
    for side, request in (("s", storage), ("r", retrieval)):
        token.update({f"{side}_{name}": getattr(request, name) for name in _COORDINATES})
    if release := release_of(pair):
        token["at"] = release
    return token

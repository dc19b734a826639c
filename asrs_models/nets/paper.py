"""The net of the paper's section 4.6. Equation numbers are the paper's.

`execution` times a schedule in it wherever the paper's assumptions hold.
"""

from collections.abc import Iterable

import petri
from asrs_models.nets.legs import COST_INDEX, declare_paper_parameters
from asrs_models.tasks import Task
from asrs_models.warehouse import Station, Warehouse

_COORDINATES = ("column", "tier", "depth")
# The paper's task is <S_id, R_id, a_i>. Ours also carries the two bins, and `at` is its a_i.
_TASK: dict[str, type] = {
    "storage": str,
    "retrieval": str,
    **{f"s_{name}": int for name in _COORDINATES},
    **{f"r_{name}": int for name in _COORDINATES},
}


def fits_paper_net(tasks: Iterable[Task], warehouse: Warehouse) -> bool:
    """Whether the paper's assumptions hold: one crane at constant speed, and dual commands only."""
    crane = warehouse.crane
    return (
        (warehouse.aisles, warehouse.station, warehouse.energy) == (1, Station(), None)
        and (warehouse.output_station, warehouse.dwell, crane.shuttles) == (None, "station", 1)
        and not (crane.acceleration_x or crane.acceleration_y or crane.handling_time)
        and all(map(_is_a_plain_dual_command, tasks))
    )


def _is_a_plain_dual_command(task: Task) -> bool:
    return bool(task.storage and task.retrieval) and not task.relocation and task.speed == 1


def paper_net(schedule: Iterable[Task], warehouse: Warehouse) -> petri.Net:
    net = petri.NetBuilder("dual-command crane")
    declare_paper_parameters(net, warehouse)

    tasks = net.place(
        "Dual_Command_task", attributes=_TASK, tokens=map(_task, schedule), order="strict"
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
    net.measure("energy_cost", cycle, sum=COST_INDEX)
    return net.build()


def _travel(columns: str, tiers: str) -> str:
    """One leg of Eq. 1: both axes move at once, and the slower one decides."""
    return f"max(bin_width * {columns} / speed_x, bin_height * {tiers} / speed_y)"


def _fork(depth: str, factor: str) -> str:
    """Eq. 2 and 3, with the doubled reach at depth 2 that they omit and all the tables include."""
    return f"2 * bin_depth / speed_z * (1 if {depth} == 1 else 2 * {factor})"


def _task(task: Task) -> dict[str, str | float]:
    token: dict[str, str | float] = {}
    for side, visit in zip("sr", task.visits, strict=True):
        token[visit.request.type] = visit.request.id
        token.update({f"{side}_{name}": getattr(visit.bin, name) for name in _COORDINATES})
    if task.release:
        token["at"] = task.release
    return token

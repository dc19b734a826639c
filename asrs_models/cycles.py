"""`cycle_times`: a crane's mean cycle times and throughput, by the two rules that planners use.

It needs only a warehouse. FEM's travel is timed by the net, Bozer and White's is their closed form,
and both get the fork's time from `costs`.
"""

from dataclasses import dataclass
from typing import Any

from asrs_models.bins import Bin
from asrs_models.costs import Costs
from asrs_models.nets.execution import execute
from asrs_models.requests import Request, RequestType
from asrs_models.tasks import Task, Visit
from asrs_models.warehouse import Warehouse, as_warehouse


@dataclass(frozen=True, kw_only=True)
class Cycles:
    """Seconds, and the loads that one crane moves in an hour if it never waits."""

    single_travel: float
    dual_travel: float
    single_cycle: float
    """With the fork and handling, averaged over the depths and over storing and retrieving."""
    dual_cycle: float
    single_throughput: float
    dual_throughput: float


@dataclass(frozen=True, kw_only=True)
class CycleTimes:
    fem: Cycles
    """FEM 9.851: two test points, with acceleration, which move with the warehouse's station."""
    bozer_white: Cycles
    """Random bins, at constant speed, from a station in the rack's corner."""


def cycle_times(warehouse: Warehouse | None = None) -> CycleTimes:
    """Mean cycle times and throughput of one crane of `warehouse`, or of the paper's.

    Neither of the two rules, FEM 9.851 and that of Bozer and White, counts relocations.

    >>> round(cycle_times(Warehouse(preset="pallet")).bozer_white.single_travel, 2)
    29.56
    """
    warehouse = as_warehouse(warehouse)
    costs, depths = Costs(warehouse), slice(1, warehouse.rack.depth + 1)
    forks = float((costs.fork("storage", depths) + costs.fork("retrieval", depths)).mean())

    def cycles(single: float, dual: float) -> Cycles:
        return Cycles(
            single_travel=single,
            dual_travel=dual,
            single_cycle=single + forks / 2,
            dual_cycle=dual + forks,
            single_throughput=3600 / (single + forks / 2),
            dual_throughput=2 * 3600 / (dual + forks),
        )

    return CycleTimes(fem=cycles(*_fem(warehouse)), bozer_white=cycles(*_bozer_white(warehouse)))


def _fem(warehouse: Warehouse) -> tuple[float, float]:
    """The travel of a single and of a dual command, to the rule's test points P1 and P2."""

    def visit(kind: RequestType, along: float, up: float) -> Visit:
        # The test points lie between bins, which the net of a whole warehouse allows.
        column: Any = _test_point(along, warehouse.rack.columns, warehouse.station.column)
        tier: Any = _test_point(up, warehouse.rack.tiers, warehouse.station.tier)
        return Visit(Request(type=kind, id="test"), Bin(1, column, tier, 1), 0.0)

    p1, p2 = visit("storage", 1 / 5, 2 / 3), visit("retrieval", 2 / 3, 1 / 5)
    commands = execute([Task(p1, None), Task(None, p2), Task(p1, p2)], warehouse).commands
    to_p1, to_p2, dual = (command.t1 + command.t2 + command.t3 for command in commands)
    return (to_p1 + to_p2) / 2, dual


def _test_point(share: float, bins: int, station: float) -> float:
    """Where FEM 9.851 puts a test point on one axis, counted as bins are.

    It lies a `share` of the rack from the edge nearest to the station, and moves by a third of the
    station's offset from that edge. A station outside the rack moves it no more than one on the
    edge does, as the point stands for the rack's bins.
    """
    near_edge, far_edge = 0.5, bins + 0.5  # bin 1 has its middle at 1
    offset = max(0, min(station - near_edge, far_edge - station))
    distance = share * bins + offset / 3
    if station - near_edge <= far_edge - station:
        return near_edge + distance
    return far_edge - distance


def _bozer_white(warehouse: Warehouse) -> tuple[float, float]:
    """The mean travel of a single and of a dual command."""
    rack, size, crane = warehouse.rack, warehouse.bin, warehouse.crane
    to_the_far_end = rack.columns * size.width / crane.speed_x
    to_the_top = rack.tiers * size.height / crane.speed_y
    shorter, longer = sorted((to_the_far_end, to_the_top))
    shape = shorter / longer
    return longer * (1 + shape**2 / 3), longer * (4 / 3 + shape**2 / 2 - shape**3 / 30)

"""`cycle_times`: a crane's mean cycle times and throughput. It needs only a warehouse.

FEM's travel is timed by the net, Bozer and White's is their closed form, and the means over all
bins come from `all_bins`. All get the fork's time from `costs`.
"""

from dataclasses import dataclass
from typing import Any

from asrs_models.bins import Bin
from asrs_models.checks import is_amount
from asrs_models.costs import Costs
from asrs_models.cycles.all_bins import MeanTravel, lane_use
from asrs_models.nets.execution import execute
from asrs_models.requests import Request, RequestType
from asrs_models.tasks import Task, Visit
from asrs_models.warehouse import Warehouse, as_warehouse
from petri.errors import InputError, brief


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
class MixedCycles:
    """A crane that never waits, and uses all its shuttles, at random bins. Times are seconds."""

    dual_share: float
    """Of its commands. The others only store or only retrieve."""
    fill: float | None
    relocations: float
    """For each retrieval."""
    relocation_time: float
    """Of one."""
    dual_travel: float
    """With a storage and a retrieval for each shuttle, in the order given."""
    refilling_travel: float
    """The same, if each storage but the first goes into a bin that has just been emptied."""
    seconds_a_load: float
    throughput: float
    """Loads an hour."""


@dataclass(frozen=True, kw_only=True)
class CycleTimes:
    fem: Cycles
    """FEM 9.851: two test points, with acceleration, which move with the warehouse's station."""
    bozer_white: Cycles
    """Random bins, at constant speed, from a station in the rack's corner."""
    all_bins: Cycles
    """The exact means over all bins, with acceleration, both stations and the dwell."""
    from_rest: float
    """The mean seconds from where an idle crane waits to a bin."""
    mixed: MixedCycles


def cycle_times(
    warehouse: Warehouse | None = None, *, dual_share: float = 1.0, fill: float | None = None
) -> CycleTimes:
    """Mean cycle times and throughput of one crane of `warehouse`, or of the paper's.

    Args:
        dual_share: For `mixed`: the share of the commands that both store and retrieve.
        fill: For `mixed`: the share of the bins that hold a load, which sets the relocations of a
            double-deep rack. Without it none are counted, as by the other figures.

    >>> times = cycle_times(Warehouse(preset="pallet"), dual_share=0.6, fill=0.8)
    >>> round(times.bozer_white.single_travel, 2), round(times.mixed.relocations, 3)
    (29.56, 0.375)
    """
    warehouse = as_warehouse(warehouse)
    for name, share in (("dual_share", dual_share), ("fill", 1 if fill is None else fill)):
        if not (is_amount(share) and share <= 1) or (name == "fill" and not share):
            raise InputError(f"{name} must be a share up to 1, such as 0.8, not {brief(share)}.")
    forks, travel = _both_forks(warehouse, back_share=0.5), MeanTravel(warehouse)

    def cycles(single: float, dual: float) -> Cycles:
        return Cycles(
            single_travel=single,
            dual_travel=dual,
            single_cycle=single + forks / 2,
            dual_cycle=dual + forks,
            single_throughput=3600 / (single + forks / 2),
            dual_throughput=2 * 3600 / (dual + forks),
        )

    return CycleTimes(
        fem=cycles(*_fem(warehouse)),
        bozer_white=cycles(*_bozer_white(warehouse)),
        all_bins=cycles(travel.single, travel.dual),
        from_rest=travel.from_rest,
        mixed=mixed_cycles(warehouse, dual_share, fill),
    )


def mixed_cycles(warehouse: Warehouse, dual_share: float, fill: float | None) -> MixedCycles:
    travel, shuttles = MeanTravel(warehouse), warehouse.crane.shuttles
    relocations, relocation_time, back_share = 0.0, 0.0, 0.5
    if fill and warehouse.rack.depth > 1:
        relocations, with_room = lane_use(fill, warehouse.allocation == "random")
        there_and_back = 2 * travel.to_a_lane_with_room(with_room)
        relocation_time = Costs(warehouse).moving_forks(1, 1) + there_and_back
        back_share = 1 - relocations  # each load in front stands before one that is blocked
    further_bins = (shuttles - 1) * travel.between_bins
    single, dual = travel.single + further_bins, travel.dual + 2 * further_bins
    seconds = (dual_share * dual + (1 - dual_share) * single) / (shuttles * (1 + dual_share))
    seconds += (_both_forks(warehouse, back_share) + relocations * relocation_time) / 2
    return MixedCycles(
        dual_share=dual_share,
        fill=fill,
        relocations=relocations,
        relocation_time=relocation_time,
        dual_travel=dual,
        refilling_travel=dual - further_bins,
        seconds_a_load=seconds,
        throughput=3600 / seconds,
    )


def _both_forks(warehouse: Warehouse, back_share: float) -> float:
    """Of a storage and a retrieval, of which a share goes to the deepest bin."""
    costs, depths = Costs(warehouse), [1, warehouse.rack.depth]
    front, back = (costs.fork("storage", depths) + costs.fork("retrieval", depths)).tolist()
    return float((1 - back_share) * front + back_share * back)


def _fem(warehouse: Warehouse) -> tuple[float, float]:
    """The travel of a single and of a dual command, to the rule's test points P1 and P2."""

    def visit(kind: RequestType, along: float, up: float) -> Visit:
        # The test points lie between bins, which the net of a whole warehouse allows.
        column: Any = _test_point(along, warehouse.rack.columns, warehouse.station.column)
        tier: Any = _test_point(up, warehouse.rack.tiers, warehouse.station.tier)
        return Visit(Request(type=kind, id="test"), Bin(1, column, tier, 1), 0.0)

    p1, p2 = visit("storage", 1 / 5, 2 / 3), visit("retrieval", 2 / 3, 1 / 5)
    returning = warehouse.model_copy(update={"dwell": "station"})
    commands = execute([Task(p1, None), Task(None, p2), Task(p1, p2)], returning).commands
    to_p1, to_p2, dual = (each.t1 + each.t2 + each.t3 + each.t4 for each in commands)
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

"""What a crane's moves cost, over arrays, for the inventory, dispatchers and solvers to choose by.

They are computed by the expressions of `physics.py`, which the nets run too. Users see figures from
here in the lower bounds, the forks of `cycle_times`, and a relocation in the report's animation.
"""

import ast
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from asrs_models import physics
from asrs_models.requests import RequestType
from asrs_models.warehouse import Station, Warehouse
from optimizers.arrays import Floats

_OVER_ARRAYS = {
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "sqrt": np.sqrt,
    "where": np.where,
}

Point = tuple[Any, ...]
"""A column and a tier, as numbers or as arrays that broadcast."""


class Costs:
    """Seconds, or with `in_kwh` the net energy of the warehouse's energy model."""

    def __init__(self, warehouse: Warehouse, in_kwh: bool = False, brakes: bool = True) -> None:
        """Without `brakes`, no energy is lost in stopping: a bound for a crane at any speed."""
        self.warehouse = warehouse
        self.station = _point(warehouse.station)
        self.output = _point(warehouse.output_station or warehouse.station)
        self.returns = warehouse.dwell == "station"
        """Whether each command ends with the way back to the station."""
        self.dwell = _point(warehouse.dwell) if isinstance(warehouse.dwell, Station) else None
        """Where a crane goes when it has nothing to do, if anywhere."""
        self.energy = warehouse.energy if in_kwh else None
        self._travel, self._forks = _formulas(warehouse, self.energy is not None, brakes)

    def fork(self, kind: RequestType, depth: Any) -> Floats:
        """Handling one load. Depth 0 stands for the missing half of a single command."""
        cost: Floats = self._forks[kind][depth]
        return cost

    def least_fork(self, kind: RequestType) -> float:
        return float(self.fork(kind, slice(1, self.warehouse.rack.depth + 1)).min())

    def travel(self, start: Point, end: Point, kg: ArrayLike = 0.0) -> Floats:
        """One move with a load of `kg`. Both axes run at once, and the slower decides the time."""
        return self._travel(*start, *end, np.asarray(kg))

    def delivery(self, lane: Point, kg: ArrayLike = 0.0) -> Floats:
        """Taking a load from a lane to the output station, and going on to the station."""
        there = self.travel(lane, self.output, kg)
        return there if self.output == self.station else there + self.way_back

    @cached_property
    def way_back(self) -> float:
        """From the output station to the station."""
        return float(self.travel(self.output, self.station))

    def moving_forks(self, from_depth: int, to_depth: int) -> float:
        """Both forks of a relocation. One load is moved, so the handling time counts once."""
        both = self.fork("retrieval", from_depth) + self.fork("storage", to_depth)
        return float(both - self._forks["handling"])

    @cached_property
    def relocation(self) -> float:
        """About what it costs to move a blocking load to a neighbouring lane."""
        step = self.travel((0, 0), (2, 1)) + self.travel((2, 1), (0, 0))
        return float(step + self.fork("retrieval", 1) + self.least_fork("storage"))


def _point(station: Station) -> Point:
    return station.column, station.tier


@lru_cache(maxsize=16)
def _formulas(
    warehouse: Warehouse, in_kwh: bool, brakes: bool
) -> tuple[Callable[..., Floats], dict[str, Floats]]:
    """The cost of a move as a function, and that of each kind of fork at depth 0, 1 and 2, of
    which the `handling` is a part."""
    values: dict[str, str] = {}
    leg = physics.LegValues(warehouse, values.__setitem__)
    leg.travel(
        "1", physics.Position("column", "tier"), physics.Position("to_column", "to_tier"), "kg"
    )
    if in_kwh:
        leg.energy(seconds="t1")
        if not brakes:
            values["braked1"] = "0"
    travel = _over_arrays("column, tier, to_column, to_tier, kg", values, warehouse)
    forks = {}
    seconds = {kind: physics.fork_seconds("depth", kind) for kind in ("storage", "retrieval")}
    for kind, expression in {**seconds, "handling": "handling_time"}.items():
        values = {"seconds": expression}
        if in_kwh:
            values["kwh"] = physics.standby_kwh("seconds")
        forks[kind] = _over_arrays("depth", values, warehouse)(np.arange(3))
    return travel, forks


def _over_arrays(
    arguments: str, values: dict[str, str], warehouse: Warehouse
) -> Callable[..., Floats]:
    """A function that computes some named values in turn, and returns the last."""
    steps = [f"{name} = {expression}" for name, expression in values.items()]
    source = "\n    ".join([f"def compute({arguments}):", *steps, f"return {list(values)[-1]}"])
    tree = ast.fix_missing_locations(_ChoicesOverArrays().visit(ast.parse(source)))
    names: dict[str, Any] = physics.parameters(warehouse) | _OVER_ARRAYS
    exec(compile(tree, "<crane physics>", "exec"), names)
    compute: Callable[..., Floats] = names["compute"]
    return compute


class _ChoicesOverArrays(ast.NodeTransformer):
    """Turns `a if test else b` into `where(test, a, b)`."""

    def visit_IfExp(self, node: ast.IfExp) -> ast.Call:
        operands = [self.visit(part) for part in (node.test, node.body, node.orelse)]
        return ast.Call(ast.Name("where", ast.Load()), operands, [])

"""What a crane's moves cost, over arrays, for the inventory, dispatchers and solvers to choose by.

A schedule's times and energy come from the net, for which `nets/legs.py` states the same physics,
and a test holds the two together. Users do see figures from here: the lower bounds, the forks in
`cycle_times`, and how long a relocation travels in the report's animation.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from asrs_models.requests import RequestType
from asrs_models.warehouse import GRAVITY, JOULES_PER_KWH, Warehouse
from optimizers.arrays import Floats

Point = tuple[Any, Any]
"""A column and a tier, as numbers or as arrays that broadcast."""


class Costs:
    """Seconds, or with `in_kwh` the net energy of the warehouse's energy model."""

    def __init__(self, warehouse: Warehouse, in_kwh: bool = False) -> None:
        self.warehouse = warehouse
        self.station: Point = warehouse.station.column, warehouse.station.tier
        self.energy = warehouse.energy if in_kwh else None
        self._per_second = self.energy.standby_kw / 3600 if self.energy else 1.0
        self._forks = {
            "storage": _fork_by_depth(warehouse, warehouse.crane.deep_storage_factor),
            "retrieval": _fork_by_depth(warehouse, warehouse.crane.deep_retrieval_factor),
        }

    def fork(self, kind: RequestType, depth: Any) -> Floats:
        """Handling one load. Depth 0 stands for the missing half of a single command."""
        cost: Floats = self._per_second * self._forks[kind][depth]
        return cost

    def least_fork(self, kind: RequestType) -> float:
        return float(self.fork(kind, slice(1, self.warehouse.rack.depth + 1)).min())

    def travel(self, start: Point, end: Point, kg: ArrayLike = 0.0) -> Floats:
        """One move with a load of `kg`. Both axes run at once, and the slower decides the time."""
        size, crane = self.warehouse.bin, self.warehouse.crane
        along = size.width * np.abs(end[0] - start[0])
        up = size.height * (end[1] - start[1])
        seconds: Floats = np.maximum(
            _axis_seconds(along, crane.speed_x, crane.acceleration_x),
            _axis_seconds(np.abs(up), crane.speed_y, crane.acceleration_y),
        )
        if self.energy is None:
            return seconds
        kwh: Floats = self._joules(along, up, np.asarray(kg)) / JOULES_PER_KWH
        return kwh + self._per_second * seconds

    @cached_property
    def relocation(self) -> float:
        """About what it costs to move a blocking load to a neighbouring lane."""
        step = self.travel((0, 0), (2, 1)) + self.travel((2, 1), (0, 0))
        return float(step + self.fork("retrieval", 1) + self.least_fork("storage"))

    def _joules(self, along: Floats, up: Floats, kg: Floats) -> Floats:
        """The drive pays for rolling all the way, and for what the brake takes in the end."""
        model, crane = self.energy, self.warehouse.crane
        assert model is not None
        # Up to the last line, energies are for each kg.
        ramp: Any = 0.0  # the metres of braking
        kinetic: Any
        if crane.acceleration_x:
            ramp = np.minimum(along / 2, crane.speed_x**2 / (2 * crane.acceleration_x))
            kinetic = crane.acceleration_x * ramp
        else:
            kinetic = np.where(along > 0, crane.speed_x**2 / 2, 0.0)
        drag = model.rolling_resistance * GRAVITY
        braked = np.maximum(0.0, kinetic - drag * ramp)
        drive = (drag * along + braked) / model.efficiency - model.recovery * braked
        hoist = GRAVITY * up * np.where(up > 0, 1 / model.efficiency, model.recovery)
        joules: Floats = (model.crane_mass + kg) * drive + (model.lift_mass + kg) * hoist
        return joules


def _fork_by_depth(warehouse: Warehouse, deep_factor: float) -> Floats:
    """Seconds at depth 0, 1 and 2."""
    crane = warehouse.crane
    in_and_out = 2 * warehouse.bin.depth / crane.speed_z
    front = in_and_out + crane.handling_time
    back = 2 * deep_factor * in_and_out + crane.handling_time
    return np.array([0, front, back])


def _axis_seconds(metres: Any, speed: float, acceleration: float | None) -> Any:
    if acceleration is None:
        return metres / speed
    reaches_full_speed = metres >= speed**2 / acceleration
    with_cruising = metres / speed + speed / acceleration
    ramps_only = 2 * np.sqrt(metres / acceleration)
    return np.where(reaches_full_speed, with_cruising, ramps_only)

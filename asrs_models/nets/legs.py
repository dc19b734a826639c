"""The crane's `physics` in a net: its parameters, and a transition's values and measures."""

import petri
from asrs_models import physics
from asrs_models.physics import Position
from asrs_models.warehouse import Warehouse

COST_INDEX = "power * duration * emission_factor * emission_cost"
"""The paper's Eq. 4."""

ENERGY_PARTS = ("travel_kwh", "hoist_kwh", "recovered_kwh", "standby_kwh", "kwh")


def declare_paper_parameters(net: petri.NetBuilder, warehouse: Warehouse) -> None:
    for name, value in physics.paper_parameters(warehouse).items():
        net.parameter(name, value)


def declare_parameters(net: petri.NetBuilder, warehouse: Warehouse) -> None:
    for name, value in physics.parameters(warehouse).items():
        net.parameter(name, value)


class Legs(physics.LegValues):
    """Writes the `let` values of one transition."""

    def __init__(
        self, transition: petri.TransitionBuilder, warehouse: Warehouse, speed: str | None = None
    ) -> None:
        """`speed` is the share of `speed_x` at which the crane travels, if not all of it."""
        if speed:
            transition.let(top_speed=f"{speed} * speed_x")
        top_speed = "top_speed" if speed else "speed_x"
        super().__init__(warehouse, lambda name, value: transition.let(**{name: value}), top_speed)
        self._transition = transition
        self.warehouse = warehouse

    def either(self, name: str, condition: str, then: Position, otherwise: Position) -> Position:
        """A position that depends on a condition."""
        for axis, first, second in zip(Position._fields, then, otherwise, strict=True):
            self._let(f"{name}_{axis}", f"{first} if {condition} else {second}")
        return Position(f"{name}_column", f"{name}_tier")

    def finish(self, net: petri.NetBuilder, seconds: str, with_energy: bool = True) -> None:
        """Set the duration, and declare the measures."""
        self._transition.duration(seconds)
        net.measure("total_time", self._transition, sum="duration")
        net.measure("energy_cost", self._transition, sum=COST_INDEX)
        if self._model and with_energy:
            self.energy(seconds)
            for part in ENERGY_PARTS:
                net.measure(part, self._transition, sum=part)
            net.measure("co2e_kg", self._transition, sum="kwh * co2e_per_kwh")
            net.measure("cost", self._transition, sum="kwh * price_per_kwh")

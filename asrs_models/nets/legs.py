"""A command's legs as expressions of a net: their seconds, and their energy.

This is the crane's physics for `whole_warehouse` and `sequencing`. The same stands over arrays in
`costs.py`, and at constant speed in the `paper`'s net.
"""

from typing import NamedTuple

import petri
from asrs_models.warehouse import GRAVITY, JOULES_PER_KWH, Warehouse

COST_INDEX = "power * duration * emission_factor * emission_cost"
"""The paper's Eq. 4."""

ENERGY_PARTS = ("travel_kwh", "hoist_kwh", "recovered_kwh", "standby_kwh", "kwh")
_PAPER_CRANE = ("speed_x", "speed_y", "speed_z", "deep_storage_factor", "deep_retrieval_factor")


class Position(NamedTuple):
    """Expressions for a column and a tier."""

    column: str
    tier: str


STATION = Position("station_column", "station_tier")


def declare_paper_parameters(net: petri.NetBuilder, warehouse: Warehouse) -> None:
    for name, value in warehouse.bin:
        net.parameter(f"bin_{name}", value)
    for name in _PAPER_CRANE:
        net.parameter(name, getattr(warehouse.crane, name))
    for name, value in warehouse.cost_index:
        net.parameter(name, value)


def declare_parameters(net: petri.NetBuilder, warehouse: Warehouse) -> None:
    """Each key of the crane and of the energy model becomes a parameter of the same name."""
    declare_paper_parameters(net, warehouse)
    for name, value in warehouse.station:
        net.parameter(f"station_{name}", value)
    for name, value in (*warehouse.crane, *(warehouse.energy or ())):
        if name not in (*_PAPER_CRANE, "load_mass") and value is not None:
            net.parameter(name, value)
    if warehouse.energy:
        net.parameter("gravity", GRAVITY)


def fork_seconds(depth: str, kind: str) -> str:
    """Handling one load. Depth 0 stands for the missing half of a single command."""
    reach = f"2 * bin_depth / speed_z * (1 if {depth} == 1 else 2 * deep_{kind}_factor)"
    return f"(0 if {depth} == 0 else {reach} + handling_time)"


class Legs:
    """Writes the `let` values of one transition, leg by leg."""

    def __init__(self, transition: petri.TransitionBuilder, warehouse: Warehouse) -> None:
        self._transition = transition
        self._crane = warehouse.crane
        self._has_energy = warehouse.energy is not None
        self._loads: dict[str, str] = {}

    def travel(self, name: str, start: Position, end: Position, kg: str = "0") -> None:
        """Let `t<name>` be the seconds of a move. Both axes run at once; the slower decides."""
        along = f"bin_width * abs({end.column} - {start.column})"
        up = f"bin_height * ({end.tier} - {start.tier})"
        if self._has_energy or self._crane.acceleration_x or self._crane.acceleration_y:
            self._let(f"x{name}", along)
            self._let(f"y{name}", up)
            along, up = f"x{name}", f"y{name}"
        travelling, lifting = self._axis(along, "x"), self._axis(f"abs({up})", "y")
        self._let(f"t{name}", f"max({travelling}, {lifting})")
        self._loads[name] = kg

    def finish(self, net: petri.NetBuilder, seconds: str, with_energy: bool = True) -> None:
        """Set the duration, and declare the measures."""
        self._transition.duration(seconds)
        net.measure("total_time", self._transition, sum="duration")
        net.measure("energy_cost", self._transition, sum=COST_INDEX)
        if self._has_energy and with_energy:
            self._energy(seconds)
            for part in ENERGY_PARTS:
                net.measure(part, self._transition, sum=part)
            net.measure("co2e_kg", self._transition, sum="kwh * co2e_per_kwh")
            net.measure("cost", self._transition, sum="kwh * price_per_kwh")

    def _axis(self, metres: str, axis: str) -> str:
        speed, rate = f"speed_{axis}", f"acceleration_{axis}"
        if getattr(self._crane, rate) is None:
            return f"{metres} / {speed}"
        return (
            f"{metres} / {speed} + {speed} / {rate} if {metres} >= {speed} * {speed} / {rate} "
            f"else 2 * sqrt({metres} / {rate})"
        )

    def _energy(self, seconds: str) -> None:
        """The drive pays for rolling all the way, and for what the brake takes in the end."""
        drag = "rolling_resistance * gravity"
        travel, hoist, recovered = [], [], []
        for name, kg in self._loads.items():
            along, up, braked = f"x{name}", f"y{name}", f"braked{name}"  # braked: joules a kg
            if self._crane.acceleration_x:
                ramp = f"min({along} / 2, speed_x * speed_x / (2 * acceleration_x))"
                self._let(braked, f"max(0, acceleration_x - {drag}) * {ramp}")
            else:
                self._let(braked, f"speed_x * speed_x / 2 if {along} > 0 else 0")
            crane, lift = f"(crane_mass + {kg})", f"(lift_mass + {kg}) * gravity"
            travel.append(f"{crane} * ({drag} * {along} + {braked})")
            hoist.append(f"{lift} * max(0, {up})")
            recovered.append(f"{crane} * {braked} + {lift} * max(0, -{up})")
        self._transition.let(
            travel_kwh=f"({' + '.join(travel)}) / efficiency / {JOULES_PER_KWH:g}",
            hoist_kwh=f"({' + '.join(hoist)}) / efficiency / {JOULES_PER_KWH:g}",
            recovered_kwh=f"({' + '.join(recovered)}) * recovery / {JOULES_PER_KWH:g}",
            standby_kwh=f"standby_kw * ({seconds}) / 3600",
            kwh="travel_kwh + hoist_kwh - recovered_kwh + standby_kwh",
        )

    def _let(self, name: str, expression: str) -> None:
        self._transition.let(**{name: expression})

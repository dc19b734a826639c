"""The crane's physics, stated once: a command's legs as expressions, for their seconds and energy.

The nets of `nets` run these expressions, and `costs.py` computes the same ones over arrays. Only
the paper's own net, which is kept as printed, says them again, at constant speed.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from asrs_models.warehouse import GRAVITY, JOULES_PER_KWH, Station, Warehouse

_PAPER_CRANE = ("speed_x", "speed_y", "speed_z", "deep_storage_factor", "deep_retrieval_factor")
_NO_PARAMETERS = ("load_mass", "shuttles", "synchronize_axes", "slowest_speed")
_DRAG = "rolling_resistance * gravity"


class Position(NamedTuple):
    """Expressions for a column and a tier."""

    column: str
    tier: str


STATION = Position("station_column", "station_tier")
DWELL = Position("dwell_column", "dwell_tier")


def output_station(warehouse: Warehouse) -> Position:
    return Position("output_column", "output_tier") if warehouse.output_station else STATION


def paper_parameters(warehouse: Warehouse) -> dict[str, Any]:
    values = {f"bin_{name}": value for name, value in warehouse.bin}
    values |= {name: getattr(warehouse.crane, name) for name in _PAPER_CRANE}
    return values | dict(warehouse.cost_index)


def parameters(warehouse: Warehouse) -> dict[str, Any]:
    """Each measurement of the crane and of the energy model is a parameter of the same name."""
    values = paper_parameters(warehouse)
    points = {"station": warehouse.station, "output": warehouse.output_station}
    for prefix, point in (*points.items(), ("dwell", warehouse.dwell)):
        if isinstance(point, Station):
            values |= {f"{prefix}_{name}": value for name, value in point}
    for name, value in (*warehouse.crane, *(warehouse.energy or ())):
        if name not in (*_PAPER_CRANE, *_NO_PARAMETERS) and value is not None:
            values[name] = value
    if warehouse.energy:
        values["gravity"] = GRAVITY
    return values


def fork_seconds(depth: str, kind: str) -> str:
    """Handling one load. Depth 0 stands for the missing half of a single command."""
    reach = f"2 * bin_depth / speed_z * (1 if {depth} == 1 else 2 * deep_{kind}_factor)"
    return f"(0 if {depth} == 0 else {reach} + handling_time)"


def relocation_seconds(from_depth: str, to_depth: str, there: str, back: str) -> str:
    """Moving a load to another bin and coming back. Its handling time counts once."""
    pick, put = fork_seconds(from_depth, "retrieval"), fork_seconds(to_depth, "storage")
    return f"{pick} + {there} + {put} + {back} - handling_time if {from_depth} > 0 else 0"


def standby_kwh(seconds: str) -> str:
    return f"standby_kw * ({seconds}) / 3600"


class LegValues:
    """Names the values of a command, leg by leg. `let` is given each name with its expression.

    `top_speed` names the speed along the aisle. The lift always runs at its own, as a slower lift
    would save no energy.
    """

    def __init__(
        self, warehouse: Warehouse, let: Callable[[str, str], object], top_speed: str = "speed_x"
    ) -> None:
        self._let = let
        self._crane, self._model = warehouse.crane, warehouse.energy
        self._speeds = {"x": top_speed, "y": "speed_y"}
        self._loads: dict[str, str] = {}

    def travel(self, name: str, start: Position, end: Position, kg: str = "0") -> None:
        """Let `t<name>` be the seconds of a move. Both axes run at once; the slower decides."""
        along = f"bin_width * abs({end.column} - {start.column})"
        up = f"bin_height * ({end.tier} - {start.tier})"
        if self._model or self._crane.acceleration_x or self._crane.acceleration_y:
            self._let(f"x{name}", along)
            self._let(f"y{name}", up)
            along, up = f"x{name}", f"y{name}"
        travelling, lifting = self._axis(along, "x"), self._axis(f"abs({up})", "y")
        self._let(f"t{name}", f"max({travelling}, {lifting})")
        self._loads[name] = kg

    def _axis(self, metres: str, axis: str) -> str:
        speed, rate = self._speeds[axis], f"acceleration_{axis}"
        if getattr(self._crane, rate) is None:
            return f"{metres} / {speed}"
        return (
            f"{metres} / {speed} + {speed} / {rate} if {metres} >= {speed} * {speed} / {rate} "
            f"else 2 * sqrt({metres} / {rate})"
        )

    def energy(self, seconds: str) -> None:
        """Let `kwh` and its parts be the energy of all legs, in a command of so many `seconds`."""
        legs = []
        for name, kg in self._loads.items():
            self._let_braked(name)
            legs.append(_joules(name, f"(crane_mass + {kg})", f"(lift_mass + {kg})"))
        travel, hoist, recovered = (" + ".join(part) for part in zip(*legs, strict=True))
        self._let("travel_kwh", _drawn_kwh(travel))
        self._let("hoist_kwh", _drawn_kwh(hoist))
        self._let("recovered_kwh", _recovered_kwh(recovered))
        self._let("standby_kwh", standby_kwh(seconds))
        self._let("kwh", "travel_kwh + hoist_kwh - recovered_kwh + standby_kwh")

    def energy_by_load(self, name: str) -> None:
        """For a leg whose load is not known yet: let `kwh<name>` be the net energy of the empty
        crane's drives, and `kwh_per_kg<name>` what each kg adds to it."""
        self._let_braked(name)
        for prefix, masses in (("kwh", ("crane_mass", "lift_mass")), ("kwh_per_kg", ("1", "1"))):
            travel, hoist, recovered = _joules(name, *masses)
            drawn = _drawn_kwh(f"{travel} + {hoist}")
            self._let(f"{prefix}{name}", f"{drawn} - {_recovered_kwh(recovered)}")

    def _let_braked(self, name: str) -> None:
        """Let `braked<name>` be the joules that the brake takes from each kg in the end."""
        along, seconds, speed = f"x{name}", f"t{name}", self._speeds["x"]
        if self._model and self._model.synchronize_axes:
            # The lowest speed that covers the distance in the time that the leg takes anyway.
            speed = f"speed{name}"
            if self._crane.acceleration_x:
                reach = f"acceleration_x * {seconds} / 2"
                spare = f"max(0, {reach} * {reach} - acceleration_x * {along})"
                self._let(speed, f"{reach} - sqrt({spare})")
            else:
                self._let(speed, f"{along} / max({seconds}, 1e-300)")
        if self._crane.acceleration_x:
            ramp = f"min({along} / 2, {speed} * {speed} / (2 * acceleration_x))"
            self._let(f"braked{name}", f"max(0, acceleration_x - {_DRAG}) * {ramp}")
        else:
            self._let(f"braked{name}", f"{speed} * {speed} / 2 if {along} > 0 else 0")


def _joules(name: str, travelling_kg: str, hoisted_kg: str) -> tuple[str, str, str]:
    """What a leg takes to travel and to hoist, and what it gives to the brakes.

    The drive pays for rolling all the way, and for what the brake takes in the end.
    """
    along, up, braked, weight = f"x{name}", f"y{name}", f"braked{name}", f"{hoisted_kg} * gravity"
    return (
        f"{travelling_kg} * ({_DRAG} * {along} + {braked})",
        f"{weight} * max(0, {up})",
        f"{travelling_kg} * {braked} + {weight} * max(0, -{up})",
    )


def _drawn_kwh(joules: str) -> str:
    return f"({joules}) / efficiency / {JOULES_PER_KWH:g}"


def _recovered_kwh(joules: str) -> str:
    return f"({joules}) * recovery / {JOULES_PER_KWH:g}"

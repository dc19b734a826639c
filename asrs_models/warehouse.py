"""The warehouse file. Its defaults are the values of the paper's section 5.1.

Each section is a class, and each key a field. `physics` turns them into seconds and energy.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator, model_validator

from asrs_models.choices import Allocation
from asrs_models.measured import Measured
from asrs_models.presets import PRESETS
from asrs_models.units import ACCELERATION, EMISSION, LENGTH, MASS, POWER, PRICE, SHARE, SPEED, TIME
from petri.errors import InputError, brief, suggest
from petri.files.records import Document, Record, invalid

GRAVITY = 9.81
JOULES_PER_KWH = 3.6e6
MOST_SHUTTLES = 3
MOST_CLASSES = 26


def _not_tiny(value: float) -> float:
    if value < 1e-9:
        raise invalid(f"must be at least 1e-9, not {value}.")
    return value


# The bounds keep every travel time and cost far inside the range of a float.
Size = Annotated[int, Field(strict=True, ge=1, le=10**6)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e12), AfterValidator(_not_tiny)]
Amount = Annotated[float, Field(strict=True, ge=0, le=1e12)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
Coordinate = Annotated[float, Field(strict=True, ge=-(10**6), le=10**6), Measured()]

_LENGTH_UNITS = ("mm", "cm", "in")
_SPEED_UNITS = ("m/min", "ft/min", "mm/s")
BinLength = Annotated[Positive, Measured(LENGTH, 0.1, 10, _LENGTH_UNITS)]
Acceleration = Annotated[Positive | None, Measured(ACCELERATION, 0.05, 10, ("mm/s2", "cm/s2"))]
DeepFactor = Annotated[Positive, Measured(None, 0.1, 20)]


class Rack(Record):
    columns: Size = 40
    tiers: Size = 30
    depth: Annotated[int, Field(strict=True, ge=1, le=2)] = 2


class BinSize(Record):
    """In metres."""

    width: BinLength = 1.15
    height: BinLength = 1.32
    depth: BinLength = 1.5


class Station(Record):
    """A point of each aisle, such as where loads come and go. It is counted as bins are, and may
    lie between them."""

    column: Coordinate = 0.0
    tier: Coordinate = 0.0


class Crane(Record):
    """The factors are the paper's Cs and Cr: they slow the fork at depth 2."""

    speed_x: Annotated[Positive, Measured(SPEED, 0.2, 12, _SPEED_UNITS)] = 4.0
    speed_y: Annotated[Positive, Measured(SPEED, 0.05, 7, _SPEED_UNITS)] = 0.9
    speed_z: Annotated[Positive, Measured(SPEED, 0.05, 6, _SPEED_UNITS)] = 4.0
    acceleration_x: Acceleration = None
    acceleration_y: Acceleration = None
    handling_time: Annotated[Amount, Measured(TIME, 1, 300, ("min", "ms"))] = 0.0
    """Seconds for each load that is moved: picking it up and putting it down, together."""
    deep_storage_factor: DeepFactor = 2.5
    deep_retrieval_factor: DeepFactor = 2.5
    shuttles: Annotated[int, Field(strict=True, ge=1, le=MOST_SHUTTLES)] = 1
    """The loads that it can hold."""


class CostIndex(Record):
    """Pc, fe and Ce of Eq. 4. Their units are not physical, so their product is only an index."""

    power: Annotated[Amount, Measured()] = 1172.0
    emission_factor: Annotated[Amount, Measured()] = 1.508e5
    emission_cost: Annotated[Amount, Measured()] = 0.1


class EnergyModel(Record):
    """Masses in kg. The defaults are illustrative, for a pallet crane."""

    crane_mass: Annotated[Positive, Measured(MASS, 100, 150_000, ("t", "g"))] = 12_000.0
    """All that travels along the aisle, with the lift but without a load."""
    lift_mass: Annotated[Amount, Measured(MASS, 10, 40_000, ("t", "g"))] = 1_500.0
    load_mass: Annotated[Amount, Measured(MASS, 0.1, 15_000, ("t", "g"))] = 700.0
    """Of a load whose `weight` is not given."""
    rolling_resistance: Annotated[Share, Measured(SHARE, 0.0001, 0.1, ("%",))] = 0.01
    efficiency: Annotated[Positive, Field(le=1), Measured(SHARE, 0.2, 1)] = 0.8
    recovery: Annotated[Share, Measured(SHARE)] = 0.0
    """The share of the energy of braking and lowering that is fed back."""
    standby_kw: Annotated[Amount, Measured(POWER, 0.005, 30, ("W",))] = 1.0
    co2e_per_kwh: Annotated[Amount, Measured(EMISSION, 0.001, 2, ("g/kWh",))] = 0.4
    price_per_kwh: Annotated[Amount, Measured(PRICE)] = 0.2
    synchronize_axes: Annotated[bool, Field(strict=True)] = False
    """Whether the crane travels no faster than it must to arrive with its lift."""
    slowest_speed: Annotated[Share, Field(ge=0.1), Measured(SHARE)] = 1.0
    """The least share of `speed_x` that a schedule may give a command, to save energy."""

    @model_validator(mode="after")
    def _lift_is_part_of_the_crane(self) -> "EnergyModel":
        if self.lift_mass > self.crane_mass:
            raise invalid(
                f"crane_mass is {self.crane_mass:g} kg, but includes lift_mass, which is "
                f"{self.lift_mass:g} kg. Give both. A bare number is kg: write tonnes as '12 t'."
            )
        return self


class Warehouse(Document):
    """Aisle k has one crane, between racks 2k - 1 and 2k."""

    format: Literal[1] = 1
    preset: str = "paper"
    """Whose values stand for the keys that are left out."""
    aisles: Size = 1
    rack: Rack = Rack()
    bin: BinSize = BinSize()
    station: Station = Station()
    output_station: Station | None = None
    """Where retrievals end, if not at the `station`."""
    dwell: Literal["station", "stay"] | Station = "station"
    """Where a crane waits. To the `station` it returns after every command, and to a point only
    when it has nothing to do."""
    storages_in_order: Annotated[bool, Field(strict=True)] = False
    """Whether a conveyor brings each crane its storages: by release, and then as listed."""
    allocation: Allocation = "on-the-way"
    """How a storage that names no bin gets one."""
    zones: tuple[Annotated[Share, Field(gt=0), Measured(SHARE)], ...] | None = None
    """For `classes`: the share of the bins that each class but the last gets, nearest first."""
    crane: Crane = Crane()
    cost_index: CostIndex = CostIndex()
    energy: EnergyModel | None = None

    @classmethod
    def from_shorthand(cls, data: Any) -> Any:
        data = super().from_shorthand(data)
        if not isinstance(data, Mapping):
            return data
        name = data.get("preset", "paper")
        if not isinstance(name, str) or name not in PRESETS:
            raise invalid(f"unknown preset {brief(name)}.{suggest(str(name), PRESETS)}", "preset")
        merged = {**PRESETS[name], **data}
        for section, values in PRESETS[name].items():
            if merged[section] is None and section != "energy":  # a heading with no keys under it
                merged[section] = values
            elif isinstance(merged[section], Mapping):
                merged[section] = {**values, **merged[section]}
        return merged

    @field_validator("dwell", mode="wrap")
    @classmethod
    def _word_or_point(cls, given: Any, validate: Any) -> Any:
        """Says which of the two is wrong, where the union would complain of both."""
        if isinstance(given, Mapping | Station):
            return Station.model_validate(given)
        if given not in ("station", "stay"):
            raise invalid(
                "must be station, stay or a point such as {column: 20, tier: 5}, "
                f"not {brief(given)}.{suggest(str(given), ('station', 'stay'))}"
            )
        return validate(given)

    @field_validator("zones")
    @classmethod
    def _leave_a_last_zone(cls, zones: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if zones is not None and not (0 < len(zones) < MOST_CLASSES and sum(zones) < 1):
            raise invalid(
                f"must list 1 to {MOST_CLASSES - 1} shares that add up to less than 100%. The last "
                "class gets the rest, so [10%, 30%] makes three zones."
            )
        return zones

    @model_validator(mode="wrap")
    @classmethod
    def _tell_given_from_preset(cls, data: Any, validate: Any) -> Any:
        """Leaves in each section's `model_fields_set` only the keys that the user gave."""
        warehouse = validate(data)
        if isinstance(data, Mapping):
            for name in PRESETS[warehouse.preset]:
                section, written = getattr(warehouse, name), data.get(name)
                if section is not None and not isinstance(written, Record):
                    section.model_fields_set.intersection_update(written or ())
        return warehouse

    def limits(self) -> dict[str, int]:
        """The largest value of each coordinate of a bin."""
        rack = self.rack
        return {
            "rack": 2 * self.aisles,
            "column": rack.columns,
            "tier": rack.tiers,
            "depth": rack.depth,
        }


ANY_RACKS = Warehouse(aisles=10**6, rack=Rack(columns=10**6, tiers=10**6))
"""For requests and loads whose bins do not matter."""


def as_warehouse(given: Warehouse | None) -> Warehouse:
    if given is not None and not isinstance(given, Warehouse):
        raise InputError(f"expected a Warehouse, not {brief(given)}. See load_warehouse().")
    return given or Warehouse()

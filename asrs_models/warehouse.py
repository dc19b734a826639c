"""The warehouse file. Its defaults are the values of the paper's section 5.1."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from asrs_models.presets import PRESETS
from petri.errors import InputError, brief, suggest
from petri.files.documents import read_document
from petri.files.records import Document, Record, invalid
from petri.files.text import FilePath

GRAVITY = 9.81
JOULES_PER_KWH = 3.6e6

_SPEED = re.compile(r"([0-9]+\.?[0-9]*) *m */ *(s|min)")


def _not_tiny(value: float) -> float:
    if value < 1e-9:
        raise invalid(f"must be at least 1e-9, not {value}.")
    return value


def _in_metres_a_second(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if found := _SPEED.fullmatch(value.strip()):
        return float(found[1]) / (60 if found[2] == "min" else 1)
    raise invalid(f"must be a number, not {brief(value)}. A unit may follow: 'm/s' or 'm/min'.")


# The bounds keep every travel time and cost far inside the range of a float.
Size = Annotated[int, Field(strict=True, ge=1, le=10**6)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e12), AfterValidator(_not_tiny)]
Amount = Annotated[float, Field(strict=True, ge=0, le=1e12)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
Coordinate = Annotated[float, Field(strict=True, ge=-(10**6), le=10**6)]
Speed = Annotated[Positive, BeforeValidator(_in_metres_a_second)]


class Rack(Record):
    columns: Size = 40
    tiers: Size = 30
    depth: Annotated[int, Field(strict=True, ge=1, le=2)] = 2


class BinSize(Record):
    """In metres."""

    width: Positive = 1.15
    height: Positive = 1.32
    depth: Positive = 1.5


class Station(Record):
    """Where each aisle's loads come and go, counted as bins are. It may lie between them."""

    column: Coordinate = 0.0
    tier: Coordinate = 0.0


class Crane(Record):
    """The factors are the paper's Cs and Cr: they slow the fork at depth 2."""

    speed_x: Speed = 4.0
    speed_y: Speed = 0.9
    speed_z: Speed = 4.0
    acceleration_x: Positive | None = None
    acceleration_y: Positive | None = None
    handling_time: Amount = 0.0
    """Seconds for each load that is moved: picking it up and putting it down, together."""
    deep_storage_factor: Positive = 2.5
    deep_retrieval_factor: Positive = 2.5


class CostIndex(Record):
    """Pc, fe and Ce of Eq. 4. Their units are not physical, so their product is only an index."""

    power: Amount = 1172.0
    emission_factor: Amount = 1.508e5
    emission_cost: Amount = 0.1


class EnergyModel(Record):
    """Masses in kg. The defaults are illustrative, for a pallet crane."""

    crane_mass: Positive = 12_000.0
    """All that travels along the aisle, with the lift but without a load."""
    lift_mass: Amount = 1_500.0
    load_mass: Amount = 700.0
    """Of a load whose `weight` is not given."""
    rolling_resistance: Share = 0.01
    efficiency: Annotated[Positive, Field(le=1)] = 0.8
    recovery: Share = 0.0
    """The share of the energy of braking and lowering that is fed back."""
    standby_kw: Amount = 1.0
    co2e_per_kwh: Amount = 0.4
    price_per_kwh: Amount = 0.2

    @model_validator(mode="after")
    def _lift_is_part_of_the_crane(self) -> "EnergyModel":
        if self.lift_mass > self.crane_mass:
            raise invalid(
                f"crane_mass is {self.crane_mass:g} kg, but includes lift_mass, which is "
                f"{self.lift_mass:g} kg. Give both, in kg."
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
            if isinstance(merged[section], Mapping):
                merged[section] = {**values, **merged[section]}
        return merged

    def limits(self) -> dict[str, int]:
        """The largest value of each coordinate of a bin."""
        rack = self.rack
        return {
            "rack": 2 * self.aisles,
            "column": rack.columns,
            "tier": rack.tiers,
            "depth": rack.depth,
        }


def as_warehouse(given: Warehouse | None) -> Warehouse:
    if given is not None and not isinstance(given, Warehouse):
        raise InputError(f"expected a Warehouse, not {brief(given)}. See load_warehouse().")
    return given or Warehouse()


def load_warehouse(path: FilePath) -> Warehouse:
    """Read a warehouse file, in YAML or JSON. The name of a preset stands for that preset."""
    if str(path) in PRESETS and not Path(path).is_file():
        return Warehouse(preset=str(path))
    return read_document(path, Warehouse.model_validate)

"""The warehouse file. Its defaults are the values of the paper's section 5.1."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator

from petri.errors import InputError, brief
from petri.files.documents import read_document
from petri.files.records import Document, Record, invalid
from petri.files.text import FilePath


def _not_tiny(value: float) -> float:
    if value < 1e-9:
        raise invalid(f"must be at least 1e-9, not {value}.")
    return value


# The bounds keep every travel time and cost far inside the range of a float.
Size = Annotated[int, Field(strict=True, ge=1, le=10**6)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e12), AfterValidator(_not_tiny)]
Factor = Annotated[float, Field(strict=True, ge=0, le=1e12)]


class Rack(Record):
    columns: Size = 40
    tiers: Size = 30
    depth: Annotated[int, Field(strict=True, ge=1, le=2)] = 2


class Bin(Record):
    """In metres."""

    width: Positive = 1.15
    height: Positive = 1.32
    depth: Positive = 1.5


class Crane(Record):
    """Speeds in m/s. The factors are the paper's Cs and Cr: they slow the fork at depth 2."""

    speed_x: Positive = 4.0
    speed_y: Positive = 0.9
    speed_z: Positive = 4.0
    deep_storage_factor: Positive = 2.5
    deep_retrieval_factor: Positive = 2.5

    @classmethod
    def from_shorthand(cls, data: Any) -> Any:
        for key in ("acceleration_x", "acceleration_y"):
            if isinstance(data, Mapping) and key in data:
                raise invalid(
                    "this version moves the crane at constant speed. Remove the key.", key
                )
        return super().from_shorthand(data)


class CostIndex(Record):
    """Pc, fe and Ce of Eq. 4. Their units are not physical, so their product is only an index."""

    power: Factor = 1172.0
    emission_factor: Factor = 1.508e5
    emission_cost: Factor = 0.1


class Warehouse(Document):
    """One aisle, with one crane between racks 1 and 2, and its I/O station at column 0, tier 0."""

    format: Literal[1] = 1
    aisles: Size = 1
    rack: Rack = Rack()
    bin: Bin = Bin()
    crane: Crane = Crane()
    cost_index: CostIndex = CostIndex()

    @field_validator("aisles")
    @classmethod
    def _one_aisle(cls, aisles: int) -> int:
        if aisles != 1:
            raise invalid(f"this version schedules one aisle, not {aisles}. Solve each on its own.")
        return aisles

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
    """Read a warehouse file, in YAML or JSON."""
    return read_document(path, Warehouse.model_validate)

"""The columns that several of the tables have."""

import re

from asrs_models.bins import Bin
from asrs_models.warehouse import Warehouse
from petri.errors import brief
from petri.files.tables import CellError, Row

SYNONYMS = {
    "rack": ("side", "r"),
    "column": ("bay", "col", "x"),
    "tier": ("level", "y"),
    "depth": ("z",),
    "sku": ("product", "item", "article", "material"),
    "weight": ("weight (kg)", "mass", "kg"),
}
_BIN_CODE = re.compile(r"-".join([r"([0-9]{1,9})"] * len(Bin._fields)))


def bin_columns(warehouse: Warehouse) -> tuple[str, ...]:
    """A single-deep rack has only one depth, so its column may be left out."""
    return Bin._fields if warehouse.rack.depth > 1 else Bin._fields[:-1]


def read_coordinates(row: Row, warehouse: Warehouse) -> dict[str, int]:
    needed = bin_columns(warehouse)
    return {
        name: row.integer(name) if name in needed or row.has(name) else 1 for name in Bin._fields
    }


def read_bin_code(row: Row, column: str) -> Bin | None:
    if not row.has(column):
        return None
    if found := _BIN_CODE.fullmatch(row.text(column)):
        return Bin(*map(int, found.groups()))
    raise CellError(f"{column} must be rack-column-tier-depth, not {brief(row.text(column))}.")


def read_sku(row: Row) -> str | None:
    return row.text("sku") if row.has("sku") else None


def read_weight(row: Row) -> float | None:
    return row.number("weight") if row.has("weight") else None

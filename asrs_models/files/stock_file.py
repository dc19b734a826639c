"""The table of the stock."""

from collections.abc import Iterable

from asrs_models.bins import Bin
from asrs_models.files import columns
from asrs_models.stock import Load, LoadChecker
from asrs_models.warehouse import Warehouse, as_warehouse
from petri.files.tables import CellError, Row, read_table, write_table
from petri.files.text import FilePath, format_of

_DETAILS = ("weight", "age")


def load_stock(path: FilePath, warehouse: Warehouse | None = None) -> list[Load]:
    """Read the loads that stand in the racks."""
    warehouse = as_warehouse(warehouse)
    checker = LoadChecker(warehouse)

    def parse(row: Row) -> Load:
        load = Load(
            **columns.read_coordinates(row, warehouse),
            sku=columns.read_sku(row),
            weight=columns.read_weight(row),
            age=row.number("age") if row.has("age") else None,
        )
        if mistake := checker.mistake(load, f"line {row.line}"):
            raise CellError(mistake)
        return load

    required = columns.bin_columns(warehouse)
    optional = (*Bin._fields[len(required) :], "sku", *_DETAILS)
    return read_table(path, parse, required, optional, columns.SYNONYMS)


def save_stock(stock: Iterable[Load], path: FilePath) -> None:
    """Write loads as CSV."""
    format_of(path, ("csv",))
    loads = list(stock)
    used = (name for name in _DETAILS if any(getattr(load, name) is not None for load in loads))
    header = (*Bin._fields, "sku", *used)
    write_table(path, header, ([getattr(load, name) for name in header] for load in loads))

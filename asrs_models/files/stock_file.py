"""The table of the stock."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Unpack

from asrs_models.bins import Bin
from asrs_models.files.bin_columns import BinColumns
from asrs_models.files.columns import read_sku, read_weight
from asrs_models.files.options import Options, Spelling
from asrs_models.files.times import Time, as_ages, read_stamp, read_time
from asrs_models.files.vocabulary import HEADINGS, VAGUE_HEADINGS
from asrs_models.stock import Load, LoadChecker
from asrs_models.warehouse import Warehouse, as_warehouse
from petri.files.cells import CellError, Row
from petri.files.headers import Columns, Wanted
from petri.files.stamps import Stamp
from petri.files.tables import read_table, write_table
from petri.files.text import FilePath

_DETAILS = ("weight", "age")


def load_stock(
    path: FilePath, warehouse: Warehouse | None = None, **options: Unpack[Options]
) -> list[Load]:
    """Read the loads that stand in the racks. The options are those of `load_requests`."""
    spelling = Spelling.of("stock", options)
    warehouse = as_warehouse(warehouse)
    bins, checker = BinColumns(warehouse, spelling), LoadChecker(warehouse)

    def wanted(found: Collection[str]) -> Wanted:
        required, optional = bins.wanted(found, codes=("bin",))
        age = "stored" if "stored" in found and "age" not in found else "age"
        return required or bins.coordinates, [*optional, "sku", "weight", age]

    def parse(row: Row) -> tuple[Load, tuple[int, Time]]:
        if (found := bins.read(row, "bin")) is None:
            raise CellError("the bin is empty.")
        age = read_stamp(row, "stored") or read_time(row, "age")
        load = Load(
            **found._asdict(),
            sku=read_sku(row),
            weight=read_weight(row),
            age=None if isinstance(age, Stamp) else age,
        )
        if mistake := checker.mistake(load, f"line {row.line}"):
            raise CellError(mistake)
        return load, (row.line, age)

    columns = Columns(HEADINGS["stock"], wanted, "stock", vague=VAGUE_HEADINGS)
    rows = read_table(path, parse, columns, spelling)
    ages = as_ages([time for _, time in rows], spelling.date_order, path)
    return [
        load if load.age == age else replace(load, age=age)
        for (load, _), age in zip(rows, ages, strict=True)
    ]


def save_stock(stock: Iterable[Load], path: FilePath) -> None:
    """Write loads as CSV or xlsx."""
    loads = list(stock)
    used = (name for name in _DETAILS if any(getattr(load, name) is not None for load in loads))
    header = (*Bin._fields, "sku", *used)
    rows = ([getattr(load, name) for name in header] for load in loads)
    write_table(path, header, rows, name="stock")

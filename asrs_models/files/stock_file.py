"""The table of the stock: `load_stock` makes a `Load` of each row, to fill the racks with."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Unpack

from asrs_models.bins import Bin
from asrs_models.files import companions
from asrs_models.files.bin_columns import BinColumns
from asrs_models.files.columns import Weights, text_or_none
from asrs_models.files.empty_bins import EmptyBins
from asrs_models.files.heading_units import find_units_in_headings
from asrs_models.files.spelling import MixedLoads, ReadOptions, Spelling
from asrs_models.files.time_cells import Time, read_age, read_stamp
from asrs_models.files.times import as_ages
from asrs_models.files.vocabulary import COMPANIONS, HEADINGS, VAGUE_HEADINGS
from asrs_models.stock import Load, LoadChecker
from asrs_models.warehouse import Warehouse, as_warehouse
from petri.files.cells import CellError, Row
from petri.files.headers import CellsAt, Columns, Header, Wanted
from petri.files.tables import read_table, write_table
from petri.files.text import FilePath

_DETAILS = ("weight", "age", "storage_class")
_MIXED_LOADS = (
    " If these rows are one load, give --mixed-loads first, to know it by its first sku, or "
    "--mixed-loads unnamed, to let any retrieval from its bin take it."
)


def load_stock(
    path: FilePath, warehouse: Warehouse | None = None, **options: Unpack[ReadOptions]
) -> list[Load]:
    """Read the loads that stand in the racks. Rows that list an empty bin are passed over.

    The options are those of `load_requests`, and `mixed_loads`, which makes one load of the rows
    that share a bin. With `"first"` it has the first row's sku. With `"unnamed"` it has none.
    """
    spelling = Spelling.of("stock", options)
    warehouse = as_warehouse(warehouse)
    bins, checker = BinColumns(warehouse, spelling), LoadChecker(warehouse)
    empty_bins = EmptyBins(own_header=[*Bin._fields, "sku"])
    weights = Weights(warehouse)
    first_lines: dict[Bin, int] = {}

    def wanted(found: Collection[str]) -> Wanted:
        required, optional = bins.wanted(found, codes=("bin",))
        age = "stored" if "stored" in found and "age" not in found else "age"
        return required or bins.coordinates, [
            *optional,
            "sku",
            "weight",
            age,
            "storage_class",
            "quantity",
        ]

    def examine(header: Header, cells_at: CellsAt) -> None:
        find_units_in_headings(header, cells_at, HEADINGS["stock"])
        if "age" not in header.positions:
            companions.find_dates(header, cells_at, ("stored",))
        companions.find_units(header, cells_at, ("age",))
        empty_bins.examine(header, cells_at)

    def parse(row: Row) -> tuple[int, Load, Time] | None:
        if empty_bins.lists_one(row):
            return None
        found = bins.read(row, "bin")
        if found is None:
            raise CellError("the bin is empty.")
        age = read_stamp(row, "stored") or read_age(row)
        load = Load(
            **found._asdict(),
            sku=text_or_none(row, "sku"),
            storage_class=text_or_none(row, "storage_class"),
            weight=weights.read(row),
            age=age if isinstance(age, float) else None,
        )
        # The rows of a mixed load are checked as the one load that they are.
        line = first_lines.setdefault(found, row.line) if spelling.mixed_loads else row.line
        mistake = checker.mistake(load, f"line {line}")
        if mistake:
            if "already holds" in mistake:
                mistake += _MIXED_LOADS
            raise CellError(mistake)
        return row.line, load, age

    columns = Columns(
        HEADINGS["stock"],
        wanted,
        "stock",
        vague=VAGUE_HEADINGS,
        companions=COMPANIONS["stock"],
        examine=examine,
    )
    rows = [row for row in read_table(path, parse, columns, spelling) if row]
    empty_bins.note(path)
    weights.note(path)
    ages = as_ages([(line, time) for line, _, time in rows], spelling, path)
    loads = [
        load if load.age == age else replace(load, age=age)
        for (_, load, _), age in zip(rows, ages, strict=True)
    ]
    return _merged(loads, spelling.mixed_loads) if spelling.mixed_loads else loads


def _merged(loads: list[Load], rule: MixedLoads) -> list[Load]:
    """One load for each bin, as heavy as all its rows and as old as the oldest."""
    by_bin: dict[Bin, list[Load]] = {}
    for load in loads:
        by_bin.setdefault(load.bin, []).append(load)
    merged = []
    for parts in by_bin.values():
        skus = [part.sku for part in parts if part.sku]
        weights = [part.weight for part in parts if part.weight is not None]
        ages = [part.age for part in parts if part.age is not None]
        has_name = len(set(skus)) == 1 or (skus and rule == "first")
        sku = skus[0] if has_name else None
        weight = sum(weights) if weights else None
        merged.append(replace(parts[0], sku=sku, weight=weight, age=max(ages, default=None)))
    return merged


def save_stock(stock: Iterable[Load], path: FilePath) -> None:
    """Write loads as CSV or xlsx."""
    loads = list(stock)
    used = (name for name in _DETAILS if any(getattr(load, name) is not None for load in loads))
    header = (*Bin._fields, "sku", *used)
    rows = ([getattr(load, name) for name in header] for load in loads)
    write_table(path, header, rows, name="stock")

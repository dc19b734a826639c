"""The table of requests."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import chain
from typing import Unpack

from asrs_models.bins import Bin
from asrs_models.files.bin_columns import BinColumns
from asrs_models.files.columns import read_sku, read_weight
from asrs_models.files.options import Options, Spelling
from asrs_models.files.times import RowTimes, in_seconds, read_time
from asrs_models.files.vocabulary import HEADINGS, TYPE_WORDS, VAGUE_HEADINGS
from asrs_models.requests import Request, RequestChecker, RequestType
from asrs_models.warehouse import Warehouse, as_warehouse
from petri.errors import brief
from petri.files.cells import CellError, Row
from petri.files.headers import Columns, Wanted
from petri.files.stamps import Stamp
from petri.files.tables import format_table, read_table, write_table
from petri.files.text import FilePath, file_error

_DETAILS = ("release", "due", "sku", "weight")
_ENDS: dict[RequestType, str] = {"storage": "target", "retrieval": "source"}


def load_requests(
    path: FilePath, warehouse: Warehouse | None = None, **options: Unpack[Options]
) -> list[Request]:
    """Read requests from CSV, TSV or xlsx, and check that their bins lie in the warehouse.

    The options settle what a file leaves in doubt: `columns`, `types`, `bin_pattern`,
    `date_order`, `decimal`, `encoding` and `sheet`.
    """
    spelling = Spelling.of("requests", options)
    warehouse = as_warehouse(warehouse)
    bins = BinColumns(warehouse, spelling)
    checker = RequestChecker(warehouse)

    def wanted(found: Collection[str]) -> Wanted:
        required, optional = bins.wanted(found, codes=("bin", *_ENDS.values()))
        if not required:
            optional = ["bin"]
        elif "type" not in found and set(required) == set(_ENDS.values()):
            return ["id", *required], _DETAILS
        return ["type", "id", *required], [*optional, *_DETAILS]

    def parse(row: Row) -> tuple[Request, RowTimes]:
        times = RowTimes(row.line, read_time(row, "release"), read_time(row, "due"))
        release, due = (None if isinstance(time, Stamp) else time for time in times[1:])
        kind = _type_of(row, spelling, bins)
        found = bins.read(row, "bin" if "bin" in row.style.columns else _ENDS[kind])
        request = Request(
            type=kind,
            id=row.text("id"),
            **(found._asdict() if found else {}),
            release=release or 0.0,
            due=due,
            sku=read_sku(row),
            weight=read_weight(row),
        )
        if mistake := checker.mistake(request, f"line {row.line}"):
            raise CellError(mistake)
        return request, times

    words = list(chain(*TYPE_WORDS.values()))
    columns = Columns(HEADINGS["requests"], wanted, "requests", words=words, vague=VAGUE_HEADINGS)
    rows = read_table(path, parse, columns, spelling)
    if not rows:
        raise file_error(path, "there are no requests under the header.")
    seconds, epoch = in_seconds([times for _, times in rows], spelling.date_order, path)
    return [
        request
        if (request.release, request.due, None) == (release, due, epoch)
        else replace(request, release=release, due=due, epoch=epoch)
        for (request, _), (release, due) in zip(rows, seconds, strict=True)
    ]


def _type_of(row: Row, spelling: Spelling, bins: BinColumns) -> RequestType:
    if "type" not in row.style.columns:
        kinds = [kind for kind, end in _ENDS.items() if bins.codes.fits(row.cells.get(end, ""))]
        if len(kinds) != 1:
            raise CellError(
                "with no type column, one of source and target must be a bin, and the other not. "
                "If bins are spelled another way, give --bin-pattern."
            )
        return kinds[0]
    word = row.text("type")
    if kind := spelling.type_of(word):
        return kind
    hint = " Numeric codes differ from system to system, so they are not guessed." * word.isdigit()
    raise CellError(
        f"type must be 'storage' or 'retrieval', not {brief(word)}.{hint} "
        "Say what it means with --type storage=CODE or --type retrieval=CODE."
    )


def _as_table(requests: Sequence[Request]) -> tuple[Sequence[str], Iterable[list[object]]]:
    blank = Request(type="storage", id="")
    used = [
        name
        for name in (*Bin._fields, *_DETAILS)
        if any(_cell(request, name) != getattr(blank, name) for request in requests)
    ]
    header = ("type", "id", *used)
    return header, ([_cell(request, name) for name in header] for request in requests)


def _cell(request: Request, name: str) -> object:
    value = getattr(request, name)
    if name in ("release", "due") and request.epoch and value is not None:
        return request.epoch + timedelta(seconds=value)
    return value


def format_requests(requests: Sequence[Request]) -> str:
    return format_table(*_as_table(requests))


def save_requests(requests: Iterable[Request], path: FilePath) -> None:
    """Write requests as CSV or xlsx."""
    write_table(path, *_as_table(list(requests)), name="requests")

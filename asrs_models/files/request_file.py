"""The table of requests: `load_requests` makes a `Request` of each row, for `solve` to begin at."""

import warnings
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import chain
from typing import Unpack

from asrs_models.bins import Bin
from asrs_models.files import companions
from asrs_models.files.bin_codes import pattern_for_path
from asrs_models.files.bin_columns import BinColumns
from asrs_models.files.columns import Weights, text_or_none
from asrs_models.files.heading_units import find_units_in_headings
from asrs_models.files.request_ids import RequestIds
from asrs_models.files.spelling import ReadOptions, Spelling
from asrs_models.files.time_cells import read_time
from asrs_models.files.times import RowTimes, in_seconds
from asrs_models.files.vocabulary import (
    COMPANIONS,
    HEADINGS,
    MOVE_WORDS,
    TYPE_WORDS,
    VAGUE_HEADINGS,
)
from asrs_models.requests import Request, RequestChecker, RequestType
from asrs_models.warehouse import Warehouse, as_warehouse
from petri.errors import brief, counted
from petri.files.cells import CellError, Row
from petri.files.headers import CellsAt, Columns, Header, Wanted, fold
from petri.files.tables import format_table, name_lines, read_table, write_table
from petri.files.text import FilePath, file_error

_DETAILS = ("release", "due", "sku", "weight", "storage_class")
_ENDS: dict[RequestType, str] = {"storage": "target", "retrieval": "source"}
_MOVE_WORDS = set(map(fold, MOVE_WORDS))
_ONE_TYPE = " If all rows have one type, give --type storage or --type retrieval."
_ONE_END = "one of source and target must be a bin, and the other not."


def load_requests(
    path: FilePath, warehouse: Warehouse | None = None, **options: Unpack[ReadOptions]
) -> list[Request]:
    """Read requests from CSV, TSV or xlsx, and check that their bins lie in the warehouse.

    The options settle what a file leaves in doubt: `columns`, `types`, `bin_pattern`,
    `date_order`, `day_start`, `decimal`, `encoding` and `sheet`. Whatever is assumed or left
    unread is told in a warning.
    """
    spelling = Spelling.of("requests", options)
    warehouse = as_warehouse(warehouse)
    reader = _RequestReader(warehouse, spelling)
    rows = [row for row in read_table(path, reader.parse, reader.columns(), spelling) if row]
    if reader.moves:
        moves = (
            f"{counted(len(reader.moves), 'move')} from bin to bin, on {name_lines(reader.moves)}"
        )
        if not rows:
            raise file_error(path, f"there is nothing but {moves}. In a request, {_ONE_END}")
        warnings.warn(
            f"{path}: not serving {moves}. No figure includes such a move, and the stock does not "
            "follow it.",
            stacklevel=2,
        )
    if not rows:
        raise file_error(path, "there are no requests under the header.")
    reader.ids.note(path)
    reader.weights.note(path)
    seconds, epoch = in_seconds([times for _, times in rows], spelling, path)
    requests = []
    for (request, _), (release, due) in zip(rows, seconds, strict=True):
        # Most files give plain seconds, and copying each request would be slow.
        if epoch or (request.release, request.due) != (release, due):
            request = replace(request, release=release, due=due, epoch=epoch)
        requests.append(request)
    return requests


class _RequestReader:
    """Reads the rows of one file."""

    def __init__(self, warehouse: Warehouse, spelling: Spelling) -> None:
        self._spelling = spelling
        self._bins = BinColumns(warehouse, spelling)
        self._checker = RequestChecker(warehouse)
        self.ids = RequestIds()
        self.weights = Weights(warehouse)
        self.moves: list[int] = []
        """The lines that move a load from one bin to another."""

    def columns(self) -> Columns:
        return Columns(
            HEADINGS["requests"],
            self._wanted,
            "requests",
            telling="id",
            words=list(chain(*TYPE_WORDS.values())),
            vague=VAGUE_HEADINGS,
            companions=COMPANIONS["requests"],
            examine=self._examine,
            advice={"type": _ONE_TYPE},
        )

    def parse(self, row: Row) -> tuple[Request, RowTimes] | None:
        """`None` for a move. Stamps become seconds later, when all rows are known."""
        if self._is_move(row):
            self.ids.skip()
            self.moves.append(row.line)
            return None
        times = RowTimes(row.line, read_time(row, "release"), read_time(row, "due"))
        release = times.release if isinstance(times.release, float) else None
        due = times.due if isinstance(times.due, float) else None
        kind = self._type_of(row)
        found = self._bins.read(row, "bin" if "bin" in row.style.columns else _ENDS[kind])
        if row.is_total and found is None and not row.has("type"):
            raise CellError("this is a row of totals.")
        coordinates = found._asdict() if found else {}
        request = Request(
            type=kind,
            id=self.ids.read(row, kind),
            **coordinates,
            release=release or 0.0,
            due=due,
            sku=text_or_none(row, "sku"),
            storage_class=text_or_none(row, "storage_class"),
            weight=self.weights.read(row),
        )
        mistake = self._checker.mistake(request, f"line {row.line}")
        if mistake:
            if mistake.startswith("the id"):
                mistake += " To number the rows instead, give --column id= with no heading."
            raise CellError(mistake)
        return request, times

    def _wanted(self, found: Collection[str]) -> Wanted:
        required, optional = self._bins.wanted(found, codes=("bin", *_ENDS.values()))
        has_both_ends = set(required) == set(_ENDS.values())
        if not required:
            optional = ["bin"]
        optional = [*optional, "id", *_DETAILS]
        if self._spelling.only_type:
            # Something must be required, or any row would pass for the header.
            stand_ins = [name for name in ("sku", "id") if name in found]
            needed = required or stand_ins[:1] or ["bin"]
            rest = [name for name in optional if name not in needed]
            if "type" in found:
                rest.append("type")
            return needed, rest
        if has_both_ends and "type" not in found:
            return required, optional
        return ["type", *required], optional

    def _examine(self, header: Header, cells_at: CellsAt) -> None:
        self.ids.examine(header)
        find_units_in_headings(header, cells_at, HEADINGS["requests"])
        companions.find_dates(header, cells_at, ("release", "due"))
        companions.find_units(header, cells_at, ("release", "due"))
        companions.find_packed_clocks(header, cells_at, ("release", "due"))

    def _ends_with_bins(self, row: Row) -> list[RequestType]:
        codes = self._bins.codes
        return [kind for kind, end in _ENDS.items() if codes.fits(row.cells.get(end, ""))]

    def _is_move(self, row: Row) -> bool:
        if row.has("type"):
            word = row.text("type")
            return not self._spelling.type_of(word) and fold(word) in _MOVE_WORDS
        if self._spelling.only_type or len(self._ends_with_bins(row)) < 2:
            return False
        for end in _ENDS.values():
            self._bins.read(row, end)  # refuses a station whose code only looks like a bin's
        return True

    def _type_of(self, row: Row) -> RequestType:
        only = self._spelling.only_type
        if only:
            word = row.cells.get("type", "")
            if self._spelling.type_of(word) not in (None, only):
                raise CellError(
                    f"type is {brief(word)}, but --type {only} gives all rows one type. "
                    "To leave the column unread, add --column type=."
                )
            return only
        if "type" not in row.style.columns:
            return self._type_by_ends(row)
        word = row.text("type")
        kind = self._spelling.type_of(word)
        if kind:
            return kind
        hint = ""
        if word.isdigit():
            hint = " Numeric codes differ from system to system, so they are not guessed."
        raise CellError(
            f"type must be 'storage' or 'retrieval', not {brief(word)}.{hint} "
            "Say what it means with --type storage=CODE or --type retrieval=CODE."
        )

    def _type_by_ends(self, row: Row) -> RequestType:
        kinds = self._ends_with_bins(row)
        if kinds:
            return kinds[0]
        patterns = (pattern_for_path(row.cells.get(end, "")) for end in _ENDS.values())
        advice = next(
            filter(None, patterns), "If bins are spelled another way, give --bin-pattern."
        )
        raise CellError(f"with no type column, {_ONE_END} {advice}")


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

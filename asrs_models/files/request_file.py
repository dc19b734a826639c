"""The table of requests."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import get_args

from asrs_models.bins import Bin
from asrs_models.files import columns
from asrs_models.files.times import RowTimes, in_seconds, read_time
from asrs_models.requests import Request, RequestChecker, RequestType
from asrs_models.warehouse import Warehouse, as_warehouse
from petri.errors import brief, require_known
from petri.files.stamps import DateOrder, Stamp
from petri.files.tables import CellError, Row, format_table, read_table
from petri.files.text import FilePath, file_error, format_of, write_text

_DETAILS = ("release", "due", "sku", "weight")
_SYNONYMS = {
    **columns.SYNONYMS,
    "type": ("request type", "task type", "order type", "kind"),
    "id": ("request id", "task id", "request"),
    "release": ("release time", "release (s)", "create time", "arrival", "arrival time"),
    "due": ("due time", "due date", "deadline", "due (s)"),
}
_TYPE_WORDS: dict[RequestType, tuple[str, ...]] = {
    "storage": ("storage", "store", "s", "in", "inbound", "putaway", "delivery", "einlagerung"),
    "retrieval": ("retrieval", "retrieve", "r", "out", "outbound", "pick", "auslagerung"),
}


def load_requests(
    path: FilePath, warehouse: Warehouse | None = None, *, date_order: DateOrder | None = None
) -> list[Request]:
    """Read requests from a CSV or TSV file, and check that their bins lie in the warehouse.

    `date_order` is `"dmy"` or `"mdy"`, for stamps such as 03/04/2026 that allow both.
    """
    if date_order is not None:
        require_known("date order", date_order, get_args(DateOrder))
    warehouse = as_warehouse(warehouse)
    checker = RequestChecker(warehouse)

    def parse(row: Row) -> tuple[Request, RowTimes]:
        times = RowTimes(row.line, read_time(row, "release"), read_time(row, "due"))
        release, due = (None if isinstance(time, Stamp) else time for time in times[1:])
        has_bin = any(map(row.has, Bin._fields))
        request = Request(
            type=_type_of(row.text("type")),
            id=row.text("id"),
            **(columns.read_coordinates(row, warehouse) if has_bin else {}),  # type: ignore[arg-type]
            release=release or 0.0,
            due=due,
            sku=columns.read_sku(row),
            weight=columns.read_weight(row),
        )
        if mistake := checker.mistake(request, f"line {row.line}"):
            raise CellError(mistake)
        return request, times

    optional = (*Bin._fields, *_DETAILS)
    together = columns.bin_columns(warehouse)
    rows = read_table(path, parse, ("type", "id"), optional, _SYNONYMS, together)
    if not rows:
        raise file_error(path, "there are no requests under the header.")
    seconds, epoch = in_seconds([times for _, times in rows], date_order, path)
    return [
        request
        if (request.release, request.due, None) == (release, due, epoch)
        else replace(request, release=release, due=due, epoch=epoch)
        for (request, _), (release, due) in zip(rows, seconds, strict=True)
    ]


def _type_of(word: str) -> RequestType:
    for request_type, words in _TYPE_WORDS.items():
        if word.casefold() in words:
            return request_type
    hint = " Numeric codes differ from system to system, so they are not guessed." * word.isdigit()
    raise CellError(f"type must be 'storage' or 'retrieval', not {brief(word)}.{hint}")


def format_requests(requests: Sequence[Request]) -> str:
    blank = Request(type="storage", id="")
    used = [
        name
        for name in (*Bin._fields, *_DETAILS)
        if any(_cell(request, name) != getattr(blank, name) for request in requests)
    ]
    header = ("type", "id", *used)
    return format_table(header, ([_cell(request, name) for name in header] for request in requests))


def _cell(request: Request, name: str) -> object:
    value = getattr(request, name)
    if name in ("release", "due") and request.epoch and value is not None:
        return (request.epoch + timedelta(seconds=value)).isoformat(" ")
    return value


def save_requests(requests: Iterable[Request], path: FilePath) -> None:
    """Write requests as CSV."""
    format_of(path, ("csv",))
    write_text(path, format_requests(list(requests)))

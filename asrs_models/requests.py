"""Requests to store or retrieve a load, their checks and their file."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal

from asrs_models.warehouse import Warehouse, as_warehouse
from petri import InputError
from petri.errors import brief, counted
from petri.files.tables import CellError, Row, format_table, read_table
from petri.files.text import FilePath, file_error, format_of, write_text

RequestType = Literal["storage", "retrieval"]

_COLUMNS = ("type", "id", "rack", "column", "tier", "depth")
_TIMES = ("release", "due")
_SYNONYMS = {
    "type": ("request type", "task type", "order type", "kind"),
    "id": ("request id", "task id", "request"),
    "rack": ("side", "r"),
    "column": ("bay", "col", "x"),
    "tier": ("level", "y"),
    "depth": ("z",),
    "release": ("release time", "release (s)"),
    "due": ("due time", "due date", "deadline", "due (s)"),
}
_TYPE_WORDS: dict[RequestType, tuple[str, ...]] = {
    "storage": ("storage", "store", "s", "in", "inbound", "putaway", "einlagerung"),
    "retrieval": ("retrieval", "retrieve", "r", "out", "outbound", "pick", "auslagerung"),
}


@dataclass(frozen=True, kw_only=True)
class Request:
    """One load to store in a bin or to retrieve from it. Times are in seconds from 0."""

    type: RequestType
    id: str
    rack: int
    column: int
    tier: int
    depth: int
    release: float = 0.0
    due: float | None = None

    @property
    def bin(self) -> tuple[int, int, int, int]:
        return self.rack, self.column, self.tier, self.depth


class _Checker:
    """Finds what is wrong with each request of a list in turn."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._limits = warehouse.limits()
        self._seen: dict[tuple[str, str], str] = {}

    def mistake(self, request: Request, where: str) -> str | None:
        if not isinstance(request, Request):
            return f"must be a Request, not {brief(request)}."
        if request.type not in _TYPE_WORDS:
            return f"type must be 'storage' or 'retrieval', not {brief(request.type)}."
        if not isinstance(request.id, str) or not request.id:
            return f"id must be text, not {brief(request.id)}."
        first = self._seen.setdefault((request.type, request.id), where)
        if first != where:
            return f"the id {request.id!r} is repeated: {first} has a {request.type} with it."
        outside = [
            f"{name} {brief(value)} is outside the warehouse, whose {name}s run from 1 to {most}"
            for name, most in self._limits.items()
            if not isinstance(value := getattr(request, name), Integral)
            or not 1 <= int(value) <= most
        ]
        if outside:
            return f"{'; '.join(outside)}. Check the bin, and the rack in the warehouse file."
        for name in _TIMES:
            time = getattr(request, name)
            is_time = isinstance(time, Real) and 0 <= float(time) < math.inf
            if not is_time and (time is not None or name == "release"):
                return f"{name} must be a number of seconds from 0 on, not {brief(time)}."
        return None


def as_requests(requests: Iterable[Request]) -> list[Request]:
    if isinstance(requests, str) or not isinstance(requests, Iterable):
        raise InputError(f"expected requests, not {brief(requests)}. See load_requests().")
    return list(requests)


def split_requests(
    given: Sequence[Request], warehouse: Warehouse
) -> tuple[list[Request], list[Request]]:
    """The storages and the retrievals, checked and in their given order."""
    checker = _Checker(warehouse)
    labelled = ((f"request {number}", request) for number, request in enumerate(given, start=1))
    if problems := [
        f"{at}: {m}" for at, request in labelled if (m := checker.mistake(request, at))
    ]:
        raise InputError(*problems)
    storages = [request for request in given if request.type == "storage"]
    retrievals = [request for request in given if request.type == "retrieval"]
    if not given:
        raise InputError("there are no requests.")
    if len(storages) != len(retrievals):
        raise InputError(
            f"there are {counted(len(storages), 'storage')} and "
            f"{counted(len(retrievals), 'retrieval')}. This version runs dual commands only, "
            "so it needs as many of one as of the other."
        )
    return storages, retrievals


def load_requests(path: FilePath, warehouse: Warehouse | None = None) -> list[Request]:
    """Read requests from a CSV or TSV file, and check that their bins lie in the warehouse."""
    warehouse = as_warehouse(warehouse)
    checker = _Checker(warehouse)
    # A single-deep rack has only one depth, so its column may be left out.
    required = _COLUMNS if warehouse.rack.depth > 1 else _COLUMNS[:-1]

    def parse(row: Row) -> Request:
        request = Request(
            type=_type_of(row.text("type")),
            id=row.text("id"),
            **{name: row.integer(name) for name in _COLUMNS[2:-1]},
            depth=row.integer("depth") if "depth" in required or row.has("depth") else 1,
            release=row.number("release") if row.has("release") else 0.0,
            due=row.number("due") if row.has("due") else None,
        )
        if mistake := checker.mistake(request, f"line {row.line}"):
            raise CellError(mistake)
        return request

    requests = read_table(path, parse, required, (*_COLUMNS[len(required) :], *_TIMES), _SYNONYMS)
    if not requests:
        raise file_error(path, "there are no requests under the header.")
    return requests


def _type_of(word: str) -> RequestType:
    for request_type, words in _TYPE_WORDS.items():
        if word.casefold() in words:
            return request_type
    hint = " Numeric codes differ from system to system, so they are not guessed." * word.isdigit()
    raise CellError(f"type must be 'storage' or 'retrieval', not {brief(word)}.{hint}")


def format_requests(requests: Sequence[Request]) -> str:
    is_timed = any(request.release or request.due is not None for request in requests)
    columns = (*_COLUMNS, *(_TIMES if is_timed else ()))
    return format_table(columns, ([getattr(r, name) for name in columns] for r in requests))


def save_requests(requests: Iterable[Request], path: FilePath) -> None:
    """Write requests as CSV."""
    format_of(path, ("csv",))
    write_text(path, format_requests(list(requests)))

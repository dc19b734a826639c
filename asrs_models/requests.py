"""Requests to store or retrieve a load, and their checks.

They come from `files`, from `instances` or from a user's code, and go on to `inventory.allocation`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from asrs_models.bins import Bin
from asrs_models.checks import bin_mistake, checked_list, is_amount, load_mistake
from asrs_models.warehouse import Warehouse
from petri import InputError
from petri.errors import brief

RequestType = Literal["storage", "retrieval"]

_LATEST = 1e12  # seconds; beyond this, a float no longer holds the milliseconds of a command


@dataclass(frozen=True, kw_only=True)
class Request:
    """One load to store or to retrieve. Times are in seconds from 0.

    With a stock, a storage may leave its bin open, and a retrieval may name only its `sku`.
    """

    type: RequestType
    id: str
    rack: int | None = None
    column: int | None = None
    tier: int | None = None
    depth: int | None = None
    release: float = 0.0
    due: float | None = None
    sku: str | None = None
    weight: float | None = None
    """In kg."""
    epoch: datetime | None = None
    """The moment that time 0 stands for, if the times were read as time stamps."""
    storage_class: str | None = None
    """For the allocation `classes`, such as `"A"`. It holds for all loads of the sku."""

    def __str__(self) -> str:
        return f"{self.type} {brief(self.id)}"

    @property
    def bin(self) -> Bin | None:
        if self.rack is None or self.column is None or self.tier is None or self.depth is None:
            return None
        return Bin(self.rack, self.column, self.tier, self.depth)


@dataclass(frozen=True)
class Unserved:
    """A request that the stock does not allow."""

    type: RequestType
    id: str
    reason: str


def has_releases(requests: Iterable[Request]) -> bool:
    return any(request.release for request in requests)


def has_dues(requests: Iterable[Request]) -> bool:
    return any(request.due is not None for request in requests)


class RequestChecker:
    """Finds what is wrong with each request of a list in turn."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._limits = warehouse.limits()
        self._seen: dict[tuple[str, str], str] = {}

    def mistake(self, request: Request, where: str) -> str | None:
        if not isinstance(request, Request):
            return f"must be a Request, not {brief(request)}."
        if request.type not in ("storage", "retrieval"):
            return f"type must be 'storage' or 'retrieval', not {brief(request.type)}."
        if not isinstance(request.id, str) or not request.id:
            return f"id must be text, not {brief(request.id)}."
        first = self._seen.setdefault((request.type, request.id), where)
        if first != where:
            return f"the id {request.id!r} is repeated: {first} has a {request.type} with it."
        for name in ("release", "due"):
            time = size = getattr(request, name)
            if name == "due" and time is None:
                continue
            if name == "due" and isinstance(time, int | float):
                size = abs(time)  # a request may be overdue before the first is released
            if not is_amount(size, _LATEST):
                return f"{name} must be a number of seconds from 0 to 1e12, not {brief(time)}."
        return self._bin_mistake(request) or load_mistake(
            request.sku, request.weight, request.storage_class
        )

    def _bin_mistake(self, request: Request) -> str | None:
        coordinates = [getattr(request, name) for name in self._limits]
        if None not in coordinates:
            return bin_mistake(coordinates, self._limits)
        if any(value is not None for value in coordinates):
            return f"{Bin._fields[coordinates.index(None)]} is empty. Give the whole bin, or none."
        if request.type == "retrieval" and request.sku is None:
            return "a retrieval needs a bin or a sku."
        return None


def checked_requests(
    given: Iterable[Request], warehouse: Warehouse, has_stock: bool
) -> list[Request]:
    """The requests as a list, if they can be scheduled. With no stock, each must name its bin."""
    requests = checked_list(given, "request", "load_requests", RequestChecker(warehouse).mistake)
    if not requests:
        raise InputError("there are no requests.")
    unplaced = [request for request in requests if request.rack is None]
    if unplaced and not has_stock:
        others = f", like {len(unplaced) - 1:,} more" if len(unplaced) > 1 else ""
        raise InputError(
            f"{unplaced[0]} names no bin{others}. To have bins chosen, give the stock (--stock). "
            "A stock file with no rows stands for empty racks."
        )
    return requests

"""Schedules as users see them: the commands of the cranes, each crane's in running order.

A `Step` goes into `evaluate`, and a `Command` comes out of the net. Between them lies the `Task`.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from asrs_models.bins import Bin
from asrs_models.requests import Request
from petri import InputError
from petri.errors import Problem, brief

_MOST_IDS_SHOWN = 10


@dataclass(frozen=True, kw_only=True)
class Step:
    """A command as a schedule asks for it: the ids of its requests, and any bins already chosen.

    A relocation beside a retrieval moves the load that blocks it. One with no request is a command
    of its own. Steps with the same `trip` are one command, of a crane with several shuttles.
    """

    storage: str | None = None
    retrieval: str | None = None
    storage_bin: Bin | None = None
    retrieval_bin: Bin | None = None
    relocation_from: Bin | None = None
    relocation_to: Bin | None = None
    trip: int | str | None = None
    speed_share: float | None = None
    """The share of the crane's speed along the aisle, if it is not to use all of it."""


@dataclass(frozen=True, kw_only=True)
class Command(Step):
    """A command as it ran, with the five legs of the paper's Eq. 1, in seconds."""

    crane: int
    start: float
    end: float
    t1: float  # from the I/O station to the storage bin
    ts: float  # storing
    t2: float  # empty, to the retrieval bin
    tr: float  # retrieving
    t3: float  # to the output station, or with no retrieval back to the I/O station
    relocation_time: float = 0.0  # between t2 and tr
    kwh: float | None = None
    t0: float = 0.0  # before t1: from where the crane waited to the station, for a storage
    t4: float = 0.0  # after t3: from the output station back, or to the dwell point
    delivered: float | None = None  # when the retrieved load reached the output station


Pair = tuple[str | None, str | None]
"""The ids of a storage and a retrieval. A single command lacks one."""

Schedule = Sequence[Pair | Step]


def seconds_late(command: Command, request: Request) -> float:
    """A storage is done when its load is in the bin, and a retrieval when it is delivered."""
    if request.due is None:
        return 0.0
    if request.type == "storage":
        done = command.start + command.t0 + command.t1 + command.ts
    else:
        done = command.end if command.delivered is None else command.delivered
    return max(0.0, done - request.due)


def by_trip(commands: Iterable[Command]) -> list[list[Command]]:
    """Those of one trip together, in the order in which the trips start."""
    trips: dict[Hashable, list[Command]] = {}
    for position, command in enumerate(commands):
        key = (position,) if command.trip is None else command.trip
        trips.setdefault(key, []).append(command)
    return list(trips.values())


def as_steps(schedule: Any) -> list[Step]:
    """A user's schedule of pairs or of steps, with each bin made a `Bin`."""
    try:
        return list(map(_as_step, schedule))
    except (TypeError, ValueError):
        raise InputError(
            f"a schedule is a list of (storage id, retrieval id), not {brief(schedule)}."
        ) from None


def _as_step(item: Any) -> Step:
    if isinstance(item, str):  # two letters would pass for a pair
        raise TypeError
    if isinstance(item, Step):
        bins: dict[str, Any] = {
            name: Bin(*value) for name, value in vars(item).items() if type(value) in (tuple, list)
        }
        return replace(item, **bins) if bins else item
    storage, retrieval = (None if name is None else str(name) for name in item)
    return Step(storage=storage, retrieval=retrieval)


def requests_of(
    steps: Sequence[Step], requests: Iterable[Request], must_serve_all: bool
) -> list[list[Request]]:
    """The requests of each step, its storage first. None may be served twice."""
    by_id = {(str(request.type), request.id): request for request in requests}
    served: dict[tuple[str, str], int] = {}
    found: list[list[Request]] = []
    problems = []
    for position, step in enumerate(steps):
        named = {"storage": step.storage, "retrieval": step.retrieval}
        keys = [(kind, name) for kind, name in named.items() if name is not None]
        messages = []
        if not keys and not step.relocation_to:
            messages.append("it names no storage and no retrieval.")
        for kind, name in keys:
            if (kind, name) not in by_id:
                messages.append(f"there is no {kind} {brief(name)}.")
                continue
            first = served.setdefault((kind, name), position)
            if first != position:
                messages.append(f"{kind} {brief(name)} is already in command {first + 1}.")
        problems += [Problem(message, ("commands", position)) for message in messages]
        found.append([by_id[key] for key in keys if key in by_id])
    if must_serve_all and len(served) < len(by_id):
        problems.append(left_out([by_id[key] for key in by_id if key not in served]))
    if problems:
        raise InputError(*problems)
    return found


def left_out(requests: Sequence[Request]) -> Problem:
    names = ", ".join(f"{request.type} {request.id}" for request in requests[:_MOST_IDS_SHOWN])
    more = len(requests) - _MOST_IDS_SHOWN
    rest = f" and {more:,} more" if more > 0 else ""
    return Problem(f"no command serves {names}{rest}.", ("commands",))

"""Schedules: which storage goes with which retrieval, in running order."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from typing import Any

from asrs_models.requests import Request
from petri import InputError
from petri.errors import Problem, brief
from petri.files.tables import Row, read_table, write_table
from petri.files.text import FilePath, format_of

Schedule = Sequence[tuple[str, str]]
"""The ids of a storage and a retrieval, for each command."""

Pair = tuple[Request, Request]

_SYNONYMS = {"storage": ("storage id", "s id"), "retrieval": ("retrieval id", "r id")}
_MOST_IDS_SHOWN = 10


@dataclass(frozen=True, kw_only=True)
class Command:
    """One dual command as it ran, with the five legs of the paper's Eq. 1, in seconds."""

    crane: int
    storage: str
    retrieval: str
    start: float
    end: float
    t1: float  # from the I/O station to the storage bin
    ts: float  # storing
    t2: float  # empty, to the retrieval bin
    tr: float  # retrieving
    t3: float  # back to the I/O station


def release_of(pair: Pair) -> float:
    """When a command may start: the paper's a_i."""
    return max(request.release for request in pair)


def load_schedule(path: FilePath, requests: Iterable[Request] | None = None) -> Schedule:
    """Read a schedule. Given the requests, check that it serves each of them once."""

    def parse(row: Row) -> tuple[int, tuple[str, str]]:
        return row.line, (row.text("storage"), row.text("retrieval"))

    by_line = dict(read_table(path, parse, ("storage", "retrieval"), synonyms=_SYNONYMS))
    schedule = list(by_line.values())
    if requests is not None:
        try:
            pair_up(requests, schedule)
        except InputError as error:
            lines = list(by_line)
            located = (
                Problem(p.message, p.path, str(path), lines[int(p.path[1])] if p.path else None)
                for p in error.problems
            )
            raise InputError(*located) from None
    return schedule


def save_schedule(schedule: Schedule | Sequence[Command], path: FilePath) -> None:
    """Write pairs of ids, or commands with their times, as CSV that `load_schedule` reads."""
    format_of(path, ("csv",))
    if isinstance(schedule, Sequence) and all(isinstance(item, Command) for item in schedule):
        commands = (astuple(item) for item in schedule if isinstance(item, Command))
        rows = ([round(v, 6) if isinstance(v, float) else v for v in row] for row in commands)
        write_table(path, [field.name for field in fields(Command)], rows)
    else:
        write_table(path, ["storage", "retrieval"], _id_pairs(schedule))


def _id_pairs(schedule: Any) -> list[tuple[str, str]]:
    try:
        return [(str(storage), str(retrieval)) for storage, retrieval in schedule]
    except (TypeError, ValueError):
        raise InputError(
            f"a schedule is a list of (storage id, retrieval id), not {brief(schedule)}."
        ) from None


def pair_up(requests: Iterable[Request], schedule: Iterable[tuple[str, str]]) -> list[Pair]:
    """The requests of each command. Each request must be served exactly once."""
    by_id: dict[tuple[str, str], Request] = {
        (request.type, request.id): request for request in requests
    }
    served: dict[tuple[str, str], int] = {}
    pairs, problems = [], []
    for position, (storage, retrieval) in enumerate(_id_pairs(schedule)):
        keys = ("storage", storage), ("retrieval", retrieval)
        for kind, name in keys:
            if (kind, name) not in by_id:
                problems.append(
                    Problem(f"there is no {kind} {brief(name)}.", ("commands", position))
                )
            elif (first := served.setdefault((kind, name), position)) != position:
                message = f"{kind} {brief(name)} is already in command {first + 1}."
                problems.append(Problem(message, ("commands", position)))
        if not problems:
            pairs.append((by_id[keys[0]], by_id[keys[1]]))
    if left := [f"{kind} {name}" for kind, name in by_id if (kind, name) not in served]:
        more = f" and {len(left) - _MOST_IDS_SHOWN} more" if len(left) > _MOST_IDS_SHOWN else ""
        problems.append(Problem(f"no command serves {', '.join(left[:_MOST_IDS_SHOWN])}{more}."))
    if problems:
        raise InputError(*problems)
    return pairs

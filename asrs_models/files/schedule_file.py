"""The table of a schedule: `Step`s come in for `evaluate`, and a result's `Command`s go out."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Unpack

from asrs_models.bins import Bin
from asrs_models.files.bin_codes import BinCodes
from asrs_models.files.columns import text_or_none
from asrs_models.files.spelling import ReadOptions, Spelling
from asrs_models.files.vocabulary import HEADINGS
from asrs_models.schedules import Command, Schedule, Step, as_steps
from petri import InputError
from petri.errors import Problem
from petri.files.cells import Row
from petri.files.headers import CellsAt, Columns, Header
from petri.files.tables import read_table, write_table
from petri.files.text import FilePath

_IDS = ("storage", "retrieval")
_BINS = ("storage_bin", "retrieval_bin", "relocation_from", "relocation_to")
_SETTINGS = ("trip", "speed_share")
_TIMES = ("start", "end", "t1", "ts", "t2", "tr", "t3", "relocation_time")

_USUAL_KEYS = ("crane", *_IDS, *_TIMES, "kwh", *_BINS)
_RARE_KEYS = ("t0", "t4", *_SETTINGS)  # left out where they are not used


def keys_of(command: Command) -> list[str]:
    """Those that its JSON has."""
    keys = [*_USUAL_KEYS, *(key for key in _RARE_KEYS if getattr(command, key))]
    return keys if command.delivered in (None, command.end) else [*keys, "delivered"]


def load_schedule(path: FilePath, **options: Unpack[ReadOptions]) -> list[Step]:
    """Read a schedule. A single command leaves one of its two ids empty.

    The options are those of `load_requests`.
    """
    return list(_steps_by_line(path, options).values())


@contextmanager
def schedule_from(path: FilePath, **options: Unpack[ReadOptions]) -> Iterator[list[Step]]:
    """Give a file's schedule, and add the file and line to the errors of its commands."""
    by_line = _steps_by_line(path, options)
    lines = list(by_line)

    def located(problem: Problem) -> Problem:
        if problem.path[:1] != ("commands",):
            return problem
        if len(problem.path) == 1:  # about the schedule as a whole
            return replace(problem, path=(), file=str(path), line=None)
        position = int(problem.path[1])
        return replace(problem, file=str(path), line=lines[position])

    try:
        yield list(by_line.values())
    except InputError as error:
        raise InputError(*map(located, error.problems)) from None


def _steps_by_line(path: FilePath, options: ReadOptions) -> dict[int, Step]:
    spelling = Spelling.of("schedule", options)
    ours, theirs = BinCodes(None), BinCodes(spelling.bin_pattern)

    def parse(row: Row) -> tuple[int, Step]:
        storage, retrieval = (text_or_none(row, name) for name in _IDS)
        # A schedule that we wrote has our own codes, whatever pattern its requests had.
        codes = ours if _is_ours(row.style.headings) else theirs
        bins = {name: codes.read(row, name) for name in _BINS}
        trip = text_or_none(row, "trip")
        speed = row.number("speed_share") if row.has("speed_share") else None
        step = Step(storage=storage, retrieval=retrieval, trip=trip, speed_share=speed, **bins)
        return row.line, step

    wanted = _IDS, (*_BINS, *_SETTINGS)
    columns = Columns(HEADINGS["schedule"], lambda _: wanted, "schedule", examine=_examine)
    return dict(read_table(path, parse, columns, spelling))


def _is_ours(headings: list[str]) -> bool:
    return "relocation_time" in headings


def _examine(header: Header, _: CellsAt) -> None:
    """The times in a schedule that we wrote are results, which nobody expects to be read."""
    if _is_ours(header.cells):
        header.excuse((*_USUAL_KEYS, *_RARE_KEYS))


def save_schedule(schedule: Schedule, path: FilePath) -> None:
    """Write pairs of ids, or commands with their times, as CSV or xlsx that reads back."""
    steps = as_steps(schedule)
    header: tuple[str, ...] = _IDS
    if steps and all(isinstance(step, Command) for step in steps):
        header = _USUAL_KEYS
    elif any(getattr(step, name) for step in steps for name in _BINS):
        header += _BINS
    header += tuple(key for key in _RARE_KEYS if any(getattr(step, key, None) for step in steps))
    rows = ([_cell(getattr(step, name, None)) for name in header] for step in steps)
    write_table(path, header, rows, name="schedule")


def _cell(value: object) -> object:
    if isinstance(value, float):
        return round(value, 6)
    return str(value) if isinstance(value, Bin) else value

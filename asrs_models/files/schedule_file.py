"""The table of a schedule."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace

from asrs_models.bins import Bin
from asrs_models.files.columns import read_bin_code
from asrs_models.schedules import Command, Schedule, Step, as_steps
from petri import InputError
from petri.errors import Problem
from petri.files.tables import Row, read_table, write_table
from petri.files.text import FilePath, format_of

_IDS = ("storage", "retrieval")
_BINS = tuple(field.name for field in fields(Step) if field.name not in _IDS)
_TIMES = ("start", "end", "t1", "ts", "t2", "tr", "t3", "relocation_time")
_SYNONYMS = {"storage": ("storage id", "s id"), "retrieval": ("retrieval id", "r id")}

COMMAND_KEYS = ("crane", *_IDS, *_TIMES, "kwh", *_BINS)


def load_schedule(path: FilePath) -> list[Step]:
    """Read a schedule. A single command leaves one of its two ids empty."""
    return list(_steps_by_line(path).values())


@contextmanager
def schedule_from(path: FilePath) -> Iterator[list[Step]]:
    """Give a file's schedule, and add the file and line to the errors of its commands."""
    by_line = _steps_by_line(path)
    lines = list(by_line)

    def located(problem: Problem) -> Problem:
        if problem.path[:1] != ("commands",):
            return problem
        position = problem.path[1:]
        line = lines[int(position[0])] if position else None
        return replace(problem, path=problem.path if position else (), file=str(path), line=line)

    try:
        yield list(by_line.values())
    except InputError as error:
        raise InputError(*map(located, error.problems)) from None


def _steps_by_line(path: FilePath) -> dict[int, Step]:
    def parse(row: Row) -> tuple[int, Step]:
        storage, retrieval = (row.text(name) if row.has(name) else None for name in _IDS)
        bins = {name: read_bin_code(row, name) for name in _BINS}
        return row.line, Step(storage=storage, retrieval=retrieval, **bins)

    return dict(read_table(path, parse, _IDS, _BINS, _SYNONYMS, known=COMMAND_KEYS))


def save_schedule(schedule: Schedule, path: FilePath) -> None:
    """Write pairs of ids, or commands with their times, as CSV that `load_schedule` reads."""
    format_of(path, ("csv",))
    steps = as_steps(schedule)
    header: tuple[str, ...] = _IDS
    if steps and all(isinstance(step, Command) for step in steps):
        header = COMMAND_KEYS
    elif any(getattr(step, name) for step in steps for name in _BINS):
        header += _BINS
    write_table(path, header, ([_cell(getattr(step, name)) for name in header] for step in steps))


def _cell(value: object) -> object:
    if isinstance(value, float):
        return round(value, 6)
    return str(value) if isinstance(value, Bin) else value

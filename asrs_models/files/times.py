"""The release and due times of a file, which are all seconds or all time stamps."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from petri.errors import InputError, Problem, brief
from petri.files.stamps import DateOrder, Stamp, date_order_of, parse_stamp
from petri.files.tables import CellError, Row
from petri.files.text import FilePath, file_error

Time = float | Stamp | None


class RowTimes(NamedTuple):
    line: int
    release: Time
    due: Time


def read_time(row: Row, column: str) -> Time:
    if not row.has(column):
        return None
    try:
        return parse_stamp(row.text(column)) or row.number(column)
    except CellError as error:
        hint = " A time is seconds, or a stamp such as 2026-03-04 08:00:00."
        raise CellError(f"{error}{hint * ('must be a number' in str(error))}") from None


def in_seconds(
    rows: Sequence[RowTimes], date_order: DateOrder | None, path: FilePath
) -> tuple[list[tuple[float, float | None]], datetime | None]:
    """Each row's release and due time, and the moment of time 0: the first stamped release."""
    times = [(row.line, time) for row in rows for time in row[1:] if time is not None]
    for line, time in times:
        if _kind(time) != _kind(times[0][1]):
            message = f"this has {_kind(time)}, but line {times[0][0]} has {_kind(times[0][1])}."
            raise file_error(path, f"{message} Write all times in one way.", line)
    stamps = [(line, time) for line, time in times if isinstance(time, Stamp)]
    moments = _moments(stamps, date_order, path)
    releases = [moments[row.release.text] for row in rows if isinstance(row.release, Stamp)]
    if stamps and not releases:
        message = (
            "due is a time stamp, so at least one request needs a release, to start the clock."
        )
        raise file_error(path, message, stamps[0][0])
    epoch = min(releases, default=None)

    def seconds(time: Time) -> float | None:
        if isinstance(time, Stamp):
            assert epoch is not None
            return (moments[time.text] - epoch).total_seconds()
        return time

    is_dated = stamps and stamps[0][1].has_date
    return [(seconds(r.release) or 0.0, seconds(r.due)) for r in rows], epoch if is_dated else None


def _kind(time: Time) -> str:
    if not isinstance(time, Stamp):
        return "a number of seconds"
    return ("a time stamp" if time.has_date else "a time of day") + " with a zone" * time.has_zone


def _moments(
    stamps: list[tuple[int, Stamp]], order: DateOrder | None, path: FilePath
) -> dict[str, datetime]:
    order = order or date_order_of(stamp for _, stamp in stamps)
    if order is None:
        line, stamp = next((line, stamp) for line, stamp in stamps if stamp.is_ambiguous())
        raise file_error(
            path,
            f"{brief(stamp.text)} may have the day or the month first, and no other row tells. "
            "Say which with --date-order dmy or --date-order mdy.",
            line,
        )
    moments, problems = {}, []
    for line, stamp in stamps:
        try:
            moments[stamp.text] = stamp.moment(order)
        except CellError as error:
            problems.append(Problem(str(error), file=str(path), line=line))
    if problems:
        raise InputError(*problems)
    return moments

"""The times of a file, which are all seconds or all time stamps."""

import warnings
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from petri.errors import InputError, Problem, brief
from petri.files.cells import CellError, Row
from petri.files.stamps import DateOrder, Stamp, date_order_of, parse_stamp
from petri.files.text import FilePath, file_error

Time = float | Stamp | None

_DAY_NUMBERS = (36_526, 54_789)  # the years 2000 to 2049
_SECONDS = {
    "ms": 0.001,
    **dict.fromkeys(("s", "sec", "seconds", "秒"), 1.0),
    **dict.fromkeys(("min", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
    **dict.fromkeys(("d", "days"), 86_400.0),
}


class RowTimes(NamedTuple):
    line: int
    release: Time
    due: Time


def read_time(row: Row, column: str) -> Time:
    if not row.has(column):
        return None
    try:
        return _valid_stamp(row.text(column)) or row.amount(column, _SECONDS)
    except CellError as error:
        hint = " A time is seconds, or a stamp such as 2026-03-04 08:00:00."
        raise CellError(f"{error}{hint * ('must be a number' in str(error))}") from None


def read_stamp(row: Row, column: str) -> Stamp | None:
    if not row.has(column):
        return None
    if stamp := _valid_stamp(row.text(column)):
        return stamp
    raise CellError(f"{column} must be a date such as 2026-03-04, not {brief(row.text(column))}.")


def _valid_stamp(text: str) -> Stamp | None:
    """A date that no order makes valid is reported here, with the mistakes of other rows."""
    if stamp := parse_stamp(text):
        stamp.moment(min(stamp.readings(), default="dmy"))
    return stamp


def in_seconds(
    rows: Sequence[RowTimes], date_order: DateOrder | None, path: FilePath
) -> tuple[list[tuple[float, float | None]], datetime | None]:
    """Each row's release and due time, and the moment of time 0: the first stamped release."""
    times = [(row.line, time) for row in rows for time in row[1:] if time is not None]
    stamps = _stamps_among(times, path)
    _note_day_numbers([time for _, time in times if isinstance(time, float)], path)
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


def as_ages(
    times: Sequence[tuple[int, Time]], date_order: DateOrder | None, path: FilePath
) -> list[float | None]:
    """Each load's age. A stamp says when it was stored, and the latest stamp is age 0."""
    stamps = _stamps_among([(line, time) for line, time in times if time is not None], path)
    moments = _moments(stamps, date_order, path)
    now = max(moments.values(), default=datetime.min)
    return [
        (now - moments[t.text]).total_seconds() if isinstance(t, Stamp) else t for _, t in times
    ]


def _stamps_among(times: Sequence[tuple[int, Time]], path: FilePath) -> list[tuple[int, Stamp]]:
    for line, time in times:
        if _kind(time) != _kind(times[0][1]):
            message = f"this has {_kind(time)}, but line {times[0][0]} has {_kind(times[0][1])}."
            raise file_error(path, f"{message} Write all times in one way.", line)
    return [(line, time) for line, time in times if isinstance(time, Stamp)]


def _note_day_numbers(numbers: Sequence[float], path: FilePath) -> None:
    """A spreadsheet's date that has lost its format is a count of days since 1900."""
    if len(numbers) > 1:
        first, last = min(numbers), max(numbers)
        if _DAY_NUMBERS[0] < first and last < min(first + 366, _DAY_NUMBERS[1]):
            warnings.warn(
                f"{path}: times such as {first:g} are read as seconds. If they are a spreadsheet's "
                "day numbers, format those cells as dates and save it again.",
                stacklevel=2,
            )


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

"""A row's times as they are written: seconds, or a stamp in one cell or in two.

`times.py` turns them into seconds, once all the rows of the file are known.
"""

import re
from datetime import time, timedelta

from asrs_models.files.columns import read_amount
from asrs_models.units import TIME
from petri.errors import brief
from petri.files.cells import CellError, Duration, Number, Row
from petri.files.headers import fold
from petri.files.stamps import DAY_OF_BARE_TIMES, Stamp, parse_packed, parse_stamp

Time = float | Stamp | None

_NO_DATE = re.compile(r"(0{8}|0{14}|00[./]00[./]0000|0000-00-00)( 00:00(:00)?)?")  # SAP, MySQL
_PACKED_CLOCK = re.compile(r"([01][0-9]|2[0-4])([0-5][0-9])([0-5][0-9])?")
_DUMMY_DATE = re.compile(r"(1899-12-3[01]|1900-01-01|1970-01-01)[ T]")  # before a database's time
_PACKED_FORMS = {"hhmm": 4, "hhmmss": 6}
_MINUTE_FORMS = ("mmss", "mss", "minsec", "minss")
_MINUTES_AND_SECONDS = re.compile(r"([0-9]{1,6}):([0-5][0-9](?:[.,][0-9]{1,9})?)")
_SHORTEST_PACKED = len("YYYYMMDD")
_CLOCK_PARTS = ("hour", "minute", "seconds", "half", "zone")


class PackedOrSeconds(float):
    """A number such as 20260304, which is a date if the file's other times are."""

    stamp: Stamp


def read_time(row: Row, column: str) -> Time:
    if f"{column}_time" in row.style.columns:
        return read_stamp(row, column)
    if not row.has(column):
        return None
    text = row.text(column)
    unit = row.style.columns[column]
    if unit and not isinstance(row.cells[column], Duration):
        stated = _as_the_heading_says(text, unit)
        if stated is not None:
            return stated
    stamp = parse_stamp(text)
    if stamp:
        return None if _NO_DATE.fullmatch(text) else _valid(stamp)
    if len(text) < _SHORTEST_PACKED or _has_unit(row, column):
        return _read_seconds(row, column)
    if _NO_DATE.fullmatch(text):
        return None
    packed = parse_packed(text)
    if packed and packed.parts["seconds"]:  # too large for a number of seconds
        return _valid(packed)
    seconds = _read_seconds(row, column)
    if packed is None:
        return seconds
    doubtful = PackedOrSeconds(seconds)
    doubtful.stamp = packed
    return doubtful


def _as_the_heading_says(text: str, unit: str) -> Time:
    """Digits under a heading with (hhmm), or 1:30 under one with (mm:ss) or (min). Else `None`."""
    form = fold(unit)
    if form in _PACKED_FORMS and text.isdecimal():
        clock = clock_of(text, _PACKED_FORMS[form])
        if clock is None:
            raise CellError(f"{brief(text)} is no time of day in the form {unit}.")
        return clock
    span = _MINUTES_AND_SECONDS.fullmatch(text)
    if span and (form in _MINUTE_FORMS or TIME.get(unit) == 60):
        return 60 * int(span[1]) + float(span[2].replace(",", "."))
    return None


def read_age(row: Row) -> Time:
    """Seconds, hours and minutes such as 36:15, or the date on which a load was stored."""
    age = read_time(row, "age")
    if isinstance(age, PackedOrSeconds):
        return float(age)
    if isinstance(age, Stamp) and not age.has_date and not age.has_zone:
        return (age.moment("dmy") - DAY_OF_BARE_TIMES).total_seconds()
    return age


def read_stamp(row: Row, column: str) -> Stamp | None:
    """The stamp in a column, with the time from its companion if there is one."""
    companion = f"{column}_time"
    if not row.has(column) or _NO_DATE.fullmatch(row.text(column)):
        if re.search("[1-9]", row.cells.get(companion, "")):
            raise CellError(f"{column} has the time {brief(row.text(companion))}, but no date.")
        return None
    text = row.text(column)
    stamp = stamp_of(text)
    if stamp is None:
        raise CellError(f"{column} must be a date such as 2026-03-04, not {brief(text)}.")
    if not row.has(companion):
        return _valid(stamp)
    if not is_day(text):
        raise CellError(
            f"{column} must be a date alone, as it has a column of times: {brief(text)}."
        )
    digits = 4 if row.style.columns[companion] == "hhmm" else 6
    clock = clock_of(row.cells[companion], digits)
    if clock is None:
        given = brief(row.text(companion))
        raise CellError(f"the time of {column} must be such as 08:30:00, not {given}.")
    parts = stamp.parts | {part: clock.parts[part] for part in _CLOCK_PARTS}
    return _valid(Stamp(f"{text} {clock.text}", parts))


def is_date(cell: str) -> bool:
    """Whether a cell has a date, with or without a time."""
    stamp = stamp_of(cell)
    return stamp.has_date if stamp else bool(_NO_DATE.fullmatch(cell))


def is_day(cell: str) -> bool:
    """Whether a cell has a date with no time, or with the 00:00 that databases add to one."""
    stamp = stamp_of(cell)
    if stamp is None or not stamp.has_date:
        return is_date(cell)
    try:
        return stamp.moment(min(stamp.readings(), default="dmy")).time() == time()
    except CellError:
        return not stamp.has_time


def clock_of(cell: str, digits: int) -> Stamp | None:
    """The time of day in a column of times. A packed one has 4 or 6 digits, less lost zeros.

    >>> clock_of("83000", 6).text, clock_of("0830", 4).text, clock_of("8:30 pm", 6).text
    ('08:30:00', '08:30', '8:30 pm')
    """
    text = _DUMMY_DATE.sub("", cell)
    if isinstance(cell, Duration):
        text = str(timedelta(seconds=cell.value)) if 0 <= cell.value < 86_400 else ""
    elif isinstance(cell, Number) and 0 < cell.value < 1:  # a time cell that has lost its format
        text = str(timedelta(seconds=round(cell.value * 86_400)))
    else:
        packed = _PACKED_CLOCK.fullmatch(text.zfill(digits))
        if packed:
            text = ":".join(filter(None, packed.groups()))
    stamp = parse_stamp(text)
    return stamp if stamp and not stamp.has_date else None


def stamp_of(text: str) -> Stamp | None:
    """The stamp that a text may be, whether it is written out or packed."""
    return parse_stamp(text) or parse_packed(text)


def _has_unit(row: Row, column: str) -> bool:
    cell = row.cells[column]
    if isinstance(cell, Duration) or (isinstance(cell, Number) and cell.unit):
        return True
    return row.style.columns[column] in TIME or row.has(f"{column}_unit")


def _read_seconds(row: Row, column: str) -> float:
    try:
        return read_amount(row, column, TIME)[0]
    except CellError as error:
        message = str(error)
        if "must be a number" in message:
            message += " A time is seconds, or a stamp such as 2026-03-04 08:00:00."
        raise CellError(message) from None


def _valid(stamp: Stamp) -> Stamp:
    """A date that no order makes valid is reported here, with the mistakes of other rows."""
    stamp.moment(min(stamp.readings(), default="dmy"))
    return stamp

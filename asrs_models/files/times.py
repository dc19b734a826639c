"""The times of a file, which are all seconds or all time stamps, as seconds from its time 0.

`time_cells` reads each row's times. The readers of requests and stock then bring them all here.
"""

import warnings
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from asrs_models.files import odd_times
from asrs_models.files.midnight import DAY, days_to_due, guess_day_start, passes_midnight
from asrs_models.files.spelling import Spelling
from asrs_models.files.time_cells import PackedOrSeconds, Time
from petri.errors import InputError, Problem, brief
from petri.files.cells import CellError
from petri.files.stamps import DAY_OF_BARE_TIMES, DateOrder, Stamp, date_order_of
from petri.files.tables import name_lines
from petri.files.text import FilePath, file_error

_PLAINLY_OVERDUE = timedelta(hours=1)  # an earlier due time may as well be tomorrow's


class RowTimes(NamedTuple):
    line: int
    release: Time
    due: Time


def in_seconds(
    rows: Sequence[RowTimes], spelling: Spelling, path: FilePath
) -> tuple[list[tuple[float, float | None]], datetime | None]:
    """Each row's release and due time, and the moment of time 0: the first stamped release."""
    rows = _without_placeholders(_unpacked(rows, path), path)
    releases = {row.line: row.release for row in rows if isinstance(row.release, Stamp)}
    dues = {row.line: row.due for row in rows if isinstance(row.due, Stamp)}
    times = _given_times(rows)
    is_dated = any(stamp.has_date for stamp in releases.values())
    if is_dated and not any(stamp.has_date for stamp in dues.values()):
        # A due time of day takes its date from the release, so only their zones must agree.
        zones = {stamp.has_zone for stamp in (*releases.values(), *dues.values())}
        if len(zones) == 1:
            times = [(line, time) for line, time in times if time is not dues.get(line)]
    stamps = _stamps_among(times, path)
    if not stamps:
        numbers = [time for _, time in times if isinstance(time, float)]
        odd_times.note_dates_as_numbers(numbers, path)
        starts = [row.release for row in rows if isinstance(row.release, float)]
        odd_times.note_midnight_in_seconds(starts, path)
        return [(_seconds(row.release) or 0.0, _seconds(row.due)) for row in rows], None
    if not releases:
        message = (
            "due is a time stamp, so at least one request needs a release, to start the clock."
        )
        raise file_error(path, message, stamps[0][0])

    moments = _moments([*releases.items(), *dues.items()], spelling.date_order, path)
    released = {line: moments[stamp.text] for line, stamp in releases.items()}
    if not is_dated:
        released = _on_their_days(released, spelling, path)
    odd_times.note_years_apart(released, path)
    epoch = min(released.values())
    due_times = _DueTimes(epoch, is_dated, spelling)
    seconds = []
    for row in rows:
        release, due = released.get(row.line, epoch), None
        stamp = dues.get(row.line)
        if stamp:
            due = due_times.seconds(row.line, stamp, moments[stamp.text], release)
        seconds.append(((release - epoch).total_seconds(), due))
    due_times.note(path)
    return seconds, epoch if is_dated else None


def as_ages(
    times: Sequence[tuple[int, Time]], spelling: Spelling, path: FilePath
) -> list[float | None]:
    """Each load's age. A stamp says when it was stored, and the latest stamp is age 0."""
    if not any(isinstance(time, Stamp) for _, time in times):
        return [_seconds(time) for _, time in times]
    placeholders = odd_times.placeholders(times, path)
    times = [(line, _unless_among(placeholders, time)) for line, time in times]
    stamps = _stamps_among([(line, time) for line, time in times if time is not None], path)
    moments = _moments(stamps, spelling.date_order, path)
    stored = {line: moments[stamp.text] for line, stamp in stamps}
    if not stamps[0][1].has_date:
        stored = _on_their_days(stored, spelling, path)
    now = max(stored.values())
    return [(now - stored[line]).total_seconds() if line in stored else None for line, _ in times]


class _DueTimes:
    """Gives a due date its time, and a due time its day."""

    def __init__(self, epoch: datetime, is_dated: bool, spelling: Spelling) -> None:
        self._epoch, self._is_dated = epoch, is_dated
        self._day_start = None if is_dated else spelling.start_of_day()
        self._notes: dict[str, list[int]] = {}

    def seconds(self, line: int, stamp: Stamp, moment: datetime, release: datetime) -> float:
        # Spans are added, not moments, as the day after 31 December 9999 does not exist.
        due, note = moment - self._epoch, ""
        if not stamp.has_date:
            days, note = self._days_to(_clock(moment), release)
            due += days * DAY
        elif not stamp.has_time and moment.date() < datetime.max.date():
            due += DAY
            note = "a due date with no time, on {}, is read as the end of that day."
        elif moment < release and _clock(moment) == _midnight_before(release):
            note = (
                "due is 00:00 on the day of the release, on {}, and so has passed. "
                "For the end of that day, write the date alone."
            )
        if note:
            self._notes.setdefault(note, []).append(line)
        return due.total_seconds()

    def note(self, path: FilePath) -> None:
        for note, lines in self._notes.items():
            warnings.warn(f"{path}: {note.format(name_lines(lines))}", stacklevel=2)

    def _days_to(self, due: timedelta, release: datetime) -> tuple[int, str]:
        """How many days to add to a bare time, and the note that this needs."""
        day, release_time = divmod(_clock(release), DAY)
        next_day = "due is read as a time after the next midnight, on {}."
        if due >= DAY:
            return (day if self._is_dated else 0), next_day
        if self._day_start is not None:
            stated_day = int(due < self._day_start)
            if days_to_due(_clock(release), due + stated_day * DAY, may_be_yesterday=False):
                return stated_day + 1, next_day
            return stated_day, ""
        may_be_yesterday = release.date() > self._epoch.date() and not self._is_dated
        days = days_to_due(release_time, due, may_be_yesterday)
        if days > 0:
            return day + days, next_day
        if days < 0 or release_time - due > _PLAINLY_OVERDUE:
            mend = "give it a date" if self._is_dated else "give --day-start HH:MM"
            return day + days, f"due is read as before the release, on {{}}. If it is not, {mend}."
        return day, ""


def _on_their_days(
    moments: dict[int, datetime], spelling: Spelling, path: FilePath
) -> dict[int, datetime]:
    """Times of day by line, with those after midnight moved to the next day."""
    clocks = {line: _clock(moment) for line, moment in moments.items()}
    start = spelling.start_of_day()
    if start is None:
        start, rival = guess_day_start(list(clocks.values()))
        note = _midnight_note(clocks, start, rival)
        if note:
            warnings.warn(f"{path}: {note}", stacklevel=2)
    return {
        line: moment + DAY if clocks[line] < start else moment for line, moment in moments.items()
    }


def _midnight_note(clocks: dict[int, timedelta], start: timedelta, rival: timedelta | None) -> str:
    next_day = [line for line, clock in clocks.items() if not start <= clock < DAY]
    if next_day:
        note = f"the times pass midnight, and are read as the next day's on {name_lines(next_day)}."
        if start:
            note += " If they are all of one day, give --day-start 00:00."
        return note
    one_day = "all times are read as those of one day."
    if rival is not None:
        option = f"--day-start {DAY_OF_BARE_TIMES + rival:%H:%M}"
        return f"{one_day} If they pass midnight, give {option}."
    for (_, earlier), (line, later) in pairwise(clocks.items()):
        if passes_midnight(earlier, later):
            return f"{one_day} If line {line} begins another day, add a column of dates."
    return ""


def _clock(moment: datetime) -> timedelta:
    """The time since the midnight from which bare times count, by the moment's own clock."""
    return moment.replace(tzinfo=None) - DAY_OF_BARE_TIMES


def _midnight_before(moment: datetime) -> timedelta:
    """Counted as `_clock` counts."""
    whole_days = _clock(moment) // DAY
    return whole_days * DAY


def _given_times(rows: Sequence[RowTimes]) -> list[tuple[int, Time]]:
    """Each release and due time that the rows have, with its line."""
    times: list[tuple[int, Time]] = []
    for line, release, due in rows:
        if release is not None:
            times.append((line, release))
        if due is not None:
            times.append((line, due))
    return times


def _seconds(time: Time) -> float | None:
    assert not isinstance(time, Stamp)
    return None if time is None else float(time)


def _unpacked(rows: Sequence[RowTimes], path: FilePath) -> Sequence[RowTimes]:
    """Numbers such as 20260304 are dates, unless the file has other numbers."""
    times = _given_times(rows)
    numbers = [time for _, time in times if isinstance(time, float)]
    packed = [number.stamp for number in numbers if isinstance(number, PackedOrSeconds)]
    if not packed:
        return rows
    example = packed[0].text
    if len(packed) < len(numbers):
        if packed[0].has_time or 4 * len(packed) >= len(numbers):
            note = f"{example} is read as seconds, since not all the times are dates."
            warnings.warn(f"{path}: {note}", stacklevel=2)
        return rows
    has_stamps = any(isinstance(time, Stamp) for _, time in times)
    if not has_stamps and not any(stamp.has_time for stamp in packed):
        warnings.warn(
            f"{path}: times such as {example} are read as dates. If they are seconds, say so in "
            "the heading, as in 'release (s)'.",
            stacklevel=2,
        )

    def unpack(time: Time) -> Time:
        return time.stamp if isinstance(time, PackedOrSeconds) else time

    return [RowTimes(row.line, unpack(row.release), unpack(row.due)) for row in rows]


def _without_placeholders(rows: Sequence[RowTimes], path: FilePath) -> Sequence[RowTimes]:
    times = [(row.line, row.release) for row in rows]
    times += [(row.line, row.due) for row in rows if not _is_never(row.due)]
    texts = odd_times.placeholders(times, path)
    if not texts:
        return rows
    return [
        RowTimes(line, _unless_among(texts, release), _unless_among(texts, due))
        for line, release, due in rows
    ]


def _is_never(due: Time) -> bool:
    """A request that is due in 9999 is never late, just as its author means."""
    return isinstance(due, Stamp) and due.parts.get("year") == "9999"


def _unless_among(placeholders: set[str], time: Time) -> Time:
    return None if isinstance(time, Stamp) and time.text in placeholders else time


def _stamps_among(times: Sequence[tuple[int, Time]], path: FilePath) -> list[tuple[int, Stamp]]:
    """All of the times or none, since a file that mixes kinds of time is refused."""
    if not times:
        return []
    first_line, first_time = times[0]
    kind = _kind(first_time)
    for line, time in times:
        if _kind(time) != kind:
            message = f"this has {_kind(time)}, but line {first_line} has {kind}."
            if line == first_line:
                message = f"due has {_kind(time)}, but release has {kind}."
            raise file_error(path, f"{message} Write all times in one way.", line)
    return [(line, time) for line, time in times if isinstance(time, Stamp)]


def _kind(time: Time) -> str:
    if not isinstance(time, Stamp):
        return "a number of seconds"
    kind = "a time stamp" if time.has_date else "a time of day"
    return f"{kind} with a zone" if time.has_zone else kind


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

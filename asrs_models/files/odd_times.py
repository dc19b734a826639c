"""Times that can be read, but may not mean what they seem to.

`times` has these looked at before it counts a file's seconds. Each finding gets a note.
"""

import re
import warnings
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from asrs_models.files.midnight import DAY, guess_day_start, passes_midnight
from asrs_models.files.time_cells import Time
from petri.errors import brief
from petri.files.stamps import Stamp
from petri.files.tables import name_lines
from petri.files.text import FilePath

_DAY_NUMBERS = (36_526, 54_789)  # the years 2000 to 2049
_THIRTY_YEARS = 9.5e8  # seconds
_YEAR = timedelta(days=366)
_LATE_EVENING = 21 * 3600  # seconds
_PLACEHOLDER_YEARS = ("0001", "1753", "1899", "1900", "1970", "9999")  # where calendars end
_RECENT_YEAR = re.compile(r"199\d|20\d\d|\d\d")


def placeholders(times: Sequence[tuple[int, Time]], path: FilePath) -> set[str]:
    """The stamps that a system writes for "no date", such as 1900-01-01, among real dates."""
    dated = [(line, time) for line, time in times if isinstance(time, Stamp) and time.has_date]
    found = [(line, stamp) for line, stamp in dated if stamp.parts["year"] in _PLACEHOLDER_YEARS]
    # Made-up data may well begin in 1970, so only a date of our own days exposes a placeholder.
    if not found or not any(_RECENT_YEAR.fullmatch(s.parts["year"] or "") for _, s in dated):
        return set()
    lines = sorted({line for line, _ in found})
    note = f"a date such as {brief(found[0][1].text)}, on {name_lines(lines)}, is read as none."
    warnings.warn(f"{path}: {note}", stacklevel=2)
    return {stamp.text for _, stamp in found}


def note_years_apart(releases: Mapping[int, datetime], path: FilePath) -> None:
    """One mistyped year would move time 0, or the makespan. `releases` are by line."""
    in_order = sorted(releases, key=releases.__getitem__)
    for earlier, later in pairwise(in_order):
        if releases[later] - releases[earlier] > _YEAR:
            note = f"no release lies between those of lines {earlier} and {later}, which are"
            warnings.warn(f"{path}: {note} more than a year apart. Check both.", stacklevel=2)
            return


def note_midnight_in_seconds(releases: Sequence[float], path: FilePath) -> None:
    """Seconds since midnight, and a workbook's [h]:mm cells, begin again with each day."""
    if not _LATE_EVENING <= max(releases, default=0) < DAY.total_seconds():
        return
    clocks = [timedelta(seconds=release) for release in releases]
    steps_over = any(passes_midnight(earlier, later) for earlier, later in pairwise(clocks))
    if steps_over and guess_day_start(clocks).time:
        warnings.warn(
            f"{path}: the releases are read as time passed since 0, though they seem to pass "
            "midnight. If they do, write them as times of day, such as 23:58.",
            stacklevel=2,
        )


def note_dates_as_numbers(numbers: Sequence[float], path: FilePath) -> None:
    """Dates that have become numbers: seconds since 1970, or a spreadsheet's days since 1900."""
    if numbers and min(numbers) > _THIRTY_YEARS:
        warnings.warn(
            f"{path}: times such as {min(numbers):.0f} are read as seconds after time 0, which is "
            "decades. If they are dates, write them as in 2026-03-04 08:00:00.",
            stacklevel=2,
        )
    if len(numbers) > 1:
        first, last = min(numbers), max(numbers)
        if _DAY_NUMBERS[0] < first and last < min(first + 366, _DAY_NUMBERS[1]):
            warnings.warn(
                f"{path}: times such as {first:g} are read as seconds. If they are a spreadsheet's "
                "day numbers, format those cells as dates and save it again.",
                stacklevel=2,
            )

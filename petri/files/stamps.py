"""Time stamps: dates with times, as spreadsheets and databases spell them.

A table's reader parses each cell to a `Stamp`, lets `date_order_of` settle whether days or months
come first in the file, and then asks each stamp for its `moment`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from typing import Literal

from petri.errors import brief
from petri.files.cells import CellError

DateOrder = Literal["dmy", "mdy"]

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATES = (
    r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?=[-t_ ]\d)",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4}|\d\d)",
    r"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/](?P<year>\d{4}|\d\d)",
    r"(?P<day>\d\d?)\.?[- ]?(?P<month>[a-z]{3,9})\.?,?[- ]?(?P<year>\d{4}|\d\d)",
    r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
)
_CLOCK = (
    r"(?P<hour>\d\d?)(?P<colon>:?)(?P<minute>\d\d)((?P=colon)(?P<seconds>\d\d([.,]\d+)?))?"
    r" ?(?P<half>[ap]\.?m\.?)? ?(?P<zone>z|utc|gmt|[-+]\d\d(:?\d\d)?)?"
)
_STAMPS = [re.compile(rf"{date}(([t_]|,? |(?<=\d{{8}})-){_CLOCK})?", re.ASCII) for date in _DATES]
# With no date before it, a time needs its colon, and its hours may run on past 24.
_TIME_OF_DAY = re.compile(
    _CLOCK.replace(":?)", ":)", 1).replace(r"<hour>\d\d?", r"<hour>\d{1,4}"), re.ASCII
)
_PACKED = re.compile(
    r"(?P<year>199\d|20\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>0[1-9]|[12]\d|3[01])"
    r"((?P<hour>[01]\d|2[0-4])(?P<minute>[0-5]\d)(?P<seconds>[0-5]\d([.,]\d+)?)?)?(\.0+)?",
    re.ASCII,
)

_FIRST_SHORT_YEAR = 69  # as in POSIX, 69 is 1969 and 68 is 2068

DAY_OF_BARE_TIMES = datetime(2000, 1, 1)


@dataclass(frozen=True)
class Stamp:
    """A stamp whose day and month may still be open to two readings."""

    text: str
    parts: dict[str, str | None]

    @property
    def has_date(self) -> bool:
        return "year" in self.parts

    @property
    def has_time(self) -> bool:
        return self.parts["hour"] is not None

    @property
    def has_zone(self) -> bool:
        return self.parts.get("zone") is not None

    def readings(self) -> set[DateOrder]:
        """The orders of day and month under which this is a date."""
        first, second = self._day_and_month_in_doubt()
        months: dict[DateOrder, int] = {"dmy": second, "mdy": first}
        return {order for order, month in months.items() if month <= 12}

    def is_ambiguous(self) -> bool:
        """Whether its two readings give two dates, as those of 3/4/2026 do."""
        first, second = self._day_and_month_in_doubt()
        return first != second and len(self.readings()) == 2

    def moment(self, order: DateOrder) -> datetime:
        """Raises `CellError` if there is no such moment. A bare time counts from one fixed day."""
        try:
            midnight = self._day(order).replace(tzinfo=_zone(self.parts.get("zone")))
            return midnight + self._since_midnight()
        except (ValueError, OverflowError) as error:
            raise CellError(f"{brief(self.text)} is no valid time stamp: {error}.") from None

    def _day_and_month_in_doubt(self) -> tuple[int, int]:
        """The 3 and the 4 of 3/4/2026. A spelling that leaves no doubt gives 1 and 1."""
        return int(self.parts.get("first") or 1), int(self.parts.get("second") or 1)

    def _day(self, order: DateOrder) -> datetime:
        if not self.has_date:
            return DAY_OF_BARE_TIMES
        parts = self.parts
        day, month = parts.get("day"), parts.get("month")
        if "first" in parts:
            day, month = parts["first"], parts["second"]
            if order == "mdy":
                day, month = month, day
        year = int(parts["year"] or 0)
        if year < 100:
            year += 2000 if year < _FIRST_SHORT_YEAR else 1900
        return datetime(year, _month(month or ""), int(day or 0))

    def _since_midnight(self) -> timedelta:
        """A date's day ends at 24:00. A bare time may run on, as 25:30 does."""
        parts = self.parts
        hour, minute = int(parts["hour"] or 0), int(parts["minute"] or 0)
        seconds = float((parts["seconds"] or "0").replace(",", "."))
        if half := parts.get("half"):
            if not 1 <= hour <= 12:
                raise ValueError("hour must be in 1..12 before am or pm")
            hour %= 12
            if half.startswith("p"):
                hour += 12
        if minute >= 60:
            raise ValueError("minute must be in 0..59")
        if seconds >= 61:
            raise ValueError("second must be in 0..60")
        passed = timedelta(hours=hour, minutes=minute, seconds=seconds)
        if self.has_date and hour > 23 and passed > timedelta(days=1):
            raise ValueError("hour must be in 0..23")
        return passed


def parse_stamp(text: str) -> Stamp | None:
    """`None` if the text does not look like a date or a time of day."""
    folded = " ".join(text.lower().split())
    if ":" in folded or not folded.replace(".", "", 1).isdigit():  # most cells are plain seconds
        for pattern in (*_STAMPS, _TIME_OF_DAY):
            if found := pattern.fullmatch(folded):
                return Stamp(text, found.groupdict())
    return None


def parse_packed(text: str) -> Stamp | None:
    """Digits as YYYYMMDD, YYYYMMDDhhmm or YYYYMMDDhhmmss. The caller rules out a plain number.

    >>> print(parse_packed("202603040859").moment("dmy"), parse_packed("20261304"))
    2026-03-04 08:59:00 None
    """
    found = _PACKED.fullmatch(text)
    return Stamp(str(text), found.groupdict()) if found else None


def date_order_of(stamps: Iterable[Stamp]) -> DateOrder | None:
    """The one order that fits a file's stamps. `None` if both fit and they give other dates."""
    is_ambiguous = False
    for stamp in stamps:
        readings = stamp.readings()
        if len(readings) == 1:
            return readings.pop()
        is_ambiguous = is_ambiguous or stamp.is_ambiguous()
    return None if is_ambiguous else "dmy"


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    if text[:3] not in _MONTHS:
        raise ValueError("write the month as a number, or in English")
    return _MONTHS.index(text[:3]) + 1


def _zone(text: str | None) -> timezone | None:
    if text is None:
        return None
    if text.isalpha():
        return UTC
    digits = text[1:].replace(":", "")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0))
    return timezone(-offset if text[0] == "-" else offset)

"""Which day a time of day belongs to, in a file that gives no dates.

`times` asks here. All times count from the midnight before the file's first day.
"""

from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

DAY = timedelta(days=1)
HALF_A_DAY = DAY / 2

_SHORT_PAUSE = timedelta(hours=3)
_LONG_PAUSE = timedelta(hours=4)
_PLAINLY_LONGER = 3.0
_NOTABLY_LONGER = 1.25
_MOST_TIME_AHEAD = timedelta(hours=18)


class DayStart(NamedTuple):
    time: timedelta
    """Earlier times of day belong to the next day."""
    rival: timedelta | None = None
    """Another start that is likely enough to be mentioned."""


def guess_day_start(times: Sequence[timedelta]) -> DayStart:
    """When the work of a file begins, from its times of day in the order of its rows.

    >>> hours = lambda *numbers: [timedelta(hours=number) for number in numbers]
    >>> print(guess_day_start(hours(22, 23, 1, 5)).time, guess_day_start(hours(6, 14, 22)).time)
    22:00:00 0:00:00
    """
    midnight = timedelta()
    ordered = sorted(set(times))
    if len(ordered) < 2 or ordered[-1] >= DAY:  # 24:30 says itself which day it is
        return DayStart(midnight)
    overnight = ordered[0] + DAY - ordered[-1]

    # Rows in time order show midnight as their one step back.
    steps_back = sum(later < earlier for earlier, later in pairwise(times))
    off_duty = times[0] - times[-1]
    may_run_overnight = steps_back == 1 and off_duty > midnight
    if may_run_overnight and overnight <= max(off_duty, _SHORT_PAUSE):
        return DayStart(times[0])

    # In any other order, the work begins after a pause that is far longer than all others.
    pauses = sorted((later - earlier, later) for earlier, later in pairwise(ordered))
    longest, after_it = pauses.pop()
    next_longest = max(overnight, pauses[-1][0]) if pauses else overnight
    least = _LONG_PAUSE if steps_back else HALF_A_DAY
    if longest > max(least, _PLAINLY_LONGER * next_longest):
        return DayStart(after_it)
    if longest > max(least, _NOTABLY_LONGER * next_longest):
        return DayStart(midnight, rival=after_it)
    if may_run_overnight and overnight < HALF_A_DAY:
        return DayStart(midnight, rival=times[0])
    return DayStart(midnight)


def passes_midnight(earlier: timedelta, later: timedelta) -> bool:
    """Whether one row's time and the next row's lie close together around a midnight."""
    return later < earlier and later + DAY - earlier < _SHORT_PAUSE


def days_to_due(release: timedelta, due: timedelta, may_be_yesterday: bool) -> int:
    """By how many days a due time lies after its release's day: 0, 1 or -1.

    A request may be overdue when it is released, but not by half a day.
    """
    if release - due >= HALF_A_DAY:
        return 1
    if may_be_yesterday and due - release > _MOST_TIME_AHEAD:
        return -1
    return 0

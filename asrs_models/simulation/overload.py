"""Whether a crane keeps up with its requests: the work offered against the time available.

`service_levels` applies this rule to each crane of a run. The work is the busy time that the
requests took under the run's policy, so dual commands and relocations count as they happened.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from asrs_models.schedules import Command
from asrs_models.tasks import Task

SHORTEST_SPAN = 2700.0
"""Seconds. Requests that all come within less than this are a batch or a burst."""

_DEVIATIONS = 2  # of the work that a Poisson stream brings, by which it must exceed the time
_ROUNDING = 1e-3  # seconds

Done = Sequence[tuple[Task, Command]]
"""Commands in running order, each with the task that it carried out."""


class Span(NamedTuple):
    """From the first release to the last, in the whole warehouse."""

    first: float
    last: float

    @property
    def seconds(self) -> float:
        return self.last - self.first


def offered_load(done: Done, span: Span) -> float | None:
    """One crane's busy time as a share of the span. Requests that come all at once have none."""
    if not span.seconds:
        return None
    return _work_released_after(-math.inf, done) / span.seconds


def is_overloaded(done: Done, span: Span) -> bool:
    """Whether one crane's queue would grow without end, if requests went on coming as they did.

    The crane must be offered more work than fits in the span, by more than chance explains. The
    excess must also last: in the second half of the span the crane is never idle, and still gets
    more work than it has time for. That sets overload apart from a backlog that is being cleared,
    and from a rush at the end.
    """
    requests = sum(len(task.visits) for task, _ in done)
    if span.seconds < SHORTEST_SPAN or not requests:
        return False
    work = _work_released_after(-math.inf, done)
    chance = _DEVIATIONS * work / math.sqrt(requests)
    middle, half = span.first + span.seconds / 2, span.seconds / 2
    return (
        work - span.seconds > chance
        and _busy_between(middle, span.last, done) > half - _ROUNDING
        and _work_released_after(middle, done) > half
    )


def _work_released_after(moment: float, done: Done) -> float:
    """The requests of a dual command have half of its seconds each."""
    work = 0.0
    for task, command in done:
        releases = [visit.request.release for visit in task.visits] or [task.release]
        share = sum(release > moment for release in releases) / len(releases)
        work += share * (command.end - command.start)
    return work


def _busy_between(start: float, end: float, done: Done) -> float:
    overlaps = (min(command.end, end) - max(command.start, start) for _, command in done)
    return sum(overlap for overlap in overlaps if overlap > 0)

"""The time limit of an analysis.

Our own loops `check` their `Deadline` now and then. What cannot be paused, such as a compilation,
works on a thread that is left behind when the time is up.
"""

import atexit
import math
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from threading import Thread
from time import perf_counter
from typing import Any, TypeVar

Result = TypeVar("Result")

_LONGEST_WAIT = 0.25  # seconds; on Windows, a wait does not end at Ctrl-C
_LONGEST_WAIT_AT_EXIT = 30.0

_awaited: set[Future[Any]] = set()  # the work in the background that has not ended


class OutOfTime(Exception):
    """Ends one step of an analysis, whose result then stays unknown. No user sees it."""


@dataclass(frozen=True)
class Deadline:
    """A reading of `perf_counter` by which work must end. By default there is none."""

    at: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        return cls() if seconds is None else cls(perf_counter() + seconds)

    @property
    def is_set(self) -> bool:
        return self.at < math.inf

    @property
    def has_passed(self) -> bool:
        return perf_counter() >= self.at

    @property
    def seconds_left(self) -> float:
        return max(self.at - perf_counter(), 0.0)

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, for a step that may use this fraction of the time that is left."""
        return Deadline.after(self.seconds_left * fraction)

    def check(self) -> None:
        if self.has_passed:
            raise OutOfTime

    def run(self, work: Callable[[], Result]) -> Result:
        """The result of work that never looks at the clock, unless it comes too late."""
        if not self.is_set:
            return work()
        self.check()
        outcome = in_background(work)
        while not has_ended(outcome, self.seconds_left):
            self.check()
        return outcome.result()


NO_DEADLINE = Deadline()


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """Start work on a thread, which the process waits for at its exit unless told otherwise."""
    outcome: Future[Result] = Future()
    _awaited.add(outcome)
    outcome.add_done_callback(_awaited.discard)

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    return outcome


def has_ended(outcome: Future[Result], seconds: float) -> bool:
    """Wait a moment for work in the background, but no longer than `seconds`."""
    return bool(wait([outcome], min(seconds, _LONGEST_WAIT)).done)


@atexit.register
def _await_background() -> None:
    """A thread that is in HiGHS or the like while Python shuts down would abort the process."""
    wait(_awaited.copy(), _LONGEST_WAIT_AT_EXIT)


def abandon_background() -> bool:
    """Do not wait at the exit. True if work is left, so that Python must not shut down as usual."""
    is_left = bool(_awaited)
    _awaited.clear()
    return is_left

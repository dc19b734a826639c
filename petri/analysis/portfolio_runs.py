"""The portfolio at work on a thread of its own, so that the search and the clock can go on.

`inquiry.py` starts one for the goals that are open, and takes the outcomes as they come.
"""

import math
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from time import thread_time
from typing import Generic, TypeVar

from petri.analysis.deadlines import Deadline, has_ended, in_background
from petri.analysis.portfolio import Goal, Outcome, Portfolio
from petri.analysis.rules.plain import PlainRule
from petri.compiler.native.cache import seconds_compiling

Key = TypeVar("Key", bound=Hashable)

_TURN = 0.02  # seconds between two looks at what the other thread wants


class PortfolioRun(Generic[Key]):
    """Works from the moment that it is made, until it has no more to try, or is told to stop."""

    def __init__(self, rule: PlainRule, goals: Mapping[Key, Goal], deadline: Deadline) -> None:
        self._keys, self._deadline = list(goals), deadline
        self._portfolio = Portfolio(rule, list(goals.values()))
        self._wanted: Collection[Key] = frozenset(goals)
        self._taken: set[Key] = set()
        # Seconds of the processor, so that neither other jobs nor compiling cut its effort short.
        self._seconds = 0.0
        self._most_seconds = math.inf
        self._ending = in_background(self._work)

    def news(self) -> Iterator[tuple[Key, Outcome]]:
        """The outcomes that have come since the last call."""
        if self._ending.done():
            self._ending.result()  # an error on that thread must not pass unseen
        for key, outcome in zip(self._keys, self._portfolio.outcomes, strict=True):
            if outcome is not None and key not in self._taken:
                self._taken.add(key)
                yield key, outcome

    def keep_to(self, keys: Collection[Key]) -> None:
        """Drop the other goals."""
        self._wanted = frozenset(keys)

    def allow(self, seconds: float) -> None:
        """Let it work for just this much longer."""
        self._most_seconds = self._seconds + seconds

    def wait(self, until: Deadline, goes_on: Callable[[], bool]) -> None:
        """Wait for it to end, for as long as `goes_on` says so."""
        while goes_on() and not until.has_passed:
            if has_ended(self._ending, min(until.seconds_left, 5 * _TURN)):
                return

    def stop(self) -> None:
        """Its thread ends soon after."""
        self._wanted = frozenset()

    def _work(self) -> None:
        wanted, began = self._wanted, thread_time()
        while self._wanted and self._seconds < self._most_seconds:
            if self._deadline.has_passed or not self._portfolio.advance(_TURN):
                return
            self._seconds = thread_time() - began - seconds_compiling()
            if wanted is not self._wanted:
                before, wanted = wanted, self._wanted
                for index, key in enumerate(self._keys):
                    if key in before and key not in wanted:
                        self._portfolio.drop(index)

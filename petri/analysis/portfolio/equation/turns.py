"""The state equation's attempts on all open targets, which take short turns."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from petri.analysis.portfolio.agenda import Agenda, Record, Target, Work
from petri.analysis.portfolio.conditions import total
from petri.analysis.portfolio.equation.attempt import METHOD, Attempt, Knowledge
from petri.analysis.portfolio.equation.quantities import StateEquation
from petri.analysis.portfolio.equation.refinements import Refinements
from petri.analysis.portfolio.equation.relaxation import Undecided
from petri.analysis.rules.rule import NO_LIMIT

_STEPS_IN_A_TURN = 6  # few, so that easy targets do not wait for hard ones
_MOST_STEPS = 20_000


class Attempts:
    """`seconds` tells how long a call of HiGHS may take."""

    def __init__(self, agenda: Agenda, seconds: Callable[[], float]) -> None:
        self._agenda, self._seconds = agenda, seconds
        self._shared: Knowledge | None = None
        self._tried: set[tuple[Target, int | None]] = set()

    def run(self) -> Work:
        if self._shared is None:
            equation = StateEquation(self._agenda.rule)
            yield
            self._shared = Knowledge(equation, Refinements(self._agenda.rule), self._seconds)
        turns: deque[tuple[Target, Work]] = deque()
        while turns := turns or self._new_attempts(self._shared):
            target, attempt = turns.popleft()
            steps = 0
            for _ in islice(attempt, _STEPS_IN_A_TURN if target.is_open else 0):
                steps += 1
                yield
            if steps == _STEPS_IN_A_TURN:
                turns.append((target, attempt))

    def _new_attempts(self, shared: Knowledge) -> deque[tuple[Target, Work]]:
        """A record deserves another attempt whenever it has been beaten."""
        attempts: deque[tuple[Target, Work]] = deque()
        for target in self._agenda.open_targets():
            key = target, target.most if isinstance(target, Record) else None
            if key not in self._tried:
                self._tried.add(key)
                attempts.append((target, self._attempt(shared, target)))
        return attempts

    def _attempt(self, shared: Knowledge, target: Target) -> Work:
        yield
        if isinstance(target, Record) and _is_at_limit(target, shared.equation.limits):
            self._agenda.refuted(target, METHOD)
            return
        with suppress(Undecided):
            yield from islice(Attempt(self._agenda, shared, target).run(), _MOST_STEPS)


def _is_at_limit(record: Record, limits: list[int]) -> bool:
    """One invariant often bounds many places, which then need no program of their own."""
    is_limited = all(limits[place] < NO_LIMIT for place, _ in record.terms)
    return is_limited and total(record.terms, limits) <= record.most

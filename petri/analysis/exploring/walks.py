"""A look for growth far beyond the states found, by walks through a plain net.

`state_space.py` tries it where `growth.py` finds nothing. With much concurrency, a breadth-first
search fills memory before any process has gone once round its loop. A walk follows the newest
tokens, and so stays with one process.
"""

from collections import defaultdict
from random import Random

from petri.analysis.deadlines import Deadline
from petri.analysis.exploring.growth import Pump
from petri.analysis.rules.move_table import NO_PLACE
from petri.analysis.rules.plain import PlainRule
from petri.analysis.rules.rule import NO_LIMIT

_LONGEST_WALK = 200
# Work is counted in places and moves looked at, plus these for each state and for each step.
_WORK_OF_A_STATE = 100
_WORK_OF_A_STEP = 10
_SEARCH_WORK_PER_WALK_WORK = 2_000

Counts = dict[int, int]
"""The places that can change and hold tokens."""


def walk_to_pump(rule: PlainRule, states: int, deadline: Deadline) -> Pump | None:
    """Look for a pumping sequence, with a small share of the work that it took to find `states`."""
    walker = _Walker(rule, states)
    while walker.work_left > 0 and not deadline.has_passed:
        if pump := walker.walk():
            return pump
    return None


class _Walker:
    """Makes random walks from the initial marking, on one budget of work."""

    def __init__(self, rule: PlainRule, states: int) -> None:
        self._rule, self._states, self._random = rule, states, Random(states)
        marked = [place for place in sorted(rule.changing) if rule.initial[place]]
        self._initial = {place: rule.initial[place] for place in marked}
        search_work = states * (_WORK_OF_A_STATE + len(rule.changing))
        self.work_left = search_work // _SEARCH_WORK_PER_WALK_WORK

    def walk(self) -> Pump | None:
        path: list[Counts] = [self._initial]
        labels: list[int] = []
        filled_at: dict[int, int] = defaultdict(int)  # when each place last gained tokens
        watched_at: dict[int, int] = {}  # the last firing for which more tokens might matter
        tie_breaks: dict[int, float] = defaultdict(self._random.random)  # fixed, so choices repeat
        moves = self._rule.moves

        def preference(label: int) -> tuple[int, float]:
            newest = max((filled_at[test.place] for test in moves[label].tests), default=0)
            return newest, tie_breaks[label]

        while len(labels) < _LONGEST_WALK and self.work_left > 0:
            enabled = self._enabled(path[-1])
            if not enabled:
                return None
            label = max(enabled, key=preference)
            tests, changes = moves[label]
            watched_at.update((test.place, len(labels)) for test in tests if test.most != NO_LIMIT)
            counts = dict(path[-1])
            for place, keep, add in changes:
                counts[place] = counts.get(place, 0) * keep + add
                if add > 0:
                    filled_at[place] = len(path)
                if not keep:
                    watched_at[place] = len(labels)
                if not counts[place]:
                    del counts[place]
            labels.append(label)
            if pump := self._pump_ending_in(counts, path, labels, watched_at):
                return pump
            if counts in path:  # it would only go round again
                return None
            path.append(counts)
        return None

    def _pump_ending_in(
        self, counts: Counts, path: list[Counts], labels: list[int], watched_at: dict[int, int]
    ) -> Pump | None:
        """The shortest end of the walk that only gains tokens, where they are harmless."""
        self.work_left -= len(path)
        for start in reversed(range(len(path))):
            growing = _gains(path[start], counts)
            if growing and all(watched_at.get(place, -1) < start for place in growing):
                names = list(self._rule.net.places)
                return Pump(
                    state=0,
                    length=len(labels) - start,
                    growing=[names[place] for place in sorted(growing)],
                    found_among=self._states,
                    onward=tuple(labels),
                )
        return None

    def _enabled(self, counts: Counts) -> list[int]:
        labels: list[int] = []
        for place in (*counts, NO_PLACE):
            labels += self._rule.filed[place]
        self.work_left -= _WORK_OF_A_STEP + len(counts) + len(labels)

        def passes(label: int) -> bool:
            tests = self._rule.moves[label].tests
            return all(least <= counts.get(place, 0) <= most for place, least, most in tests)

        return list(filter(passes, labels))


def _gains(before: Counts, after: Counts) -> list[int]:
    """The places that gain tokens, or none if any place loses some."""
    if any(after.get(place, 0) < count for place, count in before.items()):
        return []
    return [place for place, count in after.items() if count > before.get(place, 0)]

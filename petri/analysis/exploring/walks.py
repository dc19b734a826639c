"""A look for growth far beyond the states found, by walks through a plain net.

With much concurrency, a breadth-first search fills memory before any process has gone once round
its loop. A walk follows the newest tokens, and so stays with one process.
"""

from collections import defaultdict
from random import Random

from petri.analysis.exploring.growth import Pump
from petri.analysis.rules.plain import PlainRule
from petri.analysis.rules.rule import NO_LIMIT

_LONGEST_WALK = 200

Counts = dict[int, int]
"""The places that can change and hold tokens."""


def walk_to_pump(rule: PlainRule, states: int) -> Pump | None:
    """The effort is a small share of what it took to find `states`."""
    walker = _Walker(rule, states)
    while walker.work_left > 0:
        if pump := walker.walk():
            return pump
    return None


class _Walker:
    def __init__(self, rule: PlainRule, states: int) -> None:
        self._rule, self._states, self._random = rule, states, Random(states)
        self._initial = {p: rule.initial[p] for p in sorted(rule.changing) if rule.initial[p]}
        self.work_left = states * (100 + len(rule.changing)) // 2_000

    def walk(self) -> Pump | None:
        path: list[Counts] = [self._initial]
        labels: list[int] = []
        filled_at: dict[int, int] = defaultdict(int)
        watched_at: dict[int, int] = {}  # the last firing for which more tokens might matter
        liking: dict[int, float] = defaultdict(self._random.random)  # fixed, so choices repeat
        moves = self._rule.moves

        def appeal(label: int) -> tuple[int, float]:
            newest = max((filled_at[test.place] for test in moves[label].tests), default=0)
            return newest, liking[label]

        while len(labels) < _LONGEST_WALK and self.work_left > 0:
            if not (enabled := self._enabled(path[-1])):
                return None
            label, counts = max(enabled, key=appeal), dict(path[-1])
            tests, changes = moves[label]
            watched_at.update((test.place, len(labels)) for test in tests if test.most != NO_LIMIT)
            for place, keep, add in changes:
                counts[place] = counts.get(place, 0) * keep + add
                if add > 0:
                    filled_at[place] = len(path)
                if not keep:
                    watched_at[place] = len(labels)
                if not counts[place]:
                    del counts[place]
            labels.append(label)
            self.work_left -= len(path)
            for start in reversed(range(len(path))):
                growing = _gains(path[start], counts)
                if growing and all(watched_at.get(place, -1) < start for place in growing):
                    names = list(self._rule.net.places)
                    grown = [names[place] for place in sorted(growing)]
                    return Pump(0, len(labels) - start, grown, self._states, tuple(labels))
            if counts in path:  # it would only go round again
                return None
            path.append(counts)
        return None

    def _enabled(self, counts: Counts) -> list[int]:
        rule = self._rule
        labels = [label for place in (*counts, -1) for label in rule.filed[place]]
        self.work_left -= 10 + len(counts) + len(labels)
        return [
            label
            for label in labels
            if all(least <= counts.get(p, 0) <= most for p, least, most in rule.moves[label].tests)
        ]


def _gains(before: Counts, after: Counts) -> list[int]:
    """The places that gain tokens, or none if any place loses some."""
    if any(after.get(place, 0) < count for place, count in before.items()):
        return []
    return [place for place, count in after.items() if count > before.get(place, 0)]

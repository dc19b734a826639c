"""A net whose tokens carry no attributes, as a table of tests and changes."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from petri.analysis.rules.rule import Change, Rule, State, Step, Test
from petri.analysis.rules.untimed import Untimed
from petri.net.values import Token


class Move(NamedTuple):
    """A transition, or one outcome of a transition that draws."""

    tests: list[Test]
    changes: tuple[Change, ...]


class PlainRule(Rule):
    """Each move is filed under one place that it needs, and is not tried while that is empty."""

    def __init__(self, untimed: Untimed) -> None:
        super().__init__(untimed)
        self.initial = tuple(place.counted for place in self.net.places.values())
        named: list[tuple[Step, Move]] = []
        for transition in self.net.transitions:
            tokens: dict[str, Token] = {name: {} for name in transition.bound}
            if untimed.holds(transition, transition.guard, tokens):
                tests = self.tests(transition)
                effects = (
                    self.changes(transition, put) for put in untimed.outcomes(transition, tokens)
                )
                step = Step(transition.name, tokens)
                named += [(step, Move(tests, changes)) for changes in dict.fromkeys(effects)]

        self.changing = {change.place for _, move in named for change in move.changes}
        named = [(step, rest) for step, move in named if (rest := self._settled(move))]

        users = Counter(test.place for _, move in named for test in move.tests if test.least)
        files: list[list[tuple[Step, Move]]] = [[] for _ in range(len(self.initial) + 1)]
        for step, move in named:
            needed = (test.place for test in move.tests if test.least)
            # A place that starts empty and serves few moves is likely to rule out the most.
            key = min(needed, key=lambda p: (self.initial[p] > 0, users[p]), default=-1)
            files[key].append((step, move))
        self.moves: list[Move] = []
        self.filed: list[range] = []  # for each place, and last for the moves that need none
        for file in files:
            self.filed.append(range(len(self.moves), len(self.moves) + len(file)))
            self.steps += [step for step, _ in file]
            self.moves += [move for _, move in file]

    def _settled(self, move: Move) -> Move | None:
        """Decide the tests of places that never change. `None` if one of them fails."""
        for place, least, most in move.tests:
            if place not in self.changing and not least <= self.initial[place] <= most:
                return None
        return move._replace(tests=[test for test in move.tests if test.place in self.changing])

    def successors(self, state: State) -> Iterator[tuple[int, State]]:
        for held, labels in zip((*state, 1), self.filed, strict=True):
            if not held:
                continue
            for label in labels:
                tests, changes = self.moves[label]
                for place, least, most in tests:
                    if not least <= state[place] <= most:
                        break
                else:
                    counts = list(state)
                    for place, keep, add in changes:
                        counts[place] = counts[place] * keep + add
                    yield label, tuple(counts)

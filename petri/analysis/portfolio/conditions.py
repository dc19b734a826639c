"""Conditions on a marking, as trees of `and` and `or` over linear inequalities.

Every method of the portfolio reads its goals in this one form, which has no `not`. A condition is
known by its number. Equal parts are stored once, and each part comes before those that use it.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import gcd
from typing import NamedTuple

from petri.analysis.rules.move_table import MoveTable
from petri.analysis.rules.rule import NO_LIMIT

Terms = tuple[tuple[int, int], ...]
"""A weighted sum of counts: each place with its weight."""


class Inequality(NamedTuple):
    """The sum of the terms is at least `least`."""

    terms: Terms
    least: int


class Junction(NamedTuple):
    """All of the parts hold, or else at least one."""

    needs_all: bool
    parts: tuple[int, ...]


TRUE, FALSE = range(2)


def total(terms: Terms, counts: Sequence[int]) -> int:
    return sum(weight * counts[place] for place, weight in terms)


def negated(terms: Terms) -> Terms:
    return tuple((place, -weight) for place, weight in terms)


class Conditions:
    """The conditions on the markings of one net."""

    def __init__(self, rule: MoveTable) -> None:
        self.nodes: list[Inequality | Junction] = [Junction(True, ()), Junction(False, ())]
        self.disabled: list[int] = []
        """By move, once `read_moves` has run: the condition that it is not enabled."""
        self._rule = rule
        self._numbers: dict[Inequality | Junction, int] = {}
        self._opposites = {TRUE: FALSE, FALSE: TRUE}

    def add(self, node: Inequality | Junction) -> int:
        """Store a condition as it is, under a number that nothing else shares."""
        self.nodes.append(node)
        return len(self.nodes) - 1

    def at_least(self, weights: Mapping[int, int], least: int) -> int:
        """A weighted sum of counts is at least `least`."""
        terms = []
        for place, weight in sorted(weights.items()):
            if place not in self._rule.changing:
                least -= weight * self._rule.initial[place]
            elif weight:
                terms.append((place, weight))
        if least <= 0 and all(weight > 0 for _, weight in terms):
            return TRUE
        if least > 0 and all(weight < 0 for _, weight in terms):
            return FALSE
        # Counts are whole, so the limit may be rounded up.
        divisor = gcd(*(weight for _, weight in terms))
        divided = tuple((place, weight // divisor) for place, weight in terms)
        return self._shared(Inequality(divided, -(-least // divisor)))

    def all_of(self, parts: Iterable[int]) -> int:
        return self._joined(True, parts)

    def any_of(self, parts: Iterable[int]) -> int:
        return self._joined(False, parts)

    def opposite(self, number: int) -> int:
        if number not in self._opposites:
            node = self.nodes[number]
            if isinstance(node, Inequality):
                other = self._shared(Inequality(negated(node.terms), 1 - node.least))
            else:
                other = self._joined(not node.needs_all, map(self.opposite, node.parts))
            self._opposites[number], self._opposites[other] = other, number
        return self._opposites[number]

    def enabled(self, label: int) -> int:
        return self.all_of(self.tests_of(label))

    def read_moves(self) -> Iterator[None]:
        """Prepare for `dead`. It pauses after each move, as there may be very many."""
        for label in range(len(self.disabled), len(self._rule.moves)):
            self.disabled.append(self.opposite(self.enabled(label)))
            yield

    def dead(self) -> int:
        assert len(self.disabled) == len(self._rule.moves)
        return self.all_of(self.disabled)

    def tests_of(self, label: int) -> list[int]:
        """The inequalities that together enable a move."""
        tests = []
        for place, least, most in self._rule.moves[label].tests:
            if least > 0:
                tests.append(self._shared(Inequality(((place, 1),), least)))
            if most != NO_LIMIT:
                tests.append(self._shared(Inequality(((place, -1),), -most)))
        return tests

    def within(self, numbers: Iterable[int]) -> list[int]:
        """Some conditions and all their parts, each part before those that use it."""
        found = set(numbers)
        pending = list(found)
        while pending:
            node = self.nodes[pending.pop()]
            if isinstance(node, Junction):
                new = set(node.parts) - found
                found |= new
                pending += new
        return sorted(found)

    def holds(self, number: int, counts: Sequence[int]) -> bool:
        return self._truths(number, counts)[number]

    def reasons(self, number: int, counts: Sequence[int]) -> Iterator[Inequality]:
        """Inequalities that hold in a marking, and suffice for a condition that holds there."""
        truths, pending, seen = self._truths(number, counts), [number], set()
        while pending:
            part = pending.pop()
            if part in seen:
                continue
            seen.add(part)
            node = self.nodes[part]
            if isinstance(node, Inequality):
                yield node
            elif node.needs_all:
                pending += node.parts
            else:
                pending.append(next(filter(truths.get, node.parts)))

    def _truths(self, number: int, counts: Sequence[int]) -> dict[int, bool]:
        truths: dict[int, bool] = {}
        for part in self.within([number]):
            node = self.nodes[part]
            if isinstance(node, Inequality):
                truths[part] = total(node.terms, counts) >= node.least
            else:
                join = all if node.needs_all else any
                truths[part] = join(map(truths.get, node.parts))
        return truths

    def _joined(self, needs_all: bool, parts: Iterable[int]) -> int:
        neutral, deciding = (TRUE, FALSE) if needs_all else (FALSE, TRUE)
        flat: set[int] = set()
        for part in parts:
            node = self.nodes[part]
            if isinstance(node, Junction) and node.needs_all == needs_all:
                flat.update(node.parts)
            else:
                flat.add(part)
        if deciding in flat:
            return deciding
        if len(flat) <= 1:
            return min(flat, default=neutral)
        return self._shared(Junction(needs_all, tuple(sorted(flat))))

    def _shared(self, node: Inequality | Junction) -> int:
        if node not in self._numbers:
            self._numbers[node] = self.add(node)
        return self._numbers[node]

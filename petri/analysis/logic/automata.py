"""The Büchi automaton that accepts the runs on which an LTL formula fails.

This is the tableau construction of Couvreur (1999). A state of the automaton is a set of
obligations. Each way to meet them is an edge: what must hold now, what must hold from the next
marking on, and which untils it postpones. A run is accepted if it postpones none of them for ever.
"""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from petri.analysis.logic.formulas import Formula
from petri.analysis.questions import Question

MOST_BITS = 62  # conditions, and untils: each has a bit in a word
_MOST_WORK = 2_000_000  # pairs of edges that are combined or compared


class TooLarge(Exception):
    """The automaton of a formula would take too long to build."""


class Edge(NamedTuple):
    """All four are sets, with a bit for each member."""

    true: int = 0  # the conditions that must hold now
    false: int = 0  # those that must fail
    postponed: int = 0  # untils
    later: int = 0  # the obligations that are left


class Automaton(NamedTuple):
    questions: list[Question]  # by bit
    numbers: dict[int, int]  # of each state, by its obligations; the initial state has 0
    edges: list[list[Edge]]  # by state


class _Obligation(NamedTuple):
    """A part of the formula, with all negations moved down to the conditions."""

    operator: str  # `true`, `false`, `and`, `or`, `X`, `U`, or `R` for its dual, release
    operands: tuple[int, ...]  # other obligations, or for `true` and `false` a condition


def automaton_of_failures(formula: Formula) -> Automaton:
    tableau = _Tableau()
    initial = 1 << tableau.obligation(formula, truth=False)
    states, numbers, edges = [initial], {initial: 0}, []
    for obligations in states:
        edges.append(tableau.edges_of_state(obligations))
        for edge in edges[-1]:
            if edge.later not in numbers:
                numbers[edge.later] = len(states)
                states.append(edge.later)
    return Automaton(tableau.questions, numbers, edges)


class _Tableau:
    """Numbers the obligations, and works out the edges for each."""

    def __init__(self) -> None:
        self.questions: list[Question] = []
        self._bits: dict[Hashable, int] = {}
        self._numbers: dict[_Obligation, int] = {}
        self._obligations: list[_Obligation] = []
        self._edges: list[list[Edge]] = []
        self._untils = self._work = 0

    def obligation(self, formula: Formula, truth: bool) -> int:
        """The number of the obligation that a formula has this truth value."""
        operator = formula.operator
        if formula.question:
            return self._number("true" if truth else "false", self._bit(formula.question))
        if operator == "not":
            return self.obligation(formula.operands[0], not truth)
        operands = [self.obligation(operand, truth) for operand in formula.operands]
        if operator == "X":
            return self._number("X", *operands)
        if operator in ("and", "or"):
            return self._number("and" if (operator == "and") == truth else "or", *operands)
        if operator == "U":
            return self._number("U" if truth else "R", *operands)
        # F p is `true U p`, and G p is `false R p`. Those are the empty `and` and the empty `or`.
        if (operator == "F") == truth:
            return self._number("U", self._number("and"), *operands)
        return self._number("R", self._number("or"), *operands)

    def edges_of_state(self, obligations: int) -> list[Edge]:
        return self._all_of(self._edges[number] for number in _members(obligations))

    def _bit(self, question: Question) -> int:
        bit = self._bits.setdefault(question.expression, len(self.questions))
        if bit == len(self.questions):
            self.questions.append(question)
        if bit >= MOST_BITS:
            raise TooLarge
        return bit

    def _number(self, operator: str, *operands: int) -> int:
        obligation = _Obligation(operator, operands)
        if obligation not in self._numbers:
            number = self._numbers[obligation] = len(self._obligations)
            self._obligations.append(obligation)
            self._edges.append(self._ways_to_meet(number))
        return self._numbers[obligation]

    def _ways_to_meet(self, number: int) -> list[Edge]:
        operator, operands = self._obligations[number]
        if operator == "true":
            return [Edge(true=1 << operands[0])]
        if operator == "false":
            return [Edge(false=1 << operands[0])]
        if operator == "X":
            return [Edge(later=1 << operands[0])]
        parts = [self._edges[operand] for operand in operands]
        if operator == "and":
            return self._all_of(parts)
        if operator == "or":
            return self._simplified([edge for part in parts for edge in part])
        first, second = parts
        if operator == "R":  # the second holds now, and the first does too or this goes on
            goes_on = self._unless(operands[0], Edge(later=1 << number))
            return self._all_of([second, [*first, goes_on]])
        if self._untils == MOST_BITS:
            raise TooLarge
        self._untils += 1
        waits = Edge(postponed=1 << self._untils - 1, later=1 << number)
        return self._simplified(
            [*second, *self._all_of([first, [self._unless(operands[1], waits)]])]
        )

    def _unless(self, number: int, edge: Edge) -> Edge:
        """An edge that is needed only if an obligation fails. Saying so spares the search work."""
        operator, operands = self._obligations[number]
        if operator == "true":
            return edge._replace(false=1 << operands[0])
        if operator == "false":
            return edge._replace(true=1 << operands[0])
        return edge

    def _all_of(self, parts: Iterable[list[Edge]]) -> list[Edge]:
        """Each way to take one edge of every part at once."""
        edges = [Edge()]
        for part in parts:
            self._spend(len(edges) * len(part))
            pairs = (_both(one, other) for one in edges for other in part)
            edges = self._simplified([edge for edge in pairs if not edge.true & edge.false])
        return edges

    def _simplified(self, edges: list[Edge]) -> list[Edge]:
        """Without the edges that ask for all that another does."""
        distinct = dict.fromkeys(self._without_implied(edge) for edge in edges)
        kept: list[Edge] = []
        for edge in sorted(distinct, key=lambda edge: sum(map(int.bit_count, edge))):
            self._spend(1 + len(kept))
            if not any(_asks_less(other, edge) for other in kept):
                kept.append(edge)
        return kept

    def _without_implied(self, edge: Edge) -> Edge:
        """`G p` asks for `p` anyway. Else each `G F p` would double the number of states."""
        later = edge.later
        for number in _members(edge.later):
            operator, operands = self._obligations[number]
            if operator == "R":
                later &= ~(1 << operands[1])
        return edge._replace(later=later)

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _MOST_WORK:
            raise TooLarge


def _both(one: Edge, other: Edge) -> Edge:
    return Edge(*map(int.__or__, one, other))


def _asks_less(one: Edge, other: Edge) -> bool:
    return not (
        one.true & ~other.true
        or one.false & ~other.false
        or one.postponed & ~other.postponed
        or one.later & ~other.later
    )


def _members(bits: int) -> list[int]:
    members = []
    while bits:
        members.append(bits.bit_length() - 1)
        bits ^= 1 << members[-1]
    return members

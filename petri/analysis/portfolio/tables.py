"""The arrays that `circuit.py` works on, made from a rule and its conditions."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from petri.analysis.portfolio import circuit
from petri.analysis.portfolio.agenda import Agenda, Record, Target, Work, pause_at
from petri.analysis.portfolio.circuit import Marking, Rows, Wiring
from petri.analysis.portfolio.conditions import Inequality, Junction, Terms, total
from petri.analysis.rules.move_table import PlainMove
from petri.compiler.llvm.values import Ints

_LARGEST_SUM = 2**60


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def zeros(size: int) -> Ints:
    return np.zeros(size, np.int64)


def rows_of(lists: Sequence[Sequence[int]]) -> Rows:
    sizes = ints(map(len, lists))
    ends = np.cumsum(sizes)
    return Rows(ends - sizes, ends, ints(chain.from_iterable(lists)))


def clamped(number: int) -> int:
    """No sum of counts gets beyond `_LARGEST_SUM`, so all numbers far beyond it act alike."""
    return max(-2 * _LARGEST_SUM, min(number, 2 * _LARGEST_SUM))


class Tables:
    """`build` makes them once. `wired` then serves any choice of targets."""

    wiring: Wiring

    def __init__(self, agenda: Agenda) -> None:
        self._agenda, self._rule, self._conditions = agenda, agenda.rule, agenda.conditions
        self.is_usable = False
        """False also if the initial marking is too large for 64 bits."""

    def build(self) -> Work:
        rule, conditions = self._rule, self._conditions
        self._enabling: list[int] = []
        self._changers: list[list[tuple[int, float, float]]] = [[] for _ in rule.initial]
        for label, move in enumerate(rule.moves):
            self._enabling.append(conditions.add(Junction(True, tuple(conditions.tests_of(label)))))
            self._note_changes(label, move)
            yield from pause_at(label)
        self._lacks: list[int] = []
        self._cause_lists: list[Sequence[int]] = []
        self._cause_list_of: list[int] = []  # by condition
        self._cause_list_of_terms: dict[Terms, int] = {}
        self._kinds: list[int] = []
        self._readers: list[list[tuple[int, int]]] = [[] for _ in rule.initial]
        self._users: list[list[int]] = [[] for _ in conditions.nodes]
        self._heaviest = 1
        for number, node in enumerate(conditions.nodes):
            if isinstance(node, Inequality):
                self._add_inequality(number, node)
            else:
                self._add_junction(number, node)
            yield from pause_at(number)
        most_tokens = _LARGEST_SUM // self._heaviest
        if most_tokens > max(rule.initial, default=0):
            self.wiring = self._wiring(most_tokens)
            self._initial_lacks = ints(self._lacks)
            self._is_for_moves = np.zeros(len(conditions.nodes), bool)
            self._is_for_moves[conditions.within(self._enabling)] = True
            self.is_usable = True

    def wired(self, targets: Sequence[Target]) -> tuple[Wiring, Marking]:
        """The initial marking with these targets watched, and a wiring that skips the others."""
        watched = [target.condition for target in targets]
        is_needed = self._is_for_moves.copy()
        is_needed[self._conditions.within(watched)] = True
        whole = self.wiring
        wiring = whole._replace(
            readers=_only(whole.readers, is_needed),
            weights=whole.weights[is_needed[whole.readers.items]],
            users=_only(whole.users, is_needed),
        )
        size, moves = len(is_needed), len(whole.enabling)
        lacks, roles = self._initial_lacks.copy(), np.full(size, circuit.PART)
        roles[watched], roles[whole.enabling] = circuit.WATCHED, np.arange(moves)
        for target in targets:
            if isinstance(target, Record):
                lacks[target.condition] = self.lack_of(target)
        first_enabled = whole.enabling[lacks[whole.enabling] <= 0]
        enabled, positions = zeros(moves), zeros(size)
        enabled[: len(first_enabled)] = first_enabled
        positions[first_enabled] = np.arange(len(first_enabled))
        lists = enabled, zeros(len(watched)), ints([len(first_enabled), 0])
        counts = ints(self._rule.initial)
        return wiring, Marking(counts, lacks, roles, *lists, positions, zeros(size))

    def lack_of(self, record: Record) -> int:
        """The tokens that the initial marking lacks to beat a record."""
        return clamped(record.most + 1 - total(record.terms, self._rule.initial))

    def _note_changes(self, label: int, move: PlainMove) -> None:
        """Note the least and the most that the move adds to each place."""
        for place, keep, add in move.changes:
            self._changers[place].append((self._enabling[label], add if keep else -np.inf, add))

    def _add_inequality(self, number: int, node: Inequality) -> None:
        self._kinds.append(circuit.INEQUALITY)
        self._lacks.append(clamped(node.least) - clamped(total(node.terms, self._rule.initial)))
        self._heaviest = max(self._heaviest, sum(abs(weight) for _, weight in node.terms))
        for place, weight in node.terms:
            self._readers[place].append((number, weight))
        if node.terms not in self._cause_list_of_terms:
            self._cause_list_of_terms[node.terms] = len(self._cause_lists)
            self._cause_lists.append(self._raising(node.terms))
        self._cause_list_of.append(self._cause_list_of_terms[node.terms])

    def _raising(self, terms: Terms) -> list[int]:
        """The conditions of all moves that can raise a sum."""
        gains: Counter[int] = Counter()
        unlimited = set()
        for place, weight in terms:
            for move, least, most in self._changers[place]:
                if weight < 0 and least != most:
                    unlimited.add(move)
                gains[move] += weight * int(most)
        return [move for move, gain in gains.items() if gain > 0 or move in unlimited]

    def _add_junction(self, number: int, node: Junction) -> None:
        self._kinds.append(circuit.ALL if node.needs_all else circuit.ANY)
        needed = len(node.parts) if node.needs_all else 1
        self._lacks.append(needed - sum(self._lacks[part] <= 0 for part in node.parts))
        for part in node.parts:
            self._users[part].append(number)
        self._cause_list_of.append(len(self._cause_lists))
        self._cause_lists.append(node.parts)

    def _wiring(self, most_tokens: int) -> Wiring:
        changes = [move.changes for move in self._rule.moves]
        first, end, causes = rows_of(self._cause_lists)
        return Wiring(
            most_tokens=most_tokens,
            enabling=ints(self._enabling),
            changes=rows_of([[change.place for change in row] for row in changes]),
            keeps=ints(change.keep for row in changes for change in row),
            adds=ints(clamped(change.add) for row in changes for change in row),
            readers=rows_of([[number for number, _ in row] for row in self._readers]),
            weights=ints(weight for row in self._readers for _, weight in row),
            kinds=ints(self._kinds),
            users=rows_of(self._users),
            causes=Rows(first[self._cause_list_of], end[self._cause_list_of], causes),
        )


def _only(rows: Rows, is_needed: np.ndarray) -> Rows:
    """The same rows without the items that are not needed."""
    is_kept = is_needed[rows.items]
    kept_before = np.concatenate([zeros(1), np.cumsum(is_kept)])
    return Rows(kept_before[rows.first], kept_before[rows.end], rows.items[is_kept])

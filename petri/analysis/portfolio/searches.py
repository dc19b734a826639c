"""Searching for targets with stubborn sets, which leave out most orders of independent moves.

A search that ends has refuted the targets that it has not found: `stubborn_sets.py` says why. The
fewer its targets, the more it can leave out, but one search for all shares the work. So both run.
"""

from collections.abc import Generator, Iterator, Sequence

import numpy as np

from petri.analysis.portfolio import circuit, search_loop, stubborn_sets
from petri.analysis.portfolio.agenda import Agenda, Record, Target, Work
from petri.analysis.portfolio.conditions import Junction
from petri.analysis.portfolio.hot_loops import HotLoop
from petri.analysis.portfolio.search_loop import Fields, Store
from petri.analysis.portfolio.stubborn_sets import NO_PART, Closure
from petri.analysis.portfolio.tables import Tables, ints, rows_of, zeros
from petri.analysis.rules.rule import NO_LIMIT
from petri.compiler.llvm.values import Ints

SEARCH = HotLoop(search_loop.search, stubborn_sets, circuit)
METHOD = "stubborn sets"
MOST_BYTES = 5 * 10**8  # of one search. Two run at a time.

_FIRST_BUDGET = 500_000
_BUDGET_FACTOR = 4
_FIRST_ROOM = 2**8
_WORD_BITS = 62
# The groups of moves for each place: those that need its tokens, that too many of them stop, that
# change it, and that reset it.
_GROUPS = _NEEDING, _STOPPED, _CHANGING, _RESETTING = range(4)


class Searches:
    def __init__(self, agenda: Agenda, tables: Tables) -> None:
        self._agenda, self._tables = agenda, tables
        self._closure: Closure | None = None
        self._too_large: set[tuple[Target, ...]] = set()
        self._bits = 1  # for the count of each place, at least

    def together(self) -> Work:
        """One search for all targets. It starts again whenever half of them are settled."""
        while self._is_worth_trying(targets := tuple(self._agenda.open_targets())):
            for _ in self._search(targets):
                yield
                if 2 * sum(target.is_open for target in targets) <= len(targets):
                    break

    def one_by_one(self) -> Work:
        """A search for each target in turn, with a budget that grows from round to round."""
        budget = _FIRST_BUDGET
        while len(targets := self._agenda.open_targets()) > 1:
            if not any(self._is_worth_trying((target,)) for target in targets):
                return
            for target in targets:
                work_left = budget
                for work in self._search((target,)):
                    yield
                    work_left -= work
                    if work_left <= 0:
                        break
            budget *= _BUDGET_FACTOR

    def _is_worth_trying(self, targets: tuple[Target, ...]) -> bool:
        is_open = any(target.is_open for target in targets)
        return is_open and targets not in self._too_large

    def _search(self, targets: tuple[Target, ...]) -> Iterator[int]:
        """Yields the work done at each pause."""
        while self._is_worth_trying(targets):
            self._closure = self._closure or _closure(self._agenda, self._tables)
            bits = self._bits
            status = yield from _Search(self._agenda, self._tables, targets, bits).run(
                self._closure
            )
            if status == search_loop.NEEDS_BITS and bits < _WORD_BITS:
                self._bits = max(self._bits, min(2 * bits, _WORD_BITS))
            else:
                self._too_large.add(targets)


class _Search:
    def __init__(
        self, agenda: Agenda, tables: Tables, targets: Sequence[Target], bits: int
    ) -> None:
        self._agenda = agenda
        self._targets = [target for target in targets if target.is_open]
        self._wiring, self._marking = tables.wired(self._targets)
        self._to_beat = {each: each.most for each in self._targets if isinstance(each, Record)}
        self._fields = fields = _fields(agenda, bits)
        first_row = zeros(fields.width)
        np.add.at(first_row, fields.words, (self._marking.counts & fields.masks) << fields.shifts)
        cells = zeros(search_loop.CELLS)
        cells[search_loop.STATES] = cells[search_loop.IS_NEW] = 1
        self._store = Store(cells, first_row, *(zeros(1) for _ in range(5)))

    def run(self, closure: Closure) -> Generator[int, None, int]:
        """Gives the status with which it ends."""
        closure = closure._replace(forbidding=self._forbidding())
        while open_conditions := [each.condition for each in self._targets if each.is_open]:
            net = self._wiring, self._marking, closure, ints(open_conditions)
            status = SEARCH(*net, self._fields, self._store, SEARCH.stretch())
            work = int(closure.cells[stubborn_sets.WORK])
            if status == search_loop.FOUND:
                self._report_finds()
            elif status == search_loop.COMPLETE:
                for target in self._targets:
                    if target.is_open:
                        self._agenda.refuted(target, METHOD)
            elif status == search_loop.NEEDS_ROOM:
                if not self._make_room():
                    return status
            elif status == search_loop.NEEDS_BITS:
                return status
            yield work
        return search_loop.COMPLETE

    def _forbidding(self) -> Ints:
        conditions, moves = self._agenda.conditions, len(self._wiring.enabling)
        node = conditions.nodes[self._targets[0].condition]
        if len(self._targets) > 1 or not (isinstance(node, Junction) and conditions.disabled):
            return np.full(moves, NO_PART)
        parts = set(node.parts)
        return ints(part if part in parts else NO_PART for part in conditions.disabled)

    def _report_finds(self) -> None:
        marking, store = self._marking, self._store
        path = store.path[: store.cells[search_loop.DEPTH]].copy().data
        for target in self._targets:
            lack = int(marking.lacks[target.condition])
            if lack > 0 or marking.roles[target.condition] != circuit.WATCHED:
                continue
            if isinstance(target, Record):
                # The same moves help to beat any record, so the sets made so far stay right.
                self._to_beat[target] += 1 - lack
                marking.lacks[target.condition] = 1
                self._agenda.beaten(target, path, self._to_beat[target])
            else:
                marking.roles[target.condition] = circuit.PART
                if target.is_open:
                    self._agenda.reached(target, path, METHOD)
        marking.sizes[circuit.HOLDING] = 0

    def _make_room(self) -> bool:
        """False if that would pass the limit of memory."""
        cells, rows, slots, *stacks = self._store
        if search_loop.is_short_of_rows(self._store):
            room = max(_FIRST_ROOM, len(slots))
            if (room * (self._fields.width + 2)) * rows.itemsize > MOST_BYTES:
                return False
            rows, slots = _enlarged(rows, room * self._fields.width), zeros(2 * room)
            cells[search_loop.HASHED] = 0
        if search_loop.is_short_of_stack(self._wiring, self._store):
            room = max(_FIRST_ROOM, 2 * len(stacks[0]), 2 * len(self._wiring.enabling))
            stacks = [_enlarged(stack, room) for stack in stacks]
        self._store = Store(cells, rows, slots, *stacks)
        return sum(array.nbytes for array in self._store) <= MOST_BYTES


def _fields(agenda: Agenda, least_bits: int) -> Fields:
    """A field for each place that changes. No field spans two words."""
    initial = agenda.rule.initial
    words, shifts, masks = ([0] * len(initial) for _ in range(3))
    word = used = 0
    for place in sorted(agenda.rule.changing):
        bits = max(least_bits, initial[place].bit_length())
        if used + bits > _WORD_BITS:
            word, used = word + 1, 0
        words[place], shifts[place], masks[place] = word, used, 2**bits - 1
        used += bits
    return Fields(word + 1, ints(words), ints(shifts), ints(masks))


def _closure(agenda: Agenda, tables: Tables) -> Closure:
    """The rivals of each move, and room to find stubborn sets in."""
    moves, wiring = agenda.rule.moves, tables.wiring
    groups: list[list[int]] = [[] for _ in range(len(_GROUPS) * len(agenda.rule.initial))]
    rivals: list[list[int]] = []

    def group(place: int, kind: int) -> int:
        return len(_GROUPS) * place + kind

    for (tests, changes), enabling in zip(moves, wiring.enabling.tolist(), strict=True):
        for place, least, most in tests:
            if least > 0:
                groups[group(place, _NEEDING)].append(enabling)
            if most != NO_LIMIT:
                groups[group(place, _STOPPED)].append(enabling)
        own: list[int] = []
        for place, keep, add in changes:
            groups[group(place, _CHANGING)].append(enabling)
            if not keep:
                groups[group(place, _RESETTING)].append(enabling)
            if add < 0 or not keep:
                own.append(group(place, _NEEDING))
            if add > 0:
                own.append(group(place, _STOPPED))
            # Additions can swap places with each other, but not with a reset.
            own.append(group(place, _RESETTING if keep else _CHANGING))
        rivals.append(own)
    rivals = [[number for number in own if groups[number]] for own in rivals]
    conditions = len(wiring.kinds)
    sizes = 0, stubborn_sets.CELLS, conditions, len(groups), conditions, len(moves)
    return Closure(rows_of(rivals), rows_of(groups), *map(zeros, sizes))


def _enlarged(array: Ints, size: int) -> Ints:
    larger = zeros(size)
    larger[: len(array)] = array
    return larger

"""The explorer in native code, which `search.py` uses for large plain nets.

It owns the arrays that `kernel.py` works on, and makes room in them as the kernel asks.
"""

from itertools import accumulate
from random import Random

import numpy as np

from petri.analysis.exploring import kernel
from petri.analysis.exploring.explorer import (
    BYTES_TO_JUDGE_A_STATE,
    Array,
    Explorer,
    Extremes,
    StateGraph,
    Status,
    System,
)
from petri.analysis.exploring.kernel import FACTOR, MASK, SHIFT, WORD
from petri.analysis.rules.move_table import MoveTable
from petri.analysis.rules.rule import MOST_TOKENS
from petri.compiler.native.kernels import Kernel

EXPLORE = Kernel(kernel.explore, kernel.SIGNATURE)

_WORD_BITS = 63  # the sign stays clear
_LEAST_WIDENED_BITS = 4
_FIRST_ROOM = 2**12
_BYTES_OF_A_WORD = 8
_BYTES_OF_A_STATE = 12 + BYTES_TO_JUDGE_A_STATE  # beside its marking: its offset and its parent
_BYTES_OF_AN_EDGE = 8
_ENDINGS: dict[int, Status] = {
    kernel.PAUSED: "paused",
    kernel.COMPLETE: "complete",
    kernel.AT_LIMIT: "max_states",
    kernel.TOO_MANY_TOKENS: "tokens",
}


class NativeExplorer(Explorer[System]):
    """Keeps each state as a row of bit fields, which widen as counts grow."""

    def __init__(self, rule: System, groups: list[int]) -> None:
        super().__init__(rule, groups)
        assert isinstance(rule, MoveTable)
        self._explore = EXPLORE.load()
        self.states, self.expanded, self.edges = 1, 0, 0
        # The kernel takes places that never change for empty. Unfolded tables have thousands.
        initial = {place: rule.initial[place] for place in sorted(rule.changing)}
        self._constant = np.array(rule.initial, np.int64)
        self._constant[list(initial)] = 0

        self._places = _place_table(rule, groups)
        self._extremes = _group_table(
            self._groups, np.array(rule.initial, np.int64) - self._constant
        )
        self._tables = _move_tables(rule)
        self._cells = cells = np.zeros(kernel.CELLS, np.int64)
        cells[kernel.STATES] = 1
        cells[kernel.EXPANDS] = True
        cells[kernel.TAKES_TURNS] = rule.turns is not None
        cells[kernel.MAX_TOKENS] = MOST_TOKENS - int(self._constant.sum())
        cells[kernel.NEVER_EMPTY] = self._extremes.shape[1]

        self._last_word = self._bits_used = 0
        self._owners = np.zeros((1, len(kernel.BIT_ORDER)), np.int64)
        for place, count in initial.items():
            self._give_field(place, max(1, count.bit_length()))
        self._markings = np.zeros((1, self._last_word + 1), np.int64)
        for place, count in initial.items():
            self._markings[0, self._places[WORD, place]] |= count << int(self._places[SHIFT, place])

        # There is room for the initial state alone, so the kernel asks for more at once.
        self._offsets, self._parents = np.zeros(2, np.int64), np.zeros(1, np.int32)
        self._targets, self._labels = np.zeros(0, np.int32), np.zeros(0, np.int32)
        self._slots, self._old_slots = np.zeros(2, np.int64), np.zeros(0, np.int64)

    def advance(self, max_states: int, max_bytes: int) -> Status:
        cells = self._cells
        cells[kernel.MAX_STATES] = max_states
        status = self._call()
        self.states = int(cells[kernel.STATES])
        self.expanded = int(cells[kernel.CURRENT])
        self.edges = int(cells[kernel.EDGES])
        if status == kernel.NEEDS_ROOM:
            self._make_room()
        elif status == kernel.NEEDS_BITS:
            self._widen(int(cells[kernel.FULL_PLACE]), int(cells[kernel.FULL_COUNT]))
        ending = _ENDINGS.get(status, "paused")
        if ending == "paused" and self._size_in_bytes() > max_bytes:
            return "memory"
        return ending

    def graph(self) -> StateGraph:
        offsets = self._offsets[: self.states + 1]
        offsets[self.expanded + 1 :] = self.edges
        targets, labels = self._targets[: self.edges], self._labels[: self.edges]
        return StateGraph(self.expanded, offsets, targets, labels, self._parents[: self.states])

    def counts(self, states: Array, places: Array) -> Array:
        words, shifts, masks = self._places[[WORD, SHIFT, MASK]][:, places]
        if len(words) < self._markings.shape[1]:
            counts = self._markings[np.ix_(states, words)]
        else:  # hot path: whole rows are copied several times as fast
            counts = self._markings.take(states, axis=0).take(words, axis=1)
        counts >>= shifts
        counts &= masks
        counts += self._constant[places]
        return np.asarray(counts)

    def finish(self) -> Extremes:
        cells = self._cells
        self._slots = self._old_slots = np.zeros(0, np.int64)
        cells[kernel.EXPANDS] = False  # the states that were found but not expanded count too
        while self._call() == kernel.PAUSED:
            pass
        in_groups = np.zeros(self._extremes.shape[1], np.int64)
        np.add.at(in_groups, self._groups, self._constant)
        most, least = (self._extremes[[kernel.MOST, kernel.LEAST]] + in_groups).tolist()
        in_place = int(self._constant.max(initial=cells[kernel.MOST_IN_PLACE]))
        in_marking = int(cells[kernel.MOST_IN_MARKING] + self._constant.sum())
        return Extremes(in_place, in_marking, most, least)

    def _call(self) -> int:
        old_slots, self._old_slots = self._old_slots, np.zeros(0, np.int64)
        net = (self._cells, self._places, self._extremes, self._owners, *self._tables)
        graph = (self._offsets, self._parents, self._targets, self._labels)
        return int(self._explore(*net, self._markings, self._slots, old_slots, *graph))

    def _size_in_bytes(self) -> int:
        """Room that is not yet written to takes no memory."""
        of_a_state = _BYTES_OF_A_WORD * self._markings.shape[1] + _BYTES_OF_A_STATE
        return int(self.states * of_a_state + self.edges * _BYTES_OF_AN_EDGE + self._slots.nbytes)

    def _make_room(self) -> None:
        spare = len(self._tables[0])  # each move may add a state and an edge
        if self.states + spare > len(self._parents):
            room = max(_FIRST_ROOM, 1 << (self.states + spare).bit_length())
            self._markings = _enlarged(self._markings, self.states, room)
            self._offsets = _enlarged(self._offsets, self.states + 1, room + 1)
            self._parents = _enlarged(self._parents, self.states, room)
            self._slots, self._old_slots = np.zeros(2 * room, np.int64), self._slots
        if self.edges + spare > len(self._targets):
            room = max(_FIRST_ROOM, 2 * (self.edges + spare))
            self._targets = _enlarged(self._targets, self.edges, room)
            self._labels = _enlarged(self._labels, self.edges, room)

    def _give_field(self, place: int, bits: int) -> None:
        """Give a place the next free bits of a row. No field spans two words."""
        if self._bits_used + bits > _WORD_BITS:
            self._last_word, self._bits_used = self._last_word + 1, 0
        self._places[[WORD, SHIFT, MASK], place] = self._last_word, self._bits_used, 2**bits - 1
        if self._last_word == len(self._owners):
            self._owners = _enlarged(self._owners, self._last_word, 2 * self._last_word)
        own_bits = kernel.BIT_ORDER[self._bits_used : self._bits_used + bits]
        self._owners[self._last_word, own_bits] = place
        self._bits_used += bits

    def _widen(self, place: int, count: int) -> None:
        """Move one place to a wider field at the end of the row. The others stay where they are."""
        word, shift, mask = self._places[[WORD, SHIFT, MASK], place].tolist()
        bits = max(_LEAST_WIDENED_BITS, 2 * mask.bit_length(), count.bit_length())
        self._give_field(place, min(_WORD_BITS, bits))
        rows, words = self._markings.shape
        if self._last_word == words:
            more_words = 1 + words // 8  # so that long rows are seldom copied
            wider = np.zeros((rows, words + more_words), np.int64)
            wider[: self.states, :words] = self._markings[: self.states]
            self._markings = wider
        markings = self._markings[: self.states]
        counts = (markings[:, word] >> shift) & mask
        markings[:, word] ^= counts << shift
        markings[:, self._last_word] |= counts << self._places[SHIFT, place]


def _place_table(rule: MoveTable, groups: list[int]) -> Array:
    """The kernel's `places`, still without their bit fields."""
    size, random = len(groups), Random(0)
    places = np.zeros((kernel.PLACE_ROWS, size + 1), np.int64)
    places[FACTOR] = [random.getrandbits(_WORD_BITS) | 1 for _ in range(size + 1)]
    places[kernel.GROUP, :size] = groups
    places[kernel.FIRST_MOVE] = [labels.start for labels in rule.filed]
    places[kernel.END_MOVE] = [labels.stop for labels in rule.filed]
    return places


def _group_table(groups: Array, initial: Array) -> Array:
    """The kernel's `groups`. The least sums are the initial ones, and none has been seen empty."""
    size = int(groups.max(initial=-1)) + 1
    table = np.zeros((kernel.GROUP_ROWS, size), np.int64)
    np.add.at(table[kernel.LEAST], groups, initial)
    table[kernel.NEVER_EMPTY_GROUP] = range(size)
    return table


def _move_tables(rule: MoveTable) -> tuple[Array, Array, Array]:
    """The kernel's `moves`, `tests` and `changes`."""
    moves = np.zeros((len(rule.moves) + 1, kernel.POOL + 1), np.int64)
    moves[1:, kernel.FIRST_TEST] = list(accumulate(len(move.tests) for move in rule.moves))
    moves[1:, kernel.FIRST_CHANGE] = list(accumulate(len(move.changes) for move in rule.moves))
    if rule.turns:
        moves[:-1, [kernel.RANK, kernel.POOL]] = rule.turns
    tests = [test for move in rule.moves for test in move.tests]
    changes = [change for move in rule.moves for change in move.changes]
    return (
        moves,
        np.array(tests, np.int64).reshape(-1, 3),
        np.array(changes, np.int64).reshape(-1, 3),
    )


def _enlarged(array: Array, used: int, rows: int) -> Array:
    larger = np.empty((rows, *array.shape[1:]), array.dtype)
    larger[:used] = array[:used]
    return larger

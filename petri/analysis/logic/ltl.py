"""LTL: a search for a run on which a formula fails, and that run as a path or a lasso.

A run that comes to a dead marking stays there for ever. A run is *weakly fair* if each transition
that stays enabled fires in the end, and each running firing ends.
"""

from itertools import accumulate

import numpy as np

from petri.analysis.exploring.explorer import Array
from petri.analysis.exploring.loops import Loop
from petri.analysis.logic import product
from petri.analysis.logic.automata import Automaton
from petri.analysis.logic.labelled import LabelledStates, Result, Trail

_FIND_CYCLE = Loop(product.find_cycle, product.CYCLE_SIGNATURE)
_FIND_PATH = Loop(product.find_path, product.PATH_SIGNATURE)

_MOST_NODES = 2**30  # each has five bytes, which take memory only near the nodes that are visited
_MOST_ROWS = 2**25  # on the stacks, or in the queue: about 2 GB
_FIRST_ROWS = 2**10


def check_ltl(states: LabelledStates, automaton: Automaton, is_fair: bool) -> Result:
    """`automaton` accepts the formula's failures. Raises `MemoryError` if the product is huge."""
    search = _ProductSearch(states, automaton, is_fair)
    status = search.find_cycle()
    if status == product.NOT_FOUND:
        return Result(None if search.cells[product.IS_UNSURE] else True)
    return Result(False, _Counterexample(search).build(has_loop=status == product.FOUND))


class _ProductSearch:
    """The arrays that both loops of `product.py` work on."""

    def __init__(self, states: LabelledStates, automaton: Automaton, is_fair: bool) -> None:
        nodes = states.states * len(automaton.edges)
        if nodes > _MOST_NODES:
            raise MemoryError
        self.states = states
        self.cells = np.zeros(product.CELLS, np.int64)
        self.cells[product.EXPANDED], self.cells[product.IS_FAIR] = states.expanded, is_fair
        letters = np.zeros(states.states, np.int64)
        for bit, truths in enumerate(map(states.truths, automaton.questions)):
            letters[: len(truths)] |= truths.astype(np.int64) << bit
            if len(truths) == states.states:
                self.cells[product.KNOWN_IF_OPEN] |= 1 << bit
        self.offsets, _, self.labels = edges = states.endless_edges
        first_choices, self.choices = _choice_table(automaton)
        self.marks = np.zeros(nodes, np.int32)
        self.actions = _actions(states)
        tables = [letters, first_choices, self.choices, self.marks, self.actions]
        self.arrays = [self.cells, *edges, *tables]

    def find_cycle(self) -> int:
        # The search starts in node 0, which is on each of the stacks.
        frames, roots = np.zeros((1, 3), np.int64), np.zeros((1, 3), np.int64)
        stacks = [frames, roots, np.zeros(1, np.int64)]
        self.cells[[product.DEPTH, product.ROOTS, product.HEIGHT]] = 1
        self.marks[0] = roots[0, product.MARK] = 1
        roots[0, product.WITHIN] = -1
        owed = np.full((3, len(self.actions)), -1, np.int64)
        while True:
            stacks = [_enlarged(stack) for stack in stacks]
            status = self.states.run(_FIND_CYCLE, [*self.arrays, *stacks, owed])
            if status != product.NEEDS_ROOM:
                return status

    def find_path(
        self, start: int, goal: int, wanted: int, stays_inside: bool
    ) -> tuple[int, Array]:
        """The status, and the rows of the queue for a shortest path, without its start."""
        cells = self.cells
        cells[product.GOAL], cells[product.WANTED] = goal, wanted
        cells[product.STAYS_INSIDE], cells[product.HEAD], cells[product.TAIL] = stays_inside, 0, 1
        queue, is_queued = np.zeros((1, 4), np.int64), np.zeros(len(self.marks), np.int8)
        queue[0, product.NODE], is_queued[start] = start, 1
        status = product.NEEDS_ROOM
        while status == product.NEEDS_ROOM:
            queue = _enlarged(queue)
            status = self.states.run(_FIND_PATH, [*self.arrays, is_queued, queue])
        assert status != product.NOT_FOUND
        rows, row = [], int(cells[product.TAIL])
        while row:
            rows.append(row)
            row = int(queue[row, product.PARENT])
        return status, queue[rows[::-1]]


class _Counterexample:
    """A short way into the accepting component, and round it past all that a run must meet."""

    def __init__(self, search: _ProductSearch) -> None:
        self._search = search
        self._node = 0
        self._labels: list[int] = []
        self._postponed = -1  # the untils that each edge of the loop so far postpones
        self._owed: set[int] = set()  # the actions that the loop so far is unfair to

    def build(self, has_loop: bool) -> Trail:
        search = self._search
        if not has_loop or search.marks[0] < search.cells[product.COMPONENT]:
            goal = product.TO_COMPONENT if has_loop else product.TO_BAD_START
            if self._go(goal, stays_inside=False) == product.FOUND_BAD_START:
                return self._trail(loop_from=None)
        entry, loop_from = self._node, len(self._labels)
        self._postponed = -1
        if search.cells[product.IS_FAIR]:
            self._owed = self._enabled()
        status = product.FOUND
        while status == product.FOUND:
            if self._postponed:
                status = self._go(product.TO_FULFIL, self._postponed)
            elif self._owed:
                status = self._go(product.TO_BE_FAIR, min(self._owed))
            elif self._node != entry:
                status = self._go(product.TO_NODE, entry)
            else:
                return self._trail(loop_from)
        return self._trail(loop_from=None)

    def _go(self, goal: int, wanted: int = 0, stays_inside: bool = True) -> int:
        search = self._search
        status, path = search.find_path(self._node, goal, wanted, stays_inside)
        for node, choice, edge, _ in path.tolist():
            label = int(search.labels[edge])
            self._node = node
            self._labels.append(label)
            self._postponed &= int(search.choices[choice, product.POSTPONED])
            if self._owed:
                self._owed &= self._enabled() - {int(search.actions[label])}
        return status

    def _enabled(self) -> set[int]:
        search = self._search
        marking = self._node % search.states.states
        labels = search.labels[search.offsets[marking] : search.offsets[marking + 1]]
        return set(search.actions[labels].tolist())

    def _trail(self, loop_from: int | None) -> Trail:
        """Staying in a dead marking is no firing, so such a run just ends."""
        states = self._search.states
        firings = [label for label in self._labels if label < len(states.space.rule.steps)]
        if len(firings) < len(self._labels):
            loop_from = None
        return Trail(firings, self._node % states.states, loop_from)


def _choice_table(automaton: Automaton) -> tuple[Array, Array]:
    """The `first_choices` and the `choices` of `product.py`."""
    successors = automaton.numbers | {0: product.ACCEPTS_ALL}
    rows = [
        (edge.true | edge.false, edge.true, edge.postponed, successors[edge.later])
        for edges in automaton.edges
        for edge in sorted(edges, key=lambda edge: (edge.later != 0, edge.postponed.bit_count()))
    ]
    firsts = list(accumulate(map(len, automaton.edges), initial=0))
    return np.array(firsts, np.int64), np.array(rows or [(0, 0, 0, 0)], np.int64)


def _actions(states: LabelledStates) -> Array:
    """For each label, the number of its transition's start or end. The last is for no firing."""
    numbers: dict[tuple[str, bool], int] = {}
    keys = ((step.transition, step.is_end) for step in states.space.rule.steps)
    actions = [numbers.setdefault(key, len(numbers)) for key in keys]
    return np.array([*actions, len(numbers)], np.int32)


def _enlarged(array: Array) -> Array:
    if len(array) >= _MOST_ROWS:
        raise MemoryError
    larger = np.empty((max(_FIRST_ROWS, 2 * len(array)), *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger

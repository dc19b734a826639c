"""The explorer in Python. It needs no compiler, and serves nets with attributes too.

`search.py` starts each search with it, and changes to `native.py` if a plain net takes long.
"""

from array import array
from time import perf_counter

import numpy as np

from petri.analysis.deadlines import OutOfTime
from petri.analysis.exploring.explorer import (
    BYTES_TO_JUDGE_A_STATE,
    Array,
    Explorer,
    Extremes,
    StateGraph,
    Status,
    System,
)
from petri.analysis.rules.rule import MOST_TOKENS, Bag

_STRETCH_SECONDS = 0.05
_COUNTS_AT_ONCE = 1_000_000
_BYTES_OF_A_STATE = 200 + BYTES_TO_JUDGE_A_STATE
_BYTES_OF_A_COUNT = 8
_BYTES_OF_AN_EDGE = 16  # with its copy in the graph


class PythonExplorer(Explorer[System]):
    """Keeps each state as a tuple, and its number in a dictionary."""

    def __init__(self, rule: System, groups: list[int]) -> None:
        super().__init__(rule, groups)
        self.found = [rule.initial]
        self.states, self.expanded, self.edges = 1, 0, 0
        self._numbers = {rule.initial: 0}
        self._offsets = array("q", [0])
        self._targets, self._labels, self._parents = array("i"), array("i"), array("i", [0])

    def advance(self, max_states: int, max_bytes: int) -> Status:
        try:
            status = self._search(max_states, max_bytes)
        except OutOfTime:  # the state is left half done, as at any other limit
            status = "paused"
        self.states, self.edges = len(self.found), len(self._targets)
        return status

    def _search(self, max_states: int, max_bytes: int) -> Status:
        """Expand the states in the order found. A hot path."""
        rule, found, numbers = self.rule, self.found, self._numbers
        targets, labels = self._targets, self._labels
        del targets[self._offsets[-1] :], labels[self._offsets[-1] :]  # of a state left half done
        state_bytes = _BYTES_OF_A_STATE + _BYTES_OF_A_COUNT * len(rule.initial)
        deadline = perf_counter() + _STRETCH_SECONDS
        while self.expanded < len(found):
            state = found[self.expanded]
            if sum(rule.counts(state)) > MOST_TOKENS:
                return "tokens"
            room = max_bytes - len(found) * state_bytes - len(targets) * _BYTES_OF_AN_EDGE
            for label, successor in rule.successors(state):
                target = numbers.get(successor)
                if target is None:
                    if len(found) >= max_states:
                        return "max_states"
                    room -= state_bytes
                    if rule.size_in_bytes > room:
                        return "memory"
                    target = numbers[successor] = len(found)
                    found.append(successor)
                    self._parents.append(self.expanded)
                targets.append(target)
                labels.append(label)
            self._offsets.append(len(targets))
            self.expanded += 1
            if perf_counter() > deadline and self.expanded < len(found):
                return "paused"
        return "complete"

    def graph(self) -> StateGraph:
        offsets = np.full(self.states + 1, self.edges, np.int64)
        offsets[: self.expanded + 1] = self._offsets
        targets, labels = np.array(self._targets, np.int32), np.array(self._labels, np.int32)
        parents = np.array(self._parents, np.int32)
        return StateGraph(self.expanded, offsets, targets, labels, parents)

    def counts(self, states: Array, places: Array) -> Array:
        rows = [self.rule.counts(self.found[state]) for state in states.tolist()]
        return np.array(rows, np.int64).reshape(len(rows), len(self.rule.index))[:, places]

    def bags(self, state: int) -> dict[str, Bag]:
        return self.rule.bags(self.found[state])

    def finish(self) -> Extremes:
        self._numbers.clear()
        if not len(self._groups):
            return Extremes(0, 0, [], [])
        # With the places in the order of their groups, each group is a run of columns to add up.
        order = np.argsort(self._groups)
        group_starts = np.flatnonzero(np.diff(self._groups[order], prepend=-1))
        rows = max(1, _COUNTS_AT_ONCE // len(order))
        in_place = in_marking = 0
        most, least = [], []
        for first in range(0, self.states, rows):
            counts = self.counts(np.arange(first, min(first + rows, self.states)), order)
            sums = np.add.reduceat(counts, group_starts, axis=1)
            in_place = max(in_place, int(counts.max()))
            in_marking = max(in_marking, int(sums.sum(axis=1).max()))
            most.append(sums.max(axis=0))
            least.append(sums.min(axis=0))
        return Extremes(in_place, in_marking, np.max(most, 0).tolist(), np.min(least, 0).tolist())

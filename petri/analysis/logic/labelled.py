"""What both checkers work on: the first states of a search, and the conditions that hold in each.

A state whose edges are not known is *open*. Anything may follow it, so a formula may be neither
proved nor refuted.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from petri.analysis.exploring.explorer import Array
from petri.analysis.exploring.loops import Loop
from petri.analysis.exploring.state_space import StateSpace
from petri.analysis.logic import backwards
from petri.analysis.matching import truths_by_state
from petri.analysis.questions import Question
from petri.analysis.search_options import SearchOptions

_REVERSE = Loop(backwards.reverse, backwards.REVERSE_SIGNATURE)
_TRUTHS_AT_ONCE = 2**28


class Trail(NamedTuple):
    """Firings from the initial marking to `state`. Those from `loop_from` on can repeat."""

    labels: list[int]
    state: int
    loop_from: int | None = None


class Result(NamedTuple):
    """Whether a formula holds, if the states tell, and a run that shows it, if one run can."""

    holds: bool | None
    trail: Trail | None = None


class LabelledStates:
    """The first `expanded` states of a search with their edges, and the open states beyond."""

    def __init__(
        self, space: StateSpace, expanded: int, questions: list[Question], options: SearchOptions
    ) -> None:
        """`questions` are the conditions of all the formulas, which are valued together."""
        graph = space.graph
        self.space, self.expanded, self.deadline = space, expanded, options.deadline
        self._questions, self._backend = questions, options.backend
        edges = int(graph.offsets[expanded])
        self.targets, self.labels = graph.targets[:edges], graph.labels[:edges]
        self.states = max(expanded, int(self.targets.max(initial=0)) + 1)
        self.offsets = np.full(self.states + 1, edges, np.int64)
        self.offsets[:expanded] = graph.offsets[:expanded]

    @property
    def is_complete(self) -> bool:
        return self.expanded == self.states

    @cached_property
    def degrees(self) -> Array:
        """The number of edges that are known to leave each state."""
        return np.diff(self.offsets).astype(np.int32)

    @cached_property
    def predecessors(self) -> tuple[Array, Array]:
        """The `starts` and the `sources` of `backwards.reverse`."""
        cells = np.zeros(backwards.REVERSE_CELLS, np.int64)
        starts, sources = np.zeros_like(self.offsets), np.empty_like(self.targets)
        self.run(_REVERSE, [cells, self.offsets, self.targets, starts, sources])
        return starts, sources

    @cached_property
    def endless_edges(self) -> tuple[Array, Array, Array]:
        """Offsets, targets and labels, where each dead state has an edge to itself.

        Its label is one more than any firing's.
        """
        is_dead = self.degrees == 0
        is_dead[self.expanded :] = False
        dead = np.flatnonzero(is_dead)
        if not len(dead):
            return self.offsets, self.targets, self.labels
        positions = self.offsets[dead]
        offsets = self.offsets + np.concatenate([[0], np.cumsum(is_dead)])
        labels = np.insert(self.labels, positions, len(self.space.rule.steps))
        return offsets, np.insert(self.targets, positions, dead), labels

    def truths(self, question: Question) -> Array:
        """A condition's value in each state, or each expanded one if it asks what can fire."""
        known = self.states if question.is_about_counts else self.expanded
        return np.unpackbits(self._packed_truths[id(question)], count=known).view(bool)

    @cached_property
    def _packed_truths(self) -> dict[int, Array]:
        packed: dict[int, Array] = {}
        size = max(1, _TRUTHS_AT_ONCE // self.states)
        for first in range(0, len(self._questions), size):
            some = self._questions[first : first + size]
            columns = truths_by_state(self.space, some, self.expanded, self.states, self.deadline)
            packed.update(zip(map(id, some), map(np.packbits, columns), strict=True))
        return packed

    def run(self, loop: Loop, arrays: list[Array]) -> int:
        return loop.run(arrays, self._backend, len(self.targets), self.deadline)

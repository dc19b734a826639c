"""The terms of some conditions as columns, with a value for each state. `matching.py` reads them.

States are taken a stretch at a time, so that memory suffices. All terms share one look at the
markings of a stretch, and one at its edges.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from petri.analysis.deadlines import Deadline
from petri.analysis.exploring.explorer import Array
from petri.analysis.exploring.python import PythonExplorer
from petri.analysis.exploring.search import Explored
from petri.analysis.questions import MarkingTerm
from petri.analysis.rules.rule import TransitionSystem
from petri.net.expressions import Expression

_VALUES_AT_ONCE = 2**20
_MOST_STATES_AT_ONCE = 2**15


class TermReader:
    """Knows which places and transitions some terms look at. Each gets a row of a table."""

    def __init__(self, space: Explored[TransitionSystem], terms: Mapping[str, MarkingTerm]) -> None:
        self.space, self.terms = space, terms
        places: dict[str, int] = {}
        transitions: dict[str, int] = {}
        self.rows: dict[str, Array] = {}
        for name, term in terms.items():
            known = places if term.kind == "count" else transitions
            rows = [known.setdefault(node, len(known)) for node in term.nodes]
            self.rows[name] = np.array(rows, np.int64)
        self.places = np.array([space.rule.index[name] for name in places], np.int64)
        self.transitions = transitions

    @cached_property
    def label_rows(self) -> Array:
        """The row of each label's transition. Those that no term asks about share the last."""
        rows, others = self.transitions, len(self.transitions)
        steps = self.space.rule.steps
        return np.array(
            [others if s.is_end else rows.get(s.transition, others) for s in steps], int
        )

    def stretches(self, states: range, deadline: Deadline) -> Iterator[tuple[range, "Columns"]]:
        # The Python explorer goes through whole markings, however few places are asked for.
        places = len(self.places if self.space.backend == "native" else self.space.rule.initial)
        width = 1 + places + len(self.terms) + len(self.transitions) // 8
        size = min(max(1, _VALUES_AT_ONCE // width), _MOST_STATES_AT_ONCE)
        for first in range(0, len(states), size):
            deadline.check()
            stretch = states[first : first + size]
            yield stretch, Columns(self, stretch)


class Columns(dict[str, Array]):
    """The values of each term in a stretch of states. They are worked out when first used."""

    def __init__(self, reader: TermReader, states: range) -> None:
        self._reader, self._space = reader, reader.space
        self._states = np.arange(states.start, states.stop)
        self._offsets = reader.space.graph.offsets[states.start : states.stop + 1]

    def __missing__(self, name: str) -> Array:
        term, rows = self._reader.terms[name], self._reader.rows[name]
        if term.kind == "dead":
            self[name] = np.diff(self._offsets) == 0
        elif term.kind == "enabled":
            self[name] = np.asarray(self._enabled[rows].any(axis=0))
        elif term.where is None:
            self[name] = self._counts[rows].sum(axis=0)
        else:
            self[name] = self._matching_tokens(term.nodes[0], term.where, self._counts[rows[0]])
        return self[name]

    @cached_property
    def _counts(self) -> Array:
        return np.ascontiguousarray(
            self._space.explorer.counts(self._states, self._reader.places).T
        )

    @cached_property
    def _enabled(self) -> Array:
        offsets, size = self._offsets, len(self._states)
        labels = self._space.graph.labels[offsets[0] : offsets[-1]]
        sources = np.repeat(np.arange(size), np.diff(offsets))
        table = np.zeros((len(self._reader.transitions) + 1, size), bool)
        table.reshape(-1)[self._reader.label_rows[labels] * size + sources] = True
        return table

    def _matching_tokens(self, place: str, where: Expression, counts: Array) -> Array:
        """For each state, how many tokens of a place meet a condition."""
        explorer, rule = self._space.explorer, self._space.rule
        names, parameters = rule.net.places[place].attributes, rule.net.parameters
        if not names:  # all its attributes are left out, so the condition looks at none
            return np.asarray(counts * where.evaluate(parameters))
        assert isinstance(explorer, PythonExplorer)
        bags = [explorer.found[state][rule.index[place]] for state in self._states.tolist()]
        matches = dict.fromkeys(set(bags), 0)
        for bag in matches:
            for values, copies in rule.bag(bag).items():
                attributes = dict(zip(names, values, strict=True))
                if where.evaluate({**parameters, **attributes}):
                    matches[bag] += copies
        return np.array([matches[bag] for bag in bags], np.int64)

"""What a search has proved. A verdict is `None` unless the states found are enough to tell."""

import math
from typing import Any

import numpy as np

from petri.analysis.exploring.coverability import ANY_NUMBER, Cover, cover
from petri.analysis.exploring.search import Space
from petri.analysis.rules.plain import PlainRule
from petri.analysis.witness import Witness, witness_of
from petri.formats.flat_net import NEVER_MARKED


class Verdicts:
    """Gathers the fields of an `Analysis`."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.fields: dict[str, Any] = {}
        self.witnesses: dict[str, Witness] = {}
        self._by_state: dict[int, Witness] = {}
        rule, pump = space.rule, space.pump
        covering = cover(rule, pump.growing) if pump and isinstance(rule, PlainRule) else None
        self._judge_firings(covering)
        self._judge_endings()
        self._judge_counts(covering)

    def witness(self, state: int) -> Witness:
        if state not in self._by_state:
            self._by_state[state] = witness_of(self.space, state)
        return self._by_state[state]

    def _search_for(self, verdict: str, state: int | None, if_found: bool) -> None:
        """A verdict that one state settles, and that otherwise takes all of them."""
        if state is None:
            self.fields[verdict] = (not if_found) if self.space.complete else None
        else:
            self.fields[verdict], self.witnesses[verdict] = if_found, self.witness(state)

    def _judge_firings(self, covering: Cover | None) -> None:
        space = self.space
        is_used = np.zeros(len(space.owners), bool)
        for first in range(0, len(space.graph.labels), 2**20):  # indexing copies its indexes
            is_used[space.graph.labels[first : first + 2**20]] = True
            if is_used.all():
                break
        is_used[list(covering.labels if covering else ())] = True
        fired = set(space.owners[is_used].tolist())
        unfired = tuple(name for n, name in enumerate(space.transitions.names) if n not in fired)
        is_known = space.complete or covering is not None or not unfired
        self.fields["dead_transitions"] = unfired if is_known else None
        self.fields["quasi_live"] = not unfired if is_known else None

    def _judge_endings(self) -> None:
        space = self.space
        firsts, stuck = space.endings
        self._search_for("deadlock", first_true(space.graph.dead()), if_found=True)
        self._search_for("live", stuck, if_found=False)
        self._search_for("reversible", first_true(firsts > 0), if_found=False)
        if self.fields["dead_transitions"]:
            self.fields["live"] = False
        if self.fields["deadlock"] is None and self._can_always_fire():
            self.fields["deadlock"] = False

    def _can_always_fire(self) -> bool:
        """Whether a move needs nothing that can change, as with a source."""
        rule = self.space.rule
        return isinstance(rule, PlainRule) and any(not move.tests for move in rule.moves)

    def _judge_counts(self, covering: Cover | None) -> None:
        space, extremes, pump = self.space, self.space.extremes, self.space.pump
        names = space.places.names
        bounds: list[float | None] = list(extremes.most) if space.complete else [None] * len(names)
        if pump:
            self.witnesses["bounded"] = witness_of(space, pump.state, pump.length, pump.onward)
            for place in pump.growing:
                bounds[space.places.of[place]] = math.inf
        if covering:
            markings = np.array(covering.markings, np.int64)
            for number, members in enumerate(space.places.members.values()):
                counts = markings[:, [space.rule.index[name] for name in members]]
                is_bounded = counts.max() < ANY_NUMBER
                bounds[number] = int(counts.sum(axis=1).max()) if is_bounded else math.inf
        ranges = zip(names, extremes.least, extremes.most, strict=True)
        is_steady = any(low == high and name != NEVER_MARKED for name, low, high in ranges)
        is_safe = max(extremes.most, default=0) <= 1 and not pump
        self.fields.update(
            bounds=dict(zip(names, bounds, strict=True)),
            bounded=False if pump else space.complete or None,
            one_safe=is_safe and (space.complete or None),
            stable_marking=is_steady and (space.complete or None),
            max_tokens_in_place=extremes.most_in_place if space.complete else None,
            max_tokens_per_marking=extremes.most_in_marking if space.complete else None,
        )


def first_true(flags: Any) -> int | None:
    return int(flags.argmax()) if flags.any() else None

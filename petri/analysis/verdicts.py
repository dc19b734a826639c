"""What a search has proved about deadlock, liveness and bounds.

`analyze` hands over a `StateSpace`, and copies `Verdicts.fields` into the `Analysis`. A verdict is
`None` unless the states found are enough to tell.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from petri.analysis.answers import SEARCH
from petri.analysis.deadlines import OutOfTime
from petri.analysis.exploring.coverability import ANY_NUMBER, Cover, cover
from petri.analysis.exploring.state_space import StateSpace
from petri.analysis.rules.plain import PlainRule
from petri.analysis.search_options import VERDICTS
from petri.analysis.witness import Witness, witness_of
from petri.formats.flat_net import NEVER_MARKED

GROWTH = "growing loop"
_COVERABILITY = "coverability"
_EDGES_AT_ONCE = 2**20  # NumPy copies an array that it indexes with
_NEED_FIRINGS = {"quasi_live", "dead_transitions", "live", "sound"}


class Verdicts:
    """Gathers the fields of an `Analysis`. It takes costly steps only for `wanted` verdicts."""

    def __init__(self, space: StateSpace, wanted: Sequence[str] = VERDICTS) -> None:
        self.space, self.wanted = space, list(wanted)
        self.fields: dict[str, Any] = dict.fromkeys(
            [*VERDICTS, "max_tokens_in_place", "max_tokens_per_marking"]
        )
        self.fields["bounds"] = dict.fromkeys(space.places.names)
        self.methods: dict[str, str] = {}
        self.witnesses: dict[str, Witness] = {}
        self.unfired: tuple[str, ...] | None = None
        """The transitions that were not seen to fire."""
        self._by_state: dict[int, Witness] = {}
        self._judge_deadlock()
        self._judge_counts()
        with suppress(OutOfTime):
            if not {"live", "reversible"}.isdisjoint(wanted):
                self._judge_endings()
        self.follow_deadlock()
        with suppress(OutOfTime):
            if not _NEED_FIRINGS.isdisjoint(wanted):
                self._judge_firings()
            if not {*_NEED_FIRINGS, "bounds"}.isdisjoint(wanted):
                self._judge_by_coverability()

    def open(self) -> list[str]:
        """The wanted verdicts that are still unknown."""
        known = {name for name, value in self.fields.items() if value is not None}
        if None in self.fields["bounds"].values():
            known.remove("bounds")
        return [name for name in self.wanted if name not in known]

    def settle(self, name: str, value: Any, method: str, witness: Witness | None = None) -> None:
        """Note a verdict with its proof, unless it has one. `None` settles nothing."""
        if value is not None and self.fields[name] is None:
            self.fields[name], self.methods[name] = value, method
            if witness:
                self.witnesses[name] = witness

    def settle_bounds(self, bounds: Mapping[str, float | None], method: str) -> None:
        known = self.fields["bounds"]
        new = {
            name: each for name, each in bounds.items() if each is not None and known[name] is None
        }
        if new:
            known.update(new)
            methods = f"{self.methods.get('bounds', method)}, {method}".split(", ")
            self.methods["bounds"] = ", ".join(dict.fromkeys(methods))

    def follow_deadlock(self) -> None:
        """From a dead marking, no transition fires again, and no way leads back."""
        if not self.fields["deadlock"]:
            return
        method, witness = self.methods["deadlock"], self.witnesses["deadlock"]
        if self.space.transitions.names:
            self.settle("live", False, method, witness)
        if witness.steps:
            self.settle("reversible", False, method, witness)

    def witness(self, state: int) -> Witness:
        if state not in self._by_state:
            self._by_state[state] = witness_of(self.space, state)
        return self._by_state[state]

    def _search_for(self, verdict: str, state: int | None, if_found: bool) -> None:
        """Note a verdict that one state settles, and that otherwise takes all of them."""
        if state is not None:
            self.settle(verdict, if_found, SEARCH, self.witness(state))
        elif self.space.complete:
            self.settle(verdict, not if_found, SEARCH)

    def _judge_deadlock(self) -> None:
        self._search_for("deadlock", first_true(self.space.graph.dead()), if_found=True)
        if self.fields["deadlock"] is None and self.space.rule.can_always_fire():
            self.settle("deadlock", False, "structure")

    def _judge_counts(self) -> None:
        space, extremes, pump = self.space, self.space.extremes, self.space.pump
        ranges = zip(space.places.names, extremes.least, extremes.most, strict=True)
        # The states found can disprove these, but only all states can prove them.
        if not any(low == high and name != NEVER_MARKED for name, low, high in ranges):
            self.settle("stable_marking", False, SEARCH)
        if max(extremes.most, default=0) > 1:
            self.settle("one_safe", False, SEARCH)
        if pump:
            witness = witness_of(space, pump.state, pump.length, pump.onward)
            self.settle("bounded", False, GROWTH, witness)
            self.settle("one_safe", False, GROWTH)
            growing = (space.places.names[space.places.of[place]] for place in pump.growing)
            self.settle_bounds(dict.fromkeys(growing, math.inf), GROWTH)
        if space.complete:
            for verdict in ("bounded", "one_safe", "stable_marking"):
                self.settle(verdict, True, SEARCH)
            self.settle_bounds(dict(zip(space.places.names, extremes.most, strict=True)), SEARCH)
            self.settle("max_tokens_in_place", extremes.most_in_place, SEARCH)
            self.settle("max_tokens_per_marking", extremes.most_in_marking, SEARCH)

    def _judge_endings(self) -> None:
        firsts, stuck = self.space.endings
        self._search_for("live", stuck, if_found=False)
        # There is no way back from a terminal component that lacks state 0.
        self._search_for("reversible", first_true(firsts > 0), if_found=False)

    def _judge_firings(self) -> None:
        space, labels = self.space, self.space.graph.labels
        is_used = np.zeros(len(space.owners), bool)
        for first in range(0, len(labels), _EDGES_AT_ONCE):
            if first:
                space.deadline.check()
            is_used[labels[first : first + _EDGES_AT_ONCE]] = True
            if is_used.all():
                break
        self.unfired = self._without(space.transitions.names, np.flatnonzero(is_used))
        if space.complete or not self.unfired:
            self.settle_dead_transitions(self.unfired, SEARCH)

    def settle_dead_transitions(self, dead: tuple[str, ...], method: str) -> None:
        self.settle("dead_transitions", dead, method)
        self.settle("quasi_live", not dead, method)
        if dead:
            self.settle("live", False, method)

    def _without(self, transitions: Sequence[str], labels: Any) -> tuple[str, ...]:
        """The transitions that none of these labels belongs to."""
        names = self.space.transitions.names
        fired = {names[owner] for owner in self.space.owners[labels].tolist()}
        return tuple(name for name in transitions if name not in fired)

    def _judge_by_coverability(self) -> None:
        space, rule = self.space, self.space.rule
        if not (space.pump and isinstance(rule, PlainRule)):
            return
        covering = space.deadline.run(partial(cover, rule, space.pump.growing))
        if covering is None:
            return
        self.settle_bounds(self._bounds_of(covering), _COVERABILITY)
        if self.unfired:
            dead = self._without(self.unfired, list(covering.labels))
            self.settle_dead_transitions(dead, _COVERABILITY)

    def _bounds_of(self, covering: Cover) -> dict[str, float]:
        markings, bounds = np.array(covering.markings, np.int64), {}
        for group, members in self.space.places.members.items():
            counts = markings[:, [self.space.rule.index[name] for name in members]]
            is_bounded = counts.max() < ANY_NUMBER
            bounds[group] = int(counts.sum(axis=1).max()) if is_bounded else math.inf
        return bounds


def first_true(flags: Any) -> int | None:
    """The position of the first true entry of an array, if it has one."""
    return int(flags.argmax()) if flags.any() else None

"""The rule of a net in which a firing can depend on more than the tokens that it binds.

That is so with `count`, `running`, profiles, batches, counts from the binding, and transitions that
are split into a start and an end. Such firings are worked out anew in each state. All others are
left to `attributed.py`, which remembers them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from petri.analysis.rules.attributed import (
    EMPTY_BAG,
    AttributedRule,
    BagArcs,
    Contents,
    Difference,
    bindings,
    selections,
)
from petri.analysis.rules.pacing import profile_values, profiles_in
from petri.analysis.rules.reading import evaluated
from petri.analysis.rules.rule import State, Step
from petri.analysis.rules.untimed import OUTPUTS, Untimed
from petri.engine.evaluation import Delivery
from petri.net.arcs import Input
from petri.net.checked import CheckedTransition
from petri.net.values import Token, Value


class _Outputs(tuple[tuple[str, tuple[Value, ...], int], ...]):
    """What a running firing will put: the place, the values and the copies of each token."""

    def __str__(self) -> str:
        places = Counter[str]()
        for place, _, copies in self:
            places[place] += copies
        return " + ".join(f"{copies} {place}" for place, copies in places.items()) or "nothing"


@dataclass(frozen=True)
class _View:
    """A marking as the expressions of one firing see it: the `State` of `petri.net.state`."""

    untimed: Untimed
    counts: Mapping[str, int]
    promised: Counter[str]
    profiles: Mapping[str, Value]
    batches: Mapping[str, Sequence[Token]]  # by place

    def count(self, place: str) -> int:
        return self.counts[place]

    def running(self, transition: str) -> int:
        place = self.untimed.running.get(transition)
        return self.counts[place] if place else 0

    def profile(self, name: str) -> Value:
        return self.profiles[name]

    def room(self, place: str) -> int:
        capacity = self.untimed.net.places[place].capacity or 0
        return capacity - self.counts[place] - self.promised[place]

    def front(self, place: str, limit: int) -> Sequence[Token]:
        if place in self.batches:
            return self.batches[place]
        return [{}] * min(limit, self.counts[place])  # only their number is asked for


class MarkedRule(AttributedRule):
    def __init__(self, untimed: Untimed) -> None:
        super().__init__(untimed)
        # Those of the declared net also count the room that an interruption frees.
        self._rooms = {each.name: each.rooms for each in untimed.timed.transitions}
        self._profiles: dict[str, list[str]] = {}
        self._fixed_outputs: dict[str, list[Delivery]] = {}  # by the place of the running firings
        for transition in self.net.transitions:
            nodes = transition.nodes_behind(each.expression for each in evaluated(transition))
            self._profiles[transition.name] = profiles_in(nodes)
            place = untimed.running.get(transition.name)
            if place and OUTPUTS not in self.net.places[place].attributes:
                arcs = (arc for arc in transition.outputs if arc.place != place)
                self._fixed_outputs[place] = [
                    Delivery(arc.place, {}, arc.fixed_count.value)
                    for arc in arcs
                    if arc.fixed_count
                ]

    def successors(self, state: State) -> Iterator[tuple[int, State]]:
        counts = self.counts(state)
        by_name = dict(zip(self.index, counts, strict=True))
        view = _View(self.untimed, by_name, self._promised(state), {}, {})
        for arcs in self._arcs:
            if not all(least <= counts[place] <= most for place, least, most in arcs.tests):
                continue
            if arcs.transition.name in self.untimed.marked:
                yield from _distinct(self._starts(arcs, state, view))
            else:
                yield from self._fire(arcs, state)
        yield from _distinct(self._ends(state))

    def _starts(self, arcs: BagArcs, state: State, view: _View) -> Iterator[tuple[int, State]]:
        """The edges of a transition whose tests of counts have passed."""
        transition = arcs.transition
        for name, room in self._rooms[transition.name].items():
            if not room.fits(view.counts[name], coming=view.promised[name]):
                return
        places = {arc.place for arc in transition.inputs}.intersection(self._with_bags)
        free = {self.index[name]: self._contents(state[self.index[name]]) for name in places}
        batch_arcs = [arc for arc in transition.inputs if arc.batch]
        for binding in bindings([free[place] for place, _ in arcs.named]):
            tokens = self._named(arcs, binding)
            rest = list(state)
            for (place, arc), token in zip(arcs.named, binding, strict=True):
                if arc.consumes:
                    rest[place] = self._changed(rest[place], ((token, -1),))
            for values in profile_values(self._profiles[transition.name], self.net):
                at_a_time = replace(view, profiles=values)
                for seen, left in self._batches(transition, batch_arcs, tokens, at_a_time, rest):
                    self.deadline.check()
                    if self._is_allowed(arcs, binding, state, seen):
                        yield from self._edges(transition, tokens, seen, left, free)

    def _batches(
        self,
        transition: CheckedTransition,
        arcs: list[Input],
        tokens: dict[str, Token],
        view: _View,
        rest: list[int],
    ) -> Iterator[tuple[_View, list[int]]]:
        """Each way to fill the batches, with what is left. A batch may hold any of the tokens."""
        if not arcs:
            yield view, rest
            return
        arc, place = arcs[0], self.index[arcs[0].place]
        assert arc.amount is not None
        size = self.untimed.value(transition, arc.amount, tokens, view)
        if arc.place not in self._with_bags:
            yield from self._batches(transition, arcs[1:], tokens, view, rest)
            return
        for taken in selections(self._contents(rest[place]), size):
            batch = [self._tokens[token] for token, change in taken for _ in range(-change)]
            with_batch = replace(view, batches={**view.batches, arc.place: batch})
            left = list(rest)
            if arc.consumes:
                left[place] = self._changed(rest[place], taken)
            yield from self._batches(transition, arcs[1:], tokens, with_batch, left)

    def _edges(
        self,
        transition: CheckedTransition,
        tokens: dict[str, Token],
        view: _View,
        rest: list[int],
        free: dict[int, Contents],
    ) -> Iterator[tuple[int, State]]:
        """The edges of an enabled binding. Its named tokens and batches have left the bags."""
        rest, unnamed = list(rest), Counter[int]()
        for arc in transition.inputs:
            if not arc.consumes:
                continue
            count = arc.count.value
            if arc.amount:
                count = self.untimed.value(transition, arc.amount, tokens, view)
            if arc.place not in self._with_bags:
                rest[self.index[arc.place]] -= count
            elif not (arc.name or arc.batch):
                unnamed[self.index[arc.place]] += count
        label = self._label(Step(transition.name, _shown(tokens)))
        for deliveries in self.untimed.outcomes(transition, tokens, view):
            at_once = self._put_at_start(transition, deliveries)
            for left in self._after_unnamed(list(unnamed.items()), free, tuple(rest)):
                for name in transition.resets:
                    left[self.index[name]] = EMPTY_BAG  # which is also a count of none
                yield label, self._with_tokens(left, at_once)

    def _put_at_start(
        self, transition: CheckedTransition, deliveries: list[Delivery]
    ) -> list[Delivery]:
        """A transition that is split puts only its running firing, which holds the rest."""
        place = self.untimed.running.get(transition.name)
        if place is None:
            return deliveries
        *later, firing = deliveries
        if place in self._fixed_outputs:
            return [firing]
        outputs = _Outputs((name, tuple(token.values()), copies) for name, token, copies in later)
        token: dict[str, Any] = {**firing.token, OUTPUTS: outputs}
        return [Delivery(place, token, 1)]

    def _ends(self, state: State) -> Iterator[tuple[int, State]]:
        """With durations left out, any running firing may be the next to end."""
        for name, place in self.untimed.running.items():
            for firing, _ in self._tokens_in(place, state[self.index[place]]):
                label = self._label(Step(name, is_end=True))
                deliveries = [Delivery(place, firing, -1), *self._outputs(place, firing)]
                yield label, self._with_tokens(list(state), deliveries)

    def _promised(self, state: State) -> Counter[str]:
        """The tokens that running firings will put."""
        promised = Counter[str]()
        for place in self.untimed.running.values():
            for firing, copies in self._tokens_in(place, state[self.index[place]]):
                for delivery in self._outputs(place, firing):
                    promised[delivery.place] += copies * delivery.count
        return promised

    def _outputs(self, place: str, firing: Mapping[str, Any]) -> list[Delivery]:
        if place in self._fixed_outputs:
            return self._fixed_outputs[place]
        return [
            Delivery(name, self.net.places[name].token(values), copies)
            for name, values, copies in firing[OUTPUTS]
        ]

    def _with_tokens(self, marking: list[int], deliveries: Iterable[Delivery]) -> State:
        for name, token, copies in deliveries:
            place = self.index[name]
            if name in self._with_bags:
                difference: Difference = ((self._token_number(name, token), copies),)
                marking[place] = self._changed(marking[place], difference)
            else:
                marking[place] += copies
        return tuple(marking)

    def _label(self, step: Step) -> int:
        values = tuple(tuple(token.values()) for token in step.tokens.values())
        return self._label_of((step.transition, step.is_end, values), step)


def _shown(tokens: Mapping[str, Token]) -> dict[str, Token]:
    """An interrupted firing is shown without its batches and its outputs."""
    return {
        name: {key: value for key, value in token.items() if not isinstance(value, tuple)}
        for name, token in tokens.items()
    }


def _distinct(edges: Iterable[tuple[int, State]]) -> Iterator[tuple[int, State]]:
    """Several values of a profile, or several batches, may make the same edge."""
    seen = set()
    for edge in edges:
        if edge not in seen:
            seen.add(edge)
            yield edge

"""The states of a net's Markov chain, and the weight of each edge between them.

A state is *vanishing* if something fires in it at once. Its edges have probabilities. Every other
state is *tangible*: time passes in it, and its edges have rates.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from petri.analysis.exploring.explorer import Array, Explorer
from petri.analysis.exploring.search import Explored, search
from petri.analysis.rules.rule import TransitionSystem
from petri.analysis.search_options import SearchOptions
from petri.errors import BackendError, RunError
from petri.net.checked import CheckedNet
from petri.stochastic import refusals
from petri.stochastic.rules.countable import NotCounted
from petri.stochastic.rules.counted import CountedRule
from petri.stochastic.rules.events import Counts, Event, OfCounts, counted_places, without_clock
from petri.stochastic.rules.growth import Growth, find_growth
from petri.stochastic.rules.memoryless import Memoryless, Wanted
from petri.stochastic.rules.stepped import SteppedRule

Result = TypeVar("Result")

MOST_STEPPED_STATES = 200_000
"""The default limit where the interpreter makes each step."""

_STATES_AT_ONCE = 2**16  # so that arrays with an entry for each edge stay small
_LARGEST_KEY = 2**62


class _Grows(Exception):
    def __init__(self, growth: Growth) -> None:
        self.growth = growth


class WeightedGraph:
    """A complete search, with `weights` beside its graph's `targets` and `labels`."""

    def __init__(self, model: Memoryless, space: Explored[TransitionSystem]) -> None:
        self.model, self.space = model, space
        self.graph, self.states = space.graph, space.explorer.states
        self.events = cast(list[Event], space.rule.steps)
        self.is_vanishing = np.zeros(self.states, bool)
        self.weights = np.empty(len(self.graph.labels))
        self._is_timed = np.array([event.is_timed for event in self.events], bool)
        self._fixed_weights = np.array([event.weight for event in self.events], float)
        self._factors = list(dict.fromkeys(event.factor for event in self.events if event.factor))
        numbers = {factor: number for number, factor in enumerate(self._factors)}
        of_labels = [
            numbers[event.factor] if event.factor else len(numbers) for event in self.events
        ]
        self._factor_numbers = np.array(of_labels, np.min_scalar_type(len(numbers)))
        for states, edges in self.stretches():
            self._weigh(states, edges)

    def stretches(self) -> Iterator[tuple[slice, slice]]:
        """Some consecutive states at a time, with their edges."""
        offsets = self.graph.offsets
        for first in range(0, self.states, _STATES_AT_ONCE):
            end = min(first + _STATES_AT_ONCE, self.states)
            yield slice(first, end), slice(offsets[first], offsets[end])

    def degrees(self, states: slice) -> Array:
        return np.diff(self.graph.offsets[states.start : states.stop + 1])

    def counts(self, states: Array, places: Sequence[str]) -> Array:
        """Token counts, with a row for each state and a column for each place."""
        columns = np.array([self.space.rule.index[name] for name in places], np.int64)
        return self.space.explorer.counts(states, columns)

    def evaluate(
        self, function: Callable[[Counts], Result], places: Sequence[str], states: Array
    ) -> tuple[list[Result], Array]:
        """A function of some places' counts: its results, and which of them each state has.

        It is called once for each combination of counts, of which there are mostly few.
        """
        rows = self.counts(states, places)
        firsts, which = _distinct_rows(rows)
        tokens = (dict(zip(places, row, strict=True)) for row in rows[firsts].tolist())
        return [function(Counts(each, self.model.running)) for each in tokens], which

    def _weigh(self, states: slice, edges: slice) -> None:
        labels, degrees = self.graph.labels[edges], self.degrees(states)
        weights = self._fixed_weights.take(labels, out=self.weights[edges], mode="clip")
        if not self._factors and self._is_timed.all():
            return
        sources = np.repeat(np.arange(len(degrees)), degrees)
        if self._factors:
            numbers = self._factor_numbers[labels]
            order = np.argsort(numbers, kind="stable")
            parts = np.split(order, np.cumsum(np.bincount(numbers))[:-1])
            for factor, part in zip(self._factors, parts, strict=False):
                if len(part):
                    weights[part] *= self._values(factor, states.start + sources[part])
        at_once = np.flatnonzero(~self._is_timed[labels])
        totals = np.bincount(sources[at_once], weights[at_once])
        weights[at_once] /= totals[sources[at_once]]
        self.is_vanishing[states.start + sources[at_once]] = True

    def _values(self, factor: OfCounts, states: Array) -> Array:
        values, which = self.evaluate(factor.value, factor.places, states)
        return np.asarray(np.array(values, float)[which])


def weighted_graph(net: CheckedNet, wanted: Wanted, options: SearchOptions) -> WeightedGraph:
    """Search all states. A place that only collects what is finished is left out if it grows."""
    while True:
        model = Memoryless(net, wanted)
        try:
            with without_clock():
                return WeightedGraph(model, _search(model, options))
        except _Grows as grows:
            counters = _counters(model)
            if counters.isdisjoint(grows.growth.places):
                raise refusals.no_bound(grows.growth, model) from None
            wanted = replace(wanted, without=wanted.without | counters & {*grows.growth.places})


def _search(model: Memoryless, options: SearchOptions) -> Explored[TransitionSystem]:
    rule, is_limit_given = _rule(model, options), options.max_states is not None
    if isinstance(rule, SteppedRule) and not is_limit_given:
        options = replace(options, max_states=MOST_STEPPED_STATES)

    def look_for_growth(explorer: Explorer[TransitionSystem], is_last_try: bool) -> None:
        growth = find_growth(explorer, model)
        if growth is None:
            return
        # A user who gives a limit may know better.
        if is_last_try or not is_limit_given or not _counters(model).isdisjoint(growth.places):
            raise _Grows(growth)

    space = search(rule, list(range(len(rule.index))), options, look_for_growth)
    if not space.complete:
        raise refusals.too_large(space, model)
    return space


def _rule(model: Memoryless, options: SearchOptions) -> TransitionSystem:
    """The table if it can be had. An expression that always fails is no error until it is used."""
    rule: TransitionSystem
    try:
        rule = CountedRule(model)
        obstacle = rule.obstacle
    except (NotCounted, RunError) as reason:
        rule, obstacle = SteppedRule(model), str(reason).rstrip(".")
    if obstacle and options.backend == "native":
        raise BackendError(
            f"native code cannot search this chain, as {obstacle}. Use the back end 'auto'."
        )
    return rule


def _counters(model: Memoryless) -> set[str]:
    """The places that nothing looks at, neither a transition nor a question."""
    net = model.net
    names = {name for name in model.timed.places if net.places[name].capacity is None}
    for transition in net.transitions:
        inhibiting = (arc.place for arc in transition.inhibitors)
        counted = counted_places(transition.expressions(), model.running)
        names.difference_update(transition.needs, transition.resets, inhibiting, counted)
    return names - {place for place, _ in model.wanted.fields}


def _distinct_rows(rows: Array) -> tuple[Array, Array]:
    """The position of one row of each kind, and the kind of each row."""
    keys, size = np.zeros(len(rows), np.int64), 1
    for column in rows.T:
        width = int(column.max(initial=0)) + 1
        if size * width > _LARGEST_KEY:
            return np.unique(rows, axis=0, return_index=True, return_inverse=True)[1:]
        keys, size = keys * width + column, size * width
    if size > len(rows):
        return np.unique(keys, return_index=True, return_inverse=True)[1:]
    # Hot path: with few possible keys, a table spares the sorting.
    positions = np.full(size, -1)
    positions[keys] = np.arange(len(rows))
    is_used = positions >= 0
    return positions[is_used], (np.cumsum(is_used) - 1)[keys]

"""A net reduced to what its Markov chain needs: the first step of `markov`.

Each exponential time becomes its mean. An attribute stays only if it decides what happens or how
soon, or if a question needs it. Whatever stays must not depend on the clock, a profile or a
continuous draw, as no state could then tell what comes next.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from petri.analysis.rules.attribute_flow import AttributeFlow, Field
from petri.analysis.rules.outcomes import DrawOutcomes
from petri.analysis.rules.reading import decisions
from petri.analysis.rules.splitting import Splitting
from petri.errors import InputError, Problem
from petri.net.checked import CheckedMeasure, CheckedNet, CheckedPlace, CheckedTransition
from petri.net.context import is_fixed
from petri.net.expressions import Formula, Variable
from petri.stochastic.rules.counters import only_below
from petri.stochastic.rules.exponentials import SIMULATE, mean_time, with_mean_times
from petri.stochastic.rules.unknowns import refuse_late_tokens, refuse_unknown_keys, refuse_unknowns


@dataclass(frozen=True)
class Wanted:
    """What the states must tell beyond that which decides firings, and what they need not."""

    fields: frozenset[Field] = frozenset()
    measures: frozenset[str] = frozenset()  # of firings
    without: frozenset[str] = frozenset()  # places in which nothing is put
    up_to: frozenset[tuple[str, int]] = frozenset()  # places that are filled only to some count


class Memoryless:
    """A checked net as declared (`timed`), and as its chain sees it (`net`)."""

    def __init__(self, timed: CheckedNet, wanted: Wanted) -> None:
        self.timed, self.wanted = timed, wanted
        self.dropped: dict[Field, str] = {}  # for `read_question`, which may ask for any attribute
        self.draws = DrawOutcomes()
        self.running = {
            each.name: self.unused_name(f"running({each.name})")
            for each in timed.transitions
            if not each.is_instant
        }
        """The place that counts the running firings of each transition that has a duration."""
        refuse_late_tokens(timed)
        declared = [self._without_unwanted(each) for each in timed.transitions]
        self._formulas = {each.name: _deciding(each, timed) for each in declared}
        # As tests, the formulas tell the splitting which values of running firings are looked at.
        tested = (replace(each, tests=self._formulas[each.name]) for each in declared)
        self._splitting = Splitting(replace(timed, transitions=tuple(tested)))
        self._flow = AttributeFlow(self._splitting)
        self._in_order: set[str] = set()  # the places in which it matters which token is which
        self.kept = self._needed_fields()
        self.shuffled = {name for name in self._in_order if timed.places[name].order == "random"}
        """The places whose tokens are picked at random. `net` has them as fifo places."""
        for name in sorted(self._in_order):
            refuse_unknown_keys(timed.places[name], self._flow)
        for transition, field, formula in self._flow.inscriptions():
            if field in self.kept:
                self._formulas[transition.name] += (formula,)
        for transition in declared:
            refuse_unknowns(transition, self._formulas[transition.name])
        places = {name: self._place(place) for name, place in timed.places.items()}
        places |= {name: counter_place(name) for name in self.running.values()}
        transitions = tuple(map(self._transition, declared))
        self.net = replace(timed, places=places, transitions=transitions, measures=(), profiles={})

    def unused_name(self, name: str) -> str:
        """A name for an added place."""
        while name in self.timed.places:
            name += "'"
        return name

    def seen_of(self, transition: str) -> list[str]:
        """The values of a transition's running firings that some `interrupt` arc looks at."""
        place = self._splitting.running.get(transition)
        return sorted(name for owner, name in self.kept if owner == place)

    def _without_unwanted(self, transition: CheckedTransition) -> CheckedTransition:
        limits = dict(self.wanted.up_to)
        outputs = [
            only_below(limits[arc.place], arc) if arc.place in limits else arc
            for arc in transition.outputs
            if arc.place not in self.wanted.without
        ]
        measures = [
            with_mean_times(measure, transition, self.timed)
            for measure in transition.measures
            if measure.name in self.wanted.measures
        ]
        return replace(transition, outputs=tuple(outputs), measures=tuple(measures))

    def _needed_fields(self) -> set[Field]:
        """Those that are read. Where order matters, so do the attributes that sort the place."""
        fields = set(self.wanted.fields)
        for transition in self._splitting.net.transitions:
            for formula in self._formulas[transition.name]:
                fields.update(self._flow.read_by(transition, formula))
        while True:
            fields = self._flow.with_sources(fields)
            self._in_order = self._places_in_order(fields)
            keys = {
                (name, key.attribute)
                for name in self._in_order
                for key in self.timed.places[name].by
            }
            if keys <= fields:
                return fields
            fields |= keys

    def _places_in_order(self, fields: set[Field]) -> set[str]:
        """Tokens differ by their attributes, or by timers that differ."""
        places = self.timed.places
        with_values = {place for place, _ in fields}
        in_order = with_values & places.keys()
        for race in self._splitting.net.transitions:
            if not race.is_race:
                continue
            if _keeps_a_mean(race, self.timed) or not with_values.isdisjoint(race.needs):
                declared = race.needs.keys() & places.keys()
                in_order.update(name for name in declared if not places[name].is_plain)
        return in_order

    def _kept_of(self, place: str, attributes: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in attributes.items() if (place, name) in self.kept}

    def _place(self, place: CheckedPlace) -> CheckedPlace:
        kept = self._kept_of(place.name, place.attributes)
        rows = (
            (*self._kept_of(place.name, place.token(row)).values(), 0.0) for row in place.listed
        )
        reduced = replace(place, attributes=kept, listed=tuple(rows))
        if place.name in self._in_order:
            order = "fifo" if place.name in self.shuffled else place.order
            return replace(reduced, order=order, gives_batches=True)  # which keeps tokens apart
        if place.order in ("by", "random"):
            reduced = replace(reduced, order="fifo", by=())
        if reduced.is_plain:
            return replace(reduced, counted=place.initial_count, listed=())
        return reduced

    def _transition(self, transition: CheckedTransition) -> CheckedTransition:
        """The transition with only the formulas that the chain needs, and its draws followed."""
        follow = self.draws.of
        needed = transition.nodes_behind(
            each.expression for each in self._formulas[transition.name]
        )
        names = {node.name for node in needed if isinstance(node, Variable)}
        outputs = []
        for arc in transition.outputs:
            kept = self._kept_of(arc.place, arc.attributes)
            attributes = {name: follow(formula) for name, formula in kept.items()}
            when = arc.when and follow(arc.when)
            outputs.append(replace(arc, attributes=attributes, count=follow(arc.count), when=when))
        interrupts = []
        for cut in transition.interrupts:
            seen = self.seen_of(cut.transition)
            attributes_seen = {
                name: cut.attributes[name] for name in seen if name in cut.attributes
            }
            interrupts.append(replace(cut, attributes=attributes_seen))
        return replace(
            self._with_named_picks(transition),
            outputs=tuple(outputs),
            interrupts=tuple(interrupts),
            lets={name: follow(let) for name, let in transition.lets.items() if name in names},
            duration=follow(mean_time(transition, transition.duration, self.timed)),
            delay=transition.delay and follow(mean_time(transition, transition.delay, self.timed)),
            measures=tuple(map(self._measure, transition.measures)),
        )

    def _measure(self, measure: CheckedMeasure) -> CheckedMeasure:
        follow = self.draws.of
        when, by = measure.when and follow(measure.when), measure.by and follow(measure.by)
        return replace(measure, formula=follow(measure.formula), when=when, by=by)

    def _with_named_picks(self, transition: CheckedTransition) -> CheckedTransition:
        """Name each arc that picks at random, so that the interpreter offers all its tokens."""
        inputs = []
        for arc in transition.inputs:
            if arc.place in self.shuffled:
                if arc.amount or transition.needs[arc.place].value != 1:
                    message = (
                        f"a Markov chain follows a random pick of one token only, and this takes "
                        f"more from {arc.place!r}. Give that place another order, {SIMULATE}."
                    )
                    raise InputError(Problem(message, ("transitions", transition.name)))
                arc = replace(arc, name=arc.name or f"<{arc.place}>")
            inputs.append(arc)
        return replace(transition, inputs=tuple(inputs))


def counter_place(name: str, tokens: int = 0) -> CheckedPlace:
    """A place that the chain adds, to count something."""
    return CheckedPlace(name, {}, "fifo", (), None, tokens, ())


def _keeps_a_mean(race: CheckedTransition, net: CheckedNet) -> bool:
    """Whether a timer keeps a mean from the moment at which it started."""
    return bool(race.delay and not is_fixed(mean_time(race, race.delay, net).expression))


def _deciding(transition: CheckedTransition, net: CheckedNet) -> tuple[Formula, ...]:
    """What decides whether a transition fires, how soon, how many tokens move, and its measures."""
    return (*decisions(transition), *_timing(transition, net), *_measuring(transition))


def _timing(transition: CheckedTransition, net: CheckedNet) -> Iterator[Formula]:
    for time in filter(None, (transition.duration, transition.delay)):
        yield mean_time(transition, time, net)
    yield from (each for each in transition.timing_formulas() if each is not transition.delay)
    yield from (arc.amount for arc in transition.inputs if arc.amount)
    if transition.weight:
        yield transition.weight.formula


def _measuring(transition: CheckedTransition) -> Iterator[Formula]:
    for measure in transition.measures:
        yield from measure.formulas()

"""A net without its clock: the first step of `analyze`, from which a `Rule` is made.

An attribute that depends on the clock or on a draw is dropped. No verdict can change by that, as
long as nothing that decides a firing looks at it. If something does, each outcome of the draw is
followed; the clock and a continuous draw have too many, and the net is refused.

Before that, `pacing.py` turns rates and servers into tests, and `splitting.py` makes tokens of the
running firings that something can see.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from petri.analysis.rules import pacing
from petri.analysis.rules.attribute_flow import AttributeFlow, Field
from petri.analysis.rules.count_arcs import with_counts_as_arcs
from petri.analysis.rules.outcomes import (
    DrawOutcomes,
    describe_endless,
    has_few_outcomes,
)
from petri.analysis.rules.reading import RATE, counted_by, decisions, evaluated, has_fixed_outputs
from petri.analysis.rules.splitting import Splitting
from petri.engine.evaluation import Delivery, Evaluation
from petri.errors import InputError, Problem, RunError, brief
from petri.net.checked import CheckedNet, CheckedPlace, CheckedTransition
from petri.net.expressions import Call, Constant, Expression, Formula, Variable, draw_of
from petri.net.state import FrontTokens, ProfileValue, State, StateValue
from petri.net.values import Token

OUTPUTS = "will put"
"""The attribute in which a running firing holds its outputs, unless all firings put the same."""

_NO_TIME = Formula(Constant("float", 0.0), "0", ("duration",))
_AT_THE_END = "a count or a profile at the end of a firing with a speed"


class Untimed:
    """A checked net in three stages: as declared (`timed`), with its races' tests and its running
    firings spelt out (`explicit`), and with time taken out (`net`)."""

    def __init__(self, timed: CheckedNet) -> None:
        self.timed = timed
        self.dropped: dict[Field, str] = {}  # with what it depends on
        self.drawing: set[str] = set()  # the transitions whose draws are followed
        self._draws = DrawOutcomes()
        tested = tuple(pacing.with_race_tests(each, timed) for each in timed.transitions)
        self._splitting = Splitting(replace(timed, transitions=tested))
        self._flow = AttributeFlow(self._splitting)
        self.running = self._splitting.running
        """The place for the running firings of each transition that is split."""
        transitions = tuple(
            each if each.name in self.running else pacing.with_idle_servers(each)
            for each in self._splitting.net.transitions
        )
        self.explicit = replace(self._splitting.net, transitions=transitions)
        self._drop_attributes(self._deciding_fields())
        transitions = tuple(map(self._transition, transitions))
        places = {name: self._place(place) for name, place in self.explicit.places.items()}
        for transition in transitions:
            if place := self.running.get(transition.name):
                places[place] = _holding_outputs(places[place], transition)
        self.net = replace(timed, places=places, transitions=transitions, measures=())

    @cached_property
    def promising(self) -> dict[str, set[str]]:
        """For each place of running firings, the places with a capacity in which they hold room."""
        return {
            self.running[each.name]: {arc.place for arc in each.outputs if arc.capacity is not None}
            for each in self.net.transitions
            if each.name in self.running
        }

    @cached_property
    def marked(self) -> list[str]:
        """The transitions whose firings depend on more than their bindings: see `marked.py`."""
        promised = set[str]().union(*self.promising.values())

        def is_marked(transition: CheckedTransition) -> bool:
            if transition.name in self.running or not promised.isdisjoint(transition.rooms):
                return True
            if any(arc.place in self.promising for arc in transition.inputs):
                return True
            nodes = transition.nodes_behind(each.expression for each in evaluated(transition))
            return any(isinstance(node, StateValue) for node in nodes)

        return [transition.name for transition in self.net.transitions if is_marked(transition)]

    def watched_by(self, transition: CheckedTransition) -> list[str]:
        """The places in which more tokens could stop a firing or change it, capacities aside."""
        counted = counted_by(transition)
        if transition.servers:
            counted.transitions.append(transition.name)
        running = (self.running[name] for name in counted.transitions if name in self.running)
        inhibiting = (arc.place for arc in transition.inhibitors)
        return [*transition.resets, *inhibiting, *counted.places, *running]

    def goes_by_counts(self, transition: CheckedTransition) -> bool:
        """Whether it fires alike whatever its tokens carry. Overflow aside, no value fails it."""

        def reads_attributes(formula: Formula) -> bool:
            return any(self._flow.read_by(transition, formula))

        if any(map(reads_attributes, decisions(transition))):
            return False
        # Running firings may differ in what they will put, and so in the room that they hold.
        for name in (self.running.get(transition.name), *transition.needs):
            if name in self.promising and OUTPUTS in self.net.places[name].attributes:
                return False
        reading = []
        for arc in transition.outputs:
            formulas = filter(reads_attributes, arc.attributes.values())
            reading += [formula.expression for formula in formulas]
        nodes = transition.nodes_behind(reading)
        calls = (node.operator for node in nodes if isinstance(node, Call))
        return all(not call.can_fail or call.name in ("add", "subtract") for call in calls)

    def passes(
        self, transition: CheckedTransition, tokens: Mapping[str, Token], view: State | None = None
    ) -> bool:
        """Whether a binding meets all the `tests` of its transition."""
        return all(self.value(transition, test, tokens, view) for test in transition.tests)

    def value(
        self,
        transition: CheckedTransition,
        formula: Formula,
        tokens: Mapping[str, Token],
        view: State | None = None,
    ) -> Any:
        """A test or a count for one binding. Only a `marked` transition needs a `view`."""
        try:
            return Evaluation(self.net, transition, tokens, 0.0, state=view).value(formula)
        except RunError as error:
            raise timeless_error(error) from None

    def outcomes(
        self, transition: CheckedTransition, tokens: Mapping[str, Token], view: State | None = None
    ) -> list[list[Delivery]]:
        """What a firing puts: one list, or one for each way in which its draws can fall."""
        if has_fixed_outputs(transition):
            counts = ((arc.place, arc.fixed_count) for arc in transition.outputs)
            return [[Delivery(place, {}, count.value) for place, count in counts if count]]
        evaluation = Evaluation(self.net, transition, tokens, 0.0, state=view)
        each = self._draws.each(evaluation.outcome, transition.name)
        try:
            return [outcome.deliveries for outcome in each]
        except RunError as error:
            raise timeless_error(error) from None

    def _drop_attributes(self, deciding: set[Field]) -> None:
        """Fill `dropped`. What is computed from a dropped attribute goes too, so this repeats."""
        while True:
            count_before = len(self.dropped)
            for transition, field, formula in self._flow.inscriptions():
                if cause := self._unknown_in(transition, formula, decides=field in deciding):
                    self.dropped.setdefault(field, cause)
            if len(self.dropped) == count_before:
                return

    def _unknown_in(
        self, transition: CheckedTransition, formula: Formula, decides: bool
    ) -> str | None:
        """What a formula depends on that a marking does not tell."""
        is_output = formula.path[0] == "put" and len(formula.path) > 1
        if transition.speed and is_output and _follows_the_run(formula.expression):
            return _AT_THE_END
        for node in transition.nodes_behind([formula.expression]):
            if isinstance(node, Variable) and node.name in ("start", "end"):
                return "the clock"
            if isinstance(node, ProfileValue) and not decides:
                return "a profile"
            draw = draw_of(node)
            if draw and not has_few_outcomes(draw):
                return describe_endless(draw)
            if draw and not decides:  # its outcomes are not worth following
                return "a draw"
        for field in self._flow.read_by(transition, formula):
            if field in self.dropped:
                return self.dropped[field]
        return None

    def _kept(self, place: str, attributes: Mapping[str, Any]) -> dict[str, Any]:
        """Types, values or formulas by attribute, without those of the dropped attributes."""
        return {
            name: value for name, value in attributes.items() if (place, name) not in self.dropped
        }

    def _place(self, place: CheckedPlace) -> CheckedPlace:
        kept = self._kept(place.name, place.attributes)
        unordered = replace(place, attributes=kept, order="fifo", by=(), gives_batches=False)
        if not kept:
            return replace(unordered, counted=place.initial_count, listed=())
        tokens = (self._kept(place.name, place.token(row)) for row in place.listed)
        rows = ((*token.values(), 0.0) for token in tokens)  # each is available from the start
        return replace(unordered, listed=tuple(rows))

    def _transition(self, transition: CheckedTransition) -> CheckedTransition:
        """The transition with only the formulas that decide a firing or give a kept attribute."""
        if not evaluated(transition):
            return transition
        # A rate that the marking does not tell may be above 0.
        tests = tuple(
            test
            for test in transition.tests
            if test.path != RATE or not self._unknown_in(transition, test, decides=True)
        )
        transition = replace(transition, tests=tests)
        deciding, follow = decisions(transition), self._draws.of
        for formula in deciding:
            if cause := self._unknown_in(transition, formula, decides=True):
                raise _refusal(transition, formula, cause)
        kept = [self._kept(arc.place, arc.attributes) for arc in transition.outputs]
        formulas = list(deciding)
        for attributes in kept:
            formulas += attributes.values()
        needed = list(transition.nodes_behind(formula.expression for formula in formulas))
        names = {node.name for node in needed if isinstance(node, Variable)}
        if any(map(draw_of, needed)):
            self.drawing.add(transition.name)
        outputs = (
            replace(
                arc,
                attributes={name: follow(formula) for name, formula in attributes.items()},
                count=follow(arc.count),
                when=follow(arc.when) if arc.when else None,
            )
            for arc, attributes in zip(transition.outputs, kept, strict=True)
        )
        timeless = replace(
            transition,
            lets={name: follow(let) for name, let in transition.lets.items() if name in names},
            duration=follow(transition.duration) if "duration" in names else _NO_TIME,
            outputs=tuple(outputs),
            measures=(),
            delay=None,
            rate=None,
            speed=None,
        )
        return with_counts_as_arcs(pacing.with_settled_tests(timeless, self.timed), self.timed)

    def _deciding_fields(self) -> set[Field]:
        """The attributes that some decision looks at, directly or through other attributes."""
        fields: set[Field] = set()
        for transition in self.explicit.transitions:
            for formula in decisions(transition):
                if formula.path != RATE:  # it is not worth following a draw for a rate
                    fields.update(self._flow.read_by(transition, formula))
        return self._flow.with_sources(fields)


def _holding_outputs(running: CheckedPlace, transition: CheckedTransition) -> CheckedPlace:
    """The place of a transition's running firings, with `OUTPUTS` if those can differ."""
    outputs = tuple(arc for arc in transition.outputs if arc.place != running.name)
    if has_fixed_outputs(replace(transition, outputs=outputs)):
        return running
    return replace(running, attributes={**running.attributes, OUTPUTS: "str"})


def _follows_the_run(node: Expression) -> bool:
    """Whether its value can change while a firing runs. A firing keeps its batches."""
    if isinstance(node, StateValue):
        return not isinstance(node, FrontTokens)
    return any(map(_follows_the_run, node.operands))


def _refusal(transition: CheckedTransition, formula: Formula, cause: str) -> InputError:
    draws = map(draw_of, transition.nodes_behind([formula.expression]))
    mend = "decide with bernoulli() or choice(), or let two transitions compete"
    if cause == _AT_THE_END:
        mend = "read it in a 'let', at the start, or in a transition that follows this one"
    elif any(draw and has_few_outcomes(draw) for draw in draws):
        mend = (
            "give the draw chances that only parameters decide, such as 0.5. The analysis follows "
            "each outcome whose chance is not 0, so their sizes change no verdict"
        )
    message = (
        f"{brief(formula.text)} depends on {cause}, which the state space leaves out. To analyse "
        f"the net, {mend}."
    )
    return InputError(Problem(message, ("transitions", transition.name, *formula.path)))


def timeless_error(error: RunError) -> RunError:
    """Expressions are computed at time 0, which their errors should not mention."""
    return RunError(str(error).replace(" at time 0", " in a reachable marking", 1))

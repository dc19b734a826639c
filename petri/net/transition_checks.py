"""The checks of one transition: its arcs, its names and the types of its expressions.

`checks.py` calls `check_transition` for each, once the places are checked.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

from petri.errors import suggest
from petri.files.records import unknown_key_hint
from petri.net import operators
from petri.net.arcs import Count, Inhibitor, Input, Output
from petri.net.checked import CheckedMeasure, CheckedPlace, CheckedTransition
from petri.net.context import MOST_COPIES, MOST_PLAIN_TOKENS, ONE, Context, Mistake, check_formula
from petri.net.declarations import InhibitorArc, InputArc, Measure, OutputArc, Transition
from petri.net.expressions import (
    FIRING_TIMES,
    Attribute,
    Constant,
    Expression,
    Formula,
    Parameter,
    Variable,
    may_be_nan,
    stream_of,
)
from petri.net.operators import apply, convert
from petri.net.values import ScalarType, Value

MOST_NAMED_TOKENS = 100

_TIMES_NOT_KNOWN_YET = {
    "start": (
        "'start' is not known yet: a guard sees only the bound tokens and the parameters. To stop "
        "at a time, put the token back only until then, as in 'when: end < 480'."
    ),
    "end": "'end' is known only in 'put' and in measures.",
    "duration": "'duration' is known only in 'put' and in measures.",
}


def check_transition(
    name: str,
    transition: Transition,
    measures: Mapping[str, tuple[Measure, Context]],
    context: Context,
) -> CheckedTransition:
    """Check a transition and the measures on it. Raises `Mistake` at the first that is wrong."""
    checker = _TransitionChecker(transition, context)
    inputs = [checker.input(arc, "take", i) for i, arc in enumerate(transition.take)]
    inputs += [checker.input(arc, "read", i) for i, arc in enumerate(transition.read)]
    inhibitors = [checker.inhibitor(arc, i) for i, arc in enumerate(transition.unless)]
    resets = [context.place(place, "reset", i).name for i, place in enumerate(transition.reset)]
    guard = checker.condition(transition.guard, "guard")
    checker.reveal("start")
    checker.allow_draws(name)
    lets = {let: checker.let(let, source) for let, source in transition.let.items()}
    duration = checker.duration()
    checker.reveal("end")
    checker.reveal("duration")
    return CheckedTransition(
        name=name,
        inputs=tuple(inputs),
        inhibitors=tuple(inhibitors),
        resets=tuple(dict.fromkeys(resets)),
        guard=guard,
        lets=lets,
        duration=duration,
        outputs=tuple(checker.output(arc, i) for i, arc in enumerate(transition.put)),
        measures=tuple(checker.measure(key, *declared) for key, declared in measures.items()),
        priority=transition.priority,
        weight=checker.weight(),
    )


def _is_fixed(expression: Expression) -> bool:
    """Whether only the parameters decide its value."""
    for node in expression.walk():
        if isinstance(node, Attribute | Variable) and not isinstance(node, Parameter):
            return False
    return True


def _not_known_yet(transition: Transition) -> dict[str, str]:
    """For each name that is out of reach when a firing begins, the message that says why."""
    reasons = {}
    for arc in transition.unless:
        if arc.name:
            reasons[arc.name] = f"{arc.name!r} is known only in the 'where' of its own arc."
    for name in transition.let:
        reasons[name] = f"{name!r} is not known yet: 'let' values follow the guard, in order."
    return reasons | _TIMES_NOT_KNOWN_YET


def _without_nan(formula: Formula) -> Formula:
    """The formula, made to fail where it would give NaN."""
    if not may_be_nan(formula.expression):
        return formula
    return replace(formula, expression=apply(operators.NUMBER, "float", formula.expression))


class _TransitionChecker:
    """Checks a transition's keys in the order of a firing, as more names come into reach."""

    def __init__(self, transition: Transition, context: Context) -> None:
        self._transition = transition
        self._context = context
        # `_names` sees these two grow.
        self._tokens: dict[str, Mapping[str, ScalarType]] = {}
        self._values = dict(context.names.values)
        out_of_reach = _not_known_yet(transition)
        self._names = replace(
            context.names, values=self._values, tokens=self._tokens, out_of_reach=out_of_reach
        )

    def reveal(self, time: str) -> None:
        """Bring `start`, `end` or `duration` into reach."""
        self._values[time] = Variable("float", time)

    def allow_draws(self, transition: str) -> None:
        self._names = replace(self._names, stream=stream_of("transition", transition))

    def input(self, arc: InputArc, key: str, position: int) -> Input:
        place = self._context.place(arc.place, key, position)
        if arc.name:
            self._require_free(arc.name, key, position, "as")
            self._tokens[arc.name] = place.attributes
            if len(self._tokens) > MOST_NAMED_TOKENS:
                raise Mistake(f"a transition names at most {MOST_NAMED_TOKENS} tokens.", key)
        count = self._fixed_count(arc.count, key, position)
        return Input(place.name, arc.name, count, consumes=key == "take")

    def inhibitor(self, arc: InhibitorArc, position: int) -> Inhibitor:
        path = ("unless", position)
        place = self._context.place(arc.place, *path)
        count = self._fixed_count(arc.count, *path)
        if arc.name is None or arc.where is None:
            return Inhibitor(place.name, None, None, count)
        self._require_free(arc.name, *path, "as")
        if not place.attributes:
            raise Mistake(f"the tokens of {place.name!r} have no attributes to match.", *path)
        names = replace(self._names, tokens={**self._tokens, arc.name: place.attributes})
        where = check_formula(arc.where, names, "bool", *path, "where")
        return Inhibitor(place.name, arc.name, where, count)

    def condition(self, source: Value | None, *path: str | int) -> Formula | None:
        return None if source is None else check_formula(source, self._names, "bool", *path)

    def let(self, name: str, source: Value) -> Formula:
        self._require_free(name, "let", name)
        formula = check_formula(source, self._names, None, "let", name)
        self._values[name] = Variable(formula.expression.type, name)
        return formula

    def duration(self) -> Formula:
        formula = check_formula(self._transition.duration, self._names, "float", "duration")
        fixed = formula.expression
        if isinstance(fixed, Constant) and not 0 <= float(fixed.value) < math.inf:
            raise Mistake(f"must be finite and not negative, not {formula.text}.", "duration")
        return formula

    def output(self, arc: OutputArc, position: int) -> Output:
        path = ("put", position)
        place = self._context.place(arc.place, *path)
        if arc.count == 1 and not (place.attributes or arc.token) and arc.when is None:  # hot path
            one = Formula(ONE.expression, "1", (*path, "count"))
            return Output(place.name, {}, one, ONE, None, place.capacity)
        count, fixed_count = self._output_count(arc, place, *path, "count")
        attributes = {}
        for name, source in self._inscription(arc, place, *path, "token").items():
            wanted = place.attributes[name]
            formula = check_formula(source, self._names, wanted, *path, "token", name)
            attributes[name] = _without_nan(formula)
        when = self.condition(arc.when, *path, "when")
        return Output(place.name, attributes, count, fixed_count, when, place.capacity)

    def measure(self, name: str, measure: Measure, context: Context) -> CheckedMeasure:
        """`context` is that of the net that declares the measure, maybe around this part."""
        # It sees that net's parameters, and the firing's own names in front of them.
        parameters = context.names.values
        values = {key: value for key, value in parameters.items() if key not in self._tokens}
        for key, value in self._values.items():
            if not isinstance(value, Parameter):
                values[key] = value
        # With a stream of its own, a measure never changes the run that it observes.
        names = replace(self._names, values=values, stream=stream_of("measure", name))
        aggregate, path = measure.aggregate, ("measures", name)
        key = "of" if aggregate == "quantile" else aggregate
        wanted = "bool" if aggregate == "count" else "float"
        formula = check_formula(getattr(measure, key), names, wanted, *path, key)
        formula = replace(formula, expression=convert(formula.expression, "float"))
        when = None
        if measure.when is not None:
            when = check_formula(measure.when, names, "bool", *path, "when")
        if aggregate == "count":
            aggregate = "sum"  # of ones and zeros
        return CheckedMeasure(name, aggregate, _without_nan(formula), when, measure.quantile or 0.0)

    def weight(self) -> float | None:
        if self._transition.weight is None:
            return None
        context = self._parameters_only(
            "a weight",
            "For a chance that depends on it, use one transition with 'let: {go: bernoulli(...)}', "
            "and 'when' on its put arcs.",
        )
        return context.weight(self._transition.weight)

    def _output_count(
        self, arc: OutputArc, place: CheckedPlace, *path: str | int
    ) -> tuple[Formula, Count | None]:
        """The count of a put arc, and its value if only the parameters decide it."""
        count = check_formula(arc.count, self._names, "int", *path)
        most = MOST_PLAIN_TOKENS if place.is_plain else MOST_COPIES
        if _is_fixed(count.expression):
            fixed_count = self._context.count(arc.count, 0, *path)
            if fixed_count.value > most:
                raise Mistake(f"must be at most {most:,}.", *path)
            return count, fixed_count
        if place.capacity is not None:
            message = f"{place.name!r} has a capacity, so the count may depend on parameters only."
            raise Mistake(message, *path)
        limited = apply(operators.COUNT_UP_TO, "int", count.expression, Constant("int", most))
        return replace(count, expression=limited), None

    def _fixed_count(self, source: int | str, key: str, position: int) -> Count:
        if source == 1:  # hot path: most arcs of a large net
            return ONE
        context = self._parameters_only(
            f"the count of a {key!r} arc",
            "For an amount that varies, keep the level as an attribute of one token: test it in "
            "the guard, and put the token back with what is left.",
        )
        return context.count(source, 1, key, position, "count")

    def _parameters_only(self, subject: str, mend: str) -> Context:
        """A context that explains why the names of a firing cannot stand in `subject`."""
        transition = self._transition
        tokens = [arc.name for arc in (*transition.take, *transition.read) if arc.name]
        out_of_reach = {
            name: f"{subject} may use parameters only, not {name!r}. {mend}"
            for name in (*tokens, *transition.let, *FIRING_TIMES)
        }
        return replace(self._context, names=replace(self._context.names, out_of_reach=out_of_reach))

    def _inscription(
        self, arc: OutputArc, place: CheckedPlace, *path: str | int
    ) -> dict[str, Value]:
        """The source of each attribute of the new token, in the place's order."""
        given = arc.token or {}
        if isinstance(given, str):
            if given not in self._tokens:
                raise Mistake(f"no token is named {given!r}.{suggest(given, self._tokens)}", *path)
            for name in place.attributes:
                if name not in self._tokens[given]:
                    raise Mistake(
                        f"{given!r} has no attribute {name!r}, which {place.name!r} needs. "
                        "Give each attribute an expression.",
                        *path,
                    )
            return {name: f"{given}.{name}" for name in place.attributes}
        for name in given:
            if name == "at":
                raise Mistake("a new token is due at 'end'. Delay it with 'duration'.", *path, name)
            if name not in place.attributes:
                hint = unknown_key_hint(name, list(place.attributes))
                raise Mistake(f"{place.name!r} has no attribute {name!r}.{hint}", *path, name)
        if missing := [name for name in place.attributes if name not in given]:
            raise Mistake(f"{place.name!r} needs a value for: {', '.join(missing)}.", *path)
        return {name: given[name] for name in place.attributes}

    def _require_free(self, name: str, *path: str | int) -> None:
        if name in FIRING_TIMES:
            meaning = "a time of the firing"
        elif name in self._tokens:
            meaning = "a token"
        elif name in self._values:
            meaning = "a parameter"
        else:
            return
        raise Mistake(f"{name!r} already names {meaning}. Choose another name.", *path)

"""Evaluating a transition's expressions for one binding.

Every run-time error is worded here. Compiled code that fails repeats the step through this module,
so the messages are the same on every back end.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from petri.engine.run import Firing
from petri.errors import RunError, brief, describe_path
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.expressions import STREAMS, Formula
from petri.net.functions import FunctionError
from petri.net.streams import Streams
from petri.net.values import Token

FAULTS = (ArithmeticError, IndexError, ValueError, FunctionError)
"""What evaluating an expression may raise."""


class Delivery(NamedTuple):
    """Copies of one token, on their way to a place."""

    place: str
    token: Token
    count: int  # type: ignore[assignment]


class Outcome(NamedTuple):
    """Everything that a firing computes. Nothing has changed yet."""

    firing: Firing
    deliveries: list[Delivery]
    measures: dict[str, float]


class Evaluation:
    """A transition with tokens bound to its names, at a time."""

    def __init__(
        self,
        net: CheckedNet,
        transition: CheckedTransition,
        tokens: Mapping[str, Token],
        time: float,
        streams: Mapping[str, Iterator[float]] | None = None,
    ) -> None:
        self._transition = transition
        self._tokens = tokens
        self._time = time
        self._scope: dict[str, Any] = {**net.parameters, **tokens}
        if transition.draws:
            self._scope[STREAMS] = Streams(0) if streams is None else streams

    def value(self, formula: Formula) -> Any:
        try:
            return formula.expression.evaluate(self._scope)
        except FAULTS as fault:
            raise self._error(formula, describe_fault(fault)) from fault.__cause__

    def holds(self, condition: Formula | None) -> bool:
        return condition is None or bool(self.value(condition))

    def outcome(self) -> Outcome:
        """Compute the `let` values, the duration, the outputs and the measures, in that order."""
        transition, scope, start = self._transition, self._scope, self._time
        scope["start"] = start
        values = {}
        for name, formula in transition.lets.items():
            scope[name] = values[name] = self.value(formula)
        duration = self.value(transition.duration)
        end = start + duration
        if not (duration >= 0 and end < math.inf):
            raise self._bad_duration(duration)
        scope.update(duration=duration, end=end)
        deliveries = []
        for arc in transition.outputs:
            if arc.when and not self.value(arc.when):
                continue
            count = arc.fixed_count.value if arc.fixed_count else self.value(arc.count)
            if count:
                token = {name: self.value(formula) for name, formula in arc.attributes.items()}
                deliveries.append(Delivery(arc.place, token, count))
        measures = {}
        for measure in transition.measures:
            if self.holds(measure.when):
                measures[measure.name] = self.value(measure.formula)
        tokens = {name: dict(token) for name, token in self._tokens.items()}
        return Outcome(Firing(transition.name, start, end, tokens, values), deliveries, measures)

    def _bad_duration(self, duration: float) -> RunError:
        formula = self._transition.duration
        cause = f"the duration is {duration:g}, but must be finite and not negative"
        mend = ""
        if duration < 0 and self._transition.draws:
            mend = f" Bound the draw, as in {brief(f'max(0, {formula.text})')}."
        return self._error(formula, cause, mend)

    def _error(self, formula: Formula, cause: str, mend: str = "") -> RunError:
        where = describe_path(formula.path)
        binding = f", with {describe_tokens(self._tokens)}" if self._tokens else ""
        return RunError(
            f"transition {self._transition.name!r}, {where}: {cause}, "
            f"in {brief(formula.text)} at time {self._time:.10g}{binding}.{mend}"
        )


def describe_tokens(tokens: Mapping[str, Token]) -> str:
    def describe(token: Token) -> str:
        return ", ".join(f"{name}: {brief(value)}" for name, value in token.items())

    return ", ".join(f"{name} = {{{describe(token)}}}" for name, token in tokens.items())


def describe_fault(fault: Exception) -> str:
    if isinstance(fault, ZeroDivisionError):
        return "division by zero"
    text = str(fault).rstrip(".")
    return {
        "math domain error": "a function got a value outside its domain",
        "math range error": "the result is too large for a float",
    }.get(text, text)

"""Telling from its form whether a `duration` or a `delay` is exponential, and with what mean."""

from dataclasses import replace

from petri.engine.evaluation import FAULTS
from petri.errors import InputError, Problem, brief
from petri.net.checked import CheckedMeasure, CheckedNet, CheckedTransition
from petri.net.context import is_fixed
from petri.net.expressions import Call, Choice, Expression, Formula, Variable, draw_of

SIMULATE = "or run 'petri simulate'"
"""How each refusal ends."""


def mean_time(transition: CheckedTransition, time: Formula, net: CheckedNet) -> Formula:
    """The formula with the mean in place of its exponential draw. A time of 0 stays as it is."""
    mean = _mean(time.expression, transition, net)
    if mean is not None:
        return replace(time, expression=mean)
    draws = [draw_of(node) for node in transition.nodes_behind([time.expression])]
    mend = "Write exponential(MEAN)"
    if any(draw and draw.name == "draw_gamma" for draw in draws):
        mend = "For a whole shape, put that many exponential transitions in a row"
    elif time.expression.tokens() and not any(draws):
        mend = (
            "A time that a token brings along counts as fixed: draw it here with exponential(MEAN)"
        )
    message = (
        f"{brief(time.text)} is no exponential time, and a Markov chain has no others. "
        f"{mend}, {SIMULATE}."
    )
    raise InputError(Problem(message, ("transitions", transition.name, *time.path)))


def with_mean_times(
    measure: CheckedMeasure, transition: CheckedTransition, net: CheckedNet
) -> CheckedMeasure:
    """A sum or a mean of durations is that of their means. At the end, short ones count more."""
    mean = None if measure.at_end else _mean(measure.formula.expression, transition, net)
    return replace(measure, formula=replace(measure.formula, expression=mean)) if mean else measure


def _mean(node: Expression, transition: CheckedTransition, net: CheckedNet) -> Expression | None:
    def mean_of(operand: Expression) -> Expression | None:
        return _mean(operand, transition, net)

    if is_fixed(node):
        return node if _is_zero(node, net) else None
    if draw := draw_of(node):
        return node.operands[1] if draw.name == "draw_exponential" else None
    if isinstance(node, Variable) and node.name in transition.lets:
        return mean_of(transition.lets[node.name].expression)
    if node == Variable("float", "duration"):
        return mean_of(transition.duration.expression)
    if isinstance(node, Choice):
        condition, *branches = node.operands
        then, otherwise = map(mean_of, branches)
        if then and otherwise:
            return replace(node, operands=(condition, then, otherwise))
    for position in _scaled_operands(node):
        if mean := mean_of(node.operands[position]):
            operands = list(node.operands)
            operands[position] = mean
            return replace(node, operands=tuple(operands))
    return None


def _scaled_operands(node: Expression) -> tuple[int, ...]:
    """The operands of which a node is a multiple: that of an exponential time is exponential."""
    if not isinstance(node, Call) or node.operator.registered:
        return ()
    return {"*": (0, 1), "/": (0,), "float": (0,), "number": (0,)}.get(node.operator.name, ())


def _is_zero(node: Expression, net: CheckedNet) -> bool:
    try:
        return bool(node.evaluate(net.parameters) == 0)
    except FAULTS:
        return False

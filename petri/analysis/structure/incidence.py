"""How each transition changes the count of each place: for users, and for `invariants.py`."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from petri.engine.evaluation import FAULTS
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.expressions import (
    Attribute,
    Call,
    Comparison,
    Expression,
    Formula,
    Variable,
    draw_of,
    may_be_nan,
)
from petri.net.model import Net, checked
from petri.net.operators import NOT

_OPPOSITES = {"!=": "==", ">=": "<", ">": "<="}


class Effect(NamedTuple):
    """Each firing adds `fixed`, and some multiple of each of `varying`."""

    fixed: Counter[str]
    varying: list[Counter[str]]

    def varying_places(self) -> set[str]:
        """The places that do not change alike in every firing."""
        places: set[str] = set()
        for change in self.varying:
            places.update(place for place, count in change.items() if count)
        return places


def incidence_matrix(net: Net) -> list[list[int | None]]:
    """The tokens put less those taken: a row for each place and a column for each transition, in
    the order declared. An entry is `None` where it varies from firing to firing."""
    columns = [(effect.fixed, effect.varying_places()) for effect in effects(net).values()]
    return [
        [None if place in varies else fixed[place] for fixed, varies in columns]
        for place in net.places
    ]


def effects(net: Net) -> dict[str, Effect]:
    """The effect of each transition, in the order declared."""
    checked_net = checked(net)
    by_name = {transition.name: transition for transition in checked_net.transitions}
    return {name: _effect(checked_net, by_name[name]) for name in net.transitions}


def _effect(net: CheckedNet, transition: CheckedTransition) -> Effect:
    fixed = Counter({name: -taken.value for name, taken in transition.takes.items()})
    # Arcs that share a `when` and a count vary together, and so do those with opposite `when`s.
    varying: dict[object, Counter[str]] = defaultdict(Counter)
    for number, arc in enumerate(transition.outputs):
        when = True if arc.when is None else _constant(net, transition, arc.when)
        count = _constant(net, transition, arc.count)
        formulas = [formula for formula in (arc.when, arc.count) if formula]
        # Each draw is a value of its own, however it is spelt.
        is_drawn = any(formula.expression.is_random() for formula in formulas)
        if when is False:
            continue
        if count is None:
            key = number if is_drawn else tuple(formula.text for formula in formulas)
            varying[key][arc.place] += 1
        elif when or arc.when is None:
            fixed[arc.place] += count
        else:
            condition, is_negated = _positive(arc.when.expression)
            change = varying[number if is_drawn else condition]
            if is_negated:  # as if it always put them, and took them back where the condition holds
                fixed[arc.place] += count
                change[arc.place] -= count
            else:
                change[arc.place] += count
    changes = [*varying.values(), *(Counter({place: 1}) for place in transition.resets)]
    return Effect(fixed, [change for change in changes if any(change.values())])


def _constant(net: CheckedNet, transition: CheckedTransition, formula: Formula) -> int | None:
    """The value of a formula that only the parameters decide."""
    used = set()
    for node in transition.nodes_behind([formula.expression]):
        if isinstance(node, Attribute) or draw_of(node):
            return None
        if isinstance(node, Variable):
            used.add(node.name)
    if used & {"start", "end"}:
        return None
    scope = dict(net.parameters)
    try:
        for name, let in {**transition.lets, "duration": transition.duration}.items():
            if name in used:
                scope[name] = let.expression.evaluate(scope)
        value: int = formula.expression.evaluate(scope)
    except FAULTS:
        return None
    return value


def _positive(condition: Expression) -> tuple[Expression, bool]:
    """One form for a condition and its opposite, and whether this is the opposite."""
    match condition:
        case Call(operator=operator, operands=(inner,)) if operator is NOT:
            plain, is_negated = _positive(inner)
            return plain, not is_negated
        case Comparison(symbols=(symbol,)) if symbol in _OPPOSITES:
            if symbol == "!=" or not any(map(may_be_nan, condition.operands)):
                return replace(condition, symbols=(_OPPOSITES[symbol],)), True
    return condition, False

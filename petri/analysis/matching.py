"""Finding the states in which a condition holds, or the first in which it holds or fails.

`questions.py` has read the condition. Each of its terms becomes a column with a value for each
state, and the condition is evaluated over those columns: by NumPy where that is safe.
"""

from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Any

import numpy as np

from petri.analysis.exploring.explorer import Array
from petri.analysis.exploring.python import PythonExplorer
from petri.analysis.exploring.search import Explored
from petri.analysis.questions import MarkingTerm, Question
from petri.analysis.rules.rule import TransitionSystem
from petri.analysis.verdicts import first_true
from petri.engine.evaluation import FAULTS, describe_fault
from petri.errors import RunError, brief
from petri.net.expressions import (
    COMPARISONS,
    Call,
    Comparison,
    Constant,
    Expression,
    Logical,
    Scope,
    Variable,
)

_COUNTS_AT_ONCE = 2**21
_SMALL = 2**31  # sums and products of such numbers cannot overflow
_ARITHMETIC = {"add": np.add, "subtract": np.subtract, "multiply": np.multiply}


class _NotForNumPy(Exception):
    """NumPy might not give the expression language's result, or its error."""


def first_match(space: Explored[TransitionSystem], question: Question, wanted: bool) -> int | None:
    """The number of the first state in which the question's condition is `wanted`, if any."""
    for first, truths in _stretches(space, question, stop_at=wanted):
        if (row := first_true(truths == wanted)) is not None:
            return first + row
    return None


def truth_by_state(space: Explored[TransitionSystem], question: Question) -> Array:
    """Whether the condition holds, for each state: each expanded one, if it asks what can fire."""
    stretches = [truths for _, truths in _stretches(space, question, stop_at=None)]
    return np.concatenate([np.zeros(0, bool), *stretches])


def _stretches(
    space: Explored[TransitionSystem], question: Question, stop_at: bool | None
) -> Iterator[tuple[int, Array]]:
    """The truth values of some states at a time, each time with the number of the first."""
    terms, parameters = question.terms, space.rule.net.parameters
    # What can fire in a state is known only once it is expanded.
    end = space.explorer.states if question.is_about_counts else space.graph.expanded
    rows = max(1, _COUNTS_AT_ONCE // max(1, len(space.rule.initial)))
    try:
        for first in range(0, end, rows):
            states = np.arange(first, min(first + rows, end))
            columns = {name: _column(space, term, states) for name, term in terms.items()}
            try:
                truths = _at_once(question.expression, {**parameters, **columns})
                yield first, np.broadcast_to(truths, len(states))
            except _NotForNumPy:
                yield first, _one_by_one(question, parameters, columns, len(states), stop_at)
    except FAULTS as fault:
        cause = describe_fault(fault)
        message = f"condition {brief(question.text)}: {cause}, in a reachable marking."
        raise RunError(message) from None


def _one_by_one(
    question: Question,
    parameters: Scope,
    columns: dict[str, Array],
    states: int,
    stop_at: bool | None,
) -> Array:
    """The truth values up to the first that is `stop_at`, as a fault after it is no error."""
    rows: Iterable[tuple[Any, ...]] = [()] * states
    if columns:
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    known: dict[tuple[Any, ...], bool] = {}
    truths = []
    for row in rows:
        if row not in known:
            terms = dict(zip(columns, row, strict=True))
            known[row] = question.expression.evaluate({**parameters, **terms})
        truths.append(known[row])
        if known[row] == stop_at:
            break
    return np.array(truths, bool)


def _at_once(expression: Expression, scope: Scope) -> Any:
    """Evaluate the commonest conditions for many states in one go."""
    if expression.type not in ("int", "bool"):
        raise _NotForNumPy
    values = [_at_once(operand, scope) for operand in expression.operands]
    match expression:
        case Constant() | Variable():
            return expression.evaluate(scope)
        case Logical(word=word):
            return reduce(np.logical_and if word == "and" else np.logical_or, values)
        case Comparison(symbols=symbols):
            links = zip(symbols, values, values[1:], strict=False)
            truths = (COMPARISONS[symbol](left, right) for symbol, left, right in links)
            return reduce(np.logical_and, truths)
        case Call(operator=operator) if not operator.registered:
            if operator.name == "not":
                return np.logical_not(*values)
            is_small = all(np.min(value) > -_SMALL and np.max(value) < _SMALL for value in values)
            if operator.name in _ARITHMETIC and is_small:
                return _ARITHMETIC[operator.name](*values, dtype=np.int64)
    raise _NotForNumPy


def _column(space: Explored[TransitionSystem], term: MarkingTerm, states: Array) -> Array:
    """The value of a term in each of some consecutive states."""
    graph, rule = space.graph, space.rule
    if term.kind == "count" and term.where is not None:
        return _matching_tokens(space, term.nodes[0], term.where, states)
    if term.kind == "count":
        places = np.array([rule.index[name] for name in term.nodes])
        return np.asarray(space.explorer.counts(states, places).sum(axis=1))
    offsets = graph.offsets[states[0] : states[-1] + 2]
    if term.kind == "dead":
        return np.asarray(np.diff(offsets) == 0)
    names = set(term.nodes)
    is_meant = np.array([step.transition in names and not step.is_end for step in rule.steps], bool)
    labels = graph.labels[offsets[0] : offsets[-1]]
    # A running count of the meant edges rises across the edges of each state that has one.
    meant_before = np.concatenate([[0], np.cumsum(is_meant[labels])])
    return np.asarray(np.diff(meant_before[offsets - offsets[0]]) > 0)


def _matching_tokens(
    space: Explored[TransitionSystem], place: str, where: Expression, states: Array
) -> Array:
    """For each state, how many tokens of a place meet a condition."""
    explorer, rule = space.explorer, space.rule
    names, parameters = rule.net.places[place].attributes, rule.net.parameters
    if not names:  # all its attributes are left out, so the condition looks at none
        counts = explorer.counts(states, np.array([rule.index[place]]))[:, 0]
        return np.asarray(counts * where.evaluate(parameters))
    assert isinstance(explorer, PythonExplorer)
    bags = [explorer.found[state][rule.index[place]] for state in states.tolist()]
    matches = dict.fromkeys(set(bags), 0)
    for bag in matches:
        for values, copies in rule.bag(bag).items():
            attributes = dict(zip(names, values, strict=True))
            if where.evaluate({**parameters, **attributes}):
                matches[bag] += copies
    return np.array([matches[bag] for bag in bags], np.int64)

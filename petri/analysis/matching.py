"""Finding the states in which conditions hold, or the first in which each holds or fails.

`questions.py` has read the conditions. Each of their terms becomes a column with a value for each
state, and a condition is evaluated over those columns: by NumPy where that is safe.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any

import numpy as np

from petri.analysis.columns import Columns, TermReader
from petri.analysis.deadlines import NO_DEADLINE, Deadline
from petri.analysis.exploring.explorer import Array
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

_SMALL = 2**31  # sums and products of such numbers cannot overflow
_ARITHMETIC = {"add": np.add, "subtract": np.subtract, "multiply": np.multiply}


class _NotForNumPy(Exception):
    """NumPy might not give the expression language's result, or its error."""


def first_matches(
    space: Explored[TransitionSystem],
    sought: Mapping[str, tuple[Question, bool]],
    states: range,
    deadline: Deadline,
) -> Iterator[tuple[str, int]]:
    """For each key, the first of some states in which its condition has its value, if any has."""
    left = dict(sought)
    while left and states:
        reader = TermReader(space, _terms_of(question for question, _ in left.values()))
        count_before = len(left)
        for stretch, columns in reader.stretches(states, deadline):
            for key, (question, wanted) in list(left.items()):
                truths = _truths(space, question, columns, len(stretch), stop_at=wanted)
                if (row := first_true(truths == wanted)) is not None:
                    del left[key]
                    yield key, stretch[row]
            states = range(stretch.stop, states.stop)
            if len(left) < count_before:  # those that are left need fewer columns
                break


def truth_by_state(space: Explored[TransitionSystem], question: Question) -> Array:
    """Whether the condition holds, for each state: each expanded one, if it asks what can fire."""
    return truths_by_state(space, [question], space.graph.expanded, space.explorer.states)[0]


def truths_by_state(
    space: Explored[TransitionSystem],
    questions: Sequence[Question],
    expanded: int,
    states: int,
    deadline: Deadline = NO_DEADLINE,
) -> list[Array]:
    """The value of each condition in the first `states`, or `expanded` if it asks what can fire."""
    columns = [np.empty(states if each.is_about_counts else expanded, bool) for each in questions]
    for part in (range(expanded), range(expanded, states)):
        asked = [pair for pair in zip(questions, columns, strict=True) if len(pair[1]) >= part.stop]
        reader = TermReader(space, _terms_of(question for question, _ in asked))
        for stretch, terms in reader.stretches(part, deadline):
            for question, column in asked:
                column[stretch.start : stretch.stop] = _truths(space, question, terms, len(stretch))
    return columns


def most_tokens(
    space: Explored[TransitionSystem], places: tuple[str, ...], deadline: Deadline
) -> int:
    """The largest sum of some places' tokens in the states found."""
    reader = TermReader(space, {"sum": MarkingTerm("count", places)})
    stretches = reader.stretches(range(space.explorer.states), deadline)
    return max(int(columns["sum"].max()) for _, columns in stretches)


def _terms_of(questions: Iterable[Question]) -> dict[str, MarkingTerm]:
    return {name: term for question in questions for name, term in question.terms.items()}


def _truths(
    space: Explored[TransitionSystem],
    question: Question,
    columns: Columns,
    states: int,
    stop_at: bool | None = None,
) -> Array:
    parameters = space.rule.net.parameters
    with _naming_faults(question):
        own = {name: columns[name] for name in question.terms}
        try:
            return np.broadcast_to(_at_once(question.expression, {**parameters, **own}), states)
        except _NotForNumPy:
            return _one_by_one(question, parameters, own, states, stop_at)


@contextmanager
def _naming_faults(question: Question) -> Iterator[None]:
    try:
        yield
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

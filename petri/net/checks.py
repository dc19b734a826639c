"""The checks that span a net's declarations. They gather every mistake before raising.

Each `Net` calls `check_net` when it is made, and keeps the `CheckedNet` that it gives. Those of
one transition are in `transition_checks.py`.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from petri.errors import InputError, Problem, no_such
from petri.net.checked import PLAIN_TOKEN, CheckedNet, CheckedPlace, CheckedTransition, TokenRow
from petri.net.context import MOST_COPIES, Context, Mistake
from petri.net.declarations import Measure, Place, Transition
from petri.net.draws import DRAWS
from petri.net.expressions import FIRING_TIMES, Parameter
from petri.net.functions import register
from petri.net.modules import part_of
from petri.net.operators import FUNCTIONS, ExpressionError, Function
from petri.net.parser import Names
from petri.net.transition_checks import check_transition
from petri.net.values import Table, Value, parameter_type

MOST_LISTED_TOKENS = 5_000_000
_MOST_NAMES_COMPARED = 100_000  # each mistake may seek the nearest of all the places' names


def check_net(
    parameters: Mapping[str, Value | Table],
    functions: Mapping[str, Callable[..., Any]],
    places: Mapping[str, Place],
    transitions: Mapping[str, Transition],
    measures: Mapping[str, Measure],
    parts: Collection[str] = (),
) -> CheckedNet:
    """Check a flattened net. Raises `InputError` with the path of each mistake."""
    mistakes = _Mistakes(len(places))
    callables = _callables(functions, mistakes)
    checked_places: dict[str, CheckedPlace] = {}  # the contexts see it fill
    contexts = {
        part: Context(parameters, Names(own, callables, places), checked_places)
        for part, own in _parameters_by_part(parameters, parts, mistakes).items()
    }

    def context_of(name: str) -> Context:
        return contexts[part_of(name, parts)]

    checked_places.update(_check_places(places, context_of, mistakes))
    mistakes.raise_any()  # transitions would only repeat these mistakes
    checked = _check_transitions(transitions, measures, context_of, mistakes)
    mistakes.raise_any()

    by_name = {measure.name: measure for transition in checked for measure in transition.measures}
    return CheckedNet(
        parameters,
        checked_places,
        tuple(sorted(checked, key=lambda transition: -transition.priority)),
        tuple(by_name[name] for name in measures),
    )


class _Mistakes:
    """The mistakes found so far, in a net with so many places."""

    def __init__(self, places: int) -> None:
        self._places = places
        self._problems: list[Problem] = []

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        """Note the mistake that a block raises, and go on after it."""
        problems = self._problems
        try:
            yield
        except Mistake as mistake:
            # A measure is checked with its transition, but stands elsewhere in the net.
            is_in_a_measure = mistake.path[:1] == ("measures",)
            where = mistake.path if is_in_a_measure else (*path, *mistake.path)
            problems.append(Problem(mistake.message, where))
        except ExpressionError as error:
            problems.append(Problem(str(error), path))
        if len(problems) > 1 and len(problems) * self._places > _MOST_NAMES_COMPARED:
            raise InputError(f"checking stopped after {len(problems)} mistakes.", *problems)

    def raise_any(self) -> None:
        if self._problems:
            raise InputError(*self._problems)


def _callables(
    functions: Mapping[str, Callable[..., Any]], mistakes: _Mistakes
) -> dict[str, Function]:
    """The built-in functions, and those that the user has registered."""
    callables = dict(FUNCTIONS)
    for name, function in functions.items():
        with mistakes.at("functions", name):
            if name in FUNCTIONS or name in DRAWS:
                raise Mistake("a built-in function has this name. Choose another.")
            callables[name] = register(name, function)
    return callables


def _parameters_by_part(
    parameters: Mapping[str, Value | Table], parts: Collection[str], mistakes: _Mistakes
) -> dict[str, dict[str, Parameter]]:
    """A part's expressions see its own parameters only, by short names. The net is part ""."""
    by_part: dict[str, dict[str, Parameter]] = {part: {} for part in ("", *parts)}
    for name, value in parameters.items():
        with mistakes.at("parameters", name):
            if name in FIRING_TIMES:
                raise Mistake(f"{name!r} is a time of each firing. Choose another name.")
        part, _, short_name = name.rpartition(".")
        by_part[part][short_name] = Parameter(parameter_type(value), name)
    return by_part


def _check_places(
    places: Mapping[str, Place], context_of: Callable[[str], Context], mistakes: _Mistakes
) -> dict[str, CheckedPlace]:
    checked = {}
    listed = sum(len(place.tokens) for place in places.values() if isinstance(place.tokens, tuple))
    for name, place in places.items():
        if listed > MOST_LISTED_TOKENS:
            break
        with mistakes.at("places", name):
            checked[name] = _check_place(name, place, context_of(name))
            if not isinstance(place.tokens, tuple):  # a strict place turns its count into a list
                listed += len(checked[name].listed)
    if listed > MOST_LISTED_TOKENS:
        message = f"more than {MOST_LISTED_TOKENS:,} tokens are listed or stand in strict places."
        raise InputError(Problem(message, ("places",)))
    return checked


def _check_transitions(
    transitions: Mapping[str, Transition],
    measures: Mapping[str, Measure],
    context_of: Callable[[str], Context],
    mistakes: _Mistakes,
) -> list[CheckedTransition]:
    measures_of: dict[str, dict[str, tuple[Measure, Context]]] = {name: {} for name in transitions}
    for name, measure in measures.items():
        with mistakes.at("measures", name, "transition"):
            if measure.transition not in transitions:
                raise Mistake(no_such("transition", measure.transition, transitions))
            measures_of[measure.transition][name] = measure, context_of(name)
    checked = []
    for name, transition in transitions.items():
        with mistakes.at("transitions", name):
            checked.append(check_transition(name, transition, measures_of[name], context_of(name)))
    return checked


def _check_place(name: str, place: Place, context: Context) -> CheckedPlace:
    counted = 0
    listed: tuple[TokenRow, ...] = ()
    if isinstance(place.tokens, tuple):
        size = len(place.attributes)  # a token with one value more has its own `at`
        listed = tuple(
            tuple(token.values()) if len(token) > size else (*token.values(), 0.0)
            for token in place.tokens
        )
    else:
        counted = context.count(place.tokens, 0, "tokens").value
    if counted and place.order == "strict":
        if counted > MOST_COPIES:
            raise Mistake(f"a strict place starts with at most {MOST_COPIES:,} tokens.", "tokens")
        listed = (PLAIN_TOKEN,) * counted
        counted = 0
    capacity = None
    if place.capacity is not None:
        capacity = context.count(place.capacity, 0, "capacity").value
        held = counted + len(listed)
        if held > capacity:
            raise Mistake(f"is {capacity}, but the place starts with {held} tokens.", "capacity")
    if isinstance(place.order, str):
        return CheckedPlace(name, place.attributes, place.order, None, capacity, counted, listed)
    return CheckedPlace(name, place.attributes, "by", place.order["by"], capacity, counted, listed)

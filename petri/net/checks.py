"""The checks that span a net's parts. They gather every mistake before raising."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from petri.errors import InputError, KeyPath, Problem, no_such
from petri.net.checked import CheckedNet, CheckedPlace, CheckedTransition, TokenRow
from petri.net.context import MOST_COPIES, Context, Mistake
from petri.net.declarations import Measure, Place, Transition
from petri.net.draws import DRAWS
from petri.net.expressions import FIRING_TIMES, Parameter
from petri.net.functions import register
from petri.net.modules import part_of
from petri.net.operators import FUNCTIONS, ExpressionError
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
    problems: list[Problem] = []

    @contextmanager
    def reporting(*path: str | int) -> Iterator[None]:
        try:
            yield
        except Mistake as mistake:
            where: KeyPath = mistake.path if mistake.path[:1] == ("measures",) else ()
            problems.append(Problem(mistake.message, where or (*path, *mistake.path)))
        except ExpressionError as error:
            problems.append(Problem(str(error), path))
        if len(problems) > 1 and len(problems) * len(places) > _MOST_NAMES_COMPARED:
            raise InputError(f"checking stopped after {len(problems)} mistakes.", *problems)

    callables = dict(FUNCTIONS)
    for name, function in functions.items():
        with reporting("functions", name):
            if name in FUNCTIONS or name in DRAWS:
                raise Mistake("a built-in function has this name. Choose another.")
            callables[name] = register(name, function)
    for name in parameters:
        with reporting("parameters", name):
            if name in FIRING_TIMES:
                raise Mistake(f"{name!r} is a time of each firing. Choose another name.")
    # A part's expressions see its own parameters only, by their short names.
    values: dict[str, dict[str, Parameter]] = {part: {} for part in ("", *parts)}
    for name, value in parameters.items():
        part, _, short_name = name.rpartition(".")
        values[part][short_name] = Parameter(parameter_type(value), name)
    checked_places: dict[str, CheckedPlace] = {}
    contexts = {
        part: Context(parameters, Names(own, callables, places), checked_places)
        for part, own in values.items()
    }

    def context(name: str) -> Context:
        return contexts[part_of(name, parts)]

    listed = sum(len(place.tokens) for place in places.values() if isinstance(place.tokens, tuple))
    for name, place in places.items():
        if listed <= MOST_LISTED_TOKENS:
            with reporting("places", name):
                checked_places[name] = _check_place(name, place, context(name))
                if not isinstance(place.tokens, tuple):
                    listed += len(checked_places[name].listed)
    if listed > MOST_LISTED_TOKENS:
        message = f"more than {MOST_LISTED_TOKENS:,} tokens are listed or stand in strict places."
        raise InputError(Problem(message, ("places",)))
    if problems:  # transitions would only repeat these mistakes
        raise InputError(*problems)

    measures_of: dict[str, dict[str, tuple[Measure, Context]]] = {name: {} for name in transitions}
    for name, measure in measures.items():
        with reporting("measures", name, "transition"):
            if measure.transition not in transitions:
                raise Mistake(no_such("transition", measure.transition, transitions))
            measures_of[measure.transition][name] = measure, context(name)
    checked: list[CheckedTransition] = []
    for name, transition in transitions.items():
        with reporting("transitions", name):
            checked.append(check_transition(name, transition, measures_of[name], context(name)))
    if problems:
        raise InputError(*problems)

    by_name = {measure.name: measure for transition in checked for measure in transition.measures}
    return CheckedNet(
        parameters,
        checked_places,
        tuple(sorted(checked, key=lambda transition: -transition.priority)),
        tuple(by_name[name] for name in measures),
    )


def _check_place(name: str, place: Place, context: Context) -> CheckedPlace:
    counted = 0
    listed: tuple[TokenRow, ...] = ()
    if isinstance(place.tokens, tuple):
        size = len(place.attributes)
        listed = tuple(
            tuple(token.values()) if len(token) > size else (*token.values(), 0.0)
            for token in place.tokens
        )
    else:
        counted = context.count(place.tokens, 0, "tokens").value
    if counted and place.order == "strict":
        if counted > MOST_COPIES:
            raise Mistake(f"a strict place starts with at most {MOST_COPIES:,} tokens.", "tokens")
        counted, listed = 0, ((0.0,),) * counted
    capacity = None
    if place.capacity is not None:
        capacity = context.count(place.capacity, 0, "capacity").value
        if (held := counted + len(listed)) > capacity:
            raise Mistake(f"is {capacity}, but the place starts with {held} tokens.", "capacity")
    if isinstance(place.order, str):
        return CheckedPlace(name, place.attributes, place.order, None, capacity, counted, listed)
    return CheckedPlace(name, place.attributes, "by", place.order["by"], capacity, counted, listed)

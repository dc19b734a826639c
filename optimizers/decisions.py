"""What a search decides: orders of tokens, values of their attributes, and values of parameters.

A candidate is one row of whole numbers. It holds each place's order. Then, for each token with a
`Choice` and at last for each parameter, it holds the position of the value among those allowed.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

import petri
from optimizers.arrays import Orderings
from optimizers.choices import Choice, names_an_attribute
from optimizers.ranges import MOST_VALUES, Between, nearest, values_between
from petri import InputError
from petri.errors import brief, no_such
from petri.net.checked import CheckedNet
from petri.net.model import checked
from petri.net.values import Value, is_table, parameter_type, to_parameter

_FAR_TOO_MANY_TOKENS = 20  # to try every order; the factorial of more would only take time

Values = Sequence[Value]


class Decisions:
    """The places to order and the parameters to vary, and where each stands in a row."""

    def __init__(self, net: petri.Net, places: list[str], vary: Mapping[str, Any]) -> None:
        if not isinstance(vary, Mapping):
            raise InputError("give the values of each parameter, as in vary={'servers': [1, 2]}.")
        if not places and not vary:
            raise InputError(
                "name at least one place whose tokens are to be ordered, or a parameter to vary."
            )
        self._net = net
        self.sizes = _sizes(checked(net), places)
        """The number of tokens of each ordered place."""
        ends = accumulate(self.sizes.values(), initial=0)
        self.segments = tuple(slice(*span) for span in pairwise(ends))
        """Where each place's order lies in a row."""
        self.valued = slice(sum(self.sizes.values()), None)
        """Where the positions of values lie in a row: those of choices, and then the `design`."""
        self.choices: dict[str, Choice] = {}
        self.values: dict[str, Values] = {}
        """The values that each varied parameter may take."""
        counts: list[int] = []
        # A batch keeps the attributes of one place together, so a row does too.
        for name, given in sorted(vary.items(), key=lambda item: _place_in(net, item[0])):
            if names_an_attribute(checked(net), name):
                start = self.valued.start + len(counts)
                self.choices[name] = Choice(checked(net), name, given, start)
                counts += self.choices[name].counts
            else:
                self.values[name] = _values(checked(net), name, given)
        self.design = slice(self.valued.start + len(counts), None)
        """Where the parameters lie in a row."""
        self.value_counts = np.array([*counts, *map(len, self.values.values())], np.int64)
        """For each item of `valued`."""
        self.width: int = self.design.start + len(self.values)
        # A value that the net refuses is most likely at an end, and is better found now.
        for name, values in self.values.items():
            for value in (values[0], values[-1]):
                with_design(net, {name: value})

    def count(self) -> int:
        """How many candidates there are, or some huge number if there are very many."""
        sizes = (min(size, _FAR_TOO_MANY_TOKENS) for size in self.sizes.values())
        return math.prod(map(math.factorial, sizes)) * math.prod(self.value_counts.tolist())

    @property
    def most_tokens(self) -> int:
        """Of a place whose tokens are ordered, or have a choice. It is 0 if there is none."""
        return max([0, *self.sizes.values(), *(len(each.counts) for each in self.choices.values())])

    def declared(self) -> Orderings:
        """The row that is nearest to the net as it stands."""
        own = checked(self._net).parameters
        row = [index for size in self.sizes.values() for index in range(size)]
        row += [position for choice in self.choices.values() for position in choice.declared()]
        row += [nearest(values, own[name]) for name, values in self.values.items()]
        return np.array(row, np.int64)

    def orders(self, row: Orderings) -> dict[str, list[int]]:
        places = zip(self.sizes, self.segments, strict=True)
        return {name: row[segment].tolist() for name, segment in places}

    def varied(self, row: Orderings) -> dict[str, Any]:
        """The value of each parameter, and for each choice a list with that of each token."""
        chosen = {name: choice.column(row).tolist() for name, choice in self.choices.items()}
        return self.parameters(row) | chosen

    def parameters(self, row: Orderings) -> dict[str, Value]:
        chosen = zip(self.values.items(), row[self.design].tolist(), strict=True)
        return {name: values[position] for (name, values), position in chosen}

    def check_values(self, rows: Orderings) -> None:
        """Refuse rows that a user's method made with no valid position of a value."""
        positions = rows[:, self.valued]
        is_in_range = ((positions >= 0) & (positions < self.value_counts)).all()
        if rows.dtype.kind not in "iu" or not is_in_range:
            counts = {name: brief(choice.counts) for name, choice in self.choices.items()}
            counts |= {name: str(len(values)) for name, values in self.values.items()}
            limits = ", ".join(f"{name}: {count}" for name, count in counts.items())
            raise InputError(
                "a candidate ends with the position of each parameter's value, from 0 to below "
                f"the number of its values ({limits})."
            )


def with_design(net: petri.Net, parameters: Mapping[str, Value]) -> petri.Net:
    """The net with other parameter values. An error says which they were."""
    try:
        return net.with_parameters(parameters) if parameters else net
    except InputError as error:
        note = f" (with {describe_design(parameters)})"
        raise InputError(*(replace(p, message=p.message + note) for p in error.problems)) from None


def describe_design(parameters: Mapping[str, Value]) -> str:
    return ", ".join(f"{name}={brief(value)}" for name, value in parameters.items())


def _place_in(net: petri.Net, name: str) -> str:
    return name.rpartition(".")[0] if names_an_attribute(checked(net), name) else ""


def _sizes(net: CheckedNet, names: list[str]) -> dict[str, int]:
    for name in names:
        place = net.place(name)
        if names.count(name) > 1:
            raise InputError(f"place {name!r} is named twice.")
        if not place.initial_count:
            raise InputError(f"place {name!r} starts with no tokens, so there is nothing to order.")
        lists_only_copies = len(place.listed) > 1 and len(set(place.listed)) == 1
        if place.counted or lists_only_copies:
            raise InputError(f"the tokens of {name!r} are all alike, so their order has no effect.")
        if place.is_shuffled:
            raise InputError(f"{name!r} has 'order: random', so the listed order has no effect.")
    return {name: len(net.places[name].listed) for name in names}


def _values(net: CheckedNet, name: str, given: object) -> Values:
    if name not in net.parameters:
        raise InputError(no_such("parameter", name, net.parameters))
    own = net.parameters[name]
    if is_table(parameter_type(own)):
        raise InputError(f"{name!r} is a table. Vary a parameter that picks one of its rows.")
    if isinstance(given, Between):
        given = values_between(given, name, parameter_type(own))
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"give {name!r} a list of values or a range, not {brief(given)}.")
    if isinstance(given, range) and given[MOST_VALUES:]:
        raise InputError(f"{name!r} may take at most {MOST_VALUES:,} values.")
    values: list[Any] = []
    for value in given:
        try:
            values.append(to_parameter(value, like=own))
        except ValueError as error:
            raise InputError(f"a value of {name!r} {error}") from None
    kinds = {parameter_type(value) for value in values}
    if not kinds or not (kinds == {parameter_type(own)} or kinds <= {"int", "float"}):
        raise InputError(f"give {name!r} one or more values like its own, {brief(own)}.")
    values = list(dict.fromkeys(values))
    # In order, a neighbour in the list is a similar design.
    return sorted(values) if kinds <= {"int", "float"} else values

"""A choice for each initial token of a place: the value of one of its attributes.

`vary={"jobs.machine": [0, 1, 2]}` lets each job have its own machine. `decisions.py` gives each
token one position in a candidate's row.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

import petri
from optimizers.arrays import Orderings
from optimizers.ranges import MOST_VALUES, Between, nearest, values_between
from petri import InputError
from petri.errors import brief, suggest
from petri.net.checked import CheckedNet
from petri.net.model import checked
from petri.net.values import Value, to_scalar


def names_an_attribute(net: CheckedNet, name: object) -> bool:
    """Whether a name that is to be varied has the form `place.attribute`."""
    if not isinstance(name, str) or name in net.parameters:
        return False
    return name.rpartition(".")[0] in net.places


class Choice:
    """The values that each token may take. They lie in a row from `start` on."""

    def __init__(self, net: CheckedNet, name: str, given: object, start: int) -> None:
        self.place, _, self.attribute = name.rpartition(".")
        place = net.places[self.place]
        if self.attribute not in place.attributes:
            hint = suggest(self.attribute, place.attributes)
            raise InputError(f"place {self.place!r} has no attribute {self.attribute!r}.{hint}")
        if not place.listed:
            raise InputError(f"place {self.place!r} lists no tokens, so there is nothing to vary.")
        self.type = place.attributes[self.attribute]
        self.segment = slice(start, start + len(place.listed))
        self._own = [place.token(row)[self.attribute] for row in place.listed]
        self.values = self._values_by_token(name, given)
        self.counts = [len(values) for values in self.values]
        # Tokens that share a list of values share its place in `table` too.
        starts: dict[int, int] = {}
        table: list[Value] = []
        for values in self.values:
            if id(values) not in starts:
                starts[id(values)] = len(table)
                table += values
        self.table = np.array(table, object if self.type == "str" else None)
        """All values. Those of each token begin at its item of `starts`."""
        self.starts = np.array([starts[id(values)] for values in self.values], np.int64)

    def declared(self) -> list[int]:
        """For each token, the position of the value that is nearest to its own."""
        return list(map(nearest, self.values, self._own))

    def column(self, rows: Orderings) -> NDArray[Any]:
        """The value of each token, in one row or in each of several."""
        values: NDArray[Any] = self.table[self.starts + rows[..., self.segment]]
        return values

    def _values_by_token(self, name: str, given: object) -> list[list[Value]]:
        if isinstance(given, Between) or not _is_list(given):
            return [self._values(name, given)] * len(self._own)
        items = given if isinstance(given, range) else list(given)  # type: ignore[call-overload]
        if not any(isinstance(item, Between) or _is_list(item) for item in items[:1]):
            return [self._values(name, items)] * len(self._own)
        if len(items) != len(self._own):
            raise InputError(
                f"give {name!r} one list of values, or one for each of the {len(self._own)} "
                f"tokens, not {len(items)}."
            )
        return [self._values(name, item) for item in items]

    def _values(self, name: str, given: Any) -> list[Value]:
        if isinstance(given, Between):
            given = values_between(given, name, self.type)
        if not _is_list(given):
            raise InputError(f"give {name!r} a list of values or a range, not {brief(given)}.")
        if isinstance(given, range) and given[MOST_VALUES:]:
            raise InputError(f"{name!r} may take at most {MOST_VALUES:,} values.")
        try:
            values = list(dict.fromkeys(to_scalar(value, self.type) for value in given))
        except ValueError as error:
            raise InputError(f"a value of {name!r} {error}") from None
        if not values:
            raise InputError(f"give each token of {name!r} at least one value.")
        return values


def tokens_with(
    net: petri.Net, choices: Mapping[str, Iterable[Value]]
) -> dict[str, list[dict[str, Value]]]:
    """The initial tokens of some places, with each `place.attribute` set to a value for each."""
    tokens: dict[str, list[dict[str, Value]]] = {}
    for name, values in choices.items():
        place_name, _, attribute = name.rpartition(".")
        if place_name not in tokens:
            place = checked(net).places[place_name]
            rows = ((place.token(row), row[-1]) for row in place.listed)
            tokens[place_name] = [own | {"at": at} if at else own for own, at in rows]
        for token, value in zip(tokens[place_name], values, strict=True):
            token[attribute] = value
    return tokens


def _is_list(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | Mapping)

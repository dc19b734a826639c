"""The tokens that every firing of a transition needs, and the colours that they may match.

`bindings` joins these patterns with the colours that `unfolding` has found so far.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from itertools import islice
from operator import getitem
from typing import NamedTuple

from petri.formats.pnml.symmetric.sorts import Colour
from petri.formats.pnml.symmetric.terms import Term, constant

# Each pattern gets a plan over all the others. To leave some out only keeps more bindings.
_MOST_PATTERNS = 16

Path = tuple[int, ...]
"""The positions that lead to a component of a colour."""
Leaf = tuple[Path, Term]


class Colours:
    """The colours that a place is known to be able to hold, indexed by their components."""

    def __init__(self) -> None:
        self._all: list[Colour] = []
        self._indexes: dict[tuple[Path, ...], dict[Colour, list[Colour]]] = {}

    def add(self, colour: Colour) -> None:
        self._all.append(colour)
        for paths, index in self._indexes.items():
            index.setdefault(_components(colour, paths), []).append(colour)

    def index(self, paths: tuple[Path, ...]) -> Mapping[Colour, list[Colour]]:
        if paths not in self._indexes:
            index = self._indexes[paths] = {}
            for colour in self._all:
                index.setdefault(_components(colour, paths), []).append(colour)
        return self._indexes[paths]


class Pattern(NamedTuple):
    """A token that every firing needs."""

    place: str
    leaves: tuple[Leaf, ...]

    @property
    def variables(self) -> set[str]:
        """Those that a token gives a colour."""
        return {leaf.variable for _, leaf in self.leaves if leaf.variable}

    def open_leaves(self, bound: set[str]) -> list[Leaf]:
        return [(path, leaf) for path, leaf in self.leaves if not leaf.variables <= bound]


def patterns_of(inputs: Iterable[tuple[str, Term]]) -> list[Pattern]:
    """The patterns of a transition's input arcs, each given as its place and its term."""
    found = []
    for place, inscription in inputs:
        found += [Pattern(place, tuple(_leaves(token, ()))) for token in _needed(inscription)]
    # Those that bring a new place or a new variable prune the most.
    seen: set[tuple[str, str]] = set()
    leading: list[Pattern] = []
    rest: list[Pattern] = []
    for pattern in found:
        brings = {(pattern.place, name) for name in ("", *pattern.variables)}
        if brings <= seen:
            rest.append(pattern)
        else:
            leading.append(pattern)
        seen |= brings
    return [*leading, *rest][:_MOST_PATTERNS]


def _needed(multiset: Term) -> Iterator[Term]:
    """Colours that the multiset holds under every binding."""
    match multiset.operator:
        case "once":
            yield multiset.parts[0]
        case "multiple":
            yield from _needed(multiset.parts[1])
        case "add":
            for part in multiset.parts:
                yield from _needed(part)
        case "constant":
            for colour in islice(multiset.evaluate({}), _MOST_PATTERNS):
                yield constant(multiset.sort, colour)


def _leaves(term: Term, path: Path) -> Iterator[Leaf]:
    if term.operator == "tuple":
        for position, part in enumerate(term.parts):
            yield from _leaves(part, (*path, position))
    else:
        yield path, term


def _components(colour: Colour, paths: tuple[Path, ...]) -> Colour:
    return tuple([reduce(getitem, path, colour) for path in paths])

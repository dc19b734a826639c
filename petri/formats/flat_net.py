"""A place/transition net as other tools see one: nodes with ids, joined by weighted arcs.

The readers of other tools' files fill in a `FlatNet`, which then becomes a checked `Net`. The PNML
writer goes the other way.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from petri.errors import InputError, Problem
from petri.formats.marking_terms import Term, spelled
from petri.net.declarations import ArcKind
from petri.net.model import Net
from petri.net.tokens import TokenFolder

ARC_KINDS: tuple[ArcKind, ...] = ("take", "read", "unless", "reset", "put")
STOPWATCH_NOTE = "stopwatch arcs are left out, so its clock never pauses."
WEIGHTLESS_INHIBITOR = "an inhibitor arc needs a weight of 1 or more."

NEVER_MARKED = "never marked"
"""The empty place that keeps a coloured transition with no binding from firing."""

TIME_KEYS = ("rate", "delay", "duration")


class VaryingArc(NamedTuple):
    """An arc whose weight is an expression, of the marking or of parameters."""

    kind: ArcKind
    place: str
    weight: Term


@dataclass(slots=True)
class FlatNode:
    name: str
    """What the file shows. Several nodes may show the same."""
    line: int | None = None
    keys: dict[str, Any] = field(default_factory=dict)
    """Its keys in a net file, apart from arcs."""


@dataclass(slots=True)
class FlatTransition(FlatNode):
    arcs: dict[ArcKind, dict[str, int]] = field(default_factory=dict)
    """Weights by the ids of places. A read arc may count tokens that the firing takes."""
    varying_arcs: list[VaryingArc] = field(default_factory=list)
    terms: dict[str, Term] = field(default_factory=dict)
    """Those of its keys that depend on the marking."""

    @property
    def is_timed(self) -> bool:
        return "rate" in self.terms or not self.keys.keys().isdisjoint(TIME_KEYS)

    @property
    def priority(self) -> int:
        return int(self.keys.get("priority", 0))

    def connect(self, kind: ArcKind, place: str, weight: int) -> None:
        """Add an arc. Parallel arcs become one that asks for all that they do."""
        if not weight:
            return
        weights = self.arcs.setdefault(kind, {})
        if place not in weights:
            weights[place] = weight
        elif kind in ("take", "put"):
            weights[place] += weight
        elif kind == "unless":
            weights[place] = min(weights[place], weight)
        else:
            weights[place] = max(weights[place], weight)

    def weights(self, kind: ArcKind) -> Mapping[str, int]:
        return self.arcs.get(kind, {})

    def arc_keys(self, places: Mapping[str, str]) -> dict[str, list[Any]]:
        """The arcs as a net file lists them, given the name of each place."""
        keys: dict[str, list[Any]] = {}
        for kind, weights in self.arcs.items():
            if kind == "read":  # in a net file, no token serves two arcs
                taken = self.weights("take")
                weights = {place: count - taken.get(place, 0) for place, count in weights.items()}
            arcs = [_arc(kind, places[id_], count) for id_, count in weights.items() if count > 0]
            if arcs:
                keys[kind] = arcs
        for kind, id_, term in self.varying_arcs:
            keys.setdefault(kind, []).append(_arc(kind, places[id_], spelled(term, places)))
        return keys

    def term_keys(self, places: Mapping[str, str]) -> dict[str, str]:
        return {key: spelled(term, places) for key, term in self.terms.items()}


def _arc(kind: ArcKind, place: str, count: int | str) -> str | dict[str, Any]:
    if count == 1 or kind == "reset":
        return place
    end = "to" if kind == "put" else "from"
    return {end: place, "count": count}


@dataclass
class FlatNet:
    """Its nodes go by their ids, until `document` gives each a name of its own."""

    name: str
    places: dict[str, FlatNode] = field(default_factory=dict)
    transitions: dict[str, FlatTransition] = field(default_factory=dict)
    final_markings: list[dict[str, int]] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)

    def document(self) -> dict[str, Any]:
        """What a net file would hold."""
        places, transitions = unique_names(self.places), unique_names(self.transitions)
        document = {
            "format": 1,
            "name": self.name,
            "parameters": self.parameters,
            "places": {places[id_]: node_keys(p, places[id_]) for id_, p in self.places.items()},
            "transitions": {
                transitions[id_]: {
                    **node_keys(t, transitions[id_]),
                    **t.term_keys(places),
                    **t.arc_keys(places),
                }
                for id_, t in self.transitions.items()
            },
            "final_markings": [
                {places[id_]: count for id_, count in marking.items()}
                for marking in self.final_markings
            ],
        }
        return {key: value for key, value in document.items() if value or key == "places"}

    def to_net(self, functions: Iterable[Callable[..., Any]] = ()) -> Net:
        try:
            return net_from(self.document(), functions)
        except InputError as error:
            lines = self._lines()
            located = (replace(p, line=lines.get(p.path[:2])) for p in error.problems)
            raise InputError(*located) from None

    def _lines(self) -> dict[object, int | None]:
        """The line of each node, by the beginning of its path, such as ("places", "buffer")."""
        lines: dict[object, int | None] = {}
        for id_, name in unique_names(self.places).items():
            lines["places", name] = self.places[id_].line
        for id_, name in unique_names(self.transitions).items():
            lines["transitions", name] = self.transitions[id_].line
        return lines


class _NoFolder(TokenFolder):
    """Opening another tool's file never causes a further one to be read."""

    def open(self, name: str) -> Path:
        raise ValueError("it may not refer to an outside file. List the values instead.")


def net_from(document: Mapping[str, Any], functions: Iterable[Callable[..., Any]]) -> Net:
    named = {function.__name__: function for function in functions}
    return Net.model_validate({**document, "functions": named}, context=_NoFolder(Path()))


def node_keys(node: FlatNode, name: str) -> dict[str, Any]:
    """The keys of a node that goes by `name`, which may differ from the name that it shows."""
    return dict(node.keys) if name == node.name else {"label": node.name, **node.keys}


def unique_names(nodes: Mapping[str, FlatNode]) -> dict[str, str]:
    """A name for each id. Nodes that show the same name are told apart by their ids."""
    uses = Counter(node.name for node in nodes.values())
    taken = set(uses)
    names = {}
    for id_, node in nodes.items():
        if uses[node.name] == 1 or node.name == id_:
            names[id_] = node.name
        else:
            names[id_] = claim(f"{node.name} ({id_})", taken)
    return names


def claim(name: str, taken: set[str]) -> str:
    """The name, with primes added until it is new. It joins `taken`."""
    while name in taken:
        name += "'"
    taken.add(name)
    return name


def mistake(message: str, line: int | None = None) -> InputError:
    """An error in the file that is being read. `read_net` adds the file's name."""
    return InputError(Problem(message, line=line))

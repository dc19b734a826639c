"""The nodes and arcs of all pages as one graph, with each reference led to its node.

`reading` calls `flatten` on the parsed XML. All later steps work on the `Graph`, and see no pages.
"""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from petri.errors import brief, suggest
from petri.formats.pnml.markup import (
    Element,
    attribute,
    child,
    label_of,
    line_of,
    one_line,
    problem,
    tag,
    text_of,
    to_number,
)
from petri.net.declarations import ArcKind

_ORDINARY = ("", "normal", "regular", "ordinary", "default")
_ARC_TYPES: dict[str, tuple[ArcKind, ...]] = {
    **dict.fromkeys(("inhibitor", "inhibit", "inhibition"), ("unless",)),
    **dict.fromkeys(("read", "test"), ("read",)),
    **dict.fromkeys(("reset", "clear"), ("reset",)),
    **dict.fromkeys(("biflow", "both"), ("take", "put")),
    **dict.fromkeys(("stopwatch", "stopwatch-inhibitor"), ()),
}
_PAGE_GAP = 100.0


class Arc(NamedTuple):
    element: Element
    place: str
    transition: str
    kinds: tuple[ArcKind, ...]


@dataclass
class Graph:
    places: dict[str, Element] = field(default_factory=dict)
    transitions: dict[str, Element] = field(default_factory=dict)
    arcs: list[Arc] = field(default_factory=list)
    pages: list[Element] = field(default_factory=list)
    """The net itself comes first."""
    wrappers: list[Element] = field(default_factory=list)
    """What stands around the net: its <module>, if it has one, and the root."""
    references: dict[str, Element] = field(default_factory=dict)
    positions: dict[Element, list[float]] = field(default_factory=dict)

    def resolve(self, user: Element, key: str) -> str:
        """The id of the node that an attribute names, itself or through reference nodes."""
        id_ = attribute(user, key)
        passed = set()
        while id_ not in self.places and id_ not in self.transitions:
            if id_ not in self.references:
                hint = suggest(id_, [*self.places, *self.transitions, *self.references][:2000])
                raise problem(user, f"the {key} {brief(id_)} is no node of this net.{hint}")
            if id_ in passed:
                raise problem(user, f"the reference {id_!r} leads back to itself.")
            passed.add(id_)
            user, key = self.references[id_], "ref"
            id_ = attribute(user, key)
        return id_


def name_of(node: Element) -> str:
    return one_line(label_of(node, "name") or node.get("name", "").strip() or node.get("id", ""))


def flatten(net: Element) -> Graph:
    """Gather the nodes and arcs of a net and of all pages within it."""
    graph = Graph(wrappers=list(net.iterancestors()))
    arcs: list[Element] = []
    refined: set[str] = set()
    waiting = deque([net])
    bottom: float | None = None
    while waiting:
        page = waiting.popleft()
        graph.pages.append(page)
        # WoPeD nests a net in a page that has the id of the transition which it refines.
        is_subprocess = tag(page) == "net" and page is not net
        nodes = []
        for part in page:
            kind = tag(part)
            if kind == "arc":
                arcs.append(part)
            elif kind in ("place", "transition"):
                known = graph.places if kind == "place" else graph.transitions
                is_boundary = is_subprocess and kind == "place" and part.get("id") in known
                if not is_boundary:
                    _register(part, known)
                    nodes.append(part)
            elif kind in ("referencePlace", "referenceTransition"):
                _register(part, graph.references)
            elif kind in ("page", "net"):
                waiting.append(part)
                if child(child(part, "net"), "transition") is not None:
                    refined.add(part.get("id", ""))
            elif kind in ("module", "instance", "import"):
                raise problem(part, f"<{kind}> refers to a net outside this one. Flatten it first.")
        bottom = _place_below(nodes, bottom, graph.positions)
    _check_references(graph)
    for element in arcs:
        arc = _arc(element, graph)
        if arc.transition not in refined:
            graph.arcs.append(arc)
    for id_ in refined:
        graph.transitions.pop(id_, None)
    return graph


def _register(node: Element, known: dict[str, Element]) -> None:
    id_ = attribute(node, "id")
    if id_ in known:
        raise problem(node, f"the id {brief(id_)} is taken, on line {line_of(known[id_])}.")
    known[id_] = node


def _check_references(graph: Graph) -> None:
    for id_, reference in graph.references.items():
        if id_ in graph.places or id_ in graph.transitions:
            raise problem(reference, f"the id {brief(id_)} is taken by another node.")
        is_place = tag(reference) == "referencePlace"
        nodes = graph.places if is_place else graph.transitions
        if graph.resolve(reference, "ref") not in nodes:
            noun = "place" if is_place else "transition"
            raise problem(reference, f"the reference {brief(id_)} must lead to a {noun}.")


def _place_below(
    nodes: list[Element], bottom: float | None, positions: dict[Element, list[float]]
) -> float | None:
    """Each page has its own coordinates, so it goes below the last. Returns the new bottom."""
    found = {}
    for node in nodes:
        position = child(child(node, "graphics"), "position")
        if position is None:
            continue
        x, y = to_number(position.get("x")), to_number(position.get("y"))
        if x is not None and y is not None:
            found[node] = x, y
    if not found:
        return bottom
    heights = [y for _, y in found.values()]
    shift = 0.0 if bottom is None else bottom + _PAGE_GAP - min(heights)
    positions.update((node, [x, y + shift]) for node, (x, y) in found.items())
    return max(heights) + shift


def _arc(element: Element, graph: Graph) -> Arc:
    source, target = graph.resolve(element, "source"), graph.resolve(element, "target")
    is_input = source in graph.places and target in graph.transitions
    is_output = source in graph.transitions and target in graph.places
    if is_input == is_output:
        if is_input:
            cause = "is ambiguous: a place and a transition share each id"
        elif source in graph.places:
            cause = "joins two places"
        else:
            cause = "joins two transitions"
        raise problem(element, f"the arc from {brief(source)} to {brief(target)} {cause}.")
    kinds = _special_kinds(element)
    if is_input:
        return Arc(element, source, target, ("take",) if kinds is None else kinds)
    # A special arc's direction says nothing: Yasper draws them from the transition.
    return Arc(element, target, source, ("put",) if kinds is None else kinds)


def _special_kinds(arc: Element) -> tuple[ArcKind, ...] | None:
    """What the arc's type makes of it, or None for an ordinary arc."""
    labels = [text_of(part) for part in arc if tag(part) in ("type", "arctype", "arcType")]
    for word in (*labels, arc.get("type", "")):
        if word.lower() in _ARC_TYPES:
            return _ARC_TYPES[word.lower()]
        if word.lower() not in _ORDINARY:
            hint = suggest(word, ("normal", "inhibitor", "read", "reset"))
            raise problem(arc, f"arcs of the type {brief(word)} cannot be read.{hint}")
    return None

"""The markings with which a net should end, as ProM and pm4py write them.

They are not in the standard, and so stand in several spots: in the net or a page, beside the net
in its <module> or in the root, or as a label of each place. `plain` calls this last.
"""

from collections.abc import Iterator

from petri.errors import brief
from petri.formats.flat_net import FlatNet
from petri.formats.notes import Notes
from petri.formats.pnml.markup import Element, child, children, count_in, problem, tag, text_of
from petri.formats.pnml.pages import Graph

FINAL_MARKINGS = ("finalmarkings", "finalMarkings")
_OF_ANOTHER_NET = (
    "a final marking beside the net names a place that the net lacks, and is left out."
)


def read_final_markings(graph: Graph, net: FlatNet, notes: Notes) -> list[dict[str, int]]:
    """Each marking, as counts by the ids of places."""
    markings = []
    for page in graph.pages:
        markings += [_counts(marking, graph, net) for marking in _markings_in(page)]
    for wrapper in graph.wrappers:
        for marking in _markings_in(wrapper):
            named = {entry.get("idref") for entry in children(marking, "place")}
            if all(id_ in net.places or id_ in graph.references for id_ in named):
                markings.append(_counts(marking, graph, net))
            else:
                notes.add(_OF_ANOTHER_NET)
    markings.append(_from_labels(graph, net))

    distinct = {frozenset(counts.items()): counts for counts in markings}
    # ProM lists only zeros where no final marking was chosen.
    return [counts for counts in distinct.values() if counts]


def _markings_in(parent: Element) -> Iterator[Element]:
    for part in parent:
        if tag(part) in FINAL_MARKINGS:
            yield from children(part, "marking")


def _counts(marking: Element, graph: Graph, net: FlatNet) -> dict[str, int]:
    counts: dict[str, int] = {}
    for entry in children(marking, "place"):
        _add_count(counts, graph.resolve(entry, "idref"), entry, net)
    return counts


def _from_labels(graph: Graph, net: FlatNet) -> dict[str, int]:
    """ProM's data nets give each place a <finalMarking>."""
    counts: dict[str, int] = {}
    for id_, place in graph.places.items():
        label = child(place, "finalMarking")
        if label is not None:
            _add_count(counts, id_, label, net)
    return counts


def _add_count(counts: dict[str, int], id_: str, label: Element, net: FlatNet) -> None:
    if id_ not in net.places:
        raise problem(label, f"a final marking names {brief(id_)}, not a plain place.")
    count = count_in(label, text_of(label) or "0", "a final marking")
    if count:
        counts[id_] = count

"""The tokens and arcs of a place/transition net, in every dialect."""

import re
from dataclasses import replace
from itertools import product

from petri.errors import brief
from petri.formats.flat_net import WEIGHTLESS_INHIBITOR, FlatNet, FlatNode, claim, unique_names
from petri.formats.notes import Notes
from petri.formats.pnml.markup import (
    Element,
    child,
    children,
    count_in,
    label_of,
    problem,
    tag,
    text_of,
    to_count,
)
from petri.formats.pnml.nodes import part_of
from petri.formats.pnml.pages import Arc, Graph

_DEFAULT_CLASS = "Default"
_BLACK_TOKENS = re.compile(r"\[\s*\](\s*;\s*\[\s*\])*")

Counts = dict[str, int]
"""How many tokens of each of PIPE's classes. Other tools have one class."""


def read_plain(graph: Graph, net: FlatNet, notes: Notes) -> None:
    """Add the tokens and arcs to the nodes in `net`."""
    markings = {id_: _marking(place) for id_, place in graph.places.items()}
    weights = [_weights(arc) for arc in graph.arcs]
    for id_, place in graph.places.items():
        text = label_of(place, "capacity")
        is_unlimited = text.lower() in ("", "-1", "inf", "infinity", "∞")
        if not is_unlimited and (capacity := count_in(place, text, "a capacity")):
            net.places[id_].keys["capacity"] = capacity

    used: dict[str, dict[str, None]] = {id_: dict.fromkeys(m) for id_, m in markings.items()}
    for arc, counts in zip(graph.arcs, weights, strict=True):
        used[arc.place].update(dict.fromkeys(counts))
    has_classes = len({name for classes in used.values() for name in classes}) > 1
    parts = _split_by_class(net, used, notes) if has_classes else {}
    for id_, marking in markings.items():
        for name, count in marking.items():
            net.places[parts.get((id_, name), id_)].keys["tokens"] = count
    for arc, counts in zip(graph.arcs, weights, strict=True):
        for kind, (name, count) in product(arc.kinds, counts.items()):
            place_id = parts.get((arc.place, name), arc.place)
            net.transitions[arc.transition].connect(kind, place_id, count)
    _expand_choices(graph, net)
    net.final_markings = _final_markings(graph, net)


def _marking(place: Element) -> Counts:
    label = child(place, "initialMarking")
    if label is None:
        label = child(place, "marking")  # as before the standard
    return {} if label is None else _counts(label, "an initial marking", 0)


def _weights(arc: Arc) -> Counts:
    label = child(arc.element, "inscription")
    if label is not None and "reset" not in arc.kinds:
        counts = _counts(label, "an arc's weight", 1)
    else:
        weight = count_in(arc.element, arc.element.get("weight", "1"), "an arc's weight")
        counts = {_DEFAULT_CLASS: weight} if weight else {}
    if not counts and "unless" in arc.kinds:
        raise problem(arc.element, WEIGHTLESS_INHIBITOR)
    return counts


def _counts(label: Element, what: str, default: int) -> Counts:
    text = text_of(label)
    fields = text.split(",")
    pairs: list[tuple[str, int]]
    if not text:
        if any(tag(part) not in ("text", "value", "graphics", "toolspecific") for part in label):
            raise problem(label, f"{what} must be a whole number in <text>.")
        pairs = [(_DEFAULT_CLASS, default)]
    elif _BLACK_TOKENS.fullmatch(text):  # Renew
        pairs = [(_DEFAULT_CLASS, text.count("["))]
    elif len(fields) % 2 == 0 and to_count(fields[0]) is None:  # PIPE: "Default,1,Red,2"
        counts = (count_in(label, field, what) for field in fields[1::2])
        pairs = list(zip(map(str.strip, fields[::2]), counts, strict=True))
    else:
        pairs = [(_DEFAULT_CLASS, count_in(label, text, what))]
    return {name: count for name, count in pairs if count}


def _split_by_class(
    net: FlatNet, used: dict[str, dict[str, None]], notes: Notes
) -> dict[tuple[str, str], str]:
    """Give each place a part for each class that it can hold. Returns the ids of the parts."""
    names, whole = unique_names(net.places), net.places
    net.places, parts, taken = {}, {}, set(whole)
    for id_, place in whole.items():
        classes = list(used[id_]) or [_DEFAULT_CLASS]
        if len(classes) > 1 and "capacity" in place.keys:
            message = "the capacity now bounds each class of tokens, not their sum."
            notes.add(message, "place", place.name)
        for name in classes:
            part = parts[id_, name] = claim(f"{id_}[{name}]", taken)
            keys = part_of(place, names[id_], is_alone=len(classes) == 1)
            net.places[part] = FlatNode(f"{names[id_]}[{name}]", place.line, keys)
    return parts


def _expand_choices(graph: Graph, net: FlatNet) -> None:
    """Yasper's XOR takes from one of its inputs and puts into one of its outputs."""
    names, whole = unique_names(net.transitions), net.transitions
    net.transitions, taken = {}, set(whole)
    for id_, transition in whole.items():
        kind = label_of(graph.transitions[id_], "type")
        if kind.upper() in ("", "AND", "NORMAL"):
            net.transitions[id_] = transition
            continue
        if kind.upper() != "XOR":
            message = f"transitions of the type {brief(kind)} cannot be read."
            raise problem(graph.transitions[id_], message)
        inputs, outputs = transition.weights("take"), transition.weights("put")
        ways = list(product(inputs or [""], outputs or [""]))
        for source, target in ways:
            ends = (net.places[end].name if end else "" for end in (source, target))
            way = replace(
                transition,
                name=f"{names[id_]}[{'>'.join(ends)}]",
                keys=part_of(transition, names[id_], is_alone=len(ways) == 1),
                arcs={k: arcs for k, arcs in transition.arcs.items() if k not in ("take", "put")},
            )
            way.connect("take", source, inputs.get(source, 0))
            way.connect("put", target, outputs.get(target, 0))
            net.transitions[claim(f"{id_}[{source}>{target}]", taken)] = way


def _final_markings(graph: Graph, net: FlatNet) -> list[dict[str, int]]:
    markings = []
    for page in graph.pages:
        for marking in children(child(page, "finalmarkings"), "marking"):
            counts = {}
            for entry in children(marking, "place"):
                id_ = graph.resolve(entry, "idref")
                if id_ not in net.places:
                    raise problem(entry, f"a final marking names {brief(id_)}, not a plain place.")
                if count := count_in(entry, text_of(entry) or "0", "a final marking"):
                    counts[id_] = count
            # ProM lists only zeros where no final marking was chosen.
            if counts:
                markings.append(counts)
    return markings

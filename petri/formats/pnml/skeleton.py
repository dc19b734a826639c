"""What other tools can see of a net: its places, transitions, arcs and counts of tokens."""

import re
from typing import Any

from petri.files.text import NOT_IN_XML
from petri.formats.flat_net import FlatNet, FlatNode, FlatTransition
from petri.formats.pnml.markup import one_line
from petri.formats.pnml.nodes import SILENT
from petri.net.checked import CheckedTransition
from petri.net.declarations import Place, Transition
from petri.net.model import Net, checked

_LETTERS = "A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0386\u0388-\u1fff\u3041-\ud7a3"
_NOT_IN_ID = re.compile(f"[^{_LETTERS}0-9.-]+")


class Ids:
    """XML ids that stay close to the names, as some tools show only the id."""

    def __init__(self, taken: tuple[str, ...] = ()) -> None:
        self._uses = dict.fromkeys(taken, 1)

    def new(self, name: str, initial: str = "") -> str:
        stem = name if not _NOT_IN_ID.search(name) else _NOT_IN_ID.sub("_", name).strip("_")
        if not re.match(f"[{_LETTERS}]", stem):
            stem = initial + stem
        id_ = stem
        while id_ in self._uses:
            self._uses[stem] += 1
            id_ = f"{stem}_{self._uses[stem]}"
        self._uses[id_] = 1
        return id_


def skeleton_of(net: Net) -> FlatNet:
    """Its nodes stand in the net's order."""
    ids = Ids()
    place_ids = {name: ids.new(name, "p") for name in net.places}
    skeleton = FlatNet(_shown(net.name))
    for name, place in net.places.items():
        counts = checked(net).places[name]
        keys = _position(place)
        if counts.initial_count:
            keys["tokens"] = counts.initial_count
        if counts.capacity:
            keys["capacity"] = counts.capacity
        skeleton.places[place_ids[name]] = FlatNode(_shown(place.label or name), keys=keys)
    by_name = {transition.name: transition for transition in checked(net).transitions}
    for name, transition in net.transitions.items():
        flat = FlatTransition(_shown(transition.label or name), keys=_position(transition))
        if transition.label == SILENT:
            flat.name, flat.keys["label"] = _shown(name), SILENT
        _connect(flat, by_name[name], place_ids)
        skeleton.transitions[ids.new(name, "t")] = flat
    for marking in net.final_markings:
        if tokens := {place_ids[name]: count for name, count in marking.items() if count}:
            skeleton.final_markings.append(tokens)
    return skeleton


def _connect(flat: FlatTransition, transition: CheckedTransition, ids: dict[str, str]) -> None:
    for arc in transition.inputs:
        flat.connect("take", ids[arc.place], arc.count.value)
        # The standard has no read arc, but taking and putting back reaches the same markings.
        if not arc.consumes and arc.place not in transition.resets:
            flat.connect("put", ids[arc.place], arc.count.value)
    for inhibitor in transition.inhibitors:
        if inhibitor.where is None:
            flat.connect("unless", ids[inhibitor.place], inhibitor.count.value)
    for place in transition.resets:
        flat.connect("reset", ids[place], 1)
    for output in transition.outputs:
        count = 1 if output.fixed_count is None else output.fixed_count.value
        flat.connect("put", ids[output.place], count)


def _position(node: Place | Transition) -> dict[str, Any]:
    return {"position": list(node.position)} if node.position else {}


def _shown(name: str) -> str:
    return NOT_IN_XML.sub("\ufffd", one_line(name))

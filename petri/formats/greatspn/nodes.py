"""The places, transitions and arcs of a GreatSPN net. A node's name is also its id.

`project` calls these, and then has `timing` say when each transition fires.
"""

from collections.abc import Mapping
from functools import reduce
from typing import Any, NamedTuple

from petri.errors import brief, no_such
from petri.formats.flat_net import WEIGHTLESS_INHIBITOR, FlatNode, FlatTransition, VaryingArc
from petri.formats.greatspn.constants import Constants, described, source_of, text_in
from petri.formats.greatspn.translations import AND, Phrase, compared, infix
from petri.formats.marking_terms import TokensIn
from petri.formats.pnml.markup import Element, attribute, line_of, problem, tag, to_number
from petri.net.declarations import ArcKind

_ARC_KINDS: dict[str | None, ArcKind] = {"INPUT": "take", "OUTPUT": "put", "INHIBITOR": "unless"}

# The editor's grid, on which a place is 2 wide, and every node 2 high.
_POINTS_IN_A_UNIT = 20
_PLACE_WIDTH, _TIMED_WIDTH, _IMMEDIATE_WIDTH, _HEIGHT = 2.0, 0.9, 0.3, 2.0


class Arc(NamedTuple):
    kind: ArcKind
    place: str
    multiplicity: Phrase


def read_place(element: Element, constants: Constants) -> FlatNode:
    if text_in(element, "domain", ""):
        raise problem(
            element,
            f"{described(element)} has colours, which are not read from a GreatSPN project. "
            "In GreatSPN, unfold the net, or export it as PNML, which has no rates.",
        )
    if text_in(element, "type", "DISCRETE") != "DISCRETE":
        raise problem(element, f"{described(element)} is continuous. Only whole tokens are read.")
    keys = _position(element)
    if tokens := source_of(constants.whole(element, "marking", "0")):
        keys["tokens"] = tokens
    return FlatNode(attribute(element, "name").strip(), line_of(element), keys)


def read_arc(
    element: Element,
    places: Mapping[str, Element],
    transitions: Mapping[str, list[Arc]],
    constants: Constants,
) -> None:
    """Add an arc to those of its transition."""
    stated = element.get("kind") or element.get("type")  # early versions wrote `type`
    if stated not in _ARC_KINDS:
        message = f"its kind must be INPUT, OUTPUT or INHIBITOR, not {brief(stated)}."
        raise problem(element, f"{described(element)}: {message}")
    kind = _ARC_KINDS[stated]
    place, transition = attribute(element, "tail").strip(), attribute(element, "head").strip()
    if kind == "put":
        place, transition = transition, place
    if place in transitions and transition in places:
        raise problem(element, f"{described(element)} points the wrong way for an {stated} arc.")
    for noun, name, known in (("place", place, places), ("transition", transition, transitions)):
        if name not in known:
            raise problem(element, f"{described(element)}: {no_such(noun, name, known)}")
    count = constants.whole(element, "mult", "1")
    if source_of(count) != 0:
        transitions[transition].append(Arc(kind, place, count))
    elif kind == "unless":
        raise problem(element, WEIGHTLESS_INHIBITOR)


def read_transition(element: Element, arcs: list[Arc], constants: Constants) -> FlatTransition:
    """A transition with its guard and its arcs, but no timing yet."""
    name = attribute(element, "name").strip()
    transition = FlatTransition(name, line_of(element), _position(element))
    conditions = []
    guard = constants.condition(element, "guard")
    if guard.term != ("True",):
        conditions.append(guard)
    for kind, place, count in arcs:
        source = source_of(count)
        if isinstance(source, int):
            transition.connect(kind, place, source)
        elif kind == "unless" and count.follows_marking:  # which our inhibitor arcs cannot
            conditions.append(compared(Phrase((TokensIn(place),)), "<", count))
        else:
            transition.varying_arcs.append(VaryingArc(kind, place, count.term))
    if conditions:
        transition.terms["guard"] = reduce(lambda a, b: infix(a, "and", b, AND), conditions).term
    return transition


def _position(element: Element) -> dict[str, Any]:
    """The file gives a node's upper left corner, and a net its centre."""
    x, y = to_number(element.get("x")), to_number(element.get("y"))
    if x is None or y is None:
        return {}
    if tag(element) == "place":
        width = _PLACE_WIDTH
    else:
        width = _IMMEDIATE_WIDTH if element.get("type") == "IMM" else _TIMED_WIDTH
    centre = (x + width / 2, y + _HEIGHT / 2)
    return {"position": [round(each * _POINTS_IN_A_UNIT, 2) for each in centre]}

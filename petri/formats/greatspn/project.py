"""A GreatSPN project as a net.

A project is a list of pages: nets, compositions of nets, measures, and automata for queries.
`petri.formats.nets` calls `read_project`, which picks the first net and runs each step.
"""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from petri.errors import InputError, brief
from petri.files.text import FilePath
from petri.formats.flat_net import FlatNet
from petri.formats.greatspn.constants import Constants, described, text_in
from petri.formats.greatspn.nodes import Arc, read_arc, read_place, read_transition
from petri.formats.greatspn.timing import TimingReader
from petri.formats.notes import Notes
from petri.formats.pnml.markup import (
    Element,
    XmlFormat,
    attribute,
    children,
    line_of,
    parse_xml,
    problem,
    tag,
    to_number,
)
from petri.net.model import Net

_PROJECT = XmlFormat("a GreatSPN project", ("project",))
_NAMED_NODES = ("place", "transition", "constant", "template")
_DECORATIONS = ("text-box", "resource-list")
_COLOUR_DECLARATIONS = ("color-class", "color-var")


def read_project(
    path: FilePath,
    functions: Iterable[Callable[..., Any]],
    values: Mapping[str, Any],
    notes: Notes,
    *,
    needs_values: bool,
) -> Net:
    """The project's first net, with `values` for some of its templates and constants.

    A template that is left without one is an error if the caller `needs_values`. Otherwise, a
    number stands in for it, with a note.
    """
    root = parse_xml(path, _PROJECT)
    page = _first_net(root, notes)
    nodes = _nodes_by_name(page, notes)
    declared = _of_kind(nodes, "constant", "template")
    constants = Constants(declared, _of_kind(nodes, "place"), values, _assigned(root, page), notes)
    flat_net = FlatNet(text_in(page, "name", Path(path).stem))
    _fill(flat_net, page, nodes, constants, notes)

    missing = constants.missing_values()
    if missing and needs_values:
        raise InputError(*missing)
    for name, value in constants.stand_ins.items():
        message = f"it has no value, so {value} stands in. Give it one with --set {name}=VALUE."
        notes.add(message, "template", name)
    try:
        return flat_net.to_net(functions)
    except InputError as error:  # which a value that stands in may have caused
        raise InputError(*missing, *error.problems) from None


def _fill(
    net: FlatNet, page: Element, nodes: Mapping[str, Element], constants: Constants, notes: Notes
) -> None:
    places, transitions = _of_kind(nodes, "place"), _of_kind(nodes, "transition")
    for name, element in places.items():
        net.places[name] = read_place(element, constants)
    arcs: dict[str, list[Arc]] = {name: [] for name in transitions}
    for element in _parts(page, "edges"):
        if tag(element) != "arc":
            raise problem(element, f"<{tag(element)}> stands among the edges, but is no <arc>.")
        read_arc(element, places, arcs, constants)
    timing = TimingReader(net, constants, notes)
    for name, element in transitions.items():
        net.transitions[name] = read_transition(element, arcs[name], constants)
        timing.read(element, net.transitions[name], arcs[name])
    timing.keep_timers_running()
    net.parameters = constants.parameters()


def _first_net(root: Element, notes: Notes) -> Element:
    first = next(children(root, "gspn"), None)
    if first is None:
        raise problem(root, "this GreatSPN project holds no net: it has no <gspn>.")
    for page in root:
        if page is first or tag(page) in _DECORATIONS:
            continue
        if any(part.get("netname") == first.get("name") for part in children(page, "subnet")):
            raise problem(
                page,
                f"the page {brief(page.get('name'))} builds a net from {brief(first.get('name'))}, "
                "and compositions and unfoldings are not read. In GreatSPN, put the finished net "
                "in a project of its own.",
            )
        name = text_in(page, "name", tag(page))
        if tag(page) == "gspn":
            message = (
                f"left out, as only the file's first net, {brief(first.get('name'))}, is read."
            )
            notes.add(message, "net", name)
        elif tag(page) == "measures":
            notes.add("its measures and its solver's settings are not read.", "page", name)
        else:
            notes.add("left out, as it is no part of the net that is read.", "page", name)
    return first


def _nodes_by_name(page: Element, notes: Notes) -> dict[str, Element]:
    for section in page:
        if tag(section) not in ("nodes", "edges"):
            raise problem(section, f"a <gspn> holds <nodes> and <edges>, not <{tag(section)}>.")
    nodes: dict[str, Element] = {}
    for element in _parts(page, "nodes"):
        kind = tag(element)
        if kind in _NAMED_NODES:
            name = attribute(element, "name").strip()
            if name in nodes:
                message = f"has the name of the {tag(nodes[name])} in line {line_of(nodes[name])}."
                raise problem(element, f"{described(element)} {message}")
            nodes[name] = element
        elif kind in _COLOUR_DECLARATIONS:  # a place with colours is refused
            notes.add("left out, as no place has colours.", kind, text_in(element, "name", ""))
        elif kind not in _DECORATIONS:
            raise problem(element, f"<{kind}> is no kind of node that is read.")
    return nodes


def _assigned(root: Element, page: Element) -> dict[str, float]:
    """The templates to which all of the net's measures pages give one and the same number."""
    found: dict[str, set[float | None]] = {}
    for measures in children(root, "measures"):
        if measures.get("gspn-name") != page.get("name"):
            continue
        for assignment in _parts(measures, "assignments"):
            value = None  # for a range or a list
            if text_in(assignment, "bind-model", "SINGLE_VALUE") == "SINGLE_VALUE":
                value = to_number(assignment.get("single-val"))
            found.setdefault(text_in(assignment, "varname", ""), set()).add(value)
    agreed = {name: values.pop() for name, values in found.items() if len(values) == 1}
    return {name: value for name, value in agreed.items() if value is not None}


def _parts(page: Element, section: str) -> list[Element]:
    return [part for holder in children(page, section) for part in holder]


def _of_kind(nodes: Mapping[str, Element], *kinds: str) -> dict[str, Element]:
    return {name: element for name, element in nodes.items() if tag(element) in kinds}

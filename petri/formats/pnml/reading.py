"""A PNML file as a net.

`petri.formats.nets` calls `read_pnml`, which picks the net in the file and runs each step.
"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from petri.files.text import FilePath
from petri.formats.dialects import Dialect
from petri.formats.flat_net import FlatNet, mistake
from petri.formats.notes import Notes
from petri.formats.pnml.leftovers import note_leftovers
from petri.formats.pnml.markup import PNML, Element, child, children, parse_xml, problem, tag
from petri.formats.pnml.nodes import read_nodes
from petri.formats.pnml.pages import Graph, flatten, name_of
from petri.formats.pnml.pipe_expressions import PipePlaces
from petri.formats.pnml.plain import expand_choices, read_plain
from petri.formats.pnml.policies import apply_policy
from petri.formats.pnml.section import find_section, restore
from petri.formats.pnml.symmetric.unfolding import unfold
from petri.formats.pnml.timing import read_timing
from petri.formats.pnml.varying_arcs import settle_servers
from petri.net.model import Net


def read_pnml(
    path: FilePath, functions: Iterable[Callable[..., Any]], dialect: Dialect | None, notes: Notes
) -> Net:
    element = _first_net(parse_xml(path, PNML), notes)
    graph = flatten(element)
    net = _flat_net(graph, Path(path).stem, dialect, notes)
    section = find_section(graph)
    if section is not None:
        return restore(section, net, list(functions), notes)
    return net.to_net(functions)


def _flat_net(graph: Graph, default_name: str, dialect: Dialect | None, notes: Notes) -> FlatNet:
    """A transition gets its timing before it is split into several, which then share it."""
    is_coloured = _is_coloured(graph)
    note_leftovers(graph, is_coloured, notes)
    net = read_nodes(graph, default_name)
    places = PipePlaces() if is_coloured else read_plain(graph, net, dialect, notes)
    policy = read_timing(graph, net, places, dialect, notes)
    if is_coloured:
        net = unfold(graph, net, notes)
    else:
        expand_choices(graph, net)
    for transition in net.transitions.values():
        settle_servers(transition, notes)
    if policy is not None:
        apply_policy(net, policy, notes)
    return net


def _first_net(root: Element, notes: Notes) -> Element:
    nets = _nets_in(root)
    if not nets:
        raise problem(root, "the file holds no <net>.")
    for net in nets:
        if _is_timed_arc_net(net):
            raise mistake(
                "this is a timed-arc net in TAPAAL's own format (.tapn), not PNML. "
                "TAPAAL can export it as PNML, without its times."
            )
    for other in nets[1:]:
        notes.add("left out, as only the file's first net is read.", "net", name_of(other))
    return nets[0]


def _nets_in(root: Element) -> list[Element]:
    """The nets of the root, then those of its modules."""
    if tag(root) == "net":
        return [root]
    if tag(root) == "module":
        return _nets_in_module(root)
    nets = list(children(root, "net"))
    for module in children(root, "module"):
        nets += _nets_in_module(module)
    return nets


def _nets_in_module(module: Element) -> list[Element]:
    """ProM wraps a <net> in a module. In modular PNML, the module holds the nodes itself."""
    if any(tag(part) in ("page", "place", "transition") for part in module):
        return [module]
    return list(children(module, "net"))


def _is_timed_arc_net(net: Element) -> bool:
    """TAPAAL's own format has as attributes what PNML has as labels."""
    attributes = {key for place in children(net, "place") for key in place.attrib}
    return "invariant" in attributes or "initialMarking" in attributes


def _is_coloured(graph: Graph) -> bool:
    """The labels decide: tools are careless with the net's `type`."""
    for place in graph.places.values():
        if child(place, "hlinitialMarking") is not None or _has_structure(place, "type"):
            return True
    if any(child(arc.element, "hlinscription") is not None for arc in graph.arcs):
        return True
    return any(_has_structure(t, "condition") for t in graph.transitions.values())


def _has_structure(node: Element, label: str) -> bool:
    return child(child(node, label), "structure") is not None

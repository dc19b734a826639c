"""Modules: nets that stand in another net as parts. Each part's nodes join it as `PART.NAME`."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

from petri.errors import InputError, KeyPath, Problem, brief, describe_path, no_such, suggest
from petri.files.records import FrozenDict
from petri.net.declarations import Measure, Part, Place, Transition

if TYPE_CHECKING:
    from petri.net.model import Net

Node = TypeVar("Node", Place, Transition)

NODE_SECTIONS = ("places", "transitions", "measures")
MOST_LEVELS = 20
MOST_NODES = 100_000  # that parts may add: a few short lines could otherwise ask for billions
MOST_PART_CHARACTERS = 100_000_000  # of their transitions, measures and parameters, written out
TOO_DEEP = f"modules nest more than {MOST_LEVELS} levels deep."


def refuse(message: str, *path: str | int) -> InputError:
    return InputError(Problem(message, path))


def part_of(name: str, parts: Container[str]) -> str:
    """The innermost of `parts` that a name belongs to, or "" if there is none."""
    while name := name.rpartition(".")[0]:
        if name in parts:
            break
    return name


def build_modules(given: Any, build: Callable[[Any], Net]) -> FrozenDict[str, Net]:
    """Check each definition as a net. One that uses its neighbours gets them as its own."""
    if not isinstance(given, Mapping):
        raise refuse(f"must be names and their nets, not {brief(given)}.", "modules")
    built: dict[str, Net] = {}

    def resolve(name: str, users: tuple[str, ...]) -> Net:
        if name in users:
            cycle = " > ".join((*users[users.index(name) :], name))
            raise refuse(f"it includes itself: {cycle}.", "modules", name)
        if len(users) > MOST_LEVELS:
            raise refuse(TOO_DEEP, "modules", name)
        if name not in built:
            data = given[name]
            if isinstance(data, Mapping) and isinstance(data.get("modules") or {}, Mapping):
                used = {n: resolve(n, (*users, name)) for n in _used_by(data) if n in given}
                data = {"name": name, **data, "modules": {**(data.get("modules") or {}), **used}}
            try:
                built[name] = build(data)
            except InputError as error:
                within = ("modules", name)
                problems = (
                    p if p.file else replace(p, path=(*within, *p.path)) for p in error.problems
                )
                raise InputError(*problems) from None
        return built[name]

    return FrozenDict({str(name): resolve(name, ()) for name in given})


def entries_of(definition: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    """The entries of one section of an unchecked definition, without any that are malformed."""
    section = definition.get(key)
    values = section.values() if isinstance(section, Mapping) else ()
    return [value for value in values if isinstance(value, Mapping)]


def _used_by(data: Mapping[str, Any]) -> list[str]:
    """The modules that an unchecked definition uses and does not define."""

    names = [str(part.get("module")) for part in entries_of(data, "parts")]
    names += [name for module in entries_of(data, "modules") for name in _used_by(module)]
    own = data.get("modules")
    return [name for name in names if not (isinstance(own, Mapping) and name in own)]


@dataclass
class Expansion:
    """What a net's parts add to it."""

    places: dict[str, Place] = field(default_factory=dict)
    transitions: dict[str, Transition] = field(default_factory=dict)
    measures: dict[str, Measure] = field(default_factory=dict)
    parts: dict[str, None] = field(default_factory=dict)  # inner ones too, as `line.m1`

    def locate(self, problem: Problem) -> Problem:
        """Move a mistake in a part's node to the line that declares the part."""
        path = problem.path
        if len(path) > 1 and path[0] in NODE_SECTIONS and path[1] in getattr(self, str(path[0])):
            part = str(path[1]).partition(".")[0]
            return Problem(f"{describe_path(path)}: {problem.message}", ("parts", part))
        return problem


def expand(net: Net) -> Expansion:
    added, size, characters = Expansion(), 0, 0
    lengths: dict[str, int] = {}
    for name, part in net.parts.items():
        if part.module not in net.modules:
            hint = suggest(part.module, net.modules) or " Define it under 'modules'."
            raise refuse(f"there is no module {part.module!r}.{hint}", "parts", name, "module")
        module = net.modules[part.module]
        size += 1 + len(module.places) + len(module.transitions) + len(module.measures)
        size += len(module._added.parts)
        if size > MOST_NODES:
            raise refuse(f"the parts hold more than {MOST_NODES:,} nodes in all.", "parts", name)
        if part.module not in lengths:
            sections = (module.transitions, module.measures, module._checked.parameters)
            lengths[part.module] = len(repr(sections))
        if (characters := characters + lengths[part.module]) > MOST_PART_CHARACTERS:
            message = f"written out, the parts have more than {MOST_PART_CHARACTERS:,} characters."
            raise refuse(message, "parts", name)
        if any(inner.count(".") + 1 >= MOST_LEVELS for inner in module._added.parts):
            raise refuse(TOO_DEEP, "parts", name)
    for name, part in net.parts.items():
        _add_part(added, name, part, net.modules[part.module])
    places = {**net.places, **added.places}
    for name, part in net.parts.items():
        _check_ports(part, net.modules[part.module], places, ("parts", name, "ports"))
    return added


def _add_part(added: Expansion, prefix: str, part: Part, module: Net) -> None:
    def own(name: str) -> str:
        return f"{prefix}.{name}"

    def place(name: str) -> str:
        return part.ports.get(name) or own(name)

    def moved(node: Node, **changes: Any) -> Node:
        # Without a position of its own, each part of a module would lie on top of the others.
        changes["position"] = None
        if node.position and part.position:
            changes["position"] = tuple(map(sum, zip(node.position, part.position, strict=True)))
        changes["unfolded_from"] = node.unfolded_from and own(node.unfolded_from)
        return node.model_copy(update=changes)

    added.parts |= dict.fromkeys([prefix, *map(own, module._added.parts)])
    for name, node in module.places.items():
        if name not in module.ports:
            added.places[own(name)] = moved(node)
    for name, transition in module.transitions.items():
        arcs = {
            key: tuple(
                arc.model_copy(update={"place": place(arc.place)})
                for arc in getattr(transition, key)
            )
            for key in ("take", "read", "unless", "put")
        }
        resets = tuple(map(place, transition.reset))
        added.transitions[own(name)] = moved(transition, reset=resets, **arcs)
    for name, measure in module.measures.items():
        added.measures[own(name)] = measure.model_copy(
            update={"transition": own(measure.transition)}
        )


def _check_ports(part: Part, module: Net, places: Mapping[str, Place], path: KeyPath) -> None:
    for port, name in part.ports.items():
        if port not in module.ports:
            hint = suggest(port, module.ports) or " List its ports under 'ports'."
            raise refuse(f"{part.module!r} has no port {port!r}.{hint}", *path, port)
        if name not in places:
            raise refuse(no_such("place", name, places), *path, port)
        for attribute, kind in module.places[port].attributes.items():
            if places[name].attributes.get(attribute) != kind:
                message = f"the port's tokens have '{attribute}: {kind}', so {name!r} needs it too."
                raise refuse(message, *path, port)
    if missing := [port for port in module.ports if port not in part.ports]:
        raise refuse(f"bind each port to a place. Missing: {', '.join(missing)}.", *path)


def merged(section: str, own: Mapping[str, Any], added: Mapping[str, Any]) -> Mapping[str, Any]:
    """A net's own nodes, then those of its parts. A copy of a flat net brings both along."""
    for name in own.keys() & added.keys():
        if own[name] != added[name]:
            part = name.partition(".")[0]
            message = f"the part {part!r} has this name already. Choose another."
            raise refuse(message, section, name)
    return FrozenDict({**{n: node for n, node in own.items() if n not in added}, **added})


def own_nodes(net: Net) -> dict[str, Mapping[str, Any]]:
    """The places, transitions and measures that a net declares itself."""
    sections = {key: (getattr(net, key), getattr(net._added, key)) for key in NODE_SECTIONS}
    return {
        key: {name: node for name, node in nodes.items() if name not in added}
        for key, (nodes, added) in sections.items()
    }

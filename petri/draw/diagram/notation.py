"""A net in the notation of the field: its symbols, captions and arc inscriptions.

This is the first step of every drawing. It gives a `Diagram` in which nothing has a position yet.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from petri.draw.diagram.elements import Diagram, DrawnArc, DrawnNode, Frame, NodeKind
from petri.draw.diagram.geometry import Point
from petri.draw.diagram.labels import NAME_SIZE, Label, printable, text_width
from petri.draw.run_text import spelled
from petri.net.checked import CheckedPlace, CheckedTransition
from petri.net.declarations import (
    ArcKind,
    InhibitorArc,
    InputArc,
    InterruptArc,
    OutputArc,
    Place,
    Transition,
)
from petri.net.model import Net, checked
from petri.net.profiles import CheckedProfile

SYMBOL = 36.0  # the diameter of a place, and the length of a bar
COUNT_SIZE = 13.0
_BOLD = 1.15  # how much wider its letters are
_BAR, _BOX = 6.0, 16.0  # how thick the symbol of a transition is
_MOST_PROFILES, _MOST_STEPS = 12, 6


def diagram_of(
    net: Net,
    marking: Mapping[str, int],
    *,
    compact: bool = False,
    closes_parts: bool = False,
    means: Mapping[str, float] | None = None,
) -> Diagram:
    """The diagram of a net with a marking, and with the `means` of its places if there are any.

    A `compact` one has names and counts, and no expressions. With `closes_parts`, one box stands
    for all the nodes of a part.
    """
    rules = checked(net)
    boxes = {}
    if closes_parts:
        boxes = {name: _closed_part(net, name, number) for number, name in enumerate(net.parts)}

    def box_of(name: str) -> DrawnNode | None:
        outermost_part, _, _ = (net.part_of(name) or "").partition(".")
        return boxes.get(outermost_part)

    places, transitions = {}, {}
    for number, (name, place) in enumerate(rules.places.items()):
        notes = [] if compact else _place_notes(place)
        if means and name in means:
            notes.append(f"mean {figure(means[name])}")
        places[name] = box_of(name) or _place(net, name, number, notes, marking.get(name, 0))
    kinds = {transition.name: _kind_of(transition) for transition in rules.transitions}
    for number, name in enumerate(net.transitions):
        transitions[name] = box_of(name) or _transition(net, name, number, kinds[name], compact)
    nodes = list(dict.fromkeys([*places.values(), *transitions.values()]))
    arcs = _drawn_arcs(net, places, transitions, compact)
    profiles = [] if compact else _profile_lines(list(rules.profiles.values()))
    return Diagram(net.name, nodes, arcs, _frames(net, nodes), profiles)


def _drawn_arcs(
    net: Net, places: Mapping[str, DrawnNode], transitions: Mapping[str, DrawnNode], compact: bool
) -> list[DrawnArc]:
    inscriptions: dict[tuple[ArcKind, DrawnNode, DrawnNode], list[str]] = defaultdict(list)
    for name, transition in transitions.items():
        for kind, place_name, inscription in _arcs(net, net.transitions[name], compact):
            inscriptions[kind, places[place_name], transition].append(inscription)
        for arc in net.transitions[name].interrupt:
            inscription = "1" if compact else _interrupted(arc) or "1"
            inscriptions["interrupt", transitions[arc.transition], transition].append(inscription)
    arcs = []
    for (kind, other, transition), terms in inscriptions.items():
        if other is transition:  # within one closed part, or a caption says "interrupts itself"
            continue
        # The arc of a closed part stands for those of many transitions.
        lines = [] if transition.kind == "part" else _joined(kind, terms)
        arcs.append(DrawnArc(kind, other, transition, Label.of(lines)))
    return arcs


def figure(value: float) -> str:
    """A statistic, short enough for a caption."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _title(net: Net, name: str, label: str | None) -> Label:
    """A node's label, or else its name within its part."""
    part = net.part_of(name)
    if part:
        name = name.removeprefix(f"{part}.")
    return Label.of([label or name], NAME_SIZE)


def _position(given: tuple[float, float] | None) -> Point | None:
    return complex(*given) if given else None


def _place(net: Net, name: str, number: int, notes: list[str], tokens: int) -> DrawnNode:
    place = net.places[name]
    diameter = max(SYMBOL, _BOLD * text_width(f"{tokens:,}", COUNT_SIZE) + 6)
    return DrawnNode(
        id=f"p{number}",
        kind="place",
        name=name,
        title=_title(net, name, place.label),
        notes=Label.of(notes),
        width=diameter,
        height=diameter,
        tokens=tokens,
        part=net.part_of(name),
        position=_position(place.position),
        starts_marked=checked(net).places[name].initial_count > 0,
    )


def _kind_of(transition: CheckedTransition) -> NodeKind:
    if transition.rate:
        return "exponential"
    if transition.delay:
        return "general" if transition.delay.expression.is_random() else "deterministic"
    return "instant" if transition.is_instant else "timed"


def _transition(net: Net, name: str, number: int, kind: NodeKind, compact: bool) -> DrawnNode:
    transition = net.transitions[name]
    notes = [] if compact else _transition_notes(transition, kind)
    for arc in transition.interrupt:
        if arc.transition == name:
            which = "" if compact else _interrupted(arc)
            notes.append(f"interrupts itself: {which}" if which else "interrupts itself")
    return DrawnNode(
        id=f"t{number}",
        kind=kind,
        name=name,
        title=_title(net, name, transition.label),
        notes=Label.of(notes),
        width=_BAR if kind == "instant" else _BOX,
        height=SYMBOL,
        part=net.part_of(name),
        position=_position(transition.position),
    )


def _closed_part(net: Net, name: str, number: int) -> DrawnNode:
    title, notes = Label.of([name], NAME_SIZE), Label.of([net.parts[name].module])
    width = max(title.width, notes.width, SYMBOL) + 24
    height = title.height + notes.height + 20
    position = _position(net.parts[name].position)
    return DrawnNode(f"m{number}", "part", name, title, notes, width, height, position=position)


def _frames(net: Net, nodes: list[DrawnNode]) -> list[Frame]:
    """A frame for each part that shows a node, after the frames of the parts around it."""
    frames: dict[str, Frame] = {}

    def add(name: str | None) -> None:
        if name is None or name in frames:
            return
        parent = net.part_of(name)
        add(parent)
        owner = net
        for step in name.split("."):
            part = owner.parts[step]
            owner = owner.modules[part.module]
        replaced = (f"{inner} = {outer}" for inner, outer in part.profiles.items())
        title = Label.of([f"{step}: {part.module}", *replaced], NAME_SIZE)
        title.width *= _BOLD
        frames[name] = Frame(name, parent, title)

    for node in nodes:
        add(node.part)
    return list(frames.values())


def _place_notes(place: CheckedPlace) -> list[str]:
    notes = []
    if place.by:
        notes.append(f"by {', '.join(map(str, place.by))}")
    elif place.order != "fifo":
        notes.append(place.order)
    if place.capacity is not None:
        notes.append(f"capacity {place.capacity:,}")
    return notes


def _transition_notes(transition: Transition, kind: NodeKind) -> list[str]:
    notes = [] if transition.guard is None else [f"[{transition.guard}]"]
    if kind == "timed":
        notes.append(f"@+ {transition.duration}")
    for key in ("rate", "delay", "speed", "servers", "weight"):
        source = getattr(transition, key)
        if source in ("inf", math.inf):
            notes.append(f"{key} \N{INFINITY}")
        elif source is not None:
            notes.append(f"{key} {source}")
    if transition.priority:
        notes.append(f"priority {transition.priority}")
    return notes


def _profile_lines(profiles: list[CheckedProfile]) -> list[str]:
    lines = [_profile_line(profile) for profile in profiles[:_MOST_PROFILES]]
    if len(profiles) > len(lines):
        lines.append(f"and {len(profiles) - len(lines):,} more")
    return lines


def _profile_line(profile: CheckedProfile) -> str:
    """As in "nurses = 2 from 0, 1 from 8; repeats every 24"."""
    first = zip(profile.starts[:_MOST_STEPS], profile.values, strict=False)
    steps = ", ".join(f"{spelled(value)} from {spelled(start)}" for start, value in first)
    if len(profile.starts) > _MOST_STEPS:
        steps += f", ... ({len(profile.starts):,} steps)"
    if profile.every < math.inf:
        steps += f"; repeats every {spelled(profile.every)}"
    return printable(f"{profile.name} = {steps}")


def _interrupted(arc: InterruptArc) -> str:
    """The firing that an interrupt arc takes, if the arc names it."""
    if arc.where is not None:
        return f"{arc.name} where {arc.where}"
    return arc.name or ""


def _arcs(net: Net, transition: Transition, compact: bool) -> Iterator[tuple[ArcKind, str, str]]:
    """The kind, the place and the inscription of each arc between a transition and a place."""
    kinds: tuple[ArcKind, ...] = ("take", "read", "unless")
    for kind in kinds:
        for arc in getattr(transition, kind):
            yield kind, arc.place, _inscription(arc, arc.name, compact)
    for place in transition.reset:
        yield "reset", place, "1"
    inputs = transition.take + transition.read
    bound = {arc.name: net.places[arc.place] for arc in inputs if arc.name}
    for output in transition.put:
        yield "put", output.place, _inscription(output, _new_token(output, bound), compact)


def _new_token(arc: OutputArc, bound: Mapping[str, Place]) -> str | None:
    """A new token's values. Where they hold all of a bound token, its name stands for them."""
    if not arc.token or isinstance(arc.token, str):
        return str(arc.token or "")
    values = [str(value) for value in arc.token.values()]
    for name, place in bound.items():
        whole = {f"{name}.{attribute}" for attribute in place.attributes}
        if len(whole) > 1 and whole <= set(values):
            first = min(map(values.index, whole))
            others = [value for value in values[first:] if value not in whole]
            values = [*values[:first], name, *others]
    return f"<{', '.join(values)}>"


def _inscription(arc: InputArc | InhibitorArc | OutputArc, token: str | None, compact: bool) -> str:
    text = _tokens_on(arc, None if compact else token)
    if compact:
        return text
    if isinstance(arc, InhibitorArc) and arc.where is not None:
        return f"{text} where {arc.where}"
    if isinstance(arc, OutputArc) and arc.when is not None:
        return f"{text} when {arc.when}"
    return text


def _tokens_on(arc: InputArc | InhibitorArc | OutputArc, token: str | None) -> str:
    """How many tokens an arc carries, and which."""
    if isinstance(arc, InputArc) and arc.up_to is not None:
        return f"{token}: up to {arc.up_to}" if token else f"up to {arc.up_to}"
    if isinstance(arc, OutputArc) and arc.each is not None:
        return f"{token} for each of {arc.each}" if token else f"each of {arc.each}"
    if not token:
        return str(arc.count)
    return token if arc.count == 1 else f"{arc.count} \N{MULTIPLICATION SIGN} {token}"


def _joined(kind: ArcKind, terms: list[str]) -> list[str]:
    """Arcs of one kind between the same two nodes are drawn as one. A count of 1 goes unsaid."""
    if kind in ("unless", "reset"):  # these do not add up
        terms = list(dict.fromkeys(terms))
    elif all(term.isdecimal() for term in terms):
        terms = [str(sum(map(int, terms)))]
    if terms == ["1"]:
        return []
    if len(terms) == 1 and terms[0].startswith("1 when "):
        return [terms[0].removeprefix("1 ")]
    joint = " or " if kind == "unless" else " + "
    condition = " where " if kind == "interrupt" else " when "
    if len(terms) > 1:
        terms = [f"({term})" if condition in term else term for term in terms]
    return [joint.join(terms)]

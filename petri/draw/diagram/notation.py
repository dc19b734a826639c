"""A net in the notation of the field: its symbols, captions and arc inscriptions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from petri.draw.diagram.elements import Diagram, DrawnArc, DrawnNode, Frame
from petri.draw.diagram.geometry import Point
from petri.draw.diagram.labels import NAME_SIZE, Label, text_width
from petri.net.checked import CheckedPlace
from petri.net.declarations import ArcKind, InhibitorArc, InputArc, OutputArc, Place, Transition
from petri.net.model import Net, checked

SYMBOL = 36.0  # the diameter of a place, and the length of a bar
COUNT_SIZE = 13.0
_BOLD = 1.15  # how much wider its letters are
_THICKNESS = {"instant": 6.0, "timed": 16.0}


def diagram_of(
    net: Net,
    marking: Mapping[str, int],
    *,
    compact: bool = False,
    closes_parts: bool = False,
    means: Mapping[str, float] | None = None,
) -> Diagram:
    """A compact diagram has names and counts, and no expressions."""
    rules = checked(net)
    closed = {name: _closed_part(net, name, n) for n, name in enumerate(net.parts) if closes_parts}

    def owner(name: str) -> DrawnNode | None:
        return closed.get((net.part_of(name) or "").partition(".")[0])

    places, transitions = {}, {}
    for number, (name, place) in enumerate(rules.places.items()):
        notes = [] if compact else _place_notes(place)
        notes += [f"mean {figure(means[name])}"] if means else []
        places[name] = owner(name) or _place(net, name, number, notes, marking.get(name, 0))
    instant = {transition.name for transition in rules.transitions if transition.is_instant}
    for number, name in enumerate(net.transitions):
        transitions[name] = owner(name) or _transition(net, name, number, name in instant, compact)
    nodes = list(dict.fromkeys([*places.values(), *transitions.values()]))

    terms: dict[tuple[ArcKind, DrawnNode, DrawnNode], list[str]] = defaultdict(list)
    for name, node in transitions.items():
        for kind, target, term in _arcs(net, net.transitions[name], compact):
            terms[kind, places[target], node].append(term)
    arcs = [
        # The arc of a closed part stands for those of many transitions.
        DrawnArc(kind, place, node, Label.of([] if node.kind == "part" else _joined(kind, own)))
        for (kind, place, node), own in terms.items()
        if place is not node
    ]
    return Diagram(net.name, nodes, arcs, _frames(net, nodes))


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _title(net: Net, name: str, label: str | None) -> Label:
    part = net.part_of(name)
    return Label.of([label or (name.removeprefix(f"{part}.") if part else name)], NAME_SIZE)


def _position(given: tuple[float, float] | None) -> Point | None:
    return complex(*given) if given else None


def _place(net: Net, name: str, number: int, notes: list[str], tokens: int) -> DrawnNode:
    place = net.places[name]
    size = max(SYMBOL, _BOLD * text_width(f"{tokens:,}", COUNT_SIZE) + 6)
    labels = (_title(net, name, place.label), Label.of(notes))
    node = DrawnNode(f"p{number}", "place", name, *labels, size, size, tokens)
    node.part, node.position = net.part_of(name), _position(place.position)
    node.starts_marked = checked(net).places[name].initial_count > 0
    return node


def _transition(net: Net, name: str, number: int, is_instant: bool, compact: bool) -> DrawnNode:
    transition = net.transitions[name]
    notes = [] if compact else _transition_notes(transition, is_instant)
    node = DrawnNode(
        f"t{number}",
        kind := "instant" if is_instant else "timed",
        name,
        _title(net, name, transition.label),
        Label.of(notes),
        _THICKNESS[kind],
        SYMBOL,
    )
    node.part, node.position = net.part_of(name), _position(transition.position)
    return node


def _closed_part(net: Net, name: str, number: int) -> DrawnNode:
    title, notes = Label.of([name], NAME_SIZE), Label.of([net.parts[name].module])
    size = (max(title.width, notes.width, SYMBOL) + 24, title.height + notes.height + 20)
    position = _position(net.parts[name].position)
    return DrawnNode(f"m{number}", "part", name, title, notes, *size, position=position)


def _frames(net: Net, nodes: list[DrawnNode]) -> list[Frame]:
    frames: dict[str, Frame] = {}

    def add(name: str | None) -> None:
        if name is None or name in frames:
            return
        add(parent := net.part_of(name))
        owner = net
        for step in name.split("."):
            module = owner.parts[step].module
            owner = owner.modules[module]
        title = Label.of([f"{step}: {module}"], NAME_SIZE)
        title.width *= _BOLD
        frames[name] = Frame(name, parent, title)

    for node in nodes:
        add(node.part)
    return list(frames.values())


def _place_notes(place: CheckedPlace) -> list[str]:
    notes = [] if place.order == "fifo" else [f"by {place.by}" if place.by else place.order]
    return notes if place.capacity is None else [*notes, f"capacity {place.capacity:,}"]


def _transition_notes(transition: Transition, is_instant: bool) -> list[str]:
    notes = [] if transition.guard is None else [f"[{transition.guard}]"]
    if not is_instant:
        notes.append(f"@+ {transition.duration}")
    if transition.weight is not None:
        notes.append(f"weight {transition.weight}")
    if transition.priority:
        notes.append(f"priority {transition.priority}")
    return notes


def _arcs(net: Net, transition: Transition, compact: bool) -> Iterator[tuple[ArcKind, str, str]]:
    kinds: tuple[ArcKind, ...] = ("take", "read", "unless")
    for kind in kinds:
        for arc in getattr(transition, kind):
            yield kind, arc.place, _inscription(arc, arc.name, compact)
    for place in transition.reset:
        yield "reset", place, "1"
    bound = {a.name: net.places[a.place] for a in transition.take + transition.read if a.name}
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
            values = [*values[:first], name, *(v for v in values[first:] if v not in whole)]
    return f"<{', '.join(values)}>"


def _inscription(arc: InputArc | InhibitorArc | OutputArc, token: str | None, compact: bool) -> str:
    text = str(arc.count)
    if compact:
        return text
    if token:
        text = token if arc.count == 1 else f"{text} \N{MULTIPLICATION SIGN} {token}"
    if isinstance(arc, InhibitorArc) and arc.where is not None:
        return f"{text} where {arc.where}"
    if isinstance(arc, OutputArc) and arc.when is not None:
        return f"{text} when {arc.when}"
    return text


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
    return [joint.join(f"({t})" if " when " in t and len(terms) > 1 else t for t in terms)]

"""A net as Graphviz DOT: circles for places, bars for transitions, and inscribed arcs."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from petri.net.checked import CheckedPlace
from petri.net.model import Net, checked
from petri.net.parts import InhibitorArc, InputArc, OutputArc, Place, Transition

MOST_LAYERED_ARCS = 400  # beyond this, a layered layout takes too long to wait for
_MOST_DOTS = 4
_LINE_WIDTH = 32
_MOST_LINES = 4
_INK, _MUTED, _TIMED = "#1f2933", "#52606d", "#cfe3f5"
_FONT = {"fontname": "Helvetica", "fontcolor": _INK}


def to_dot(net: Net) -> str:
    import graphviz

    places = {name: f"p{number}" for number, name in enumerate(checked(net).places)}
    arcs = [
        arc
        for number, transition in enumerate(net.transitions.values())
        for arc in _arcs(f"t{number}", transition, places, net)
    ]
    is_layered = len(arcs) + len(places) <= MOST_LAYERED_ARCS
    layout = (
        {"layout": "dot", "rankdir": "LR", "nodesep": "0.35", "ranksep": "0.35"}
        if is_layered
        else {"layout": "sfdp", "overlap": "scale", "size": "100,100"}
    )
    graph = graphviz.Digraph(
        graph_attr={
            **_FONT,
            **layout,
            "fontsize": "12",
            "pad": "0.2",
            "tooltip": _label([net.name]),
        },
        node_attr={**_FONT, "color": _INK, "fixedsize": "true", "fontsize": "11"},
        edge_attr={
            **_FONT,
            "color": _MUTED,
            "fontcolor": _MUTED,
            "fontsize": "10",
            "arrowsize": "0.8",
        },
    )

    def add_node(node: str, caption: Iterable[str], **look: str) -> None:
        if not is_layered:
            graph.node(node, xlabel=_label(caption), **look)
            return
        # The layout keeps room for the caption of a cluster, but not for an `xlabel`.
        with graph.subgraph(name=f"cluster_{node}") as cluster:
            cluster.attr(label=_label(caption), labelloc="b", peripheries="0", margin="4")
            cluster.node(node, **look)

    for name, place in checked(net).places.items():
        width = max(0.6, 0.15 + 0.1 * len(f"{place.initial_count:,}"))
        look = {
            "shape": "circle",
            "width": f"{width:.2f}",
            "label": _token_label(place.initial_count),
        }
        add_node(places[name], _place_caption(place), tooltip=_label([name]), **look)
    for number, (name, transition) in enumerate(net.transitions.items()):
        is_timed = transition.duration != 0
        look = {"shape": "box", "style": "filled", "height": "0.65", "label": ""}
        look |= {"width": "0.2" if is_timed else "0.08", "fillcolor": _TIMED if is_timed else _INK}
        add_node(
            f"t{number}", _transition_caption(name, transition), tooltip=_label([name]), **look
        )
    for tail, head, inscription, style in arcs:
        graph.edge(tail, head, label=_label(inscription) or None, **style)
    return str(graph.source)


def _token_label(count: int) -> str:
    if count > _MOST_DOTS:
        return f"{count:,}"
    return r"\n".join(textwrap.wrap("\N{BLACK CIRCLE}" * count, 2))


def _place_caption(place: CheckedPlace) -> list[str]:
    notes = [] if place.order == "fifo" else [f"by {place.by}" if place.by else place.order]
    if place.capacity is not None:
        notes.append(f"capacity {place.capacity:,}")
    return [place.name, *([f"({', '.join(notes)})"] if notes else [])]


def _transition_caption(name: str, transition: Transition) -> Iterator[str]:
    yield name
    if transition.guard is not None:
        yield f"[{transition.guard}]"
    if transition.duration != 0:
        yield f"duration: {transition.duration}"
    if transition.priority:
        yield f"priority {transition.priority}"


def _arcs(
    node: str, transition: Transition, places: dict[str, str], net: Net
) -> Iterator[tuple[str, str, list[str], dict[str, Any]]]:
    for arc in transition.take:
        yield places[arc.place], node, _inscription(arc, arc.name), {}
    for arc in transition.read:
        yield (
            places[arc.place],
            node,
            _inscription(arc, arc.name),
            {"dir": "none", "style": "dashed"},
        )
    for inhibitor in transition.unless:
        yield (
            places[inhibitor.place],
            node,
            _inscription(inhibitor, inhibitor.name),
            {"arrowhead": "odot"},
        )
    for place in transition.reset:
        yield places[place], node, [], {"arrowhead": "normalnormal", "style": "dotted"}
    bound = {a.name: net.places[a.place] for a in transition.take + transition.read if a.name}
    for output in transition.put:
        yield node, places[output.place], _inscription(output, _new_token(output, bound)), {}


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


def _inscription(arc: InputArc | InhibitorArc | OutputArc, token: str | None) -> list[str]:
    count = "" if arc.count == 1 else str(arc.count)
    lines = [" \N{MULTIPLICATION SIGN} ".join(part for part in (count, token) if part)]
    if isinstance(arc, InhibitorArc) and arc.where is not None:
        lines.append(f"where {arc.where}")
    if isinstance(arc, OutputArc) and arc.when is not None:
        lines.append(f"when {arc.when}")
    return [line for line in lines if line]


def _label(paragraphs: Iterable[str]) -> str:
    """Wrapped text in which no character means anything to Graphviz."""
    from graphviz import nohtml

    lines = []
    for paragraph in paragraphs:
        printable = "".join(c if c.isprintable() else " " for c in paragraph)
        lines += textwrap.wrap(printable, _LINE_WIDTH, max_lines=_MOST_LINES, placeholder=" ...")
    escaped = (line.replace("\\", "\\\\").replace("&", "&amp;") for line in lines)
    return nohtml(r"\n".join(escaped))  # type: ignore[no-any-return]

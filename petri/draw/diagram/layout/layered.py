"""Layers from left to right, by Graphviz's `dot`.

Graphviz sees blank boxes, each large enough for a symbol with its name above and its notes below.
That settles where the nodes stand, and between which of them each arc passes.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from petri.draw.diagram.elements import Diagram, DrawnNode
from petri.draw.diagram.geometry import INCH, Point, Rect, flattened
from petri.draw.diagram.graphviz_library import run_graphviz
from petri.draw.diagram.labels import Label
from petri.draw.diagram.layout.curves import Bundle, draw_curves
from petri.draw.diagram.layout.label_placement import Occupancy
from petri.draw.diagram.layout.reading_order import reading_order

# Graphviz cannot be interrupted, and its time grows steeply with each of these.
_MOST_NODES_AND_ARCS = 1500
_MOST_IN_A_LAYER = 100  # nodes, and arcs that enter or pass it
_MOST_PASSAGES = 1500  # of an arc through a layer
_CAPTION_GAP = 4.5
_TIGHT, _LOOSE = 0.2, 0.9  # inches between the nodes of a layer; layers stand a little further
_MOST_ARCS_TO_LOOSEN = 60


def suits_layers(diagram: Diagram) -> bool:
    """Whether Graphviz will be quick, judged by a rough guess at the layers that it will make."""
    if len(diagram.arcs) + len(diagram.nodes) > _MOST_NODES_AND_ARCS:
        return False
    order = reading_order(diagram)
    pairs = {tuple(sorted(arc.ends, key=order.__getitem__)) for arc in diagram.arcs}
    layer = dict.fromkeys(diagram.nodes, 0)
    following = defaultdict(list)
    # Each node goes behind all that lead to it, and then moves up to the first that it leads to.
    for left, right in sorted(pairs, key=lambda pair: order[pair[0]]):
        layer[right] = max(layer[right], layer[left] + 1)
        following[left].append(right)
    for left in sorted(following, key=order.__getitem__, reverse=True):
        layer[left] = min(layer[right] for right in following[left]) - 1
    passages: Counter[int] = Counter()
    for left, right in pairs:
        passages.update(range(layer[left] + 1, layer[right]))
    entering = Counter(layer[right] for _, right in pairs)
    nodes = Counter(layer.values())
    crowds = passages + (entering | nodes)  # `|` takes the greater count
    greatest_crowd = max(crowds.values(), default=0)
    return passages.total() <= _MOST_PASSAGES and greatest_crowd <= _MOST_IN_A_LAYER


def arrange_in_layers(diagram: Diagram) -> bool:
    """Arrange tightly, or loosely if that leaves fewer inscriptions crossed.

    False if Graphviz gives up, as it does on a few arrangements of boxes.
    """
    if not _arrange(diagram, _TIGHT):
        return False
    crossed = _crossed(diagram)
    if crossed == 0 or len(diagram.arcs) > _MOST_ARCS_TO_LOOSEN:
        return True
    if _arrange(diagram, _LOOSE) and _crossed(diagram) < crossed:
        return True
    return _arrange(diagram, _TIGHT)


def _crossed(diagram: Diagram) -> int:
    return sum(arc.label.is_crossed for arc in diagram.arcs if arc.label)


def _arrange(diagram: Diagram, gap: float) -> bool:
    order = reading_order(diagram)
    pairs: dict[tuple[DrawnNode, DrawnNode], Bundle] = {}
    for arc in diagram.arcs:
        left, right = sorted(arc.ends, key=order.__getitem__)
        pairs.setdefault((left, right), Bundle(left, right)).arcs.append(arc)
    bundles = list(pairs.values())
    try:
        source = "\n".join(_source(diagram, bundles, gap))
        answer = json.loads(run_graphviz(source, "dot", "json0"))
        _read_boxes(diagram, {item["name"]: item for item in answer.get("objects", ())})
        for edge in answer.get("edges", ()):
            controls = [_point(text) for text in edge["pos"].split()]
            bundles[int(edge["id"])].guide = flattened(controls)
    except (OSError, ValueError, KeyError):
        return False
    draw_curves(diagram, bundles)
    occupancy = Occupancy(diagram)
    for frame in diagram.frames:
        occupancy.trace(frame.rect.outline())
        occupancy.cover(frame.title.rect)
    for node in diagram.nodes:
        for label in node.captions:
            occupancy.cover(label.rect)
    occupancy.place_inscriptions(diagram)
    return True


def _source(diagram: Diagram, bundles: list[Bundle], gap: float) -> Iterator[str]:
    """The lines of DOT that describe the blank boxes."""
    has_labels = any(arc.label for arc in diagram.arcs)
    yield f"digraph {{ rankdir=LR; newrank=true; nodesep={gap}; nslimit=20"
    yield f"ranksep={gap + (0.2 if has_labels else 0.35):.2f}"
    yield 'node [shape=box, fixedsize=true, label=""]; edge [dir=none]'

    def members(part: str | None) -> Iterator[str]:
        for node in diagram.nodes:
            if node.part == part:
                width, height = _room(node)
                yield f"{node.id} [width={width / INCH:.3f}, height={height / INCH:.3f}]"
        for number, frame in enumerate(diagram.frames):
            if frame.parent == part:
                yield f"subgraph cluster{number} {{ labeljust=l; margin=12"
                yield f"label={_blank([frame.title], 20)}"
                yield from members(frame.name)
                yield "}"

    yield from members(None)
    for number, bundle in enumerate(bundles):
        # The main flow is kept straight, and the arcs that run against it give way.
        is_forward = all(
            arc.ends[0] is bundle.left and arc.kind in ("take", "put") for arc in bundle.arcs
        )
        labels = [arc.label for arc in bundle.arcs if arc.label]
        room = f", label={_blank(labels, 4)}" if labels else ""
        ends = f"{bundle.left.id} -> {bundle.right.id}"
        yield f"{ends} [id={number}, weight={4 if is_forward else 1}{room}]"
    yield "}"


def _room(node: DrawnNode) -> tuple[float, float]:
    """The width and height of a node's box, which has the symbol in its middle."""
    width = max([node.width + 8, *(label.width for label in node.captions)])
    beside = max((label.height + _CAPTION_GAP for label in node.captions), default=0)
    return width, node.height + 2 * beside


def _blank(labels: list[Label], margin: float) -> str:
    """An empty Graphviz label that keeps room for these."""
    width, height = max(label.width for label in labels), sum(label.height for label in labels)
    size = f'WIDTH="{width + margin:.0f}" HEIGHT="{height + 5:.0f}"'
    return f'<<TABLE FIXEDSIZE="TRUE" BORDER="0" {size}><TR><TD></TD></TR></TABLE>>'


def _point(text: str) -> Point:
    x, y = text.split(",")
    return complex(float(x), -float(y))  # in Graphviz, y grows up


def _read_boxes(diagram: Diagram, found: dict[str, Any]) -> None:
    """Put the nodes, their captions and the frames where Graphviz has their boxes."""
    for node in diagram.nodes:
        node.centre = _point(found[node.id]["pos"])
        for label, side in ((node.title, -1j), (node.notes, 1j)):
            label.centre = node.centre + side * ((node.height + label.height) / 2 + _CAPTION_GAP)
    for number, frame in enumerate(diagram.frames):
        cluster = found[f"cluster{number}"]
        left, bottom, right, top = map(float, cluster["bb"].split(","))
        frame.rect, frame.title.centre = Rect(left, -top, right, -bottom), _point(cluster["lp"])

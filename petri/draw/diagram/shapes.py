"""An arranged `Diagram` as a `Picture` of plain shapes, which `svg` and `painting` both paint.

The colours, arrow heads and token dots of the notation are settled here.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from petri.draw.diagram.elements import Diagram, DrawnArc, DrawnNode, Frame
from petri.draw.diagram.geometry import Point, Rect, length, unit, walked
from petri.draw.diagram.labels import LEADING, NOTE_SIZE, Label, text_width
from petri.draw.diagram.notation import COUNT_SIZE, figure

FONTS = ("Helvetica", "Arial", "Liberation Sans", "DejaVu Sans")
INK, MUTED, PAPER, TIMED = "#1f2933", "#52606d", "#ffffff", "#cfe3f5"
INTERRUPT = "#c0262d"
TRANSITION_FILLS = {
    "instant": INK,
    "timed": TIMED,
    "exponential": PAPER,
    "deterministic": INK,
    "general": "#9b9b9b",
}
"""Races look as they do in the literature on stochastic nets (GSPN and DSPN)."""
DOT_RADIUS = 3.6
DOTS: tuple[tuple[Point, ...], ...] = (
    (),
    (0j,),
    (-5.5, 5.5),
    (-6j, -5.5 + 3.5j, 5.5 + 3.5j),
    (-5 - 5j, 5 - 5j, -5 + 5j, 5 + 5j),
    (-6.5 - 6.5j, 6.5 - 6.5j, 0j, -6.5 + 6.5j, 6.5 + 6.5j),
)
"""Where the dots of up to five tokens lie. More are a number."""

_FRAME, _FRAME_FILL = "#9aa5b1", "#f4f6f8"
_FULL_LOAD = (0xF0, 0x96, 0x1E)  # dark enough to see, and light enough to read the tokens on
_HEAD, _HALF_HEAD, _RING = 8.0, 3.0, 3.4
_DASHES = {"read": (5.0, 3.0), "reset": (1.5, 2.5)}
_DIAMOND = (0, -6 + 4j, -12, -6 - 4j)  # from its tip
_MARGIN = 12.0
_BASELINE = 0.35  # in ems, below the middle of a line of text
_LEGEND_STEPS, _LEGEND_STEP = 8, 14.0


class Paint(NamedTuple):
    fill: str | None = None
    stroke: str | None = None
    width: float = 1.0
    dashes: tuple[float, ...] = ()
    opacity: float = 1.0


class Circle(NamedTuple):
    centre: Point
    radius: float
    paint: Paint


class Box(NamedTuple):
    rect: Rect
    paint: Paint
    corner: float = 0.0


class Line(NamedTuple):
    points: list[Point]
    paint: Paint


class Text(NamedTuple):
    text: str
    baseline: Point  # its middle
    size: float
    colour: str
    is_bold: bool = False


Shape = Circle | Box | Line | Text


@dataclass
class Group:
    """Shapes that belong together. The first of a node is its symbol, and of an arc its line."""

    role: str
    shapes: list[Shape]
    id: str | None = None
    title: str | None = None
    tokens: list[Shape] = field(default_factory=list)


class Picture(NamedTuple):
    """All the shapes of a diagram, in the order in which they are painted."""

    title: str
    bounds: Rect
    groups: list[Group]


def picture_of(diagram: Diagram, means: Mapping[str, float] | None = None) -> Picture:
    groups = [Group("frame", [_frame(frame)]) for frame in diagram.frames]
    groups += [Group("arc", list(_arc(arc)), f"a{n}") for n, arc in enumerate(diagram.arcs)]
    inscriptions = [shape for arc in diagram.arcs for shape in _texts(arc.label, MUTED)]
    groups.append(Group("inscriptions", inscriptions))
    titles = [
        shape for frame in diagram.frames for shape in _texts(frame.title, MUTED, is_bold=True)
    ]
    groups.append(Group("frames", titles))
    fills = load_colours(diagram, means)
    for node in diagram.nodes:
        shapes = list(_node(node, fills.get(node, PAPER)))
        groups.append(Group("node", shapes, node.id, node.name, list(_tokens(node))))
    bounds = diagram.bounds()
    if diagram.profiles:
        lines, room = _profiles(bounds, diagram.profiles)
        groups.append(Group("profiles", lines))
        bounds = Rect.around([bounds, room])
    if means and fills:
        legend, room = _legend(bounds, max(means[node.name] for node in fills))
        groups.append(Group("legend", legend))
        bounds = Rect.around([bounds, room])
    return Picture(diagram.name, bounds.grown(_MARGIN), groups)


def load_colours(diagram: Diagram, means: Mapping[str, float] | None) -> dict[DrawnNode, str]:
    """The fill of each place, by its mean number of tokens.

    The scale is logarithmic, or one place that collects finished work would leave all others pale.
    """
    if not means:
        return {}
    places = (node for node in diagram.nodes if node.kind == "place" and node.name in means)
    loads = {node: math.log1p(means[node.name]) for node in places}
    most = max(loads.values(), default=0) or 1
    return {node: _shade(load / most) for node, load in loads.items()}


def _shade(share: float) -> str:
    """The colour at this share of the way from white to that of a full load."""
    red, green, blue = (round(255 + (full - 255) * share) for full in _FULL_LOAD)
    return f"#{red:02x}{green:02x}{blue:02x}"


def _legend(bounds: Rect, most: float) -> tuple[list[Shape], Rect]:
    """The scale of `load_colours`, below the diagram, and the room that it takes."""
    left, top = bounds.left, bounds.bottom + 16
    shapes: list[Shape] = []

    def write(text: str) -> None:
        nonlocal left
        width = text_width(text, NOTE_SIZE) + 8
        shapes.append(Text(text, complex(left + width / 2, top + 8.5), NOTE_SIZE, MUTED))
        left += width

    write("Mean tokens, on a log scale: 0")
    scale = Rect(left, top, left + _LEGEND_STEPS * _LEGEND_STEP, top + 10)
    for step in range(_LEGEND_STEPS):
        paint = Paint(_shade(step / (_LEGEND_STEPS - 1) if most else 0))
        shapes.append(Box(Rect(left, top, scale.right, scale.bottom), paint))
        left += _LEGEND_STEP
    shapes.append(Box(scale, Paint(stroke=_FRAME, width=0.6)))
    write(figure(most))
    return shapes, Rect(bounds.left, top, left, scale.bottom)


def _profiles(bounds: Rect, lines: list[str]) -> tuple[list[Shape], Rect]:
    """The profiles, centred below the diagram, and the room that they take."""
    label = Label(lines, NOTE_SIZE, max(text_width(line, NOTE_SIZE) for line in lines))
    label.centre = complex(bounds.centre.real, bounds.bottom + 20 + label.height / 2)
    room = label.rect.grown(5)
    return [Box(room, Paint(stroke=_FRAME, width=0.6)), *_texts(label, MUTED)], room


def _frame(frame: Frame) -> Box:
    depth = frame.name.count(".")
    fill = PAPER if depth % 2 else _FRAME_FILL  # so that a frame stands out from its parent
    return Box(frame.rect, Paint(fill, _FRAME), corner=8)


def _node(node: DrawnNode, fill: str) -> Iterator[Shape]:
    if node.kind == "place":
        yield Circle(node.centre, node.width / 2, Paint(fill, INK, 1.4))
    elif node.kind == "part":
        yield Box(node.rect, Paint(_FRAME_FILL, INK, 1.2), corner=6)
        yield Box(node.rect.grown(-3), Paint(stroke=INK, width=0.6), corner=4)
        node.title.centre = node.centre - node.notes.height / 2 * 1j
        node.notes.centre = node.centre + node.title.height / 2 * 1j
    else:
        yield Box(node.rect, Paint(TRANSITION_FILLS[node.kind], INK, 1.2))
    yield from _texts(node.title, INK)
    yield from _texts(node.notes, MUTED)


def _tokens(node: DrawnNode) -> Iterator[Shape]:
    if node.tokens < len(DOTS):
        yield from (Circle(node.centre + dot, DOT_RADIUS, Paint(INK)) for dot in DOTS[node.tokens])
    else:
        baseline = node.centre + _BASELINE * COUNT_SIZE * 1j
        yield Text(f"{node.tokens:,}", baseline, COUNT_SIZE, INK, is_bold=True)


def _texts(label: Label, colour: str, is_bold: bool = False) -> Iterator[Shape]:
    if label and label.is_crossed:
        yield Box(label.rect, Paint(PAPER, opacity=0.82), corner=3)
    for row, text in enumerate(label.lines):
        y = label.rect.top + label.size * (LEADING * (row + 0.5) + _BASELINE)
        yield Text(text, complex(label.centre.real, y), label.size, colour, is_bold)


def _arc(arc: DrawnArc) -> Iterator[Shape]:
    """An arc's line and its head, which is an arrow unless its kind has another.

    That is none to read, a ring to inhibit, a diamond to interrupt, and two arrows to reset.
    """
    stroke = Paint(stroke=MUTED, width=1.1, dashes=_DASHES.get(arc.kind, ()))
    if arc.kind == "read":
        yield Line(arc.line, stroke)
        return
    total, tip = length(arc.line), arc.line[-1]
    way = unit(tip - walked(arc.line, total - _HEAD)[-1])
    shaft = walked(arc.line, total - _HEAD + 1.5)
    if arc.kind == "interrupt":
        yield Line(shaft, Paint(stroke=INTERRUPT, width=1.4))
        yield Line([tip + way * (corner - 0.5) for corner in _DIAMOND], Paint(INTERRUPT))
        return
    yield Line(shaft, stroke)
    if arc.kind == "unless":
        yield Circle(tip - way * (_RING + 1), _RING, Paint(PAPER, MUTED, 1.1))
        return
    corners = (0, complex(-_HEAD, _HALF_HEAD), complex(-_HEAD, -_HALF_HEAD))
    setbacks = [0.5, _HEAD - 1] if arc.kind == "reset" else [0.5]
    for setback in setbacks:
        yield Line([tip + way * (corner - setback) for corner in corners], Paint(MUTED))

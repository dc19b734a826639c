"""Smooth arcs through a layered layout, once `layered` has placed the nodes.

Graphviz says between which nodes each arc passes. Its route becomes a waypoint in each layer, and
S-shaped bends join them, skipping as many as they can.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from petri.draw.diagram.elements import Diagram, DrawnArc, DrawnNode
from petri.draw.diagram.geometry import Point, Rect, dotted, flattened, height_at, unit

_ARC_GAP = 11.0  # between two arcs at one side of a symbol
_STUB = 7.0  # an arc meets a symbol straight
_CLEARANCE = 4.0
_MOST_STRAY = 22.0  # from Graphviz's route, which keeps arcs apart and crossings few
_MOST_SKIPPED = 12
_MOST_SIBLINGS = 3
_OBSTACLE_RANGE = 100  # around Graphviz's route
# How far a bend stays level at its start and at its end, as shares of the way to the layer's edge.
_EASINGS = ((0, 0), (0.5, 0), (0, 0.5), (0.5, 0.5), (1, 0), (0, 1), (1, 0.5), (0.5, 1), (1, 1))


class Waypoint(NamedTuple):
    """A level stretch of a route. It may have to reach as far as the edges of its layer."""

    y: float
    left: float
    right: float
    layer: Rect


@dataclass(eq=False)
class Bundle:
    """The arcs between two nodes, which run side by side. `guide` is Graphviz's route."""

    left: DrawnNode
    right: DrawnNode
    arcs: list[DrawnArc] = field(default_factory=list)
    guide: list[Point] = field(default_factory=list)
    waypoints: list[Waypoint] = field(default_factory=list)
    gap: float = _ARC_GAP


def draw_curves(diagram: Diagram, bundles: list[Bundle]) -> None:
    """Give each arc of the bundles its line."""
    solids: dict[int, list[Rect]] = defaultdict(list)  # by the x of their layer
    for node in diagram.nodes:
        solids[round(node.centre.real)] += [node.rect, *(label.rect for label in node.captions)]
    layers = {x: Rect.around(solids[x]).grown(_CLEARANCE) for x in sorted(solids)}
    for bundle in bundles:
        bundle.waypoints = _waypoints(bundle, layers)
    _fan_out(bundles)
    drawn: dict[DrawnNode, list[list[Point]]] = defaultdict(list)
    for bundle in sorted(bundles, key=_steepness, reverse=True):  # steep ones have least choice
        siblings = drawn[bundle.left][-_MOST_SIBLINGS:] + drawn[bundle.right][-_MOST_SIBLINGS:]
        line = _draw(bundle, _obstacles(diagram, bundle), siblings)
        drawn[bundle.left].append(line)
        drawn[bundle.right].append(line)


def _waypoints(bundle: Bundle, layers: dict[int, Rect]) -> list[Waypoint]:
    """One at each of a bundle's nodes, and one in each layer between them."""

    def at(node: DrawnNode) -> Waypoint:
        layer = layers[round(node.centre.real)]
        return Waypoint(node.centre.imag, node.rect.left - _STUB, node.rect.right + _STUB, layer)

    first, last = round(bundle.left.centre.real), round(bundle.right.centre.real)
    passed = [
        Waypoint(height_at(bundle.guide, x), x, x, layer)
        for x, layer in layers.items()
        if first < x < last
    ]
    return [at(bundle.left), *passed, at(bundle.right)]


def _steepness(bundle: Bundle) -> float:
    return abs(unit(bundle.right.centre - bundle.left.centre).imag)


def _fan_out(bundles: list[Bundle]) -> None:
    """Spread the arcs at each side of a node, so that their heads do not cover one another."""
    sides: dict[tuple[DrawnNode, int], list[Bundle]] = defaultdict(list)
    for bundle in bundles:
        sides[bundle.left, 1].append(bundle)
        sides[bundle.right, -1].append(bundle)
    for (node, way), side in sides.items():
        # From top to bottom, by where each goes on from here.
        side.sort(key=lambda bundle: [waypoint.y for waypoint in bundle.waypoints[::way][1:]])
        count = sum(len(bundle.arcs) for bundle in side)
        gap = min(_ARC_GAP, 0.75 * node.height / max(count - 1, 1))
        y = node.centre.imag - gap * count / 2
        end = 0 if way == 1 else -1
        for bundle in side:
            bundle.waypoints[end] = bundle.waypoints[end]._replace(y=y + gap * len(bundle.arcs) / 2)
            bundle.gap = min(bundle.gap, gap)
            y += gap * len(bundle.arcs)


def _obstacles(diagram: Diagram, bundle: Bundle) -> list[Rect]:
    """The symbols, captions and frames near a bundle, grown by the room that it needs."""
    ends = (bundle.left, bundle.right)
    rects = [node.rect for node in diagram.nodes if node not in ends]
    rects += [label.rect for node in diagram.nodes for label in node.captions]
    for frame in diagram.frames:
        is_own = any(frame.rect.holds(node.centre) for node in ends)
        rects.append(frame.title.rect if is_own else frame.rect)
    span = Rect.spanning(bundle.guide).grown(_OBSTACLE_RANGE)
    margin = _CLEARANCE + bundle.gap * (len(bundle.arcs) - 1) / 2
    return [rect.grown(margin) for rect in rects if rect.meets(span)]


def _draw(bundle: Bundle, obstacles: list[Rect], siblings: list[list[Point]]) -> list[Point]:
    """Route a bundle and lay its arcs along the route, which is returned."""
    waypoints, at = bundle.waypoints, 0
    line = [complex(bundle.left.centre.real, waypoints[0].y)]
    while at < len(waypoints) - 1:
        for to in range(min(at + _MOST_SKIPPED, len(waypoints) - 1), at, -1):
            curve = _bend(waypoints[at : to + 1], obstacles, siblings)
            if curve:
                break
        line, at = line + curve, to
    line.append(complex(bundle.right.centre.real, waypoints[-1].y))
    line = [line[0], *(b for a, b in pairwise(line) if abs(b - a) > 1e-6)]  # without repeats
    middle_rank = (len(bundle.arcs) - 1) / 2
    for rank, arc in enumerate(bundle.arcs):
        own = _beside(line, bundle.gap * (rank - middle_rank))
        arc.follow(own if arc.ends[0] is bundle.left else own[::-1])
    return line


def _bend(
    waypoints: list[Waypoint], obstacles: list[Rect], siblings: list[list[Point]]
) -> list[Point]:
    """The gentlest S from the first waypoint to the last. Empty if it cannot skip those between.

    It avoids obstacles above all, and then crossings with other arcs of its own two nodes.
    """
    start, *skipped, end = waypoints
    span = Rect.spanning([complex(start.right, start.y), complex(end.left, end.y)]).grown(0.1)
    near = [rect for rect in obstacles if rect.meets(span)]
    tried: dict[tuple[int, int], list[Point]] = {}
    for leave, meet in _EASINGS:
        a = complex(start.right + leave * max(start.layer.right - start.right, 0), start.y)
        b = complex(end.left + meet * min(end.layer.left - end.left, 0), end.y)
        pull = (b - a).real / 2
        curve = flattened([a, a + pull, b - pull, b])
        if any(
            abs(height_at(curve, waypoint.left) - waypoint.y) > _MOST_STRAY for waypoint in skipped
        ):
            continue
        whole = [complex(start.right, start.y), *curve, complex(end.left, end.y)]
        hits = 0
        if near:
            hits = sum(rect.holds(point) for point in dotted(whole, 3) for rect in near)
        crossings = sum(_crosses(whole, other) for other in siblings)
        if hits == 0 and crossings == 0:
            return curve
        if hits == 0 or not skipped:  # a shorter bend may yet avoid the obstacle
            tried.setdefault((hits, crossings), curve)
    return tried[min(tried)] if tried else []


def _crosses(line: list[Point], other: list[Point]) -> bool:
    """Whether a line is above another in one spot, and below it in another."""
    shared = [point for point in line if other[0].real < point.real < other[-1].real]
    samples = shared[::3] + shared[-1:]
    sides = {point.imag < height_at(other, point.real) for point in samples}
    return len(sides) == 2


def _beside(line: list[Point], distance: float) -> list[Point]:
    """A line that runs parallel to another, which is level at both ends."""
    ways = [1, *(unit(b - a) for a, b in pairwise(line)), 1]
    turns = zip(line, pairwise(ways), strict=True)
    return [point + 1j * distance * unit(before + after) for point, (before, after) in turns]

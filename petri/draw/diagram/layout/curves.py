"""Smooth arcs through a layered layout. Graphviz says between which nodes each one passes."""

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
_EASINGS = ((0, 0), (0.5, 0), (0, 0.5), (0.5, 0.5), (1, 0), (0, 1), (1, 0.5), (0.5, 1), (1, 1))


class Waypoint(NamedTuple):
    """A level stretch of a route. It may have to reach as far as the edges of its layer."""

    y: float
    left: float
    right: float
    layer: Rect


@dataclass(eq=False)
class Bundle:
    """The arcs between two nodes, which run side by side."""

    left: DrawnNode
    right: DrawnNode
    arcs: list[DrawnArc] = field(default_factory=list)
    guide: list[Point] = field(default_factory=list)
    waypoints: list[Waypoint] = field(default_factory=list)
    gap: float = _ARC_GAP


def draw_curves(diagram: Diagram, bundles: list[Bundle]) -> None:
    solids: dict[int, list[Rect]] = defaultdict(list)
    for node in diagram.nodes:
        solids[round(node.centre.real)] += [node.rect, *(label.rect for label in node.captions)]
    layers = {x: Rect.around(solids[x]).grown(_CLEARANCE) for x in sorted(solids)}
    for bundle in bundles:
        first, last = (round(node.centre.real) for node in (bundle.left, bundle.right))
        passed = [
            Waypoint(height_at(bundle.guide, x), x, x, layers[x])
            for x in layers
            if first < x < last
        ]
        ends = [
            Waypoint(node.centre.imag, node.rect.left - _STUB, node.rect.right + _STUB, layers[x])
            for node, x in ((bundle.left, first), (bundle.right, last))
        ]
        bundle.waypoints = [ends[0], *passed, ends[1]]
    _fan_out(bundles)
    drawn: dict[DrawnNode, list[list[Point]]] = defaultdict(list)
    for bundle in sorted(bundles, key=_steepness, reverse=True):  # steep ones have least choice
        pair = (bundle.left, bundle.right)
        siblings = [line for node in pair for line in drawn[node][-_MOST_SIBLINGS:]]
        line = _draw(bundle, _obstacles(diagram, bundle), siblings)
        for node in pair:
            drawn[node].append(line)


def _steepness(bundle: Bundle) -> float:
    return abs(unit(bundle.right.centre - bundle.left.centre).imag)


def _fan_out(bundles: list[Bundle]) -> None:
    """Spread the arcs at each side of a node, so that their heads do not cover one another."""
    sides: dict[tuple[DrawnNode, int], list[Bundle]] = defaultdict(list)
    for bundle in bundles:
        sides[bundle.left, 1].append(bundle)
        sides[bundle.right, -1].append(bundle)
    for (node, way), side in sides.items():
        side.sort(key=lambda bundle: [waypoint.y for waypoint in bundle.waypoints[::way][1:]])
        count = sum(len(bundle.arcs) for bundle in side)
        gap = min(_ARC_GAP, 0.75 * node.height / max(count - 1, 1))
        y, end = node.centre.imag - gap * count / 2, 0 if way == 1 else -1
        for bundle in side:
            bundle.waypoints[end] = bundle.waypoints[end]._replace(y=y + gap * len(bundle.arcs) / 2)
            bundle.gap = min(bundle.gap, gap)
            y += gap * len(bundle.arcs)


def _obstacles(diagram: Diagram, bundle: Bundle) -> list[Rect]:
    ends = (bundle.left, bundle.right)
    rects = [node.rect for node in diagram.nodes if node not in ends]
    rects += [label.rect for node in diagram.nodes for label in node.captions]
    for frame in diagram.frames:
        is_own = any(frame.rect.holds(node.centre) for node in ends)
        rects.append(frame.title.rect if is_own else frame.rect)
    span = Rect.spanning(bundle.guide).grown(100)
    margin = _CLEARANCE + bundle.gap * (len(bundle.arcs) - 1) / 2
    return [rect.grown(margin) for rect in rects if rect.meets(span)]


def _draw(bundle: Bundle, obstacles: list[Rect], siblings: list[list[Point]]) -> list[Point]:
    waypoints, at = bundle.waypoints, 0
    line = [complex(bundle.left.centre.real, waypoints[0].y)]
    while at < len(waypoints) - 1:
        for to in range(min(at + _MOST_SKIPPED, len(waypoints) - 1), at, -1):
            if curve := _bend(waypoints[at : to + 1], obstacles, siblings):
                break
        line, at = line + curve, to
    line.append(complex(bundle.right.centre.real, waypoints[-1].y))
    line = [line[0], *(b for a, b in pairwise(line) if abs(b - a) > 1e-6)]
    for rank, arc in enumerate(bundle.arcs):
        own = _beside(line, bundle.gap * (rank - (len(bundle.arcs) - 1) / 2))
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
    tried = []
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
        hits = sum(rect.holds(point) for point in dotted(whole, 3) for rect in near) if near else 0
        crossings = sum(_crosses(whole, other) for other in siblings)
        if not (hits or crossings):
            return curve
        if not (hits and skipped):
            tried.append(((hits, crossings), curve))
    return min(tried, key=lambda pair: pair[0])[1] if tried else []


def _crosses(line: list[Point], other: list[Point]) -> bool:
    shared = [point for point in line if other[0].real < point.real < other[-1].real]
    return len({p.imag < height_at(other, p.real) for p in shared[::3] + shared[-1:]}) == 2


def _beside(line: list[Point], distance: float) -> list[Point]:
    ways = [1, *(unit(b - a) for a, b in pairwise(line)), 1]
    turns = zip(line, pairwise(ways), strict=True)
    return [point + 1j * distance * unit(before + after) for point, (before, after) in turns]

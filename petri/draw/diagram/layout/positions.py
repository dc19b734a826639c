"""Centres for the nodes: those that the net gives, or those that springs find."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import count, pairwise

from petri.draw.diagram.elements import Diagram, DrawnNode
from petri.draw.diagram.geometry import Point
from petri.draw.diagram.graphviz_library import run_graphviz
from petri.draw.diagram.notation import SYMBOL

_NEAREST, _USUAL = 1.45 * SYMBOL, 2.1 * SYMBOL  # distances to the nearest other node
_FARTHEST = 1e7  # no drawing has such coordinates
_MOST_SPRINGS = 20_000  # nodes and arcs
_CELLS_PER_NODE = 3


def use_given_positions(diagram: Diagram) -> bool:
    """Scale them to fit the symbols. False unless most nodes have a position of their own."""
    given = {node: node.position for node in diagram.nodes if node.position is not None}
    distinct = list(set(given.values()))
    if len(distinct) < max(2, 0.5 * len(diagram.nodes)):
        return False
    if max(max(abs(point.real), abs(point.imag)) for point in distinct) > _FARTHEST:
        return False
    distances = _nearest_distances(distinct)
    usual = distances[len(distances) // 2]
    if usual < 1 / _FARTHEST:
        return False
    widths = sorted(max(node.title.width, node.notes.width) for node in diagram.nodes)
    wanted = max(_USUAL, 0.8 * widths[len(widths) * 3 // 4])
    scale = max(wanted / usual, min(_NEAREST / distances[0], 2 * wanted / usual))
    if 1 < 1 / scale < 1.5:  # the author's own scale fits
        scale = 1

    taken: dict[tuple[int, int], list[Point]] = defaultdict(list)
    placed: dict[DrawnNode, Point] = {}

    def settle(node: DrawnNode, goal: Point, room: float) -> None:
        for point in (goal + _NEAREST * step for step in _spiral()):
            x, y = int(point.real // _USUAL), int(point.imag // _USUAL)
            near = (p for dx in (-1, 0, 1) for dy in (-1, 0, 1) for p in taken[x + dx, y + dy])
            if all(abs(point - other) >= room for other in near):
                taken[x, y].append(point)
                node.centre = placed[node] = point
                return

    origin = next(iter(given.values()))
    for node, position in given.items():
        settle(node, (position - origin) * scale, SYMBOL + 4)
    neighbours = _neighbours(diagram)
    for node in (node for node in diagram.nodes if node not in given):
        around = [placed[other] for other in neighbours[node] if other in placed] or [0j]
        settle(node, sum(around) / len(around), _USUAL)
    return True


def spread_by_springs(diagram: Diagram) -> None:
    """Each node gets a cell of a grid, near to where Graphviz's `sfdp` would have it."""
    points = _spring_points(diagram)
    width = max(_USUAL, _most([max(n.title.width, n.notes.width) for n in diagram.nodes]) + 14)
    height = SYMBOL + 26 + _most([n.title.height + n.notes.height for n in diagram.nodes])
    side = math.sqrt(_CELLS_PER_NODE * len(points) * width * height)
    xs, ys = _evened([p.real for p in points]), _evened([p.imag for p in points])
    searches: dict[Point, Iterator[Point]] = defaultdict(_spiral)
    taken: set[Point] = set()
    for node, x, y in zip(diagram.nodes, xs, ys, strict=True):
        goal = complex(round(1.2 * side * x / width), round(side / 1.2 * y / height))
        taken.add(cell := next(goal + s for s in searches[goal] if goal + s not in taken))
        # Odd rows are shifted, so that fewer arcs run through other nodes.
        node.centre = complex((cell.real + cell.imag % 2 / 2) * width, cell.imag * height)


def _spring_points(diagram: Diagram) -> list[Point]:
    """Where there are too many springs to wait for, neighbours just follow each other."""
    pieces = _pieces(diagram)
    springs = dict.fromkeys((arc.place, arc.transition) for arc in diagram.arcs)
    if len(springs) + len(diagram.nodes) > _MOST_SPRINGS:
        turns = {node: n for n, node in enumerate(node for piece in pieces for node in piece)}
        return [complex(*divmod(turns[node], math.isqrt(len(turns)))) for node in diagram.nodes]
    # Graphviz is slow to pack many loose pieces, so they are tied together.
    springs |= dict.fromkeys(pairwise(piece[0] for piece in pieces))
    lines = [
        'graph { overlap=true; splines=none; node [shape=point, label=""]',
        *(node.id for node in diagram.nodes),
        *(f"{a.id} -- {b.id}" for a, b in springs),
        "}",
    ]
    rows = (line.split() for line in run_graphviz("\n".join(lines), "sfdp", "plain").splitlines())
    found = {r[1].decode(): complex(float(r[2]), float(r[3])) for r in rows if r[0] == b"node"}
    return [found[node.id] for node in diagram.nodes]


def _pieces(diagram: Diagram) -> list[list[DrawnNode]]:
    """The connected pieces, each in breadth-first order."""
    neighbours, seen, pieces = _neighbours(diagram), set(), []
    for root in diagram.nodes:
        if root not in seen:
            seen.add(root)
            pieces.append(piece := [root])
            for node in piece:
                piece += (fresh := [n for n in dict.fromkeys(neighbours[node]) if n not in seen])
                seen.update(fresh)
    return pieces


def _evened(values: list[float]) -> list[float]:
    """From 0 to 1, halfway between value and rank: crowds open up, and the shape stays."""
    ranks = {value: rank for rank, value in enumerate(sorted(values))}
    low, span = min(values), max(values) - min(values) or 1
    return [((value - low) / span + ranks[value] / len(values)) / 2 for value in values]


def _most(values: list[float]) -> float:
    """What nine in ten of them do not exceed."""
    return sorted(values)[len(values) * 9 // 10]


def _nearest_distances(points: list[Point]) -> list[float]:
    if len(points) <= 500:  # quicker than importing SciPy
        return sorted(min(abs(a - b) for b in points if b != a) for a in points)
    from scipy.spatial import KDTree

    pairs = [(point.real, point.imag) for point in points]
    return sorted(KDTree(pairs).query(pairs, k=2)[0][:, 1].tolist())


def _neighbours(diagram: Diagram) -> dict[DrawnNode, list[DrawnNode]]:
    neighbours = defaultdict(list)
    for arc in diagram.arcs:
        neighbours[arc.place].append(arc.transition)
        neighbours[arc.transition].append(arc.place)
    return neighbours


def _spiral() -> Iterator[Point]:
    """The points of a grid, ring after ring around 0."""
    yield 0j
    for ring in count(1):
        for along in sorted(range(1 - ring, ring + 1), key=abs):
            yield from (complex(along, ring) * turn for turn in (1, -1, 1j, -1j))

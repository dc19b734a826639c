"""A long, low diagram is broken into rows, as text is into lines."""

import math
from itertools import pairwise

from petri.draw.diagram.elements import Diagram, DrawnArc
from petri.draw.diagram.geometry import Point, Rect, flattened, height_at, unit

_LEAST_WIDTH = 1400.0  # anything narrower can be read on a screen as it is
_SHAPE = 1.7  # of the page that the diagram should fill: width by height
_LEAST_GAIN = 1.25  # in scale, for which one more row is worth its detours
_MOST_ROWS = 12
_MOST_ARCS_CUT = 3
_LANE = 10.0
_ROW_GAP = 18.0
_CORNER = 9.0


def fold(diagram: Diagram) -> None:
    bounds = diagram.bounds()
    if bounds.width <= _LEAST_WIDTH:
        return
    points = [Rect.at(point, 0, 0) for arc in diagram.arcs for point in arc.line]
    things, gaps = diagram.solids() + points, _gaps(diagram)

    def rows_of(cuts: list[float]) -> list[tuple[float, float, Rect]]:
        return [
            (left, right, Rect.around(r for r in things if left <= r.centre.real <= right))
            for left, right in pairwise([bounds.left, *cuts, bounds.right])
        ]

    def extent(cuts: list[float]) -> float:
        rows = rows_of(cuts)
        height = sum(row.height + 2 * _ROW_GAP for _, _, row in rows)
        width = max(right - left for left, right, _ in rows)
        return max(width, _SHAPE * height) * math.pow(_LEAST_GAIN, math.sqrt(len(cuts)))

    cuts = min((_choose_cuts(gaps, bounds, rows) for rows in range(1, _MOST_ROWS)), key=extent)
    offsets, bottoms, y = [], [], 0.0
    for left, right, row in rows_of(cuts):
        offsets.append(complex(-left, y - row.top))
        bottoms.append(y + row.height)
        y += row.height + 2 * _ROW_GAP + _LANE * (len(_crossing(diagram, right)) - 1)

    def offset(point: Point) -> Point:
        return offsets[sum(cut < point.real for cut in cuts)]

    detours = {}
    for row_number, cut in enumerate(cuts):
        heights = {arc: height_at(arc.line, cut) for arc in _crossing(diagram, cut)}
        # The highest arc takes the outermost turn and the lowest lane, so that none cross.
        for lane, arc in enumerate(sorted(heights, key=heights.__getitem__, reverse=True)):
            start, end = (complex(cut, heights[arc]) + o for o in offsets[row_number:][:2])
            level = bottoms[row_number] + _ROW_GAP + _LANE * lane
            far, near = start.real + _LANE * (lane + 1), -_LANE * (len(heights) - lane)
            corners = [(far, start.imag), (far, level), (near, level), (near, end.imag)]
            detours[arc, cut] = _rounded([start, *(complex(*c) for c in corners), end])
    for arc in diagram.arcs:
        line = [arc.line[0] + offset(arc.line[0])]
        for a, b in pairwise(arc.line):
            way = 1 if a.real < b.real else -1
            for cut in cuts[::way]:
                line += detours[arc, cut][::way] if (cut < a.real) != (cut < b.real) else []
            line.append(b + offset(b))
        arc.line = line
    for label in diagram.labels():
        label.centre += offset(label.centre)
    for node in diagram.nodes:
        node.centre += offset(node.centre)
    for frame in diagram.frames:
        frame.rect = frame.rect.moved(offset(frame.rect.centre))


def _gaps(diagram: Diagram) -> dict[float, int]:
    """Where the diagram is open from top to bottom, and how few arcs cross there."""
    gaps, reach = {}, None
    for solid in sorted(diagram.solids()):
        if reach is not None and solid.left - reach > _CORNER:
            middle = (solid.left + reach) / 2
            if (count := len(_crossing(diagram, middle))) <= _MOST_ARCS_CUT:
                gaps[middle] = count
        reach = solid.right if reach is None else max(reach, solid.right)
    return gaps


def _choose_cuts(gaps: dict[float, int], bounds: Rect, rows: int) -> list[float]:
    """Gaps near to where equal rows would end."""
    row, cuts = bounds.width / rows, []
    for ideal in (bounds.left + row * number for number in range(1, rows)):
        costs = {
            x: abs(x - ideal) / row + n / 5 for x, n in gaps.items() if abs(x - ideal) < row / 2
        }
        if costs:
            cuts.append(min(costs, key=costs.__getitem__))
    return cuts


def _crossing(diagram: Diagram, x: float) -> list[DrawnArc]:
    return [arc for arc in diagram.arcs if len({x < point.real for point in arc.line}) == 2]


def _rounded(corners: list[Point]) -> list[Point]:
    line = [corners[0]]
    for a, corner, b in zip(corners, corners[1:], corners[2:], strict=False):
        start, end = (corner + unit(other - corner) * _CORNER for other in (a, b))
        line += flattened([start, (start + corner) / 2, (end + corner) / 2, end])
    return [*line, corners[-1]]

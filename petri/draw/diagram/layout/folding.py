"""A long, low diagram is broken into rows, as text is into lines.

This is the last step of a layered layout. An arc that is cut runs back between the two rows.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from petri.draw.diagram.elements import Diagram, DrawnArc
from petri.draw.diagram.geometry import Point, Rect, flattened, height_at, unit

_LEAST_WIDTH = 1400.0  # anything narrower can be read on a screen as it is
_SHAPE = 1.7  # of the page that the diagram should fill: width by height
_LEAST_GAIN = 1.25  # in scale, for which one more row is worth its detours
_MOST_ROWS = 12
_MOST_ARCS_CUT = 3
_ARCS_WORTH_A_ROW = 5  # cutting so many is as bad as a cut that is a whole row's width off
_LANE = 10.0
_ROW_GAP = 18.0
_CORNER = 9.0


class _Row(NamedTuple):
    """The part of the unfolded diagram between two cuts, and the room that it fills."""

    left: float
    right: float
    content: Rect


_Detours = dict[tuple[DrawnArc, float], list[Point]]
"""For an arc and a cut, the way from the end of one row to the start of the next."""


def fold(diagram: Diagram) -> None:
    """Move the elements into the number of rows that fills a page best, which may be one."""
    bounds = diagram.bounds()
    if bounds.width <= _LEAST_WIDTH:
        return
    points = [Rect.at(point, 0, 0) for arc in diagram.arcs for point in arc.line]
    things = diagram.solids() + points

    def rows_of(cuts: list[float]) -> list[_Row]:
        rows = []
        for left, right in pairwise([bounds.left, *cuts, bounds.right]):
            content = Rect.around(rect for rect in things if left <= rect.centre.real <= right)
            rows.append(_Row(left, right, content))
        return rows

    gaps = _gaps(diagram)
    choices = [_choose_cuts(gaps, bounds, count) for count in range(1, _MOST_ROWS)]
    cuts = min(choices, key=lambda cuts: _page_width(rows_of(cuts)))

    offsets, bottoms, y = [], [], 0.0
    for row in rows_of(cuts):
        offsets.append(complex(-row.left, y - row.content.top))
        bottoms.append(y + row.content.height)
        lanes = len(_crossing(diagram, row.right))
        y += row.content.height + 2 * _ROW_GAP + _LANE * (lanes - 1)
    detours: _Detours = {}
    for number, cut in enumerate(cuts):
        detours |= _detours_at(diagram, cut, offsets[number], offsets[number + 1], bottoms[number])
    _move_into_rows(diagram, cuts, offsets, detours)


def _page_width(rows: list[_Row]) -> float:
    """How wide a page these rows need, with a surcharge for the cuts."""
    height = sum(row.content.height + 2 * _ROW_GAP for row in rows)
    width = max(row.right - row.left for row in rows)
    surcharge = math.pow(_LEAST_GAIN, math.sqrt(len(rows) - 1))
    return max(width, _SHAPE * height) * surcharge


def _detours_at(
    diagram: Diagram, cut: float, upper_offset: Point, lower_offset: Point, upper_bottom: float
) -> _Detours:
    heights = {arc: height_at(arc.line, cut) for arc in _crossing(diagram, cut)}
    detours = {}
    # The highest arc takes the outermost turn and the lowest lane, so that none cross.
    for lane, arc in enumerate(sorted(heights, key=heights.__getitem__, reverse=True)):
        at_cut = complex(cut, heights[arc])
        start, end = at_cut + upper_offset, at_cut + lower_offset
        level = upper_bottom + _ROW_GAP + _LANE * lane
        right = start.real + _LANE * (lane + 1)
        left = -_LANE * (len(heights) - lane)
        corners = [(right, start.imag), (right, level), (left, level), (left, end.imag)]
        detours[arc, cut] = _rounded([start, *(complex(x, y) for x, y in corners), end])
    return detours


def _move_into_rows(
    diagram: Diagram, cuts: list[float], offsets: list[Point], detours: _Detours
) -> None:
    def offset(point: Point) -> Point:
        row_number = sum(cut < point.real for cut in cuts)
        return offsets[row_number]

    for arc in diagram.arcs:
        line = [arc.line[0] + offset(arc.line[0])]
        for a, b in pairwise(arc.line):
            way = 1 if a.real < b.real else -1
            for cut in cuts[::way]:
                if (cut < a.real) != (cut < b.real):
                    line += detours[arc, cut][::way]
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
            count = len(_crossing(diagram, middle))
            if count <= _MOST_ARCS_CUT:
                gaps[middle] = count
        reach = solid.right if reach is None else max(reach, solid.right)
    return gaps


def _choose_cuts(gaps: dict[float, int], bounds: Rect, rows: int) -> list[float]:
    """Gaps that few arcs cross, near to where equal rows would end."""
    row_width = bounds.width / rows
    cuts = []
    for number in range(1, rows):
        ideal = bounds.left + row_width * number
        costs = {
            x: abs(x - ideal) / row_width + arcs / _ARCS_WORTH_A_ROW
            for x, arcs in gaps.items()
            if abs(x - ideal) < row_width / 2
        }
        if costs:
            cuts.append(min(costs, key=costs.__getitem__))
    return cuts


def _crossing(diagram: Diagram, x: float) -> list[DrawnArc]:
    """The arcs that have points on both sides of a vertical."""
    return [arc for arc in diagram.arcs if len({x < point.real for point in arc.line}) == 2]


def _rounded(corners: list[Point]) -> list[Point]:
    line = [corners[0]]
    for a, corner, b in zip(corners, corners[1:], corners[2:], strict=False):
        start, end = (corner + unit(other - corner) * _CORNER for other in (a, b))
        line += flattened([start, (start + corner) / 2, (end + corner) / 2, end])
    return [*line, corners[-1]]

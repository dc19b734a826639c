"""Free spots for captions and inscriptions, once a layout has placed the nodes and the arcs."""

from collections.abc import Iterable, Iterator
from itertools import product
from math import copysign

from petri.draw.diagram.elements import Diagram, DrawnNode
from petri.draw.diagram.geometry import Point, Rect, dotted, length, unit, walked
from petri.draw.diagram.labels import Label

_SOLID, _LINE = 10, 1  # what it costs to cover a cell
_MOST_FINE, _MOST_SEARCHED = 600, 20_000  # nodes and arcs
_GAP = 3.5
_ELBOW_ROOM = 7.0
_FURTHEST = 9.0  # from an inscription to its arc
_SHARES = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.12, 0.88)  # of an arc's length, the best first
_FINE_CELL, _USUAL_CELL, _COARSE_CELL = 2.0, 4.0, 8.0


class Occupancy:
    """A grid that knows what covers each of its cells so far, and puts each label on a free spot.

    The larger the diagram, the coarser the search. Unless `is_traced`, arcs do not count.
    """

    def __init__(self, diagram: Diagram, is_traced: bool = True) -> None:
        elements = len(diagram.nodes) + len(diagram.arcs)
        self._is_fine = elements <= _MOST_FINE
        self._is_vast = elements > _MOST_SEARCHED
        self._is_traced = is_traced
        if self._is_fine:
            self._cell_size = _FINE_CELL
        else:
            self._cell_size = _USUAL_CELL if is_traced else _COARSE_CELL
        self._costs: dict[tuple[int, int], int] = {}
        if not self._is_vast:
            for node in diagram.nodes:
                self.cover(node.rect.grown(-1))
        if is_traced:
            for arc in diagram.arcs:
                self.trace(arc.line)
                head = walked(arc.line[::-1], 6)
                self.cover(Rect.spanning(head).grown(1))

    def cover(self, rect: Rect) -> None:
        self._costs.update(dict.fromkeys(self._cells(rect), _SOLID))

    def trace(self, line: list[Point]) -> None:
        for point in dotted(line, self._cell_size):
            cell = int(point.real // self._cell_size), int(point.imag // self._cell_size)
            self._costs.setdefault(cell, _LINE)

    def place_captions(self, node: DrawnNode) -> None:
        """Stack them below, above or beside the node, or else at one of its corners."""
        labels = node.captions
        if not labels:
            return
        width, height = max(label.width for label in labels), sum(label.height for label in labels)
        gap = _GAP + self._cell_size / 2
        x, y = (node.width + width) / 2 + gap, (node.height + height) / 2 + gap
        inset = 0.15 * node.width if node.kind == "place" else 0
        offsets = [y * 1j, -y * 1j, x, -x]
        for across, down in ((x - inset, y - inset), (width / 2 + gap, y), (x, height / 2 + gap)):
            offsets += [complex(across, down), complex(-across, down)]
            offsets += [complex(across, -down), complex(-across, -down)]
        spots = (Rect.at(node.centre + offset, width, height) for offset in offsets)
        centre, is_crossed = self._choose(spots, elbow_room=0)
        top = centre - height / 2 * 1j
        for label in labels:
            label.centre, label.is_crossed = top + label.height / 2 * 1j, is_crossed
            top += label.height * 1j

    def place_inscriptions(self, diagram: Diagram) -> None:
        """Each keeps away from other arcs where it can, so that it is clear whose it is."""
        inscribed = [arc for arc in diagram.arcs if arc.label]
        elbow_room = _ELBOW_ROOM if self._is_fine else 0
        for arc in sorted(inscribed, key=lambda arc: arc.label.width, reverse=True):
            if self._is_fine and not self._fits(arc.line, arc.label):
                narrow = arc.label.narrowed()
                if self._fits(arc.line, narrow):
                    arc.label = narrow
            spots = self._along(arc.line, arc.label)
            arc.label.centre, arc.label.is_crossed = self._choose(spots, elbow_room)

    def _fits(self, line: list[Point], label: Label) -> bool:
        return any(self._cost(spot) == 0 for spot in self._along(line, label))

    def _along(self, line: list[Point], label: Label) -> Iterator[Rect]:
        """Spots for a label on both sides of a line, the best first."""
        total = length(line)
        points = list(dotted(line, self._cell_size)) if self._is_fine else []
        extra_gaps = (0, _GAP) if self._is_fine else (0,)
        shares = _SHARES if self._is_traced else _SHARES[:1]
        for extra_gap, share in product(extra_gaps, shares):
            *_, before, point = walked(line, share * total)
            aside = unit(point - before) * -1j
            reach = abs(aside.real) * label.width + abs(aside.imag) * label.height
            upper_side = 1 if aside.imag < 0 else -1
            for side in (upper_side, -upper_side):
                offset = side * aside * (reach / 2 + self._cell_size + extra_gap)
                spot = Rect.at(point + offset, label.width, label.height)
                # Beside a bend, a wide label would float off to another arc.
                if points and not any(map(spot.grown(_FURTHEST).holds, points)):
                    corner = point + side * aside * (self._cell_size + _GAP)
                    spot = _from_corner(corner, offset, label)
                yield spot

    def _choose(self, spots: Iterable[Rect], elbow_room: float) -> tuple[Point, bool]:
        """Take the least covered spot, or the earliest of equals. True if it covers something."""
        if self._is_vast:
            return next(iter(spots)).centre, True
        tolerated = 3 * elbow_room
        tried = []
        for rank, spot in enumerate(spots):
            cost, crowding = self._cost(spot), 0.0
            if elbow_room:  # its own arc, along one side, is no crowd
                crowding = self._cost(spot.grown(elbow_room)) * self._cell_size - spot.width
            tried.append((cost, max(crowding, tolerated) + 2 * rank, spot))
            if cost == 0 and crowding <= tolerated:
                break
        cost, _, best = min(tried)
        self.cover(best)
        return best.centre, cost > 0 or not self._is_traced

    def _cost(self, rect: Rect) -> int:
        return sum(self._costs.get(cell, 0) for cell in self._cells(rect))

    def _cells(self, rect: Rect) -> Iterator[tuple[int, int]]:
        columns = range(int(rect.left // self._cell_size), int(rect.right // self._cell_size) + 1)
        rows = range(int(rect.top // self._cell_size), int(rect.bottom // self._cell_size) + 1)
        return product(columns, rows)


def _from_corner(corner: Point, direction: Point, label: Label) -> Rect:
    """The spot of a label that has one corner here, and lies in this direction from it."""
    across, down = copysign(label.width, direction.real), copysign(label.height, direction.imag)
    return Rect.at(corner + complex(across, down) / 2, label.width, label.height)

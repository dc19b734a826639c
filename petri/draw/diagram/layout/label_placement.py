"""Free spots for captions and inscriptions, among nodes and arcs that have their places."""

from collections.abc import Iterable, Iterator
from math import copysign

from petri.draw.diagram.elements import Diagram, DrawnNode
from petri.draw.diagram.geometry import Point, Rect, dotted, length, unit, walked
from petri.draw.diagram.labels import Label

_SOLID, _LINE = 10, 1  # what it costs to cover a cell
_MOST_FINE, _MOST_SEARCHED = 600, 20_000  # nodes and arcs
_GAP = 3.5
_ELBOW_ROOM = 7.0
_FURTHEST = 9.0  # from an inscription to its arc
_SHARES = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.12, 0.88)


class Occupancy:
    """What covers each cell of the drawing so far. Unless `is_traced`, arcs do not count."""

    def __init__(self, diagram: Diagram, is_traced: bool = True) -> None:
        self._is_fine = len(diagram.nodes) + len(diagram.arcs) <= _MOST_FINE
        self._is_vast = len(diagram.nodes) + len(diagram.arcs) > _MOST_SEARCHED
        self._is_traced = is_traced
        self._size = 2.0 if self._is_fine else 4.0 if is_traced else 8.0
        self._costs: dict[tuple[int, int], int] = {}
        for node in () if self._is_vast else diagram.nodes:
            self.cover(node.rect.grown(-1))
        for arc in diagram.arcs if is_traced else ():
            self.trace(arc.line)
            self.cover(Rect.spanning(walked(arc.line[::-1], 6)).grown(1))  # its head

    def cover(self, rect: Rect) -> None:
        self._costs.update(dict.fromkeys(self._cells(rect), _SOLID))

    def trace(self, line: list[Point]) -> None:
        for point in dotted(line, self._size):
            cell = int(point.real // self._size), int(point.imag // self._size)
            self._costs.setdefault(cell, _LINE)

    def place_captions(self, node: DrawnNode) -> None:
        if not (labels := node.captions):
            return
        width, height = max(label.width for label in labels), sum(label.height for label in labels)
        gap = _GAP + self._size / 2
        x, y = (node.width + width) / 2 + gap, (node.height + height) / 2 + gap
        inset = 0.15 * node.width if node.kind == "place" else 0
        offsets = [y * 1j, -y * 1j, x, -x]
        for across, down in ((x - inset, y - inset), (width / 2 + gap, y), (x, height / 2 + gap)):
            offsets += [complex(i * across, j * down) for j in (1, -1) for i in (1, -1)]
        spots = (Rect.at(node.centre + offset, width, height) for offset in offsets)
        centre, is_crossed = self._choose(spots, elbow_room=0)
        top = centre - height / 2 * 1j
        for label in labels:
            label.centre, label.is_crossed = top + label.height / 2 * 1j, is_crossed
            top += label.height * 1j

    def place_inscriptions(self, diagram: Diagram) -> None:
        """Each keeps away from other arcs where it can, so that it is clear whose it is."""
        for arc in sorted((arc for arc in diagram.arcs if arc.label), key=lambda a: -a.label.width):
            if self._is_fine and not self._fits(arc.line, arc.label):
                narrow = arc.label.narrowed()
                arc.label = narrow if self._fits(arc.line, narrow) else arc.label
            spots = self._along(arc.line, arc.label)
            room = _ELBOW_ROOM if self._is_fine else 0
            arc.label.centre, arc.label.is_crossed = self._choose(spots, room)

    def _fits(self, line: list[Point], label: Label) -> bool:
        return any(self._cost(spot) == 0 for spot in self._along(line, label))

    def _along(self, line: list[Point], label: Label) -> Iterator[Rect]:
        total, points = length(line), list(dotted(line, self._size)) if self._is_fine else []
        for extra in (0, _GAP) if self._is_fine else (0,):
            for share in _SHARES if self._is_traced else _SHARES[:1]:
                *_, before, point = walked(line, share * total)
                aside = unit(point - before) * -1j
                reach = abs(aside.real) * label.width + abs(aside.imag) * label.height
                for side in (1, -1) if aside.imag < 0 else (-1, 1):
                    offset = side * aside * (reach / 2 + self._size + extra)
                    spot = Rect.at(point + offset, label.width, label.height)
                    # Beside a bend, a wide label would float off to another arc.
                    if points and not any(map(spot.grown(_FURTHEST).holds, points)):
                        x, y = (
                            copysign(label.width, offset.real),
                            copysign(label.height, offset.imag),
                        )
                        corner = point + side * aside * (self._size + _GAP)
                        spot = Rect.at(corner + complex(x, y) / 2, label.width, label.height)
                    yield spot

    def _choose(self, spots: Iterable[Rect], elbow_room: float) -> tuple[Point, bool]:
        """Take the least covered spot, or the earliest of equals. True if it covers something."""
        if self._is_vast:
            return next(iter(spots)).centre, True
        tried = []
        for rank, spot in enumerate(spots):
            cost, crowding = self._cost(spot), 0.0
            if elbow_room:  # its own arc, along one side, is no crowd
                crowding = self._cost(spot.grown(elbow_room)) * self._size - spot.width
            tried.append((cost, max(crowding, 3 * elbow_room) + 2 * rank, spot))
            if cost == 0 and crowding <= 3 * elbow_room:
                break
        cost, _, best = min(tried)
        self.cover(best)
        return best.centre, cost > 0 or not self._is_traced

    def _cost(self, rect: Rect) -> int:
        return sum(self._costs.get(cell, 0) for cell in self._cells(rect))

    def _cells(self, rect: Rect) -> Iterator[tuple[int, int]]:
        columns = range(int(rect.left // self._size), int(rect.right // self._size) + 1)
        rows = range(int(rect.top // self._size), int(rect.bottom // self._size) + 1)
        return ((x, y) for x in columns for y in rows)

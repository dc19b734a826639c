"""Points, rectangles and lines, on which the layout and the shapes are built.

Lengths are in typographic points. A position is a complex number, and y grows down. A line is a
list of positions, joined by straight pieces.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

Point = complex

INCH = 72  # points

_FLATNESS = 0.08  # how far a line may stray from the curve that it stands for


class Rect(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @staticmethod
    def at(centre: Point, width: float, height: float) -> "Rect":
        x, y = centre.real, centre.imag
        return Rect(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @staticmethod
    def around(rects: Iterable["Rect"]) -> "Rect":
        rects = list(rects)
        if not rects:
            return Rect(0, 0, 0, 0)
        lefts, tops, rights, bottoms = zip(*rects, strict=True)
        return Rect(min(lefts), min(tops), max(rights), max(bottoms))

    @staticmethod
    def spanning(points: Sequence[Point]) -> "Rect":
        xs, ys = [point.real for point in points], [point.imag for point in points]
        return Rect(min(xs), min(ys), max(xs), max(ys))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        return complex(self.left + self.right, self.top + self.bottom) / 2

    def grown(self, margin: float) -> "Rect":
        return Rect.at(self.centre, self.width + 2 * margin, self.height + 2 * margin)

    def moved(self, offset: Point) -> "Rect":
        return Rect.at(self.centre + offset, self.width, self.height)

    def outline(self) -> list[Point]:
        left, top, right, bottom = self
        corners = ((left, top), (right, top), (right, bottom), (left, bottom), (left, top))
        return [complex(*corner) for corner in corners]

    def holds(self, point: Point) -> bool:
        return self.left < point.real < self.right and self.top < point.imag < self.bottom

    def meets(self, other: "Rect") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


def unit(vector: Point) -> Point:
    """The direction of a vector. One of no length points to the right."""
    return vector / abs(vector) if vector else 1


def flattened(controls: Sequence[Point]) -> list[Point]:
    """A chain of cubic Bezier curves as a line of short, straight pieces."""
    points = [controls[0]]

    def add(a: Point, b: Point, c: Point, d: Point) -> None:
        """Halve a curve, by de Casteljau's rule, until its controls lie close to its chord."""
        chord = unit(d - a)
        bulge = max(abs(((b - a) / chord).imag), abs(((c - a) / chord).imag))
        if bulge <= _FLATNESS:
            points.append(d)
            return
        ab, bc, cd = (a + b) / 2, (b + c) / 2, (c + d) / 2
        middle = (ab + 2 * bc + cd) / 4
        add(a, ab, (ab + bc) / 2, middle)
        add(middle, (bc + cd) / 2, cd, d)

    for first in range(0, len(controls) - 1, 3):
        add(*controls[first : first + 4])
    return points


def length(line: Sequence[Point]) -> float:
    return sum(abs(b - a) for a, b in pairwise(line))


def walked(line: Sequence[Point], distance: float) -> list[Point]:
    """The beginning of a line, up to a distance along it."""
    for position, (a, b) in enumerate(pairwise(line)):
        if distance <= abs(b - a):
            return [*line[: position + 1], a + unit(b - a) * max(distance, 0)]
        distance -= abs(b - a)
    return list(line)


def height_at(line: Sequence[Point], x: float) -> float:
    """Where a line first crosses a vertical. If it never does, the height of its nearer end."""
    for a, b in pairwise(line):
        if (x < a.real) != (x < b.real):
            return (a + (b - a) * (x - a.real) / (b - a).real).imag
    return min(line[0], line[-1], key=lambda point: abs(point.real - x)).imag


def dotted(line: Sequence[Point], gap: float) -> Iterable[Point]:
    """Points along a line, no further apart than `gap`."""
    for a, b in pairwise(line):
        steps = int(abs(b - a) / gap) + 1
        yield from (a + (b - a) * step / steps for step in range(steps))


def leaving(line: Sequence[Point], is_inside: Callable[[Point], bool]) -> list[Point]:
    """A line from where it first leaves a shape."""
    first = next((n for n, point in enumerate(line) if not is_inside(point)), 0)
    if first == 0:
        return list(line)
    inner, outer = line[first - 1], line[first]
    while abs(outer - inner) > _FLATNESS:
        middle = (inner + outer) / 2
        if is_inside(middle):
            inner = middle
        else:
            outer = middle
    return [outer, *line[first:]]

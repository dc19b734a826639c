"""Text in a diagram: `notation` makes each `Label`, and the layout gives it a centre.

Its size is estimated, so that a layout does not depend on the installed fonts.
"""

import textwrap
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from petri.draw.diagram.geometry import Point, Rect

NAME_SIZE, NOTE_SIZE = 12.0, 10.0
LEADING = 1.25

_LINE_WIDTH = 32
_MOST_LINES = 4
_WIDTHS = {  # in ems: enough for DejaVu Sans, the widest font that may stand in for Helvetica
    **dict.fromkeys("ijl'|", 0.28),
    **dict.fromkeys(" !,./:;I[]\\ft", 0.34),
    **dict.fromkeys('r()-{}"*', 0.41),
    **dict.fromkeys("<>=+~\N{MULTIPLICATION SIGN}", 0.8),
    **dict.fromkeys("mwMW%@\N{HORIZONTAL ELLIPSIS}", 0.92),
}
_USUAL_WIDTH, _CAPITAL_WIDTH, _EAST_ASIAN_WIDTH = 0.61, 0.74, 1.05


def text_width(text: str, size: float) -> float:
    def ems(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF":
            return _EAST_ASIAN_WIDTH
        return _WIDTHS.get(letter, _CAPITAL_WIDTH if letter.isupper() else _USUAL_WIDTH)

    return size * sum(map(ems, text))


def printable(text: str) -> str:
    """Text without control characters, which XML cannot hold."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else " " for letter in text)


def wrapped(paragraphs: Iterable[str]) -> list[str]:
    lines = []
    for paragraph in map(printable, paragraphs):
        lines += textwrap.wrap(paragraph, _LINE_WIDTH, max_lines=_MOST_LINES, placeholder=" ...")
    return lines


@dataclass
class Label:
    """Centred lines of text, or none."""

    lines: list[str]
    size: float
    width: float
    centre: Point = 0j
    is_crossed: bool = False  # by an arc, so that it needs a backing

    @staticmethod
    def of(paragraphs: Iterable[str], size: float = NOTE_SIZE) -> "Label":
        lines = wrapped(paragraphs)
        return Label(lines, size, max((text_width(line, size) for line in lines), default=0.0))

    def narrowed(self) -> "Label":
        """The same text in lines of half the length."""
        lines = []
        for line in self.lines:
            lines += textwrap.wrap(line, _LINE_WIDTH // 2, break_long_words=False)
        return Label.of(lines, self.size)

    def __bool__(self) -> bool:
        return bool(self.lines)

    @property
    def height(self) -> float:
        return len(self.lines) * self.size * LEADING

    @property
    def rect(self) -> Rect:
        return Rect.at(self.centre, self.width, self.height)

"""Which installed font has a letter. `painting` must choose; an SVG leaves that to the browser."""

from functools import cache

from matplotlib.font_manager import fontManager
from matplotlib.ft2font import FT2Font

from petri.draw.diagram.shapes import FONTS

# These come with matplotlib, and hold placeholders or put symbols in the slots of letters.
_NOT_FOR_TEXT = ("Last Resort", "cm", "STIXNonUnicode", "STIXSize")


def families_for(text: str) -> list[str]:
    """The diagram's usual font, then those that have the letters that it lacks."""
    families = map(_family_with, f"a{text}")  # the usual font is the first that has an "a"
    return [family for family in dict.fromkeys(families) if family]


@cache
def _family_with(letter: str) -> str | None:
    for family, file in _files().items():
        try:
            if FT2Font(file).get_char_index(ord(letter)):
                return family
        except (OSError, RuntimeError):  # matplotlib's list of fonts may be out of date
            continue
    return None


@cache
def _files() -> dict[str, str]:
    """A regular file of each family: the diagram's own first, then others without serifs."""
    fonts = sorted(
        (font for font in fontManager.ttflist if not font.name.startswith(_NOT_FOR_TEXT)),
        key=lambda font: (
            FONTS.index(font.name) if font.name in FONTS else len(FONTS),
            "Sans" not in font.name,
            font.name,
            (font.style, font.stretch, font.weight) != ("normal", "normal", 400),
        ),
    )
    files: dict[str, str] = {}
    for font in fonts:
        files.setdefault(font.name, font.fname)
    return files

"""PIPE's functional expressions, such as `2 * #(P0)`, as terms of the marking.

They have numbers, `+ - * /`, brackets, `ceil()`, `floor()`, `cap(PLACE)`, `#(PLACE)` and
`#(PLACE, CLASS)`. Operators bind as ours do, so each word is translated where it stands.
`timing` reads rates with this, and `varying_arcs` the weights of arcs.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from petri.errors import brief
from petri.formats.marking_terms import Term, TokensIn, UnreadableError, bracketed, joined

_WORD = re.compile(
    r"""\s*(?:
        (?P<tokens>\#\s*\([^()]*\))
      | (?P<capacity>cap\s*\([^()]*\))
      | (?P<number>[0-9]{1,18}(?:\.[0-9]+)?)
      | (?P<opening>(?:ceil|floor)?\s?\()
      | (?P<closing>\))
      | (?P<operator>[-+*/])
    )""",
    re.VERBOSE,
)
_AFTER_A_VALUE = ("closing", "operator")


class Translation(NamedTuple):
    term: Term
    is_whole: bool
    """Whether its type is sure to be an integer."""


@dataclass(frozen=True)
class PipePlaces:
    """The places that an expression may name, by their ids in the file."""

    parts: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For each class of a place's tokens, the id of the plain place that holds it."""
    totals: Mapping[str, str] = field(default_factory=dict)
    """The id of the place that counts all classes, where a capacity needs one."""
    capacities: Mapping[str, int] = field(default_factory=dict)

    def tokens(self, arguments: str) -> Term:
        place, _, token_class = (argument.strip() for argument in arguments.partition(","))
        parts = self.parts[self._known(place)]
        counted = [part for name, part in parts.items() if token_class in ("", name)]
        if not counted:  # no marking or arc brings that class there
            return ("0",)
        return bracketed(joined(" + ", [(TokensIn(part),) for part in counted]))

    def capacity(self, place: str) -> Term:
        return (str(self.capacities[self._known(place.strip())]),)

    def _known(self, place: str) -> str:
        if place not in self.parts:
            raise UnreadableError(f"there is no plain place with the id {brief(place)}")
        return place


def translate(text: str, places: PipePlaces) -> Translation:
    """Raises `UnreadableError` if the text is no expression of these places."""
    pieces: list[str | TokensIn] = []
    depth, has_value, is_whole = 0, False, True
    for kind, word in _words(text.strip()):
        depth += (kind == "opening") - (kind == "closing")
        if depth < 0 or has_value != (kind in _AFTER_A_VALUE):
            raise UnreadableError(f"{brief(word)} is out of place")
        has_value = kind not in ("opening", "operator")
        if word == "/" or (kind == "number" and "." in word):
            is_whole = False
        pieces += _translated(kind, word, places)
    if depth or not has_value:
        raise UnreadableError("it ends too early")
    return Translation(tuple(pieces), is_whole)


def _words(text: str) -> list[tuple[str, str]]:
    """Each word, after its kind."""
    words, position = [], 0
    while position < len(text):
        match = _WORD.match(text, position)
        if match is None:
            raise UnreadableError(f"PIPE's expressions have no {brief(text[position:].strip())}")
        words.append((str(match.lastgroup), match[0].strip()))
        position = match.end()
    return words


def _translated(kind: str, word: str, places: PipePlaces) -> Term:
    arguments = word.partition("(")[2].removesuffix(")")
    match kind:
        case "tokens":
            return places.tokens(arguments)
        case "capacity":
            return places.capacity(arguments)
        case "number":
            return (repr(float(word) if "." in word else int(word)),)
        case "operator":
            return (f" {word} ",)
    return (word,)

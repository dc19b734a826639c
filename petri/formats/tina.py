"""TINA's textual `.net` format. The net is the sum of its declarations, in any order.

`nets` calls `read_tina`. `tina_words` splits the text, and `tina_priorities` and `intervals`
convert what has no direct counterpart here.
"""

import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from petri.errors import InputError, brief, suggest
from petri.files.text import FilePath, read_text
from petri.formats.flat_net import (
    STOPWATCH_NOTE,
    WEIGHTLESS_INHIBITOR,
    FlatNet,
    FlatNode,
    FlatTransition,
    mistake,
)
from petri.formats.intervals import convert_intervals
from petri.formats.notes import Notes
from petri.formats.tina_priorities import Precedence, convert_priorities
from petri.formats.tina_words import KEYWORDS, InnerKeyword, Word, keywords_within_lines, words_of
from petri.net.declarations import ArcKind

_MULTIPLIERS = {"": 1, "K": 10**3, "M": 10**6, "G": 10**9, "T": 10**12}
_INPUT_SIGNS: dict[str, ArcKind] = {"*": "take", "?": "read", "?-": "unless"}
_STOPWATCH_SIGNS = ("!", "!-")
_READ_AS_NAME = "within a line, this is read as a name. For a declaration, begin a new line."
_READ_AS_KEYWORD = "within a line, this begins a declaration. For a name, put it in braces."
_OTHER_FORMATS = {
    "|0|": "a GreatSPN net, not TINA's .net. In GreatSPN, save it as a project (.pnpro).",
    "*vertices": "a Pajek graph, not a Petri net in TINA's .net format.",
}


class _Interval(NamedTuple):
    """Each end is a time and a nudge, which is not 0 if the end is open."""

    earliest: tuple[float, int] = (0, 0)
    latest: tuple[float, int] = (math.inf, -1)


def read_tina(path: FilePath, notes: Notes) -> FlatNet:
    text = read_text(path)
    for beginning, what in _OTHER_FORMATS.items():
        if text.lstrip()[:20].lower().startswith(beginning):
            raise mistake(f"this is {what}")
    return _parse_either_way(text, Path(path).stem, notes)


def _parse_either_way(text: str, name: str, notes: Notes) -> FlatNet:
    """A keyword within a line begins a declaration. If that makes no sense, it is a name."""
    doubtful = keywords_within_lines(text)
    are_names = bool(doubtful) and _keywords_are_names(text, doubtful, notes)
    return _Parser(words_of(text, keywords_begin_lines=are_names), name, notes).parse()


def _keywords_are_names(text: str, doubtful: list[InnerKeyword], notes: Notes) -> bool:
    """Try both readings, and note the choice where the other might have been meant."""
    error_as_keywords = _error_in(words_of(text))
    error_as_names = _error_in(words_of(text, keywords_begin_lines=True))
    if error_as_keywords and error_as_names:
        # The reading that got further is more likely the one that was meant.
        raise max(error_as_names, error_as_keywords, key=lambda e: e.problems[0].line or 0)
    if error_as_keywords:
        known_names = {word.text for word in doubtful if word.is_surely_a_name}
        for word in doubtful:
            if word.text not in known_names:
                notes.add(_READ_AS_NAME, "keyword", word.text)
        return True
    if not error_as_names:
        for word in doubtful:
            notes.add(_READ_AS_KEYWORD, "keyword", word.text)
    return False


def _error_in(words: Iterator[Word]) -> InputError | None:
    try:
        _Parser(words, "", Notes()).parse()
    except InputError as error:
        return error
    return None


class _Parser:
    def __init__(self, words: Iterator[Word], name: str, notes: Notes) -> None:
        self._words = words
        self._next = next(self._words)
        self._net = FlatNet(name)
        self._notes = notes
        self._intervals: dict[str, _Interval] = {}
        self._precedences: list[Precedence] = []
        self._labels: list[tuple[Word, str]] = []

    def parse(self) -> FlatNet:
        declarations: dict[str, Callable[[], None]] = {
            "net": self._declare_name,
            "tr": self._declare_transition,
            "pl": self._declare_place,
            "pr": self._declare_priority,
            "lb": self._declare_label,
            "nt": self._skip_note,
        }
        while self._next.kind != "end":
            if self._next.kind != "keyword":
                raise self._unexpected("a declaration", suggest(self._next.text, KEYWORDS))
            declarations[self._take("keyword", "a declaration")]()
        net = self._net
        if not net.places and not net.transitions:
            raise mistake("the file holds no net. It should have TINA's 'tr' and 'pl' lines.")
        for word, label in self._labels:
            node = net.transitions.get(word.text) or net.places.get(word.text)
            if node is None:
                raise mistake(f"there is no place or transition {word.text!r} to label.", word.line)
            _set_label(node, label)
        convert_priorities(net, self._precedences, self._notes)
        times = {name: (ends.earliest[0], ends.latest[0]) for name, ends in self._intervals.items()}
        convert_intervals(net, times, self._notes)
        return net

    def _declare_name(self) -> None:
        self._net.name = self._take("name", "the net's name").strip() or self._net.name

    def _declare_transition(self) -> None:
        transition = self._transition()
        self._label(transition)
        while self._next.kind == "interval":
            self._interval(transition.name)
        if self._has_arcs():
            while self._next.kind == "name":
                self._input(transition, self._place())
            self._require("->")
            while self._next.kind == "name":
                self._output(transition, self._place())

    def _declare_place(self) -> None:
        place = self._place()
        self._label(place)
        if self._skip("("):
            place.keys["tokens"] = place.keys.get("tokens", 0) + self._count()
            self._require(")")
        if self._has_arcs():
            while self._next.kind == "name":
                self._output(self._transition(), place)
            self._require("->")
            while self._next.kind == "name":
                self._input(self._transition(), place)

    def _declare_priority(self) -> None:
        line, left = self._next.line, self._transitions()
        if self._skip("<"):
            self._precedences.append(Precedence(self._transitions(), left, line))
        else:
            self._require(">")
            self._precedences.append(Precedence(left, self._transitions(), line))

    def _declare_label(self) -> None:
        """The node may be declared later, so the label waits until the end."""
        node = self._next
        self._take("name", "a place or a transition")
        self._labels.append((node, self._take("name", "a label")))

    def _skip_note(self) -> None:
        for _ in range(3):  # its name, a flag and its text
            self._take("name", "the rest of the note")

    def _transitions(self) -> list[str]:
        names = [self._transition().name]
        while self._next.kind == "name":
            names.append(self._transition().name)
        return names

    def _transition(self) -> FlatTransition:
        line, name = self._next.line, self._take("name", "a transition's name")
        return self._net.transitions.setdefault(name, FlatTransition(name, line))

    def _place(self) -> FlatNode:
        line, name = self._next.line, self._take("name", "a place's name")
        return self._net.places.setdefault(name, FlatNode(name, line))

    def _label(self, node: FlatNode) -> None:
        if self._skip(":"):
            _set_label(node, self._take("name", "a label"))

    def _interval(self, name: str) -> None:
        line, text = self._next.line, self._take("interval", "an interval")
        stated = _parse_interval(text)
        known = self._intervals.get(name, _Interval())
        earliest = max(known.earliest, stated.earliest)
        latest = min(known.latest, stated.latest)
        if earliest > latest:
            raise mistake(f"the interval {text} leaves {name!r} no time at which to fire.", line)
        self._intervals[name] = _Interval(earliest, latest)

    def _has_arcs(self) -> bool:
        return self._next.kind in ("name", "sign")

    def _input(self, transition: FlatTransition, place: FlatNode) -> None:
        if any(map(self._skip, _STOPWATCH_SIGNS)):
            self._count()
            self._notes.add(STOPWATCH_NOTE, "transition", transition.name)
            return
        for sign, kind in _INPUT_SIGNS.items():
            if self._skip(sign):
                line, count = self._next.line, self._count()
                if kind == "unless" and not count:
                    raise mistake(WEIGHTLESS_INHIBITOR, line)
                transition.connect(kind, place.name, count)
                return
        transition.connect("take", place.name, 1)

    def _output(self, transition: FlatTransition, place: FlatNode) -> None:
        transition.connect("put", place.name, self._count() if self._skip("*") else 1)

    def _count(self) -> int:
        match = re.fullmatch(r"(\d{1,18})([KMGT]?)", self._next.text)
        if not match:
            raise self._unexpected("a count such as 3 or 2K")
        self._take("name", "a count")
        return int(match[1]) * _MULTIPLIERS[match[2]]

    def _take(self, kind: str, expected: str) -> str:
        if self._next.kind != kind:
            raise self._unexpected(expected)
        text, self._next = self._next.text, next(self._words)
        return text

    def _skip(self, sign: str) -> bool:
        """Take the sign if it comes next, and say whether it did."""
        if self._next.kind != "sign" or self._next.text != sign:
            return False
        self._take("sign", sign)
        return True

    def _require(self, sign: str) -> None:
        if not self._skip(sign):
            raise self._unexpected(repr(sign))

    def _unexpected(self, expected: str, hint: str = "") -> InputError:
        if self._next.kind == "end":
            return mistake(
                f"expected {expected}, but the file ends. Is it cut off?", self._next.line
            )
        return mistake(f"expected {expected}, not {brief(self._next.text)}.{hint}", self._next.line)


def _parse_interval(text: str) -> _Interval:
    """Read `[2,5]`, `]2,5[` or `[2,w[`. A bracket that faces outwards leaves its end open."""
    low, high = (end.strip() for end in text[1:-1].split(","))
    latest = math.inf if high == "w" else int(high)
    opens_low, opens_high = text.startswith("]"), text.endswith("[")
    return _Interval((int(low), int(opens_low)), (latest, -int(opens_high)))


def _set_label(node: FlatNode, label: str) -> None:
    if label.strip():
        node.keys["label"] = label
    else:
        node.keys.pop("label", None)

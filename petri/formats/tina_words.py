"""The text of a TINA `.net` file as words, for the parser in `tina`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from petri.errors import InputError
from petri.formats.flat_net import mistake

KEYWORDS = ("net", "tr", "pl", "pr", "lb", "nt")

_WORD = re.compile(
    r"""(?P<space>\s+|\#.*)
      | (?P<name>[\w']+)
      | (?P<quoted>\{(?:[^\\}]|\\[\s\S])*+\})
      | (?P<interval>[\[\]]\s*\d{1,18}\s*,\s*(?:\d{1,18}|w)\s*[\[\]])
      | (?P<sign>->|\?-|!-|[*?!:()<>])
      | (?P<stray>.)""",
    re.VERBOSE,
)
_KEYWORD_AFTER_TEXT = re.compile(rf"\S[^\S\n]*\b(?:{'|'.join(KEYWORDS)})\b")
_HINTS = {
    "{": " Close the name with '}'.",
    "[": " Write an interval as [2,5] or [2,w[.",
    **dict.fromkeys("-./", " A name that holds it needs braces, as in {a-b}."),
}


class Word(NamedTuple):
    kind: str
    text: str
    line: int


class InnerKeyword(NamedTuple):
    """A keyword that is not the first word of its line, and so may be meant as a name."""

    text: str
    is_surely_a_name: bool
    """It stands where only a name can: after a declaration's keyword, or as a label."""


def words_of(text: str, *, keywords_begin_lines: bool = False) -> Iterator[Word]:
    """The words, and then one of the kind "end".

    With `keywords_begin_lines`, a keyword anywhere else in a line is a name.
    """
    line = 1
    begins_line = True
    for match in _WORD.finditer(text.rstrip()):
        kind, word = str(match.lastgroup), match[0]
        if kind == "stray":
            raise mistake(f"{word!r} cannot stand here.{_HINTS.get(word, '')}", line)
        if kind == "quoted":
            yield Word("name", re.sub(r"\\([{}\\])", r"\1", word[1:-1]), line)
        elif word in KEYWORDS and (begins_line or not keywords_begin_lines):
            yield Word("keyword", word, line)
        elif kind != "space":
            yield Word(kind, word, line)
        line += word.count("\n")
        begins_line = kind == "space" and (begins_line or "\n" in word)
    yield Word("end", "", line)


def keywords_within_lines(text: str) -> list[InnerKeyword]:
    if not _KEYWORD_AFTER_TEXT.search(text):  # spares most files a second reading
        return []
    found = []
    before = Word("end", "", 0)
    both_readings = zip(words_of(text), words_of(text, keywords_begin_lines=True), strict=True)
    with suppress(InputError):  # the parser meets it again
        for strict, word in both_readings:
            if strict.kind != word.kind:
                found.append(
                    InnerKeyword(word.text, before.kind == "keyword" or before.text == ":")
                )
            before = word
    return found

"""The words of a formula, and which of them are operators. `parsing.py` puts them together.

No word is reserved. Its neighbours tell: `F` before a condition is "finally", but in `F > 0` it is
a place.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

from petri.analysis.logic.formulas import FormulaError

_WORD = re.compile(
    r"""
    "(?:[^"\\]|\\.)*" | '(?:[^'\\]|\\.)*' | \w+
    | <-> | <=> | ==> | -> | => | <> | \[\s*\] | && | \|\| | /\\ | \\/ | [<>=!]= | \S
    """,
    re.VERBOSE,
)
_CLOSING = {"(": ")", "[": "]"}
_INFIX_SPELLINGS = {
    "and": ("and", "&&", "&", "/\\", "\N{LOGICAL AND}"),
    "or": ("or", "||", "|", "\\/", "\N{LOGICAL OR}"),
    "implies": ("implies", "->", "=>", "==>", "→", "⇒"),
    "iff": ("iff", "<->", "<=>", "↔", "⇔"),
    "U": ("u", "until"),
    "W": ("w",),
    "R": ("r", "release"),
}
_PREFIX_SPELLINGS = {
    "!": ("not", "!", "~", "¬"),
    "G": ("always", "globally", "[]", "□"),
    "F": ("eventually", "finally", "<>", "◇", "◊"),
    "X": ("next", "○"),
}
_INFIX = {word: meaning for meaning, words in _INFIX_SPELLINGS.items() for word in words}
_PREFIX = {word: meaning for meaning, words in _PREFIX_SPELLINGS.items() for word in words}
_LETTERS = re.compile("[AEXFG]+|[ae]?[xfg]|[ae]|gf|fg")
_WITHIN_CONDITIONS = ("and", "or", "in", "if", "else")


@dataclass
class Word:
    """A name, a number, a text or a sign. An operator has `prefix` or `infix`."""

    text: str
    start: int
    prefix: str = ""
    """A letter for each operator that it stands for, as in `AG`. A negation is `!`."""
    infix: str = ""
    closed_by: int | None = None
    """For an opening bracket, the number of the word that closes it."""

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def is_value(self) -> bool:
        is_quoted = len(self.text) > 1 and self.text[0] in "\"'"
        is_name_or_number = self.text[0].isalnum() or self.text[0] == "_"
        return is_quoted or (is_name_or_number and self.text not in (*_WITHIN_CONDITIONS, "not"))

    @property
    def is_beyond_conditions(self) -> bool:
        """Whether it is an operator that the language of conditions lacks."""
        return bool(self.prefix or self.infix) and self.text not in ("and", "or", "not")


def read_words(text: str, names: Collection[str]) -> list[Word]:
    """Split a formula. `names` are those of the net's places, parameters and functions."""
    words = [Word(found[0], found.start()) for found in _WORD.finditer(text)]
    _match_brackets(words)
    may_begin, follows_value = True, False
    for number, word in enumerate(words):
        if follows_value or word.text in ("and", "or"):
            word.infix = _INFIX.get(word.text.lower(), "")
        elif may_begin:
            word.prefix = _prefix(words, number, names)
        is_operator = bool(word.prefix or word.infix)
        may_begin = is_operator or word.text in _CLOSING
        follows_value = not is_operator and (word.is_value or word.text in _CLOSING.values())
    return words


def _match_brackets(words: list[Word]) -> None:
    opened: list[Word] = []
    for number, word in enumerate(words):
        if word.text in _CLOSING:
            opened.append(word)
        elif word.text in _CLOSING.values():
            if not opened:
                raise FormulaError(f"this {word.text!r} closes no bracket. Remove it.", word.start)
            bracket = opened.pop()
            if word.text != _CLOSING[bracket.text]:
                message = f"close the {bracket.text!r} with {_CLOSING[bracket.text]!r}."
                raise FormulaError(message, word.start)
            bracket.closed_by = number
    if opened:
        bracket = opened[-1]
        message = f"this {bracket.text!r} is never closed. Add a {_CLOSING[bracket.text]!r}."
        raise FormulaError(message, bracket.start)


def _prefix(words: list[Word], number: int, names: Collection[str]) -> str:
    """The operators that a word stands for, where a formula may begin."""
    text = words[number].text
    meaning = _PREFIX.get("".join(text.lower().split()), "")
    if _LETTERS.fullmatch(text):
        meaning = text.upper()
    if not meaning or not words[number].is_value:
        return meaning
    if number + 1 == len(words):
        return "" if text in names else meaning
    return meaning if _begins_formula(words, number + 1, names) else ""


def _begins_formula(words: list[Word], number: int, names: Collection[str]) -> bool:
    """Whether a word begins a formula, or goes on with the name before it, as in `F - 1 > 0`."""
    before, word = words[number - 1].text, words[number]
    if word.text == "[" and before in names:
        inside = words[number + 1 : word.closed_by]
        has_comparison = any(each.text[0] in "<>=!(" for each in inside)
        subscript = "".join(each.text for each in inside)
        return has_comparison and f"{before}[{subscript}]" not in names
    if word.text in ("-", "+"):
        return before not in names
    if word.text == "not":
        return [each.text for each in words[number + 1 : number + 2]] != ["in"]
    if word.text.lower() in _INFIX and word.text not in names:
        return False
    return word.is_value or word.text in _CLOSING or "".join(word.text.split()) in _PREFIX

"""The grammar of GreatSPN's expressions, such as `If[#Queue > 2, 2 * mu, mu]`.

`translate` parses a text by precedence climbing, and has `translations` say each part in our words.
"""

import math
import re
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from petri.errors import brief
from petri.formats.greatspn import translations
from petri.formats.greatspn.translations import Phrase, Translation
from petri.formats.marking_terms import TokensIn, UnreadableError
from petri.net.parser import MOST_CHARACTERS, MOST_DEPTH

_WORD = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | \#\s*(?P<place>\w+)
      | (?P<function>\w+)\s*\[
      | (?P<name>\w+)
      | (?P<sign><->|->|&&|\|\||[<>=!]=|\S)
    )""",
    re.VERBOSE,
)
_MOST_DIGITS = 18
_KEYWORDS = ("True", "False", "when", "ever")

_COMPARING, _SIGNING = 5, 8
_Operation = Callable[[Translation, str, Translation], Translation]
_OPERATORS: dict[str, tuple[int, _Operation]] = {  # with how tightly each binds
    "<->": (1, translations.connective),
    "->": (2, translations.connective),
    "||": (3, translations.connective),
    "&&": (4, translations.connective),
    **dict.fromkeys(("==", "!=", "<", "<=", ">", ">="), (_COMPARING, translations.comparison)),
    **dict.fromkeys("+-", (6, translations.arithmetic)),
    **dict.fromkeys("*/", (7, translations.arithmetic)),
}


class Word(NamedTuple):
    kind: str
    text: str


_END = Word("end", "")


def words_of(text: str) -> list[Word]:
    if len(text) > MOST_CHARACTERS:
        raise UnreadableError(f"it is longer than {MOST_CHARACTERS:,} characters")
    words = []
    for match in _WORD.finditer(text.strip()):
        kind = str(match.lastgroup)
        if kind == "function":  # now, as the arguments of an unknown one need make no sense
            translations.require_function(match[kind])
        words.append(Word(kind, match[kind]))
    return words


def names_in(words: list[Word]) -> list[str]:
    """The constants and templates that an expression uses."""
    return [word.text for word in words if word.kind == "name" and word.text not in _KEYWORDS]


def translate(
    words: list[Word], constants: Mapping[str, Translation], places: Collection[str]
) -> list[Translation]:
    """Each expression of a list with commas. `constants` holds all the `names_in` the words."""
    parser = _Parser(words, constants, places)
    translated = parser.expressions()
    parser.require(_END.text)
    return translated


class _Parser:
    def __init__(
        self, words: list[Word], constants: Mapping[str, Translation], places: Collection[str]
    ) -> None:
        self._words = [_END, *reversed(words)]  # the next one is the last
        self._constants = constants
        self._places = places
        self._depth = 0

    def expressions(self) -> list[Translation]:
        translated = [self._expression()]
        while self._words[-1].text == ",":
            self._words.pop()
            translated.append(self._expression())
        return translated

    def require(self, text: str) -> None:
        word = self._words.pop()
        if word.text != text:
            raise _out_of_place(word)

    def _expression(self, least_binding: int = 0) -> Translation:
        """An operand, with all the operators after it that bind at least so tightly."""
        self._depth += 1
        if self._depth > MOST_DEPTH:
            raise UnreadableError(f"it nests more than {MOST_DEPTH} levels deep")
        left = self._operand()
        while (symbol := self._words[-1].text) in _OPERATORS:
            binding, operation = _OPERATORS[symbol]
            if binding < least_binding:
                break
            self._words.pop()
            left = operation(left, symbol, self._expression(binding + 1))
        self._depth -= 1
        return left

    def _operand(self) -> Translation:
        word = self._words.pop()
        match word:
            case "number", text:
                return _number(text)
            case "place", name if name in self._places:
                return translations.number(Phrase((TokensIn(name),)), is_whole=True)
            case "place", name:
                raise UnreadableError(f"there is no place {brief(name)} that it could count")
            case "function", name:
                arguments = self.expressions()
                self.require("]")
                return translations.call(name, arguments)
            case "name", "True" | "False":
                return Translation(condition=Phrase((word.text,)))
            case "name", "when":
                return self._cases()
            case "name", name if name in self._constants:
                return self._constants[name]
            case "sign", "-":
                return translations.negative(self._expression(_SIGNING))
            case "sign", "!":
                return translations.opposite(self._expression(_COMPARING))
            case "sign", "(":
                inner = self._expression()
                self.require(")")
                return inner
        raise _out_of_place(word)

    def _cases(self) -> Translation:
        """`when CONDITION : VALUE ; ever VALUE ;`, after its `when`. There may be more cases."""
        cases = []
        while True:
            condition = self._expression()
            self.require(":")
            cases.append((condition, self._expression()))
            self.require(";")
            if self._words[-1].text != "when":
                break
            self._words.pop()
        self.require("ever")
        result = self._expression()
        self.require(";")
        for condition, value in reversed(cases):
            result = translations.choice(condition, value, result)
        return result


def _number(text: str) -> Translation:
    if text.isdecimal() and len(text) <= _MOST_DIGITS:
        return translations.number(Phrase((repr(int(text)),)), is_whole=True)
    if text.isdecimal() or math.isinf(float(text)):
        raise UnreadableError(f"{brief(text)} is too large")
    return translations.number(Phrase((repr(float(text)),)), is_whole=False)


def _out_of_place(word: Word) -> UnreadableError:
    if word == _END:
        return UnreadableError("it ends too early")
    return UnreadableError(f"{brief(word.text)} is out of place")

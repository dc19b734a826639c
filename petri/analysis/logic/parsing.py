"""From the text of a CTL or LTL formula to its tree.

A stretch of words is split at its loosest operator, and the pieces are read in turn. A stretch
with nothing beyond the language of conditions goes to `read_question` as it is.
"""

import re
from collections.abc import Iterator

from petri.analysis.logic.formulas import (
    MOST_DEPTH,
    QUANTIFIERS,
    Formula,
    FormulaError,
    Logic,
    Operator,
    apply,
    as_ltl,
    condition,
    require_ctl,
)
from petri.analysis.logic.words import Word, read_words
from petri.analysis.questions import StateContents, read_question
from petri.analysis.rules.groups import Groups
from petri.errors import InputError, brief
from petri.net.model import Net
from petri.net.parser import MOST_CHARACTERS

_UNTILS = ("U", "W", "R")
_PREFIXES: dict[str, Operator] = {"!": "not", "A": "A", "E": "E", "X": "X", "F": "F", "G": "G"}
# From the loosest to the tightest. In CTL's `A(p U q)`, the `U` is the middle of the bracket.
_LEVELS = {
    "ltl": (("iff",), ("implies",), ("or",), ("and",), _UNTILS),
    "ctl": (_UNTILS, ("iff",), ("implies",), ("or",), ("and",)),
}
_EXAMPLES = {"ctl": "AG(EF(idle == 2))", "ltl": "G(waiting > 0 implies F(served > 0))"}
_MENDS = {
    r"\b([AE])?[UWR]\s*\(.*,": "An until stands between its formulas, as in A(p U q).",
    r"\b(is_?)?fireable\b": "For a transition that can fire, write enabled(name).",
}
_SHOWN_AROUND = 35  # characters on each side of a mistake


def read_formula(net: Net, untimed: StateContents, text: str, logic: Logic) -> Formula:
    """Check a formula. A mistake raises `InputError`, which shows where it is."""
    if not isinstance(text, str):
        raise InputError(f"a formula is text, such as {_EXAMPLES[logic]!r}, not {brief(text)}.")
    try:
        formula = _Parser(net, untimed, text, logic).read()
        if logic == "ltl":
            return as_ltl(formula)
        require_ctl(formula)
        return formula
    except FormulaError as error:
        raise InputError(_describe(error, text, logic)) from None


def _describe(error: FormulaError, text: str, logic: Logic) -> str:
    if error.at is None:
        return f"{logic.upper()} formula {brief(text)}: {error}"
    start = max(0, error.at - _SHOWN_AROUND)
    excerpt = text[start : error.at + _SHOWN_AROUND]
    shown = "".join(letter if letter.isprintable() else " " for letter in excerpt)
    pointer = " " * (error.at - start) + "^"
    return f"{logic.upper()} formula, position {error.at + 1}: {error}\n  {shown}\n  {pointer}"


class _Parser:
    """Reads the words from `first` up to, but without, `end`."""

    def __init__(self, net: Net, untimed: StateContents, text: str, logic: Logic) -> None:
        if len(text) > MOST_CHARACTERS:
            raise FormulaError(f"it is longer than {MOST_CHARACTERS:,} characters.", None)
        if not text.strip():
            raise FormulaError(f"it is empty. An example is {_EXAMPLES[logic]!r}.", None)
        self._net, self._untimed, self._text, self._logic = net, untimed, text, logic
        names = {*net.places, *Groups(net.places).names, *net.parameters, *net.functions}
        self._words = read_words(text, names)

    def read(self) -> Formula:
        return self._formula(0, len(self._words), depth=0)

    def _formula(self, first: int, end: int, depth: int) -> Formula:
        words = self._words
        if first == end:
            raise self._missing(first)
        if depth > MOST_DEPTH:
            message = f"the formula nests more than {MOST_DEPTH} levels deep. Split it."
            raise FormulaError(message, words[first].start)
        if words[first].closed_by == end - 1:
            return self._formula(first + 1, end - 1, depth + 1)
        if not any(word.is_beyond_conditions for word in words[first:end]):
            return self._condition(first, end)
        for level in _LEVELS[self._logic]:
            if cuts := [n for n in self._outside_brackets(first, end) if words[n].infix in level]:
                return self._split(first, end, cuts, depth + 1)
        if words[first].prefix:
            operand = self._formula(first + 1, end, depth + len(words[first].prefix))
            return _prefixed(words[first], operand, self._logic)
        raise self._misplaced(first, end)

    def _outside_brackets(self, first: int, end: int) -> Iterator[int]:
        number = first
        while number < end:
            yield number
            number = (self._words[number].closed_by or number) + 1

    def _split(self, first: int, end: int, cuts: list[int], depth: int) -> Formula:
        word = self._words[cuts[0]]
        if word.infix not in ("and", "or"):
            cuts = cuts[:1]  # the others group to the right
        starts, ends = [first, *(cut + 1 for cut in cuts)], [*cuts, end]
        operands = [self._formula(*piece, depth) for piece in zip(starts, ends, strict=True)]
        return _infixed(word, operands)

    def _condition(self, first: int, end: int) -> Formula:
        words = self._words[first:end]
        if words[-1].infix or words[-1].prefix:
            raise self._missing(end)
        text = self._text[words[0].start : words[-1].end]
        try:
            return condition(read_question(self._net, self._untimed, text))
        except InputError as error:
            message = str(error).removeprefix(f"condition {brief(text)}: ")
        mends = [mend for pattern, mend in _MENDS.items() if re.search(pattern, text)]
        # A message quotes what is wrong before it quotes any suggestion.
        culprits = (word for word in words if repr(word.text) in message.partition(".")[0])
        raise FormulaError(" ".join([message, *mends]), next(culprits, words[0]).start)

    def _missing(self, number: int) -> FormulaError:
        if number == 0:
            word = self._words[0]
            return FormulaError(f"a formula is missing before {word.text!r}.", word.start)
        word = self._words[number - 1]
        message = f"a formula is missing after {word.text!r}. Add one, such as 'done > 0'."
        return FormulaError(message, word.end)

    def _misplaced(self, first: int, end: int) -> FormulaError:
        """An operator stands inside a condition, as it does after a misspelt one: `Glob(F p)`."""
        word = self._words[first]
        has_bracket = self._words[min(first + 1, end - 1)].text == "("
        if word.text.isidentifier() and has_bracket:
            known = "AX, EX, AF, EF, AG, EG, A(p U q) and E(p U q)"
            if self._logic == "ltl":
                known = "X, F, G, U, W and R"
            return FormulaError(f"{word.text!r} is no operator. There are {known}.", word.start)
        word = next(word for word in self._words[first:end] if word.is_beyond_conditions)
        return FormulaError(
            f"{word.text!r} cannot stand within a comparison or a call. Join formulas with "
            "'and', 'or' or 'implies'.",
            word.start,
        )


def _prefixed(word: Word, formula: Formula, logic: Logic) -> Formula:
    for position, letter in reversed(list(enumerate(word.prefix))):
        operator, at = _PREFIXES[letter], word.start + position
        if logic == "ctl" and operator in QUANTIFIERS and formula.operator == "not":
            # `W` and `R` are negated untils, and "all runs do not" is "no run does".
            other: Operator = "E" if operator == "A" else "A"
            formula = apply("not", [apply(other, formula.operands, at)], at)
        else:
            formula = apply(operator, [formula], at)
    return formula


def _infixed(word: Word, operands: list[Formula]) -> Formula:
    """The formula for an operator between others. Most are said with `and`, `or`, `not` and `U`."""

    def made(operator: Operator, *parts: Formula) -> Formula:
        return apply(operator, parts, word.start)

    left, right = operands[0], operands[-1]
    match word.infix:
        case "and" | "or" | "U" as operator:
            return made(operator, *operands)
        case "implies":
            return made("or", made("not", left), right)
        case "iff":
            return made("or", made("and", left, right), made("not", made("or", left, right)))
        case "R":
            return made("not", made("U", made("not", left), made("not", right)))
    neither = made("not", made("or", left, right))
    return made("not", made("U", made("not", right), neither))

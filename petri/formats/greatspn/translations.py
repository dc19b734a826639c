"""GreatSPN's operators and functions in our words. `expressions` calls these as it parses.

GreatSPN has one grammar for whole numbers and one for real numbers, and `/` cuts off the fraction
only in the first. Which one holds depends on where a text stands, so each is translated both ways.
"""

from typing import NamedTuple

from petri.errors import brief, counted
from petri.formats.marking_terms import Term, TokensIn, UnreadableError, joined
from petri.net.parser import MOST_CHARACTERS

# How tightly our operators bind, from the loosest on.
CHOICE, OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGN, ATOM = range(9)

# The numbers of arguments, and the patterns for real and for whole arguments.
_FUNCTIONS: dict[str, tuple[int, str, str | None]] = {
    "Abs": (1, "abs({})", "abs({})"),
    "Factorial": (1, "factorial({})", "factorial({})"),
    "Min": (2, "min({})", "min({})"),
    "Max": (2, "max({})", "max({})"),
    "Mod": (2, "fmod({})", "int(fmod({}))"),  # as in Java, it has the sign of the dividend
    "Pow": (2, "pow({})", "int(pow({}))"),
    **{
        name: (1, name.lower() + "({})", None)
        for name in ("Exp", "Log", "Sqrt", "Sin", "Cos", "Tan", "Asin", "Acos", "Atan")
    },
}
_ROUNDINGS = {"Floor": "floor({})", "Ceil": "ceil({})", "Round": "floor({} + 0.5)"}
_ARGUMENTS = {
    **{name: number for name, (number, _, _) in _FUNCTIONS.items()},
    **dict.fromkeys(_ROUNDINGS, 1),
    "Fract": 2,
    "If": 3,
}


class DoubtfulDivision(str):
    """A real `/` of whole numbers, which GreatSPN's editor may read as the other kind."""


class Phrase(NamedTuple):
    """One of our expressions, and how tightly its outermost operator binds."""

    term: Term
    level: int = ATOM

    def at(self, level: int) -> Term:
        """The term as an operand that must bind at least so tightly."""
        return self.term if self.level >= level else ("(", *self.term, ")")

    @property
    def follows_marking(self) -> bool:
        return any(isinstance(piece, TokensIn) for piece in self.term)


class Translation(NamedTuple):
    """What a text means as a real number, a whole number and a condition, where it can be one."""

    real: Phrase | None = None
    whole: Phrase | None = None
    condition: Phrase | None = None

    def as_real(self) -> Phrase:
        if self.real is None:
            raise UnreadableError("a condition stands where a number must")
        return self.real

    def as_whole(self) -> Phrase:
        self.as_real()
        if self.whole is None:
            raise UnreadableError("it must be a whole number. Use Floor[], Ceil[] or Round[]")
        return self.whole

    def as_condition(self) -> Phrase:
        if self.condition is None:
            raise UnreadableError("a number stands where a condition must")
        return self.condition


def number(phrase: Phrase, *, is_whole: bool) -> Translation:
    """A number that means the same wherever it stands."""
    return Translation(phrase, phrase if is_whole else None)


def infix(left: Phrase, symbol: str, right: Phrase, level: int) -> Phrase:
    return _phrase((*left.at(level), f" {symbol} ", *right.at(level + 1)), level)


def applied(pattern: str, *arguments: Phrase) -> Phrase:
    """A call, such as `min({})`, with the arguments in place of the braces."""
    opening, closing = pattern.split("{}")
    listed = joined(", ", [argument.at(CHOICE) for argument in arguments])
    return _phrase((opening, *listed, closing), ATOM)


def chosen(then: Phrase, condition: Phrase, otherwise: Phrase) -> Phrase:
    term = (*then.at(OR), " if ", *condition.at(OR), " else ", *otherwise.term)
    return _phrase(term, CHOICE)


def _phrase(term: Term, level: int) -> Phrase:
    # Constants that are written out within each other could double the length at every step.
    if len(term) > MOST_CHARACTERS:
        raise UnreadableError(f"written out, it is longer than {MOST_CHARACTERS:,} characters")
    return Phrase(term, level)


def arithmetic(left: Translation, symbol: str, right: Translation) -> Translation:
    level = SUM if symbol in "+-" else PRODUCT
    real = infix(left.as_real(), symbol, right.as_real(), level)
    if left.whole is None or right.whole is None:
        return Translation(real)
    whole = infix(left.whole, symbol, right.whole, level)
    if symbol != "/":
        return Translation(real, whole)
    # After a count or a bracket, the editor's grammar goes on in whole numbers. Not so in `1/2`.
    if left.whole.follows_marking or left.whole.level == SUM:
        dividend, divisor = left.as_real().at(PRODUCT), right.as_real().at(SIGN)
        real = Phrase((*dividend, DoubtfulDivision(" / "), *divisor), PRODUCT)
    return Translation(real, applied("int({})", whole))  # towards 0, where `//` would round down


def negative(operand: Translation) -> Translation:
    real = _prefixed("-", operand.as_real(), SIGN)
    if operand.whole is None:
        return Translation(real)
    return Translation(real, _prefixed("-", operand.whole, SIGN))


def opposite(operand: Translation) -> Translation:
    return Translation(condition=_prefixed("not ", operand.as_condition(), NOT))


def _prefixed(word: str, operand: Phrase, level: int) -> Phrase:
    return _phrase((word, *operand.at(level + 1)), level)


def comparison(left: Translation, symbol: str, right: Translation) -> Translation:
    """GreatSPN compares whole numbers if both sides can be read as such."""
    if left.whole is not None and right.whole is not None:
        return Translation(condition=compared(left.whole, symbol, right.whole))
    return Translation(condition=compared(left.as_real(), symbol, right.as_real()))


def compared(left: Phrase, symbol: str, right: Phrase) -> Phrase:
    return _phrase((*left.at(SUM), f" {symbol} ", *right.at(SUM)), COMPARISON)


def connective(left: Translation, symbol: str, right: Translation) -> Translation:
    first, second = left.as_condition(), right.as_condition()
    match symbol:
        case "&&":
            condition = infix(first, "and", second, AND)
        case "||":
            condition = infix(first, "or", second, OR)
        case "->":
            condition = infix(opposite(left).as_condition(), "or", second, OR)
        case _:
            condition = compared(first, "==", second)
    return Translation(condition=condition)


def choice(condition: Translation, then: Translation, otherwise: Translation) -> Translation:
    test = condition.as_condition()
    real = chosen(then.as_real(), test, otherwise.as_real())
    if then.whole is None or otherwise.whole is None:
        return Translation(real)
    return Translation(real, chosen(then.whole, test, otherwise.whole))


def require_function(name: str) -> None:
    if name not in _ARGUMENTS:
        known = ", ".join(sorted(_ARGUMENTS))
        raise UnreadableError(
            f"the function {brief(name)} is not among those that are read: {known}"
        )


def call(name: str, arguments: list[Translation]) -> Translation:
    if len(arguments) != _ARGUMENTS[name]:
        raise UnreadableError(f"{name}[] takes {counted(_ARGUMENTS[name], 'argument')}")
    if name == "If":
        return choice(*arguments)
    if name == "Fract":
        return arithmetic(arguments[0], "/", arguments[1])
    if name in _ROUNDINGS:
        return _rounded(name, arguments[0])
    _, on_reals, on_wholes = _FUNCTIONS[name]
    real = applied(on_reals, *(argument.as_real() for argument in arguments))
    wholes = [argument.whole for argument in arguments if argument.whole is not None]
    if on_wholes is None or len(wholes) < len(arguments):
        return Translation(real)
    return Translation(real, applied(on_wholes, *wholes))


def _rounded(name: str, argument: Translation) -> Translation:
    term = argument.as_real().at(SUM)
    if name == "Floor" and argument.whole is not None:  # `Floor[#P / 2]` says which is meant
        term = tuple(" / " if isinstance(piece, DoubtfulDivision) else piece for piece in term)
    return number(applied(_ROUNDINGS[name], Phrase(term)), is_whole=True)

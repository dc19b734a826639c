"""The constants and templates of a GreatSPN net, and the expressions that use them.

A template is a constant whose value the file leaves open. Both become parameters, except for a
constant that is computed from others. Our parameters are plain values, so that one is written out
wherever it is used, and thereby follows the parameters that it is made of.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from petri.errors import InputError, Problem, brief, suggest
from petri.formats.greatspn.expressions import names_in, translate, words_of
from petri.formats.greatspn.translations import DoubtfulDivision, Phrase, Translation, number
from petri.formats.marking_terms import UnreadableError, spelled
from petri.formats.notes import Notes
from petri.formats.parameter_names import usable_name
from petri.formats.pnml.markup import Element, line_of, problem, tag, to_number
from petri.net.operators import FUNCTIONS, ExpressionError
from petri.net.parser import Names, parse
from petri.net.values import ScalarType, Value, to_scalar

MOST_LEVELS = 50
"""Of constants that are computed from constants."""

_TYPES: dict[str | None, ScalarType] = {"INTEGER": "int", "REAL": "float"}
_REAL_DIVISION = (
    "'/' keeps the fraction here, where GreatSPN's token game may cut it off. To settle it, write "
    "Floor[a / b] or a / (1.0 * b)."
)


class Constants:
    """Translates the attributes of a net's elements, and gathers the parameters that they use.

    Args:
        declared: The <constant> and <template> elements, by name.
        places: The names of the net's places.
        given: The user's values. They go before the file's. Unknown names are passed over.
        assigned: The values that the file's measures pages give to templates.
    """

    def __init__(
        self,
        declared: Mapping[str, Element],
        places: Collection[str],
        given: Mapping[str, Any],
        assigned: Mapping[str, float],
        notes: Notes,
    ) -> None:
        self._declared = declared
        self._places = places
        self._given = given
        self._assigned = assigned
        self._notes = notes
        self._translations: dict[str, Translation] = {}
        self._values: dict[str, Value] = {}  # by the names of the parameters
        self._under_way: list[str] = []
        self.stand_ins: dict[str, Value] = {}
        """The templates that are used but have no value, each with the one that stands in."""

    def real(self, element: Element, key: str, default: str) -> Phrase:
        with reading(element, key):
            phrase = self._one(text_in(element, key, default), self._places).as_real()
        if any(isinstance(piece, DoubtfulDivision) for piece in phrase.term):
            self._notes.add(_REAL_DIVISION, tag(element), text_in(element, "name", ""))
        return phrase

    def whole(self, element: Element, key: str, default: str) -> Phrase:
        with reading(element, key):
            return self._one(text_in(element, key, default), self._places).as_whole()

    def condition(self, element: Element, key: str) -> Phrase:
        with reading(element, key):
            return self._one(text_in(element, key, "True"), self._places).as_condition()

    def several(self, text: str, places: Collection[str]) -> list[Translation]:
        """The expressions of a list with commas, which may count these places."""
        words = words_of(text)
        # The constants come first, so that their nesting does not add to that of the text.
        constants = {name: self._translation(name) for name in names_in(words)}
        return translate(words, constants, places)

    def value_of(self, phrase: Phrase) -> Value:
        """What an expression of parameters comes to, with the values that they have now."""
        if phrase.follows_marking:
            raise UnreadableError("it may not depend on the marking")
        known = self._values
        text = "".join(
            f"({known[piece]!r})" if piece in known else str(piece) for piece in phrase.term
        )
        try:
            value: Value = parse(text, Names({}, FUNCTIONS, ())).evaluate({})
        except (ExpressionError, ArithmeticError, ValueError) as error:
            raise UnreadableError(str(error).removesuffix(".")) from None
        return value

    def parameters(self) -> dict[str, Value]:
        """Call it last. It adds the constants that nothing uses, and the user's values for any."""
        for name, element in self._declared.items():
            if self._is_given(name):
                self._translation(name)
            elif tag(element) == "constant":
                self._add_unused(name, element)
        in_order = map(usable_name, self._declared)
        return {name: self._values[name] for name in in_order if name in self._values}

    def missing_values(self) -> list[Problem]:
        """For each template without a value, how to give it one."""
        return [
            Problem(
                f"the template {name!r} has no value. Give it one with --set {name}=VALUE "
                f"(in Python, parameters={{{name!r}: VALUE}}).",
                line=line_of(self._declared[name]),
            )
            for name in self.stand_ins
        ]

    def _add_unused(self, name: str, element: Element) -> None:
        """It cannot change what the net does, so neither a mistake nor a template in it counts."""
        with suppress(InputError, UnreadableError):
            if not names_in(words_of(text_in(element, "value", ""))):
                self._translation(name)

    def _one(self, text: str, places: Collection[str]) -> Translation:
        first, *others = self.several(text, places)
        if others:
            raise UnreadableError("',' is out of place. The decimal mark is a point")
        return first

    def _translation(self, name: str) -> Translation:
        if name not in self._translations:
            self._require_usable(name)
            self._under_way.append(name)
            try:
                self._translations[name] = self._define(name, self._declared[name])
            finally:
                self._under_way.pop()
        return self._translations[name]

    def _require_usable(self, name: str) -> None:
        if name in self._places:
            raise UnreadableError(f"{name!r} is a place. Its tokens are #{name}")
        if name not in self._declared:
            hint = suggest(name, self._declared)
            raise UnreadableError(f"there is no constant or template {brief(name)}.{hint}")
        if name in self._under_way:
            raise UnreadableError(f"the constant {name!r} depends on itself")
        if len(self._under_way) >= MOST_LEVELS:
            raise UnreadableError(f"constants depend on others over {MOST_LEVELS} levels deep")
        if usable_name(name) != name and usable_name(name) in self._declared:
            raise UnreadableError(f"{name!r} would clash with {usable_name(name)!r}. Rename one")

    def _define(self, name: str, element: Element) -> Translation:
        kind = _type_of(element)
        value: Any
        if self._is_given(name):
            value = self._given.get(name, self._given.get(usable_name(name)))
        elif tag(element) == "template":
            value = self._value_of_template(name, element, kind)
        else:
            text = text_in(element, "value", "")
            with reading(element, "value"):
                translation = self._one(text, places=())
                phrase = translation.as_whole() if kind == "int" else translation.as_real()
                if names_in(words_of(text)):
                    return number(phrase, is_whole=kind == "int")
                value = self.value_of(phrase)
        try:
            self._values[usable_name(name)] = to_scalar(value, kind)
        except ValueError as error:
            raise problem(element, f"{described(element)}: its value {error}") from None
        return number(Phrase((usable_name(name),)), is_whole=kind == "int")

    def _is_given(self, name: str) -> bool:
        return name in self._given or usable_name(name) in self._given

    def _value_of_template(self, name: str, element: Element, kind: ScalarType) -> float:
        if name in self._assigned:
            value = self._assigned[name]
            message = (
                f"it has the value {value:.15g} of the file's measures page. --set changes it."
            )
            self._notes.add(message, "template", name)
            return value
        # The editor remembers what was last typed for its token game, which need not be meant.
        last = to_number(element.get("last-binding"))
        if last is None or (kind == "int" and not last.is_integer()):
            last = 1.0
        self.stand_ins[name] = int(last) if kind == "int" else last
        return last


def _type_of(element: Element) -> ScalarType:
    stated = element.get("consttype") or element.get("type")
    if text_in(element, "domain", ""):
        raise problem(element, f"{described(element)} has colours, which are not read.")
    if stated not in _TYPES:
        message = f"its type must be INTEGER or REAL, not {brief(stated)}."
        raise problem(element, f"{described(element)}: {message}")
    return _TYPES[stated]


def text_in(element: Element, key: str, default: str) -> str:
    """An attribute. The editor leaves out those that have their default, or leaves them empty."""
    return element.get(key, "").strip() or default


def described(element: Element) -> str:
    """An element as a message names it."""
    if tag(element) == "arc":
        return f"the arc from {brief(element.get('tail'))} to {brief(element.get('head'))}"
    return f"{tag(element)} {brief(element.get('name'))}"


@contextmanager
def reading(element: Element, key: str) -> Iterator[None]:
    """Give a mistake in an attribute's expression its line."""
    try:
        yield
    except UnreadableError as error:
        cause = str(error)
        if not cause.endswith((".", "?")):
            cause += "."
        message = f"cannot read the {key} {brief(element.get(key, ''))}: {cause}"
        raise problem(element, f"{described(element)}: {message}") from None


def source_of(phrase: Phrase) -> int | float | str:
    """An expression as a net file holds it: a plain number stays a number."""
    text = spelled(phrase.term)
    if text.isdecimal():
        return int(text)
    is_number = len(phrase.term) == 1 and text[0].isdigit()
    return float(text) if is_number else text

"""The sorts, constants, variables and operators that a net declares, in any order.

`term_reader` and `coloured` look them up by id. A sort is read when it is first used.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from petri.errors import brief, suggest
from petri.formats.pnml.markup import Element, attribute, child, children, line_of, problem, tag
from petri.formats.pnml.symmetric.sorts import (
    BOOLEAN,
    DOT,
    INTEGER,
    Enumeration,
    Integers,
    Partition,
    Sort,
    product_of,
)

_BUILT_IN: dict[str, Sort] = {
    "dot": DOT,
    "bool": BOOLEAN,
    "integer": INTEGER,
    "natural": Integers(0),
    "positive": Integers(1),
}
_KINDS = {
    **dict.fromkeys(("namedsort", "partition", "arbitrarysort"), "sort"),
    **dict.fromkeys(("namedoperator", "arbitraryoperator"), "operator"),
    **dict.fromkeys(("feconstant", "partitionelement"), "operator"),
    "variabledecl": "variable",
}
_MOST_COMPONENTS = 1000


class Variable(NamedTuple):
    id: str
    name: str
    sort: Sort


class Declarations:
    def __init__(self, pages: Iterable[Element]) -> None:
        # Tools give a sort and a variable the same id, so each kind has ids of its own.
        self._elements: dict[str, dict[str, Element]] = {kind: {} for kind in _KINDS.values()}
        self._sorts: dict[Element, Sort | None] = {}
        self._widths: dict[int, int] = {}
        self._positions: dict[Element, int] = {}
        for page in pages:
            for label in children(page, "declaration"):
                for element in label.iter():
                    if tag(element) in _KINDS:
                        self._register(_KINDS[tag(element)], element)

    def _register(self, kind: str, element: Element) -> None:
        id_ = attribute(element, "id")
        known = self._elements[kind].setdefault(id_, element)
        if known is not element:
            raise problem(element, f"the id {brief(id_)} is taken, on line {line_of(known)}.")

    def find(self, kind: str, user: Element, key: str) -> Element:
        id_, known = attribute(user, key), self._elements[kind]
        if id_ not in known:
            raise problem(user, f"no {kind} is declared as {brief(id_)}.{suggest(id_, known)}")
        return known[id_]

    def variable(self, declaration: Element) -> Variable:
        id_ = attribute(declaration, "id")
        return Variable(id_, declaration.get("name") or id_, self.sort(only_child(declaration)))

    def constant(self, declaration: Element) -> tuple[Sort, int]:
        """The sort and the colour of an <feconstant> or a <partitionelement>."""
        owner = declaration.getparent()
        assert owner is not None
        sort = self.sort(owner)
        if declaration not in self._positions:
            raise problem(declaration, f"<{tag(declaration)}> cannot stand in <{tag(owner)}>.")
        return sort, self._positions[declaration]

    def sort(self, element: Element) -> Sort:
        if element not in self._sorts:
            self._sorts[element] = None  # while it is being read
            self._sorts[element] = self._read_sort(element)
        sort = self._sorts[element]
        if sort is None:
            raise problem(element, "this sort is declared in terms of itself.")
        return sort

    def _read_sort(self, element: Element) -> Sort:
        kind = tag(element)
        match kind:
            case "usersort":
                return self.sort(self.find("sort", element, "declaration"))
            case "namedsort":
                return self.sort(only_child(element))
            case "finiteenumeration" | "cyclicenumeration":
                names = self._constant_names(element, "feconstant")
                return Enumeration(_name(element.getparent()), names, kind == "cyclicenumeration")
            case "finiteintrange":
                low, high = integer_in(element, "start"), integer_in(element, "end")
                if low > high:
                    raise problem(element, f"the range from {low} to {high} is empty.")
                return Integers(low, high)
            case "productsort" if len(element):
                return self._product(element)
            case "partition":
                return self._partition(element)
        if kind not in _BUILT_IN:
            raise beyond_symmetric_nets(element, "sort")
        return _BUILT_IN[kind]

    def _product(self, element: Element) -> Sort:
        parts = [self.sort(without_subterm(part)) for part in element]
        sort = product_of(parts)
        width = self._widths[id(sort)] = sum(self._widths.get(id(part), 1) for part in parts)
        if width > _MOST_COMPONENTS:
            raise problem(element, f"a product has at most {_MOST_COMPONENTS:,} components.")
        return sort

    def _constant_names(self, sort: Element, kind: str) -> tuple[str, ...]:
        constants = list(children(sort, kind))
        if not constants:
            raise problem(sort, f"<{tag(sort)}> holds no <{kind}>.")
        self._positions.update((constant, i) for i, constant in enumerate(constants))
        names = tuple(map(_name, constants))
        if len(set(names)) < len(names):
            return tuple(attribute(constant, "id") for constant in constants)
        return names

    def _partition(self, element: Element) -> Partition:
        names = self._constant_names(element, "partitionelement")
        sorts = [part for part in element if tag(part) != "partitionelement"]
        if len(sorts) != 1:
            raise problem(element, "a partition needs the one sort that it divides.")
        divided, class_of = self.sort(sorts[0]), {}
        for position, part in enumerate(children(element, "partitionelement")):
            for member in map(without_subterm, part):
                if tag(member) == "useroperator":
                    sort, colour = self.constant(self.find("operator", member, "declaration"))
                    is_member = sort is divided
                else:
                    colour = integer_in(member, "value")
                    is_member = isinstance(divided, Integers) and divided.holds(colour)
                if not is_member or colour in class_of:
                    message = f"each colour of {divided.name}, and no other, belongs in one class."
                    raise problem(member, message)
                class_of[colour] = position
        return Partition(_name(element), names, divided=divided, class_of=class_of)


def structure_of(label: Element) -> Element:
    """The sort or the term that a label holds."""
    structure = child(label, "structure")
    if structure is None:
        raise problem(
            label,
            f"<{tag(label)}> has no <structure>. Its text is in one tool's own language, "
            "and cannot be read.",
        )
    return only_child(structure)


def only_child(element: Element) -> Element:
    """The one element within, without the <subterm> that some tools put around any term."""
    while True:
        if len(element) != 1:
            raise problem(element, f"<{tag(element)}> must hold one element, not {len(element)}.")
        element = element[0]
        if tag(element) != "subterm":
            return element


def without_subterm(element: Element) -> Element:
    return only_child(element) if tag(element) == "subterm" else element


def integer_in(element: Element, key: str) -> int:
    text = attribute(element, key).strip()
    if not re.fullmatch(r"[+-]?\d{1,18}", text):
        raise problem(element, f"{key!r} must be an integer of up to 18 digits, not {brief(text)}.")
    return int(text)


def beyond_symmetric_nets(element: Element, what: str) -> Exception:
    return problem(
        element,
        f"<{tag(element)}> is no {what} of symmetric nets, "
        "and other high-level nets cannot be unfolded.",
    )


def _name(element: Element | None) -> str:
    if element is None:
        return "an enumeration"
    return element.get("name", "").strip() or element.get("id") or "an enumeration"

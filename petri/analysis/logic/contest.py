"""The formula files of the Model Checking Contest: reachability, CTL, LTL and upper bounds.

A file does not say which logic a property is in. One whose only quantifier is an `all-paths` around
the whole is LTL, unless CTL can say it too and its id does not mention LTL. The two readings differ
only for `next` at a dead marking.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from petri.analysis.logic.formulas import (
    MOST_DEPTH,
    Formula,
    FormulaError,
    Logic,
    Operator,
    apply,
    as_ltl,
    condition,
    require_ctl,
)
from petri.analysis.questions import MarkingTerm, nodes_by_name, question_of
from petri.errors import InputError, brief, suggest
from petri.files.text import FilePath, file_error
from petri.formats.flat_net import mistake, unique_names
from petri.formats.pnml.markup import (
    PNML,
    Element,
    XmlFormat,
    count_in,
    line_of,
    parse_xml,
    problem,
    tag,
)
from petri.formats.pnml.nodes import read_nodes
from petri.formats.pnml.pages import flatten
from petri.formats.pnml.section import find_section
from petri.net.expressions import Comparison, Constant, Expression
from petri.net.model import Net

MOST_PROPERTIES = 10_000
_MOST_SUGGESTED = 2_000  # names that a misspelt one is compared with
_FORMULA_FILE = XmlFormat("a formula file", ("property-set",))
_UNARY: dict[str, Operator] = {
    **{"negation": "not", "all-paths": "A", "exists-path": "E"},
    **{"next": "X", "finally": "F", "globally": "G"},
}
_JOINS: dict[str, Operator] = {"conjunction": "and", "disjunction": "or"}
_COMPARISONS = {
    **{"integer-le": "<=", "integer-lt": "<", "integer-ge": ">=", "integer-gt": ">"},
    **{"integer-eq": "==", "integer-ne": "!="},
}
_FORMULAS = (*_UNARY, *_JOINS, "until", *_COMPARISONS, "is-fireable", "deadlock", "true", "false")

NodeIds = Mapping[str, Mapping[str, str]]
"""For `place` and for `transition`, the name that each PNML id has in the net."""


class Property(NamedTuple):
    """A formula with its logic, or else the places whose upper bound is asked for."""

    id: str
    formula: Formula | None = None
    logic: Logic = "ctl"
    places: tuple[str, ...] = ()


def read_properties(path: FilePath, net: Net, ids: NodeIds) -> list[Property]:
    reader = _PropertyReader(net, ids)
    with _naming(path):
        return [reader.read(id_, element) for id_, element in _properties(path).items()]


def property_ids(path: FilePath) -> list[str]:
    with _naming(path):
        return list(_properties(path))


def node_ids(pnml: FilePath) -> NodeIds:
    """The ids of the first net in a PNML file. A net keeps only the names of its nodes."""
    with _naming(pnml):
        root = parse_xml(pnml, PNML)
        net = next((part for part in root.iter() if tag(part) == "net"), None)
        if net is None:
            return {}
        graph = flatten(net)
        if find_section(graph) is not None:  # we wrote it, with ids that are made from the names
            return {}
        nodes = read_nodes(graph, default_name="")
    return {"place": unique_names(nodes.places), "transition": unique_names(nodes.transitions)}


@contextmanager
def _naming(path: FilePath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(replace(p, file=str(path)) for p in error.problems)) from None
    except FormulaError as error:
        raise file_error(path, str(error), error.at) from None


def _properties(path: FilePath) -> dict[str, Element]:
    """The <formula> of each property, by its id."""
    root, formulas = parse_xml(path, _FORMULA_FILE), {}
    if not 0 < len(root) <= MOST_PROPERTIES:
        raise problem(root, f"a file holds 1 to {MOST_PROPERTIES:,} <property> elements.")
    for element in root:
        _require(element, "property")
        id_ = _text(_only(element, "id"))
        if id_ in formulas:
            raise problem(element, f"the id {brief(id_)} is taken. Give each property its own.")
        formulas[id_] = _only(element, "formula")
    return formulas


class _PropertyReader:
    def __init__(self, net: Net, ids: NodeIds) -> None:
        self._net, self._ids = net, ids

    @cached_property
    def _members(self) -> dict[str, dict[str, list[str]]]:
        net = self._net
        return {"place": nodes_by_name(net.places), "transition": nodes_by_name(net.transitions)}

    def read(self, id_: str, element: Element) -> Property:
        (top,) = _operands(element, 1)
        if tag(top) == "place-bound":
            return Property(id_, places=self._nodes(top, "place"))
        formula = self._formula(top, depth=0)
        quantifiers = [part for part in formula.walk() if part.operator in ("A", "E")]
        may_be_ltl = quantifiers == [formula] and formula.operator == "A"
        if not (may_be_ltl and "LTL" in id_.upper()):
            try:
                require_ctl(formula)
                return Property(id_, formula, "ctl")
            except FormulaError as error:
                if not may_be_ltl:
                    raise mistake(
                        "this is neither CTL nor LTL. In CTL, each temporal operator stands "
                        "straight within a quantifier. In LTL, one <all-paths> stands around all.",
                        error.at,
                    ) from None
        return Property(id_, as_ltl(formula), "ltl")

    def _formula(self, element: Element, depth: int) -> Formula:
        name = tag(element)
        if depth > 2 * MOST_DEPTH:
            raise problem(element, f"the formula nests more than {2 * MOST_DEPTH} levels deep.")
        if name in _UNARY:
            operator, parts = _UNARY[name], _operands(element, 1)
        elif name in _JOINS:
            operator, parts = _JOINS[name], list(element) or _operands(element, 2)
        elif name == "until":
            _operands(element, 2)
            sides = (_only(element, "before"), _only(element, "reach"))
            operator, parts = "U", [_operands(side, 1)[0] for side in sides]
        else:
            terms: list[MarkingTerm] = []
            text = f"<{name}> on line {line_of(element)}"
            return condition(question_of(text, self._condition(element, terms), terms))
        return apply(operator, [self._formula(part, depth + 1) for part in parts], line_of(element))

    def _condition(self, element: Element, terms: list[MarkingTerm]) -> Expression:
        """The terms that it reads join `terms`."""
        name = _require(element, *_FORMULAS)
        if name in _COMPARISONS:
            sides = tuple(self._number(side, terms) for side in _operands(element, 2))
            return Comparison("bool", (_COMPARISONS[name],), operands=sides)
        if name == "is-fireable":
            terms.append(MarkingTerm("enabled", self._nodes(element, "transition")))
            return terms[-1].variable
        _operands(element, 0)
        if name == "deadlock":
            terms.append(MarkingTerm("dead"))
            return terms[-1].variable
        return Constant("bool", name == "true")

    def _number(self, element: Element, terms: list[MarkingTerm]) -> Expression:
        if _require(element, "tokens-count", "integer-constant") == "integer-constant":
            return Constant("int", count_in(element, _text(element), "an <integer-constant>"))
        terms.append(MarkingTerm("count", self._nodes(element, "place")))
        return terms[-1].variable

    def _nodes(self, element: Element, kind: str) -> tuple[str, ...]:
        """The places or transitions that an element lists. A coloured one means all its parts."""
        if not len(element):
            raise problem(element, f"<{tag(element)}> is empty. List at least one <{kind}>.")
        names, members = self._ids.get(kind, {}), self._members[kind]
        nodes: list[str] = []
        for part in element:
            _require(part, kind)
            id_ = _text(part)
            if names.get(id_, id_) not in members:
                hint = suggest(id_, list(names or members)[:_MOST_SUGGESTED])
                raise problem(part, f"the net has no {kind} {brief(id_)}.{hint or _OTHER_NET}")
            nodes += members[names.get(id_, id_)]
        return tuple(nodes)


_OTHER_NET = " Are these the formulas of another model?"


def _require(element: Element, *names: str) -> str:
    name = tag(element)
    if name not in names:
        hint = suggest(name, names) or f" There are: {', '.join(names)}."
        raise problem(element, f"<{name[:80]}> cannot stand here.{hint}")
    return name


def _operands(element: Element, count: int) -> list[Element]:
    if len(element) != count:
        raise problem(
            element, f"<{tag(element)}> must hold {count} element(s), not {len(element)}."
        )
    return list(element)


def _only(element: Element, name: str) -> Element:
    found = [part for part in element if tag(part) == name]
    if len(found) != 1:
        raise problem(element, f"<{tag(element)}> must hold one <{name}>, not {len(found)}.")
    return found[0]


def _text(element: Element) -> str:
    text = (element.text or "").strip()
    if len(element) or not text:
        raise problem(element, f"<{tag(element)}> must hold text, and nothing else.")
    return text

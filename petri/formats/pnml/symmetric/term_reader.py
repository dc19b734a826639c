"""The <structure> of a label as a term, with its sorts checked.

`coloured` calls this for each marking, arc and guard. The terms themselves are built by `terms`.
"""

import math
from collections.abc import Mapping
from functools import partial

from petri.errors import counted
from petri.formats.notes import Notes
from petri.formats.pnml.markup import Element, attribute, child, children, problem, tag
from petri.formats.pnml.symmetric import operators, terms
from petri.formats.pnml.symmetric.declarations import (
    Declarations,
    Variable,
    beyond_symmetric_nets,
    integer_in,
    only_child,
    structure_of,
    without_subterm,
)
from petri.formats.pnml.symmetric.limits import Budget, require_at_most
from petri.formats.pnml.symmetric.sorts import (
    BOOLEAN,
    DOT,
    INTEGER,
    Enumeration,
    Partition,
    Product,
    Sort,
    are_compatible,
)
from petri.formats.pnml.symmetric.terms import Term, applied, as_multiset, constant


class TermReader:
    def __init__(self, declarations: Declarations, notes: Notes) -> None:
        self.variables: dict[str, Variable] = {}
        self._declarations = declarations
        self._notes = notes
        self._arguments: Mapping[Element, Term] = {}
        self._expanding: list[Element] = []
        self._expanded = Budget("terms")

    def multiset(self, label: Element, sort: Sort) -> Term:
        return as_multiset(self._of_sort(structure_of(label), sort))

    def condition(self, label: Element) -> Term:
        return self._colour(structure_of(label), BOOLEAN)

    def _of_sort(self, element: Element, sort: Sort | None) -> Term:
        term = self._term(element, sort)
        if sort and not are_compatible(term.sort, sort):
            raise problem(
                element, f"expected a term of the sort {sort.name}, not {term.sort.name}."
            )
        return term

    def _colour(self, element: Element, sort: Sort | None = None) -> Term:
        term = self._of_sort(element, sort)
        if term.is_multiset:
            raise problem(element, "expected one colour, not a multiset.")
        return term

    def _alike(self, elements: list[Element], sort: Sort | None) -> list[Term]:
        first = self._of_sort(elements[0], sort)
        return [first, *(self._of_sort(element, sort or first.sort) for element in elements[1:])]

    def _term(self, element: Element, wanted: Sort | None) -> Term:
        """`wanted` is the sort that the context expects, if it is known."""
        if self._expanding:
            self._expanded.spend()
        term = (
            self._leaf(element, wanted)
            or self._multiset(element, wanted)
            or self._truth(element)
            or self._computed(element)
        )
        if term is None:
            raise beyond_symmetric_nets(element, "operator")
        return term

    def _leaf(self, element: Element, wanted: Sort | None) -> Term | None:
        match tag(element):
            case "variable":
                declaration = self._declarations.find("variable", element, "refvariable")
                if declaration in self._arguments:
                    return self._arguments[declaration]
                variable = self._declarations.variable(declaration)
                self.variables[variable.id] = variable
                return terms.variable(variable)
            case "useroperator":
                return self._user_operator(element, wanted)
            case "dotconstant":
                return constant(DOT, 0)
            case "booleanconstant":
                return constant(BOOLEAN, attribute(element, "value").lower() in ("true", "1"))
            case "numberconstant" | "finiteintrangeconstant":
                return constant(self._sort_of_number(element), integer_in(element, "value"))
        return None

    def _sort_of_number(self, number: Element) -> Sort:
        """The range that a constant names within itself, or else all integers."""
        if len(number):
            sort = self._declarations.sort(number[0])
            if are_compatible(sort, INTEGER):
                return sort
        return INTEGER

    def _multiset(self, element: Element, wanted: Sort | None) -> Term | None:
        match tag(element):
            case "tuple":
                parts = _operands(element)
                sorts = _sorts_of_components(wanted, len(parts))
                return terms.tuple_of(list(map(self._term, parts, sorts)))
            case "all" | "usersort" as kind:
                sort = self._declarations.sort(only_child(element) if kind == "all" else element)
                require_at_most("places", sort.size)
                return terms.each_once(sort, sort.colours())
            case "empty":
                return terms.each_once(self._declarations.sort(only_child(element)), ())
            case "add":
                return terms.total(self._alike(_chained_operands(element), wanted))
            case "subtract":
                parts = _operands(element)
                while tag(parts[0]) == "subtract":
                    parts[:1] = _operands(parts[0])
                whole, *rest = self._alike(parts, wanted)
                return terms.difference(whole, terms.total(rest)) if rest else whole
            case "numberof" | "scalarproduct":
                return self._multiple(_operands(element), wanted)
        return None

    def _multiple(self, parts: list[Element], wanted: Sort | None) -> Term:
        """Some tools leave out a count of 1, and some put the count last."""
        if len(parts) == 1:
            return as_multiset(self._term(parts[0], wanted))
        if tag(parts[-1]) == "numberconstant" and wanted and not are_compatible(wanted, INTEGER):
            parts.reverse()
        return terms.scaled(
            self._colour(parts[0], INTEGER), terms.total(self._alike(parts[1:], wanted))
        )

    def _truth(self, element: Element) -> Term | None:
        kind = tag(element)
        match kind:
            case "and" | "or":
                parts = [self._colour(part, BOOLEAN) for part in _chained_operands(element)]
                return terms.connective(kind, parts)
            case "not":
                return terms.negation(self._colour(_operands(element, 1)[0], BOOLEAN))
            case "imply":
                premise, conclusion = (self._colour(p, BOOLEAN) for p in _operands(element, 2))
                return terms.connective("or", [terms.negation(premise), conclusion])
            case "contains":
                whole, part = map(as_multiset, self._alike(_operands(element, 2), None))
                return applied(kind, BOOLEAN, operators.contains, whole, part)
        return self._comparison(element) if kind in operators.COMPARISONS else None

    def _comparison(self, element: Element) -> Term:
        kind = tag(element)
        left, right = (self._term(part, None) for part in _operands(element, 2))
        left, right = operators.class_beside(left, right), operators.class_beside(right, left)
        if not are_compatible(left.sort, right.sort):
            raise problem(element, f"cannot compare {left.sort.name} with {right.sort.name}.")
        if left.is_multiset or right.is_multiset:
            if kind not in ("equality", "inequality"):
                raise problem(element, "multisets have no order. Use <contains>.")
            left, right = as_multiset(left), as_multiset(right)
        return applied(kind, BOOLEAN, operators.COMPARISONS[kind], left, right)

    def _computed(self, element: Element) -> Term | None:
        kind = tag(element)
        match kind:
            case "successor" | "predecessor":
                return self._neighbour(element)
            case "partitionelementof":
                declaration = self._declarations.find("sort", element, "refpartition")
                partition = self._declarations.sort(declaration)
                if not isinstance(partition, Partition):
                    raise problem(element, f"{partition.name} is not a partition.")
                return operators.class_of(
                    self._colour(_operands(element, 1)[0], partition.divided), partition
                )
            case "cardinality":
                multiset = as_multiset(self._term(_operands(element, 1)[0], None))
                return applied(kind, INTEGER, lambda counts: sum(counts.values()), multiset)
            case "cardinalityof":
                whole, member = _operands(element, 2)
                multiset = as_multiset(self._term(whole, None))
                colour = self._colour(member, multiset.sort)
                return applied(kind, INTEGER, lambda counts, c: counts.get(c, 0), multiset, colour)
        if kind not in operators.ARITHMETIC:
            return None
        left, right = (self._colour(part, INTEGER) for part in _operands(element, 2))
        return applied(kind, INTEGER, partial(operators.calculate, kind), left, right)

    def _neighbour(self, element: Element) -> Term:
        term = self._colour(_operands(element, 1)[0])
        sort = term.sort
        if isinstance(sort, Product) or sort.size == math.inf:
            raise problem(element, f"<{tag(element)}> needs an enumeration, not {sort.name}.")
        if not (isinstance(sort, Enumeration) and sort.is_cyclic):
            message = "not declared cyclic, but its last colour is taken to precede its first."
            self._notes.add(message, "sort", sort.name)
        return terms.neighbour(tag(element), term)

    def _user_operator(self, element: Element, wanted: Sort | None) -> Term:
        declaration = self._declarations.find("operator", element, "declaration")
        if tag(declaration) in ("feconstant", "partitionelement"):
            sort, colour = self._declarations.constant(declaration)
            if isinstance(sort, Partition) and wanted and are_compatible(wanted, sort.divided):
                # GreatSPN writes a class for all of its members.
                members = (member for member, owner in sort.class_of.items() if owner == colour)
                return terms.each_once(wanted, members)
            return constant(sort, colour)
        definition = child(declaration, "def")
        if definition is None:
            raise beyond_symmetric_nets(declaration, "operator")
        if declaration in self._expanding:
            raise problem(declaration, "this operator is declared in terms of itself.")
        parameters = list(children(child(declaration, "parameter"), "variabledecl"))
        arguments = {
            parameter: self._of_sort(part, self._declarations.variable(parameter).sort)
            for parameter, part in zip(parameters, _operands(element, len(parameters)), strict=True)
        }
        outer, self._arguments = self._arguments, arguments
        self._expanding.append(declaration)
        term = self._term(only_child(definition), wanted)
        self._expanding.pop()
        self._arguments = outer
        return term


def _sorts_of_components(wanted: Sort | None, count: int) -> list[Sort | None]:
    """What is expected of each component of a tuple, where that is known."""
    if isinstance(wanted, Product) and len(wanted.parts) == count:
        return list(wanted.parts)
    if count == 1:
        return [wanted]
    return [None] * count


def _operands(element: Element, count: int | None = None) -> list[Element]:
    parts = [without_subterm(part) for part in element]
    if count is None:
        fits, needed = len(parts) > 0, "operands"
    else:
        fits, needed = len(parts) == count, counted(count, "operand")
    if not fits:
        raise problem(element, f"<{tag(element)}> needs {needed}, but has {len(parts)}.")
    return parts


def _chained_operands(element: Element) -> list[Element]:
    """Tools write a long sum as a chain of pairs, too deep for recursion."""
    found, waiting = [], [element]
    while waiting:
        part = waiting.pop()
        if tag(part) == tag(element):
            waiting += reversed(_operands(part))
        else:
            found.append(part)
    return found

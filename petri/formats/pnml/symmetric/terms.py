"""Terms, and how each operator computes its value from a binding.

`term_reader` builds them. Each holds a closure, as the unfolding evaluates it very many times.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from operator import itemgetter
from typing import Any

from petri.formats.pnml.symmetric.declarations import Variable
from petri.formats.pnml.symmetric.limits import require_at_most
from petri.formats.pnml.symmetric.sorts import BOOLEAN, Colour, Sort, first_colour, product_of

Binding = dict[str, Colour]
"""Colours by the ids of variables."""
Multiset = dict[Colour, int]
"""Its counts are positive. Terms share their values, so none is changed once made."""


@dataclass(frozen=True, eq=False, slots=True)
class Term:
    operator: str
    sort: Sort
    evaluate: Callable[[Binding], Any]
    parts: tuple["Term", ...] = ()
    variables: frozenset[str] = frozenset()
    is_multiset: bool = False
    size: int = 1
    """How many operators an evaluation runs."""

    @property
    def variable(self) -> str | None:
        return min(self.variables) if self.operator == "variable" else None


def constant(sort: Sort, value: Any, *, is_multiset: bool = False) -> Term:
    return Term("constant", sort, lambda _: value, is_multiset=is_multiset)


def variable(declared: Variable) -> Term:
    return Term("variable", declared.sort, itemgetter(declared.id), (), frozenset([declared.id]))


def compound(
    operator: str,
    sort: Sort,
    evaluate: Callable[[Binding], Any],
    parts: Sequence[Term],
    *,
    is_multiset: bool = False,
) -> Term:
    variables = frozenset().union(*(part.variables for part in parts))
    if not variables:
        return constant(sort, evaluate({}), is_multiset=is_multiset)
    size = 1 + sum(part.size for part in parts)
    require_at_most("terms", size)
    return Term(operator, sort, evaluate, tuple(parts), variables, is_multiset, size)


def applied(operator: str, sort: Sort, function: Callable[..., Any], *parts: Term) -> Term:
    """A function of the values of one or two terms."""
    first, second = parts[0].evaluate, parts[-1].evaluate
    if len(parts) == 1:
        return compound(operator, sort, lambda binding: function(first(binding)), parts)
    return compound(operator, sort, lambda b: function(first(b), second(b)), parts)


def neighbour(operator: str, term: Term) -> Term:
    """`successor` or `predecessor`, going round at the ends."""
    low, size = first_colour(term.sort), int(term.sort.size)
    step = 1 if operator == "successor" else -1
    return applied(operator, term.sort, lambda colour: (colour - low + step) % size + low, term)


def connective(operator: str, parts: Sequence[Term]) -> Term:
    """`and` or `or`."""
    flat: list[Term] = []
    for part in parts:
        if part.operator == operator:
            flat += part.parts
        else:
            flat.append(part)
    if len(flat) == 1:
        return flat[0]
    tests = [part.evaluate for part in flat]
    decisive = operator == "or"  # the value of one part that settles the whole

    def evaluate(binding: Binding) -> bool:
        for test in tests:
            if test(binding) == decisive:
                return decisive
        return not decisive

    return compound(operator, BOOLEAN, evaluate, flat)


def negation(term: Term) -> Term:
    """The `not` moves inwards, so that the parts of a guard can be tested one by one."""
    if term.operator in ("and", "or"):
        dual = "or" if term.operator == "and" else "and"
        return connective(dual, [negation(part) for part in term.parts])
    return applied("not", BOOLEAN, lambda truth: not truth, term)


def tuple_of(parts: Sequence[Term]) -> Term:
    """With a multiset among its parts, a tuple stands for every combination."""
    if len(parts) == 1:
        return parts[0]
    sort = product_of(part.sort for part in parts)
    if not any(part.is_multiset for part in parts):
        items = [part.evaluate for part in parts]
        names = [part.variable for part in parts if part.variable]
        if len(names) == len(parts):  # the commonest case, in one call
            return compound("tuple", sort, itemgetter(*names), parts)
        return compound("tuple", sort, lambda b: tuple([item(b) for item in items]), parts)
    factors = [as_multiset(part).evaluate for part in parts]

    def evaluate(binding: Binding) -> Multiset:
        multisets = [factor(binding) for factor in factors]
        require_at_most("places", prod(map(len, multisets)))
        counts = map(prod, product(*(multiset.values() for multiset in multisets)))
        return dict(zip(product(*multisets), counts, strict=True))

    return compound("combinations", sort, evaluate, parts, is_multiset=True)


def as_multiset(term: Term) -> Term:
    if term.is_multiset:
        return term
    colour = term.evaluate
    return compound("once", term.sort, lambda b: {colour(b): 1}, [term], is_multiset=True)


def each_once(sort: Sort, colours: Iterable[Colour]) -> Term:
    return constant(sort, dict.fromkeys(colours, 1), is_multiset=True)


def scaled(count: Term, term: Term) -> Term:
    term = as_multiset(term)
    if not count.variables and count.evaluate({}) == 1:
        return term
    times, multiset = count.evaluate, term.evaluate

    def evaluate(binding: Binding) -> Multiset:
        factor = times(binding)
        if factor < 0:
            raise ArithmeticError(f"a multiset cannot hold {factor} of a colour")
        if factor == 0:
            return {}
        return {colour: n * factor for colour, n in multiset(binding).items()}

    is_positive = not count.variables and count.evaluate({}) > 0
    operator = "multiple" if is_positive else "scaled"
    return compound(operator, term.sort, evaluate, [count, term], is_multiset=True)


def total(parts: Sequence[Term]) -> Term:
    parts = [as_multiset(part) for part in parts]
    if len(parts) == 1:
        return parts[0]
    summands = [part.evaluate for part in parts]

    def evaluate(binding: Binding) -> Multiset:
        result: Multiset = {}
        for summand in summands:
            for colour, count in summand(binding).items():
                result[colour] = result.get(colour, 0) + count
            require_at_most("places", len(result))
        return result

    return compound("add", parts[0].sort, evaluate, parts, is_multiset=True)


def difference(whole: Term, removed: Term) -> Term:
    """No count falls below 0."""
    parts = [as_multiset(whole), as_multiset(removed)]
    first, second = (part.evaluate for part in parts)

    def evaluate(binding: Binding) -> Multiset:
        gone = second(binding)
        left = {colour: n - gone.get(colour, 0) for colour, n in first(binding).items()}
        return {colour: n for colour, n in left.items() if n > 0}

    return compound("subtract", whole.sort, evaluate, parts, is_multiset=True)

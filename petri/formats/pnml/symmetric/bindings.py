"""The search for the bindings of one coloured transition.

The product of the variables' sorts is far too large in real models. So variables take their colours
from tokens that the input places can hold, as in a database join, and each part of the guard is
tested as soon as its variables have colours.

`unfolding` runs a `BindingSearch` for each transition. It is planned once, as a chain of closures.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from operator import eq

from petri.formats.pnml.symmetric.declarations import Variable
from petri.formats.pnml.symmetric.limits import Budget
from petri.formats.pnml.symmetric.patterns import Colours, Leaf, Path, Pattern
from petri.formats.pnml.symmetric.sorts import BOOLEAN, Colour, Enumeration
from petri.formats.pnml.symmetric.terms import (
    Binding,
    Term,
    applied,
    connective,
    neighbour,
    variable,
)

_Continuation = Callable[[], None]
_INVERSES = {"successor": "predecessor", "predecessor": "successor"}


class BindingSearch:
    """Calls `found` with each binding that the guard allows and the known tokens could enable."""

    def __init__(
        self,
        variables: Sequence[Variable],
        guard: Term,
        patterns: list[Pattern],
        places: Mapping[str, Colours],
        steps: Budget,
        found: Callable[[Binding], None],
    ) -> None:
        self._sorts = {declared.id: declared.sort for declared in variables}
        self._conditions = list(guard.parts) if guard.operator == "and" else [guard]
        self._patterns = patterns
        self._places = places
        self._steps = steps
        self._cost = 1 + guard.size // 16
        self._binding: Binding = {}
        self._found: _Continuation = lambda: found(self._binding)

    def run(self) -> None:
        """Search with no token to start from."""
        self._tested(set(), set(), self._patterns, self._conditions)()

    def starting_from(self, pattern: Pattern) -> Callable[[Sequence[Colour]], None]:
        """A search for the bindings in which `pattern` is one of the colours given."""
        others = [other for other in self._patterns if other is not pattern]
        return self._match(pattern.leaves, set(), others, self._conditions)

    def _plan(
        self, bound: set[str], patterns: list[Pattern], conditions: list[Term]
    ) -> _Continuation:
        """The step that binds the remaining variables, the cheapest way first."""
        for condition in conditions:
            if condition.operator == "equality" and not condition.parts[0].is_multiset:
                for left, right in (condition.parts, reversed(condition.parts)):
                    if left.variable and left.variable not in bound and right.variables <= bound:
                        return self._assign(left, right, bound, patterns, conditions)
        if patterns:
            pattern = min(patterns, key=lambda candidate: _join_order(candidate, bound))
            others = [other for other in patterns if other is not pattern]
            return self._join(pattern, bound, others, conditions)
        free = [name for name in self._sorts if name not in bound]
        if not free:
            return self._found
        finite = [name for name in free if self._sorts[name].size < math.inf] or free
        name = min(finite, key=lambda candidate: _distance(candidate, bound, conditions))
        return self._enumerate(name, bound, patterns, conditions)

    def _tested(
        self, before: set[str], bound: set[str], patterns: list[Pattern], conditions: list[Term]
    ) -> _Continuation:
        """Test what can be tested now that more variables are bound, and go on."""
        newly_bound = bound - before
        affected = [c for c in conditions if c.variables & newly_bound or c.variables <= bound]
        undecided = [c for c in conditions if not c.variables <= bound]
        tests = _weakened_tests(affected, bound)
        proceed = self._plan(bound, patterns, undecided)
        if not tests:
            return proceed
        holds, binding = connective("and", tests).evaluate, self._binding
        return lambda: proceed() if holds(binding) else None

    def _assign(
        self, left: Term, right: Term, bound: set[str], patterns: list[Pattern], rest: list[Term]
    ) -> _Continuation:
        name, binding = min(left.variables), self._binding
        proceed = self._tested(bound, bound | {name}, patterns, rest)

        def step() -> None:
            binding[name] = colour = right.evaluate(binding)
            if left.sort.holds(colour):
                proceed()

        return step

    def _enumerate(
        self, name: str, bound: set[str], patterns: list[Pattern], conditions: list[Term]
    ) -> _Continuation:
        sort, binding = self._sorts[name], self._binding
        proceed = self._tested(bound, bound | {name}, patterns, conditions)

        def step() -> None:
            if sort.size == math.inf:
                raise ArithmeticError(f"no input arc binds {name!r}, whose sort is infinite")
            self._steps.spend(sort.size * self._cost)
            for colour in sort.colours():
                binding[name] = colour
                proceed()

        return step

    def _join(
        self, pattern: Pattern, bound: set[str], patterns: list[Pattern], conditions: list[Term]
    ) -> _Continuation:
        known = [(path, leaf) for path, leaf in pattern.leaves if leaf.variables <= bound]
        index = self._places[pattern.place].index(tuple(path for path, _ in known))
        keys, binding = [leaf.evaluate for _, leaf in known], self._binding
        match = self._match(pattern.open_leaves(bound), bound, patterns, conditions)

        def step() -> None:
            colours = index.get(tuple([key(binding) for key in keys]))
            if colours:
                match(colours)

        return step

    def _match(
        self,
        leaves: Sequence[Leaf],
        bound: set[str],
        patterns: list[Pattern],
        conditions: list[Term],
    ) -> Callable[[Sequence[Colour]], None]:
        """Bind the leaves that are variables. Any other must turn out to equal its component."""
        slots: list[tuple[str, Path]] = []
        ranged: list[Term] = []
        now_bound, conditions = set(bound), list(conditions)
        for path, leaf in leaves:
            name = leaf.variable
            if name and name not in now_bound:
                if not isinstance(leaf.sort, Enumeration):
                    ranged.append(leaf)  # a token's number may lie outside the variable's range
            else:
                name = "\0" * (len(now_bound) + 1)  # which is no variable's id
                conditions.append(_equation(leaf, variable(Variable(name, name, leaf.sort))))
            slots.append((name, path))
            now_bound.add(name)
        proceed = self._tested(bound, now_bound, patterns, conditions)
        binding, spend, cost = self._binding, self._steps.spend, self._cost

        def match(colours: Sequence[Colour]) -> None:
            spend(len(colours) * cost)
            for colour in colours:
                for name, path in slots:
                    component = colour
                    for position in path:
                        component = component[position]
                    binding[name] = component
                if not ranged or all(leaf.sort.holds(leaf.evaluate(binding)) for leaf in ranged):
                    proceed()

        return match


def _equation(left: Term, right: Term) -> Term:
    """`left = right`, solved for the variable of `left` where that can be done."""
    if left.operator in _INVERSES and isinstance(left.sort, Enumeration):
        return _equation(left.parts[0], neighbour(_INVERSES[left.operator], right))
    return applied("equality", BOOLEAN, eq, left, right)


def _weakened(condition: Term, bound: set[str]) -> Term | None:
    """A test of the bound variables alone that holds whenever the condition does."""
    if condition.variables <= bound:
        return condition
    if condition.operator not in ("and", "or"):
        return None
    tests = _weakened_tests(condition.parts, bound)
    if not tests or (condition.operator == "or" and len(tests) < len(condition.parts)):
        return None
    return connective(condition.operator, tests)


def _weakened_tests(conditions: Sequence[Term], bound: set[str]) -> list[Term]:
    tests = [_weakened(condition, bound) for condition in conditions]
    return [test for test in tests if test is not None]


def _join_order(pattern: Pattern, bound: set[str]) -> tuple[bool, bool, int]:
    """Mere look-ups first, then what shares a variable with the binding, then the narrowest."""
    unknown = pattern.open_leaves(bound)
    is_linked = any(leaf.variables & bound for _, leaf in pattern.leaves)
    return bool(unknown), not is_linked, len(unknown)


def _distance(name: str, bound: set[str], conditions: list[Term]) -> float:
    """How many variables must be bound before a condition on this one is decided."""
    gaps = (len(c.variables - bound) for c in conditions if name in c.variables)
    return min(gaps, default=math.inf)

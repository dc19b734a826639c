"""One target as a system of constraints, held by the exact solver and the relaxation together."""

from collections.abc import Callable, Iterable

from petri.analysis.portfolio.agenda import Work, pause_at
from petri.analysis.portfolio.conditions import Conditions, Inequality, Terms, negated
from petri.analysis.portfolio.equation.quantities import Quantity, StateEquation
from petri.analysis.portfolio.equation.refinements import Siphon
from petri.analysis.portfolio.equation.relaxation import Invariant, Relaxation
from petri.analysis.portfolio.equation.solver import Limit, Solver
from petri.analysis.portfolio.equation.trail import Literal, negation
from petri.analysis.rules.rule import NO_LIMIT

Choice = tuple[Literal, list[Literal]]
"""If the first literal holds, one of the others must."""

ALWAYS = 0, 0  # the count of the first place is at least 0


class System:
    """The count of place `p` is the variable `2 * p`, in every system of one net."""

    def __init__(self, equation: StateEquation, seconds: Callable[[], float]) -> None:
        self.solver = Solver()
        self.relaxation = Relaxation(equation.columns, seconds)
        self.choices: list[Choice] = []
        self._equation = equation
        self._sums: dict[Terms, int] = {}
        self._firings: dict[frozenset[int], int] = {}

    def add_places(self) -> Work:
        """This comes first."""
        for place, limit in enumerate(self._equation.limits):
            yield from pause_at(place)
            variable = self._sums[((place, 1),)] = self._new(self._equation.places[place])
            self.solver.add_clause([(variable, 0)])
            if limit < NO_LIMIT:
                self.solver.add_clause([(variable ^ 1, -limit)])

    def require(self, conditions: Conditions, number: int) -> Work:
        """Each `and` and `or` gets a variable, which implies it by being at least 1."""
        literals: dict[int, Literal] = {}
        for position, part in enumerate(conditions.within([number])):
            yield from pause_at(position)
            node = conditions.nodes[part]
            if isinstance(node, Inequality):
                literals[part] = self.sum_of(node.terms), node.least
                continue
            whole = literals[part] = self.solver.new_variable(), 1
            parts = [literals[each] for each in node.parts]
            if node.needs_all:
                for each in parts:
                    self.solver.add_clause([negation(whole), each])
            else:
                self.solver.add_clause([negation(whole), *parts])
                self.choices.append((whole, parts))
        self.solver.add_clause([literals[number]])

    def add_invariant(self, invariant: Invariant) -> None:
        for limit in invariant.limits():
            self.solver.add_limit(limit)

    def add_trap(self, places: set[int]) -> None:
        self.solver.add_clause([(self.sum_of(tuple((place, 1) for place in sorted(places))), 1)])

    def add_siphon(self, siphon: Siphon) -> None:
        waits, is_fed = (self.firings_of(siphon.waiting), 1), (self.firings_of(siphon.feeding), 1)
        self.solver.add_clause([negation(waits), is_fed])
        self.choices.append((ALWAYS, [negation(waits), is_fed]))

    def sum_of(self, terms: Terms) -> int:
        """The variable for a weighted sum of counts."""
        if terms[0][1] < 0:
            return self.sum_of(negated(terms)) ^ 1
        if terms not in self._sums:
            variable = self._sums[terms] = self._new(self._equation.sum_of(terms))
            parts = ((2 * place + (weight < 0), abs(weight)) for place, weight in terms)
            self.add_invariant(Invariant(Limit(((variable ^ 1, 1), *parts), 0), is_constant=True))
        return self._sums[terms]

    def firings_of(self, columns: Iterable[int]) -> int:
        """The variable for how often some moves fire in all."""
        key = frozenset(columns)
        if key not in self._firings:
            self._firings[key] = self._new(Quantity(0, dict.fromkeys(sorted(key), 1)))
            self.solver.add_clause([(self._firings[key], 0)])
        return self._firings[key]

    def _new(self, quantity: Quantity) -> int:
        variable = self.solver.new_variable()
        self.relaxation.add(variable, quantity)
        return variable

"""Exact reasoning over whole numbers, with clauses and linear inequalities.

It is the clause learning of SAT solvers, on bounds in place of truth values. The caller guesses.
The solver draws the consequences, and turns each conflict into a clause that rules it out. Each
such clause follows from what was given, so a conflict with no guess to blame is a refutation.
"""

from collections import defaultdict
from math import inf
from typing import NamedTuple, cast

from petri.analysis.portfolio.equation.trail import Literal, Trail, negation

Clause = list[Literal]
"""At least one of these holds. The first two are watched."""

_MOST_TIGHTENINGS = 12  # of one variable, as two inequalities can push each other up for ever


class Limit(NamedTuple):
    """A sum of variables, each with a positive weight, is at most `most`."""

    terms: tuple[tuple[int, int], ...]
    most: int

    def mirrored(self) -> "Limit":
        """The sum is at least `most`."""
        return Limit(tuple((variable ^ 1, weight) for variable, weight in self.terms), -self.most)


class Solver(Trail):
    def __init__(self) -> None:
        super().__init__()
        self.is_refuted = False
        self.conflicts = 0
        self.last_blamed: dict[int, int] = defaultdict(int)  # by variable: the conflict's number
        # By variable: the clauses and the limits that a rise of its bound can affect.
        self._watchers: dict[int, list[Clause]] = defaultdict(list)
        self._limits_on: dict[int, list[int]] = defaultdict(list)
        self._limits: list[Limit] = []
        self._limits_to_check: set[int] = set()
        self._propagated = 0  # entries

    def add_clause(self, literals: list[Literal]) -> None:
        """This takes back all guesses, and so does `add_limit`."""
        self.go_back(0)
        if any(map(self.holds, literals)):
            return
        clause = [literal for literal in dict.fromkeys(literals) if not self.fails(literal)]
        if not clause:
            self.is_refuted = True
        elif len(clause) == 1:
            self.note(clause[0], [])
        else:
            self._watch(clause)

    def add_limit(self, limit: Limit) -> None:
        self.go_back(0)
        for variable, _ in limit.terms:
            self._limits_on[variable].append(len(self._limits))
        self._limits_to_check.add(len(self._limits))
        self._limits.append(limit)

    def go_back(self, level: int) -> None:
        super().go_back(level)
        self._propagated = min(self._propagated, len(self.entries))

    def propagate(self) -> bool:
        """Draw all consequences. False if that met a conflict, from which it has then learnt."""
        while not self.is_refuted:
            if self._propagated < len(self.entries):
                variable = self.entries[self._propagated].variable
                self._propagated += 1
                self._limits_to_check.update(self._limits_on[variable])
                conflict = self._check_clauses(variable)
            elif self._limits_to_check:
                conflict = self._check_limit(self._limits[self._limits_to_check.pop()])
            else:
                return True
            if conflict is not None:
                self.learn(conflict)
                break
        return False

    def learn(self, conflict: list[Literal]) -> None:
        """These literals hold now, and cannot all hold. Go back to where that can be avoided."""
        self.conflicts += 1
        causes = self.causes(conflict)
        if not causes:
            self.is_refuted = True
            return
        literals = [literal for literal, _ in causes]
        self.last_blamed.update((variable, self.conflicts) for variable, _ in literals)
        self.go_back(causes[1][1] if len(causes) > 1 else 0)
        if len(literals) > 1:
            self._watch(list(map(negation, literals)))
        self.note(negation(literals[0]), literals[1:])

    def bounds_of(self, limit: Limit) -> list[Literal]:
        """What is known of a limit's variables."""
        bounds = ((variable, self.lower[variable]) for variable, _ in limit.terms)
        return cast(list[Literal], [bound for bound in bounds if bound[1] != -inf])

    def _watch(self, clause: Clause) -> None:
        for variable, _ in clause[:2]:
            self._watchers[variable ^ 1].append(clause)

    def _check_clauses(self, risen: int) -> list[Literal] | None:
        """Gives a conflict, if there is one."""
        clauses, self._watchers[risen] = self._watchers[risen], []
        conflict = None
        for clause in clauses:
            if clause[0][0] == risen ^ 1 and self.fails(clause[0]):
                clause[0], clause[1] = clause[1], clause[0]
            is_hit = clause[1][0] == risen ^ 1 and self.fails(clause[1])
            if is_hit and conflict is None and not self.holds(clause[0]):
                if self._find_new_watch(clause):
                    continue
                if self.fails(clause[0]):
                    conflict = list(map(negation, clause))
                else:
                    self.note(clause[0], list(map(negation, clause[1:])))
            self._watchers[risen].append(clause)
        return conflict

    def _find_new_watch(self, clause: Clause) -> bool:
        for position in range(2, len(clause)):
            if not self.fails(clause[position]):
                clause[1], clause[position] = clause[position], clause[1]
                self._watchers[clause[1][0] ^ 1].append(clause)
                return True
        return False

    def _check_limit(self, limit: Limit) -> list[Literal] | None:
        """No term can be more than what the least of the others leave. Gives any conflict."""
        lower = cast(list[int], self.lower)
        room, unbounded = limit.most, []
        for term in limit.terms:
            if lower[term[0]] == -inf:
                unbounded.append(term)
                if len(unbounded) > 1:
                    return None
            else:
                room -= term[1] * lower[term[0]]
        if room < 0 and not unbounded:
            return self.bounds_of(limit)
        reason = None
        for variable, weight in unbounded or limit.terms:
            most = room // weight + (0 if unbounded else lower[variable])
            is_news = -most > lower[variable ^ 1]
            if is_news and len(self.positions[variable ^ 1]) < _MOST_TIGHTENINGS:
                reason = reason or self.bounds_of(limit)
                self.note((variable ^ 1, -most), reason)
        return None

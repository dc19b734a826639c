"""One attempt to refute a target by the state equation.

It repeats these steps:

1. Choose a part of each `or`, as far as the exact solver allows.
2. Solve the state equation for those choices, in real numbers.
3. If there is no solution, give the solver the invariant that says so.
4. If the solution empties a trap or fires from an empty siphon, add that.
5. If it is fractional, guess on which side of the fraction the whole number lies.

Every fact given to the solver holds after each firing sequence, so its refutation is a proof. A
solution that passes all steps proves nothing. It becomes a plan for the walks.
"""

from collections.abc import Callable, Generator
from itertools import islice
from math import ceil, floor
from random import Random

import numpy as np

from petri.analysis.portfolio.agenda import Agenda, Record, Target, Work
from petri.analysis.portfolio.equation.quantities import StateEquation
from petri.analysis.portfolio.equation.refinements import Refinements
from petri.analysis.portfolio.equation.relaxation import Invariant, OutOfTime, Reals, Undecided
from petri.analysis.portfolio.equation.system import Choice, System
from petri.analysis.portfolio.equation.trail import Literal

METHOD = "state equation"

_MOST_PLANS = 4
_MOST_SPLITS = 200
_GUESSES_IN_A_STEP = 200
_REFINEMENTS_IN_A_STEP = 8
_TOLERANCE = 1e-6
_COST_BESIDE_A_TOKEN = 1e-4


class Knowledge:
    """What all attempts on one net share. `seconds` tells how long a call of HiGHS may take."""

    def __init__(
        self, equation: StateEquation, refinements: Refinements, seconds: Callable[[], float]
    ) -> None:
        self.equation, self.refinements, self.seconds = equation, refinements, seconds
        self.random = Random(0)
        self.invariants: list[Invariant] = []  # those that speak of places alone
        self.traps: list[set[int]] = []


class Attempt:
    def __init__(self, agenda: Agenda, shared: Knowledge, target: Target) -> None:
        self._agenda, self._shared, self._target = agenda, shared, target
        self._system = System(shared.equation, shared.seconds)
        self._solver = self._system.solver
        self._invariants_taken = self._traps_taken = 0
        self._values = {2 * place: float(n) for place, n in enumerate(agenda.rule.initial)}
        self._costs = np.ones(shared.equation.columns)
        self._splits, self._most = 0, -1

    def run(self) -> Work:
        target, solver, plans = self._target, self._solver, 0
        yield from self._system.add_places()
        if not isinstance(target, Record):
            yield from self._system.require(self._agenda.conditions, target.condition)
        while plans < _MOST_PLANS:
            yield
            self._take_news()
            yield from self._choose()
            if solver.is_refuted:
                self._agenda.refuted(target, METHOD)
                return
            answer = yield from self._solve()
            if isinstance(answer, Invariant):
                self._learn(answer)
            elif not (self._refine(answer) or self._split(answer)):
                self._plan(answer)
                plans += 1

    def _take_news(self) -> None:
        """Add what any attempt has learnt about the places, and ask for more than the record."""
        shared, system, target = self._shared, self._system, self._target
        for invariant in shared.invariants[self._invariants_taken :]:
            system.add_invariant(invariant)
        for trap in shared.traps[self._traps_taken :]:
            system.add_trap(trap)
        self._invariants_taken, self._traps_taken = len(shared.invariants), len(shared.traps)
        if isinstance(target, Record) and target.most > self._most:
            self._most = target.most
            self._solver.add_clause([(system.sum_of(target.terms), target.most + 1)])

    def _choose(self) -> Work:
        """Guess until each `or` that must hold has a part that does, or the target is refuted."""
        solver, guesses = self._solver, 0
        pending: list[Choice] = []
        while not solver.is_refuted:
            if not solver.propagate():
                pending = []
                yield
                continue
            pending = pending or self._unmet_choices()
            if not pending:
                return
            _, parts = pending.pop()
            if not any(map(solver.holds, parts)):
                possible = [part for part in parts if not solver.fails(part)]
                solver.guess(max(possible, key=self._promise))
                guesses += 1
                if guesses % _GUESSES_IN_A_STEP == 0:
                    yield

    def _unmet_choices(self) -> list[Choice]:
        """Those that had a share in the latest conflicts come last, and are made first."""
        holds, blamed = self._solver.holds, self._solver.last_blamed
        unmet = [
            (whole, parts)
            for whole, parts in self._system.choices
            if holds(whole) and not any(map(holds, parts))
        ]
        return sorted(unmet, key=lambda choice: max(blamed[part[0]] for part in choice[1]))

    def _promise(self, literal: Literal) -> tuple[bool, float]:
        """A part that held in the last solution is likely to be possible."""
        variable, least = literal
        value = self._values.get(variable & ~1)
        held = value is not None and (-value if variable & 1 else value) + _TOLERANCE >= least
        return held, self._shared.random.random()

    def _solve(self) -> Generator[None, None, Reals | Invariant]:
        while True:
            try:
                return self._system.relaxation.solve(self._solver.lower, self._costs)
            except OutOfTime:  # it gets longer as time goes on
                yield

    def _learn(self, invariant: Invariant) -> None:
        self._solver.learn(self._solver.bounds_of(invariant.limit))
        equation = self._shared.equation
        if all(variable < 2 * len(equation.places) for variable, _ in invariant.limit.terms):
            self._shared.invariants.append(invariant)
            for limit in invariant.limits():
                equation.tighten(limit)
        else:
            self._system.add_invariant(invariant)

    def _refine(self, firings: Reals) -> bool:
        """Add traps or siphons that rule out a solution. False if there are none."""
        shared, system, rule = self._shared, self._system, self._agenda.rule
        self._values = system.relaxation.values(firings)
        empty = {place for place in rule.changing if self._values[2 * place] < _TOLERANCE}
        if traps := list(islice(shared.refinements.traps(empty), _REFINEMENTS_IN_A_STEP)):
            shared.traps += traps
            return True
        fired = set(np.flatnonzero(firings[: len(rule.moves)] > _TOLERANCE).tolist())
        siphons = list(islice(shared.refinements.siphons(fired), _REFINEMENTS_IN_A_STEP))
        for siphon in siphons:
            system.add_siphon(siphon)
        return bool(siphons)

    def _split(self, firings: Reals) -> bool:
        """Guess a side of some fractional value. False if there is none, or after many tries."""
        self._splits += 1
        if self._splits > _MOST_SPLITS:
            return False
        fractional = [each for each, value in self._values.items() if _is_fractional(value)]
        if fractional:
            variable = fractional[0]
            value = self._values[variable]
        else:
            columns = [each for each, value in enumerate(firings.tolist()) if _is_fractional(value)]
            if not columns:
                return False
            variable, value = self._system.firings_of(columns[:1]), firings[columns[0]]
        side = (variable, ceil(value))
        if self._shared.random.random() < 0.5:
            side = (variable ^ 1, -floor(value))
        if self._solver.holds(side) or self._solver.fails(side):  # rounding has hidden a bound
            raise Undecided
        self._solver.guess(side)
        return True

    def _plan(self, firings: Reals) -> None:
        """Hand a solution to the walks, and make sure that the next one is another."""
        random, moves = self._shared.random, len(self._agenda.rule.moves)
        counts = (ceil(count - _TOLERANCE) for count in firings[:moves].tolist())
        plan = {move: count for move, count in enumerate(counts) if count > 0}
        self._agenda.planned(self._target, plan)
        self._solver.go_back(0)
        self._values = {}
        self._costs = np.array([random.choice([1.0, 2.0, 8.0]) for _ in self._costs])
        if isinstance(self._target, Record):  # aim at the highest sum, not just a higher one
            self._costs *= _COST_BESIDE_A_TOKEN
            for column, gain in self._shared.equation.sum_of(self._target.terms).gains.items():
                self._costs[column] -= gain


def _is_fractional(value: float) -> bool:
    return abs(value - round(value)) > _TOLERANCE

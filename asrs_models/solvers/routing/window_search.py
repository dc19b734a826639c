"""The search of one window for one objective, by the local search of `optimizers`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import optimizers
from asrs_models.solvers.interface import Budget
from asrs_models.solvers.routing.budgets import stop_for
from asrs_models.solvers.routing.window import Outcome, Window
from optimizers.arrays import Orderings
from optimizers.ranks import FIRST_OBJECTIVE
from optimizers.search import LimitReached
from petri.net.streams import replication_seeds

_ROUNDING = 1e-9
_DECIMALS = 7  # of the objective; further ones are rounding


class Goal(NamedTuple):
    """What to minimise, as weights of the net's figures. The first is the batch's objective."""

    weights: Mapping[str, float]
    kept: Sequence[str] = ()  # figures that must not rise
    least: float | None = None  # a lower bound, at which the search may end

    def rank(self, figures: Mapping[str, float]) -> tuple[float, float]:
        """Busy time breaks ties."""
        value = sum(weight * figures[name] for name, weight in self.weights.items())
        return round(value, _DECIMALS), figures["busy"]


class _Cooling(NamedTuple):
    """One search, from the best so far."""

    share: float  # of the window's budget
    hottest: float
    coolest: float
    busy_weight: float  # a little busy time steers across the plateaus of an objective


_POLISHING = _Cooling(0.05, hottest=0.3, coolest=0.02, busy_weight=1e-6)
_COOLINGS = {
    "makespan": (_Cooling(0.95, hottest=3, coolest=0.2, busy_weight=0.05), _POLISHING),
    "tardiness": (_Cooling(0.95, hottest=3, coolest=0.2, busy_weight=0.005), _POLISHING),
}
_WITH_NO_CLOCK = (_Cooling(1.0, hottest=1.5, coolest=0.05, busy_weight=1e-9),)


class WindowSearch:
    """`best` is the best outcome so far, or `None` if the net cannot follow the window's start."""

    def __init__(self, window: Window, goal: Goal) -> None:
        self._window, self._goal, self._net = window, goal, window.net
        self.runs = 0
        self.is_interrupted = False
        self.best: Outcome | None = window.outcome(window.net)
        self.history: list[tuple[int, float]] = []
        """The runs made and the goal's value, at each improvement."""
        if self.best:
            self._rank = goal.rank(self.best.figures)
            self.history.append((0, self._rank[0]))

    def run(self, budget: Budget, seed: int) -> None:
        if self.best is None:
            return
        goal, share_left = self._goal, 1.0
        rules = [f"{name} <= {self.best.figures[name] + _ROUNDING!r}" for name in goal.kept]
        objective = " + ".join(f"{weight!r} * {name}" for name, weight in goal.weights.items())
        coolings = _COOLINGS.get(next(iter(goal.weights)), _WITH_NO_CLOCK)
        for cooling, own_seed in zip(coolings, replication_seeds(seed, len(coolings)), strict=True):
            part = budget.part(cooling.share, cooling.share / share_left)
            share_left -= cooling.share
            if self.is_interrupted or not stop_for(part, self._window.size):
                continue
            if self._is_at_the_bound() and cooling is not _POLISHING:
                continue
            steered = f"{objective} + {cooling.busy_weight!r} * busy"
            problem = self._window.problem([steered], rules, budget.backend, self._net)
            self._cool(problem, cooling, part, own_seed)

    def _cool(
        self, problem: "optimizers.Problem", cooling: _Cooling, budget: Budget, seed: int
    ) -> None:
        runs_before, seen = self.runs, None
        best_row: Orderings | None = None
        was_at_the_bound = self._is_at_the_bound()

        def watch(search: optimizers.Search) -> None:
            """The search's best is so with its busy time. Ours is the best of those without."""
            nonlocal seen, best_row
            self.runs = runs_before + search.evaluations
            if (
                search.best is None
                or search.best is seen
                or any(search.best.rank[:FIRST_OBJECTIVE])
            ):
                return
            seen = search.best
            figures = problem.runs.sample(seen.row[None], [0]).figures
            rank = self._goal.rank({name: float(each[0, 0]) for name, each in figures.items()})
            if rank[0] < self._rank[0]:
                self.history.append((self.runs, rank[0]))
            if rank < self._rank:
                self._rank, best_row = rank, seen.row
            if self._is_at_the_bound() and not was_at_the_bound:
                raise LimitReached

        try:
            if stop := stop_for(budget, self._window.size):
                method = optimizers.LocalSearch(hottest=cooling.hottest, coolest=cooling.coolest)
                solution = optimizers.solve(problem, method, stop, seed, progress=watch)
                self.is_interrupted = solution.stopped == "interrupted"
        except KeyboardInterrupt:  # before the first run
            self.is_interrupted = True
        if best_row is not None:
            decisions = problem.decisions
            self._net = problem.reordered(decisions.orders(best_row), decisions.varied(best_row))
            self.best = self._window.outcome(self._net)

    def _is_at_the_bound(self) -> bool:
        least = self._goal.least
        return least is not None and self._rank[0] <= least + 10.0**-_DECIMALS

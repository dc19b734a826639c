"""The solver for makespan or tardiness at any size: it anneals order, pairing and single commands.

`by_annealing` gives each crane an `Annealer`, which cuts its plan into `CommandWindow`s and has the
compiled loop of `annealing_kernel` improve one after the other.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from asrs_models.choices import Objective
from asrs_models.dispatching.dual_commands import AislePlan
from asrs_models.evaluation.request_batch import Candidate
from asrs_models.evaluation.schedule_result import Convergence
from asrs_models.solvers import annealing_kernel
from asrs_models.solvers.aisle_problem import AisleProblem
from asrs_models.solvers.command_window import CommandWindow, WindowTiming, growth
from asrs_models.solvers.heuristics import best_with_stock, dispatched_candidates
from asrs_models.solvers.interface import BatchProblem, SolverOutput, warn_the_caller
from petri.compiler.native.kernels import Kernel

DEFAULT_MOVES = 15_000_000
"""For a whole batch, where no time limit is given."""

_GRID, _INTS = "float64[:, ::1]", "int64[:, ::1]"
ANNEAL = Kernel(
    annealing_kernel.anneal,
    f"float64(int64[:, :, ::1], int64[::1], {_GRID}, {_GRID}, {_GRID}, {_GRID}, {_INTS}, {_GRID}, "
    "uint64[::1], int64, float64, float64, int64, float64)",
)
_LONGEST_WINDOW = 150  # commands that are searched together
_MOVES_FOR_EACH_PAIR = 2000  # of requests, in one cooling
_LEAST_MOVES = 3_000_000
_MOVES_AT_A_TIME = 20_000
_STEPS = 100  # of temperature in one cooling, at least
_LEAST_SECONDS = 0.3  # with less time left, the kernel is not worth loading
_CELLS_FOR_A_START = 500**2  # of the assignment that gives a first plan
_ROUNDING = 1e-9
# The first and last temperature, in mean command times.
_TEMPERATURES = {
    "makespan": (0.1, 0.002),
    "tardiness": (2.0, 0.01),
}
_BUSY_WEIGHT = 0.05  # steers across the plateaus of either objective
_TIE_BREAK = 1e-7  # the weight of busy time in choosing the best plan
_CURRENT, _BEST = 0, 1  # the kernel's two plans


def by_annealing(problem: BatchProblem) -> SolverOutput:
    batch = problem.batch
    if problem.stop.iterations:
        warn_the_caller("the annealer has no iterations: give it a time limit.")
    budget = AnnealingBudget(DEFAULT_MOVES, _deadline(problem))
    dispatched = dispatched_candidates(problem)
    annealers = _annealers(problem, dispatched)
    bound = batch.lower_bound(batch.fcfs)
    least = {number: bound.of_aisle(number) for number in annealers}

    is_interrupted = False
    try:
        if budget.compile_if_time_allows():
            for number, of_all, of_the_rest in problem.shares():
                annealers[number].run(budget.part(of_all, of_the_rest), least[number])
    except KeyboardInterrupt:
        is_interrupted = True
    searches = [
        Convergence(
            crane=number,
            evaluations=annealer.moves,
            interrupted=is_interrupted,
            history=tuple(annealer.history),
        )
        for number, annealer in annealers.items()
    ]

    found = problem.carry_out({number: annealer.plan for number, annealer in annealers.items()})
    if batch.stock is None:
        best = problem.best_of(found, batch.fcfs)
    else:
        best = best_with_stock(problem, found, *dispatched)
    return SolverOutput("local-search", best, seed=problem.seed, searches=searches)


def _deadline(problem: BatchProblem) -> float | None:
    """When the search must end, so that its result is ready within the time limit."""
    if problem.stop.time_limit is None:
        return None
    # What comes after the search takes about as long as what came before, and two runs of the net.
    now = perf_counter()
    _ = problem.batch.fcfs.execution
    reserve = 2 * (perf_counter() - now) + (now - problem.began)
    return problem.began + problem.stop.time_limit - reserve


def _annealers(problem: BatchProblem, dispatched: list[Candidate]) -> "dict[int, Annealer]":
    """One for each aisle, which starts from the best of some simple plans."""
    batch, seeds = problem.batch, problem.seeds()
    annealers = {}
    for number, aisle in problem.aisles.items():
        starts = [aisle.plan_of(candidate.of_aisle(number)) for candidate in dispatched]
        if batch.stock is None:  # these two know nothing of what must wait for what
            starts += [aisle.assigned(_CELLS_FOR_A_START), aisle.by_due_time()]
        annealers[number] = Annealer(aisle, starts, batch.objective, seeds[number])
    return annealers


@dataclass(frozen=True)
class AnnealingBudget:
    """Moves, or else the seconds up to a deadline."""

    moves: float
    deadline: float | None

    def compile_if_time_allows(self) -> bool:
        """Compile first, so that the time is shared out after it. True if the loop is ready."""
        is_short = self.deadline is not None and self.deadline - perf_counter() < _LEAST_SECONDS
        if is_short and not ANNEAL.is_loaded():
            return False
        ANNEAL.load()
        return True

    def part(self, share: float, share_of_rest: float) -> "AnnealingBudget":
        """The moves are shared out from the start, and the time from what is left of it."""
        if self.deadline is None:
            return AnnealingBudget(self.moves * share, None)
        now = perf_counter()
        return AnnealingBudget(self.moves * share, now + (self.deadline - now) * share_of_rest)


class Annealer:
    """Improves a plan window by window. `plan` is the best so far, at any moment."""

    def __init__(
        self, problem: AisleProblem, starts: list[AislePlan], objective: Objective, seed: int
    ) -> None:
        self._problem = problem
        self._objective = objective
        self._random_state = np.random.default_rng(seed).integers(1, 2**63, 1, np.uint64)
        self.moves = 0
        values = [self._value(plan) for plan in starts]
        self.plan = starts[values.index(min(values))]
        self.history = [(0, min(values))]
        """The moves made and the estimated objective, at each improvement."""

    def run(self, budget: AnnealingBudget, bound: float) -> None:
        """Ends early if the objective reaches its lower `bound`."""
        parts = self._split(self.plan)
        windows, timings = self._timings(parts)
        free = 0.0  # when the crane is done with the windows so far
        for number, window in enumerate(windows):
            left = len(parts) - number
            if self._objective == "makespan":
                weights = 1.0, 0.0
            elif left > 1:  # a later end delays whatever is already late in the next window
                weights = _late_commands(windows[number + 1], timings[number].end), 1.0
            else:
                weights = 0.0, 1.0
            least = bound if len(parts) == 1 else -math.inf
            best = window.plan
            share = budget.part(1 / len(parts), 1 / left)
            for best, value in self._search(window, free, weights, share, least):
                parts[number] = window.in_aisle(best)
                self.plan = [pair for part in parts for pair in part]
                if len(parts) == 1:
                    self.history.append((self.moves, value))
            free = window.timing(best, free).end
        if len(parts) > 1:
            self.history.append((self.moves, self._value(self.plan)))

    def _search(
        self,
        window: CommandWindow,
        free: float,
        weights: tuple[float, float],
        budget: AnnealingBudget,
        least: float,
    ) -> Iterator[tuple[AislePlan, float]]:
        """Cool again and again from the best plan. Yields each better one, with its objective.

        A plan's score is its end and its tardiness by the two `weights`, and a little busy time.
        """
        requests = sum(window.shape)
        plans = np.zeros((2, requests + 1, 2), np.int64)
        plans[_BEST, : len(window.plan)] = window.plan
        lengths = np.full(2, len(window.plan))
        tables = window.seconds, window.stored, window.release, window.due, window.after
        scoring = np.array([(*weights, _BUSY_WEIGHT), (*weights, _TIE_BREAK)])
        start = window.timing(window.plan, free)
        best_score = float(scoring[_BEST] @ start)
        value = self._objective_of(start)
        hot, cold = (
            factor * start.busy / len(window.plan) for factor in _TEMPERATURES[self._objective]
        )

        cooling_moves: float = _MOVES_FOR_EACH_PAIR * requests**2
        if not budget.deadline:
            cooling_moves = min(cooling_moves, budget.moves)
        enough = self.moves + min(budget.moves, max(cooling_moves, _LEAST_MOVES))
        moves_a_step = int(min(_MOVES_AT_A_TIME, cooling_moves / _STEPS)) + 1
        while True:
            plans[_CURRENT], lengths[_CURRENT] = plans[_BEST], lengths[_BEST]
            began, first_move, progress = perf_counter(), self.moves, 0.0
            while progress < 1:
                is_at_the_bound = value <= least + _ROUNDING
                # With no tardiness left, a little more search may still save busy time.
                if is_at_the_bound and (self._objective == "makespan" or self.moves >= enough):
                    return
                if budget.deadline and perf_counter() >= budget.deadline:
                    return
                temperature = hot * (cold / hot) ** progress
                score = ANNEAL(
                    plans,
                    lengths,
                    *tables,
                    scoring,
                    self._random_state,
                    window.room,
                    free,
                    temperature,
                    moves_a_step,
                    best_score,
                )
                self.moves += moves_a_step
                if score < best_score:
                    best_score = score
                    plan = [(s, r) for s, r in plans[_BEST, : lengths[_BEST]].tolist()]
                    value = self._objective_of(window.timing(plan, free))
                    yield plan, value
                progress = (self.moves - first_move) / cooling_moves
                if budget.deadline:
                    progress = max(progress, (perf_counter() - began) / (budget.deadline - began))
            if not budget.deadline and self.moves >= enough:
                return

    def _split(self, plan: AislePlan) -> list[AislePlan]:
        """Into as few parts as fit a window, of about equal length."""
        count = math.ceil(len(plan) / _LONGEST_WINDOW)
        size = math.ceil(len(plan) / count)
        return [plan[first : first + size] for first in range(0, len(plan), size)]

    def _timings(self, parts: list[AislePlan]) -> tuple[list[CommandWindow], list[WindowTiming]]:
        """The window of each part, and how it runs after those before it."""
        windows, timings = [], []
        stored, free = 0, 0.0
        for part in parts:
            window = CommandWindow(self._problem, part, stored)
            timing = window.timing(window.plan, free)
            windows.append(window)
            timings.append(timing)
            stored += growth(part)
            free = timing.end
        return windows, timings

    def _value(self, plan: AislePlan) -> float:
        _, timings = self._timings(self._split(plan))
        values = [self._objective_of(timing) for timing in timings]
        return values[-1] if self._objective == "makespan" else sum(values)

    def _objective_of(self, timing: WindowTiming) -> float:
        return float(timing.end if self._objective == "makespan" else timing.tardiness)


def _late_commands(window: CommandWindow, free: float) -> float:
    """How much its tardiness grows for each second by which the crane is free later."""
    now = window.timing(window.plan, free).tardiness
    a_minute_later = window.timing(window.plan, free + 60).tardiness
    return (a_minute_later - now) / 60

"""The shortcut's search: each crane's plan is cooled again and again, window by window."""

import math
from time import perf_counter

import numpy as np

from asrs_models.choices import Objective
from asrs_models.dispatching.dual_commands import AislePlan
from asrs_models.evaluation.request_batch import Candidate
from asrs_models.evaluation.schedule_result import Convergence
from asrs_models.solvers.aisle_problem import AisleProblem
from asrs_models.solvers.command_window import CommandWindow, WindowTiming, growth
from asrs_models.solvers.interface import Annealed, BatchProblem, Budget
from asrs_models.solvers.shortcut import kernel
from petri.compiler.native.kernels import Kernel
from petri.net.streams import replication_seeds

_GRID, _INTS = "float64[:, ::1]", "int64[:, ::1]"
ANNEAL = Kernel(
    kernel.anneal,
    f"float64(int64[:, :, ::1], int64[::1], {_GRID}, {_GRID}, {_GRID}, {_GRID}, {_INTS}, {_GRID}, "
    "uint64[::1], int64, float64, float64, int64, float64)",
)
DEFAULT_MOVES = 15_000_000
"""For a whole batch, where no time limit is given."""

_LONGEST_WINDOW = 150  # commands that are searched together
_MOVES_FOR_EACH_PAIR = 2000  # of requests, in one cooling
_LEAST_MOVES = 3_000_000
_MOVES_AT_A_TIME = 20_000
_STEPS = 100  # of temperature in one cooling, at least
_LEAST_SECONDS = 0.3  # with less time left, the kernel is not worth loading
_TEMPERATURES = {"makespan": (0.1, 0.002), "tardiness": (2.0, 0.01)}  # in mean command times
_BUSY_WEIGHT = 0.05  # steers across the plateaus of either objective
_TIE_BREAK = 1e-7  # the weight of busy time in choosing the best plan
_ROUNDING = 1e-9
_CURRENT, _BEST = 0, 1  # the kernel's two plans


def anneal_by_shortcut(problem: BatchProblem, start: Candidate) -> Annealed:
    batch, budget, seeds = problem.batch, problem.budget(DEFAULT_MOVES), problem.seeds()
    bound, is_interrupted = batch.lower_bound(start), False
    annealers = {
        number: _Annealer(problem.aisles[number], plan, batch.objective)
        for number, plan in problem.plans_of(start).items()
    }
    try:
        if budget.seconds_left() >= _LEAST_SECONDS or ANNEAL.is_loaded():
            ANNEAL.load()  # first, so that the time is shared out after it
            for number, of_all, of_the_rest in problem.shares():
                part = budget.part(of_all, of_the_rest)
                annealers[number].run(part, seeds[number], bound.of_aisle(number))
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
    plans = {number: annealer.plan for number, annealer in annealers.items()}
    return Annealed(problem.carry_out(plans), searches)


class _Annealer:
    """Improves one crane's plan. `plan` is the best so far, at any moment."""

    def __init__(self, problem: AisleProblem, plan: AislePlan, objective: Objective) -> None:
        self._objective = objective
        count = math.ceil(len(plan) / _LONGEST_WINDOW)
        size = math.ceil(len(plan) / count)
        self._windows: list[CommandWindow] = []
        for first in range(0, len(plan), size):
            stored_before = growth(plan[:first])
            self._windows.append(CommandWindow(problem, plan[first : first + size], stored_before))
        self.moves = 0
        self.history = [(0, self._value())]
        """The moves made and the estimated objective, at each improvement."""

    @property
    def plan(self) -> AislePlan:
        return [pair for window in self._windows for pair in window.in_aisle(window.plan)]

    def run(self, budget: Budget, seed: int, bound: float) -> None:
        """A lone window's search ends early if the objective reaches its lower `bound`."""
        windows, timings = self._windows, self._timings()
        seeds, free = replication_seeds(seed, len(windows)), 0.0
        for number, window in enumerate(windows):
            left = len(windows) - number
            if self._objective == "makespan":
                weights = 1.0, 0.0
            elif left > 1:  # a later end delays whatever is already late in the next window
                weights = _late_commands(windows[number + 1], timings[number].end), 1.0
            else:
                weights = 0.0, 1.0
            part = budget.part(1 / len(windows), 1 / left)
            least = bound if len(windows) == 1 else -math.inf
            self._cool(window, free, weights, least, part, seeds[number])
            free = window.timing(window.plan, free).end
        if len(windows) > 1:
            self.history.append((self.moves, self._value()))

    def _cool(
        self,
        window: CommandWindow,
        free: float,
        weights: tuple[float, float],
        least: float,
        budget: Budget,
        seed: int,
    ) -> None:
        """Improve `window.plan`, by the `weights` of its end and of its tardiness."""
        requests = sum(window.shape)
        plans = np.zeros((2, requests + 1, 2), np.int64)
        plans[_BEST, : len(window.plan)] = window.plan
        lengths = np.full(2, len(window.plan))
        tables = window.seconds, window.stored, window.release, window.due, window.after
        scoring = np.array([(*weights, _BUSY_WEIGHT), (*weights, _TIE_BREAK)])
        random_state = np.random.default_rng(seed).integers(1, 2**63, 1, np.uint64)
        timing = window.timing(window.plan, free)
        best_score = float(scoring[_BEST] @ timing)
        mean_seconds = timing.busy / len(window.plan)
        hot, cold = (factor * mean_seconds for factor in _TEMPERATURES[self._objective])

        cooling_moves: float = _MOVES_FOR_EACH_PAIR * requests**2
        if not budget.deadline:
            cooling_moves = min(cooling_moves, budget.steps)
        enough = self.moves + min(budget.steps, max(cooling_moves, _LEAST_MOVES))
        moves_a_step = int(min(_MOVES_AT_A_TIME, cooling_moves / _STEPS)) + 1
        while budget.deadline or self.moves < enough:
            plans[_CURRENT], lengths[_CURRENT] = plans[_BEST], lengths[_BEST]
            seconds, first_move, progress = budget.seconds_left(), self.moves, 0.0
            while progress < 1:
                # With no tardiness left, a little more search may still save busy time.
                is_enough = self._objective == "makespan" or self.moves >= enough
                is_final = is_enough and self._objective_of(timing) <= least + _ROUNDING
                if is_final or budget.seconds_left() <= 0:
                    return
                temperature = hot * (cold / hot) ** progress
                settings = window.room, free, temperature, moves_a_step, best_score
                score = ANNEAL(plans, lengths, *tables, scoring, random_state, *settings)
                self.moves += moves_a_step
                if score < best_score:
                    window.plan = [(s, r) for s, r in plans[_BEST, : lengths[_BEST]].tolist()]
                    best_score, timing = score, window.timing(window.plan, free)
                    if len(self._windows) == 1:
                        self.history.append((self.moves, self._objective_of(timing)))
                progress = (self.moves - first_move) / cooling_moves
                if budget.deadline:
                    progress = max(progress, 1 - (budget.deadline - perf_counter()) / seconds)

    def _timings(self) -> list[WindowTiming]:
        """How each window runs, after those before it."""
        timings: list[WindowTiming] = []
        for window in self._windows:
            timings.append(window.timing(window.plan, timings[-1].end if timings else 0.0))
        return timings

    def _value(self) -> float:
        values = list(map(self._objective_of, self._timings()))
        return values[-1] if self._objective == "makespan" else sum(values)

    def _objective_of(self, timing: WindowTiming) -> float:
        return float(timing.end if self._objective == "makespan" else timing.tardiness)


def _late_commands(window: CommandWindow, free: float) -> float:
    """How much its tardiness grows for each second by which the crane is free later."""
    now = window.timing(window.plan, free).tardiness
    a_minute_later = window.timing(window.plan, free + 60).tardiness
    return float(a_minute_later - now) / 60

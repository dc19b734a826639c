"""Annealing one crane's schedule for makespan or tardiness: order, pairing and single commands."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from time import perf_counter

import numpy as np

from asrs_models.choices import Objective
from asrs_models.dispatching.command_costs import NONE
from asrs_models.dispatching.dual_commands import AislePlan
from asrs_models.solvers import annealing_kernel
from asrs_models.solvers.aisle_problem import AisleProblem
from asrs_models.solvers.command_window import CommandWindow, WindowTiming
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
_STEPS = 100
_LEAST_SECONDS = 0.3
# The first and last temperature, in mean command times.
_TEMPERATURES = {
    "makespan": (0.1, 0.002),
    "tardiness": (2.0, 0.01),
}
_BUSY_WEIGHT = 0.05  # steers across the plateaus of either objective
_TIE_BREAK = 1e-7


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
        self._sketch = problem
        self._objective = objective
        self._state = np.random.default_rng(seed).integers(1, 2**63, 1, np.uint64)
        self.moves = 0
        values = [self._value(plan) for plan in starts]
        self.plan = starts[values.index(min(values))]
        self.history = [(0, min(values))]
        """The moves made and the estimated objective, at each improvement."""

    def run(self, budget: AnnealingBudget, bound: float) -> None:
        """Ends early if the objective reaches its lower `bound`."""
        parts = self._split(self.plan)
        windows, timings = self._timings(parts)
        free = 0.0
        for number, window in enumerate(windows):
            left = len(parts) - number
            # A later end delays whatever is already late in the next window.
            delay = _late_commands(windows[number + 1], timings[number].end) if left > 1 else 0.0
            weights = (1.0, 0.0) if self._objective == "makespan" else (delay, 1.0)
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
        """Cool again and again from the best plan. Yields each better one."""
        requests = sum(window.shape)
        plans = np.zeros((2, requests + 1, 2), np.int64)
        plans[1, : len(window.plan)] = window.plan
        lengths = np.full(2, len(window.plan))
        tables = window.seconds, window.stored, window.release, window.due, window.after
        both = np.array([(*weights, _BUSY_WEIGHT), (*weights, _TIE_BREAK)])
        start = window.timing(window.plan, free)
        best, value = float(both[1] @ start), self._of(start)
        hot, cold = (t * start.busy / len(window.plan) for t in _TEMPERATURES[self._objective])
        cooling = min(
            _MOVES_FOR_EACH_PAIR * requests**2, math.inf if budget.deadline else budget.moves
        )
        enough = self.moves + min(budget.moves, max(cooling, _LEAST_MOVES))
        moves = int(min(_MOVES_AT_A_TIME, cooling / _STEPS)) + 1
        while True:
            plans[0], lengths[0] = plans[1], lengths[1]
            began, first_move, progress = perf_counter(), self.moves, 0.0
            while progress < 1:
                # With no tardiness left, a little more search may still save busy time.
                is_done = value <= least + 1e-9 and (
                    self._objective == "makespan" or self.moves >= enough
                )
                if is_done or (budget.deadline and perf_counter() >= budget.deadline):
                    return
                temperature = hot * (cold / hot) ** progress
                found = ANNEAL(
                    plans,
                    lengths,
                    *tables,
                    both,
                    self._state,
                    window.room,
                    free,
                    temperature,
                    moves,
                    best,
                )
                self.moves += moves
                if found < best:
                    plan = [(s, r) for s, r in plans[1, : lengths[1]].tolist()]
                    best, value = found, self._of(window.timing(plan, free))
                    yield plan, value
                progress = (self.moves - first_move) / cooling
                if budget.deadline:
                    progress = max(progress, (perf_counter() - began) / (budget.deadline - began))
            if not budget.deadline and self.moves >= enough:
                return

    def _split(self, plan: AislePlan) -> list[AislePlan]:
        size = math.ceil(len(plan) / math.ceil(len(plan) / _LONGEST_WINDOW))
        return [plan[first : first + size] for first in range(0, len(plan), size)]

    def _timings(self, parts: list[AislePlan]) -> tuple[list[CommandWindow], list[WindowTiming]]:
        growths = (sum((s != NONE) - (r != NONE) for s, r in part) for part in parts)
        windows = list(
            map(partial(CommandWindow, self._sketch), parts, accumulate(growths, initial=0))
        )
        timings: list[WindowTiming] = []
        for window in windows:
            timings.append(window.timing(window.plan, timings[-1].end if timings else 0.0))
        return windows, timings

    def _value(self, plan: AislePlan) -> float:
        values = [self._of(timing) for timing in self._timings(self._split(plan))[1]]
        return values[-1] if self._objective == "makespan" else sum(values)

    def _of(self, timing: WindowTiming) -> float:
        return float(timing.end if self._objective == "makespan" else timing.tardiness)


def _late_commands(window: CommandWindow, free: float) -> float:
    """How much its tardiness grows for each second by which the crane is free later."""
    now, a_minute_later = (window.timing(window.plan, at).tardiness for at in (free, free + 60))
    return (a_minute_later - now) / 60

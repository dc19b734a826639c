"""What every solver is given, and what it returns.

A solver is a function from a `BatchProblem` to a `SolverOutput`, and `scheduling.METHODS` lists
them. Most make a plan for each of `problem.aisles`, and pass the plans to `problem.carry_out`.
"""

import inspect
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from time import perf_counter
from typing import NamedTuple

from asrs_models.dispatching.carrying_out import run_plan
from asrs_models.dispatching.dual_commands import AislePlan
from asrs_models.evaluation.request_batch import Candidate, RequestBatch
from asrs_models.evaluation.schedule_result import Convergence
from asrs_models.inventory.aisle import Aisle
from asrs_models.nets.execution import execute
from asrs_models.solvers.aisle_problem import AisleProblem
from asrs_models.tasks import Task
from optimizers.stop import Stop
from petri.engine.run import Backend
from petri.net.streams import replication_seeds

_LEAST_SECONDS = 1e-3  # a search needs a limit above 0, also when the time is up
_SECONDS_TO_COMPILE = 2.0  # with less time in all, a search cannot wait for a net's native code


class SolverOutput(NamedTuple):
    """A solver's schedule, and what the `Result` should say of it."""

    method: str
    """The method that ran, which for `auto` is the one that it chose."""
    candidate: Candidate
    is_proven: bool = False
    """Whether no schedule is better. Otherwise a lower bound is computed."""
    seed: int | None = None
    """If it drew random numbers."""
    searches: Sequence[Convergence] = ()


class Annealed(NamedTuple):
    candidate: Candidate
    searches: list[Convergence]


@dataclass(frozen=True)
class Budget:
    """What a search may spend: so many of its own steps, or else the seconds up to a deadline."""

    steps: float
    deadline: float | None
    backend: Backend

    def part(self, share: float, share_of_rest: float) -> "Budget":
        """The steps are shared out from the start, and the time from what is left of it."""
        if self.deadline is None:
            return replace(self, steps=self.steps * share)
        now = perf_counter()
        return replace(self, deadline=now + (self.deadline - now) * share_of_rest)

    def seconds_left(self) -> float:
        return math.inf if self.deadline is None else self.deadline - perf_counter()


class AisleShare(NamedTuple):
    """An aisle's part of a search's effort, which goes by its number of jobs."""

    number: int
    of_all: float
    of_the_rest: float
    """Among this aisle and those that come after it."""


class BatchProblem:
    """A batch as one problem for each crane, with the limits and the seed of a search."""

    def __init__(self, batch: RequestBatch, stop: Stop, seed: int, began: float) -> None:
        """The time limit counts from `began`, a reading of `perf_counter`."""
        self.batch = batch
        self.stop = stop
        self.seed = seed
        self.began = began
        self.searched = 0.0
        """The seconds that an earlier search has taken."""

    @cached_property
    def aisles(self) -> dict[int, AisleProblem]:
        """Those that have jobs, by number. An open bin is taken to be the one that FCFS chose."""
        aisles = self.batch.allocated().aisles_with_jobs()
        fcfs = self.batch.fcfs
        return {n: AisleProblem(aisle, fcfs.of_aisle(n)) for n, aisle in aisles.items()}

    def plans_of(self, candidate: Candidate) -> dict[int, AislePlan]:
        return {n: aisle.plan_of(candidate.of_aisle(n)) for n, aisle in self.aisles.items()}

    def carry_out(self, plans: Mapping[int, AislePlan]) -> Candidate:
        """The schedule that follows a plan in each aisle, as far as the stock allows."""
        keep_order = self.batch.order_matters

        def tasks_of(number: int, aisle: Aisle) -> list[Task]:
            return run_plan(aisle, AisleProblem(aisle).jobs(plans[number]), keep_order)

        return self.batch.candidate(tasks_of)

    def best_of(self, *candidates: Candidate) -> Candidate:
        """The first of those that serve most requests, and do so best."""
        objective = self.batch.objective

        def rank(candidate: Candidate) -> tuple[int, float]:
            return len(candidate.unserved), candidate.execution.totals.value(objective)

        return min(candidates, key=rank)

    def seeds(self) -> dict[int, int]:
        """A seed of its own for each aisle."""
        seeds = replication_seeds(self.seed, len(self.aisles))
        return dict(zip(self.aisles, seeds, strict=True))

    def shares(self) -> Iterator[AisleShare]:
        left = total = sum(aisle.size for aisle in self.aisles.values())
        for number, aisle in self.aisles.items():
            yield AisleShare(number, aisle.size / total, aisle.size / left)
            left -= aisle.size

    def budget(self, steps: float, schedules: int = 1) -> Budget:
        """For a search that must have so many `schedules` ready within the time limit."""
        if self.stop.time_limit is None:
            return Budget(steps, None, "native")
        fcfs, now = self.batch.fcfs, perf_counter()
        execute(fcfs.schedule, self.batch.warehouse)
        # What follows the search takes about as long as what came before, and some runs of the net.
        reserve = (schedules + 1) * (perf_counter() - now) + (now - self.began - self.searched)
        deadline = self.began + self.stop.time_limit - reserve
        is_short = deadline - perf_counter() < _SECONDS_TO_COMPILE
        return Budget(steps, deadline, "auto" if is_short else "native")

    def seconds_for(self, share: AisleShare) -> float | None:
        """An aisle's part of the time that is left now, if there is a time limit."""
        if self.stop.time_limit is None:
            return None
        left = self.began + self.stop.time_limit - perf_counter()
        return max(_LEAST_SECONDS, left * share.of_the_rest)


Solver = Callable[[BatchProblem], SolverOutput]


def warn_the_caller(message: str) -> None:
    """Warn at the line that called `solve`, however many solvers lie between."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__", "").startswith(__package__):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)

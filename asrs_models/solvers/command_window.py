"""A window of one crane's commands as tables of seconds, for searches over their order."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asrs_models.dispatching.command_costs import NONE
from asrs_models.dispatching.dual_commands import AislePlan
from asrs_models.solvers.aisle_problem import AisleProblem
from optimizers.arrays import Floats


class WindowTiming(NamedTuple):
    end: float
    tardiness: float
    busy: float


class CommandWindow:
    """Its own storages and retrievals count from 0. The last row and column stand for `NONE`."""

    def __init__(self, problem: AisleProblem, plan: AislePlan, stored_before: int = 0) -> None:
        """`stored_before` is by how many the aisle's loads have grown when the window begins."""
        self._ids = [
            [*(pair[side] for pair in plan if pair[side] != NONE), NONE] for side in (0, 1)
        ]
        local = [{index: i for i, index in enumerate(ids[:-1])} for ids in self._ids]
        self.plan: AislePlan = [(local[0].get(s, NONE), local[1].get(r, NONE)) for s, r in plan]
        storages = [problem.storages[s] for s in self._ids[0][:-1]]
        retrievals = [problem.retrievals[r] for r in self._ids[1][:-1]]
        self.shape = len(storages), len(retrievals)
        # With few free bins, an open storage cannot count on the best one for its partner.
        has_choice = problem.aisle.free_count - stored_before > 2 * len(storages)
        estimates = problem.estimates(storages, retrievals, has_choice)
        self.seconds: Floats = np.ascontiguousarray(estimates.whole())
        self.stored: Floats = estimates.legs()[0].copy()
        """From the start of a command until its load is in the bin."""
        size = max(self.shape) + 1
        self.release, self.due = np.zeros((2, size)), np.full((2, size), np.inf)
        for side, jobs in enumerate((storages, retrievals)):
            self.release[side, : len(jobs)] = [job.request.release for job in jobs]
            dues = (job.request.due for job in jobs)
            self.due[side, : len(jobs)] = [math.inf if due is None else due for due in dues]

        # Jobs are numbered 2i and 2j + 1. Only what the plan already honours is made a rule.
        numbers = {
            job: 2 * i + side
            for side, jobs in enumerate((storages, retrievals))
            for i, job in enumerate(jobs)
        }
        self.after: NDArray[np.int64] = np.full((2 * size, 2), NONE)
        """The jobs that must be done before each."""
        done = set()
        for job in (job for pair in problem.jobs(plan) for job in pair if job):
            for slot, first in enumerate((job.after, problem.aisle.better_after(job))):
                if first and first in done:
                    self.after[numbers[job], slot] = numbers[first]
            done.add(job)

        growth = np.cumsum([(s != NONE) - (r != NONE) for s, r in plan])
        needed = max(grown + (r != NONE) for grown, (_, r) in zip(growth, plan, strict=True))
        self.room = int(max(min(problem.aisle.free_count - stored_before, size), needed))
        """By how many the loads may grow at any moment."""

    def in_aisle(self, plan: AislePlan) -> AislePlan:
        """A plan of this window, with the aisle's indexes."""
        return [(self._ids[0][s], self._ids[1][r]) for s, r in plan]

    def step(self, free: float, s: int, r: int) -> tuple[float, float]:
        """The end and the tardiness of a command, for a crane that is free at this time."""
        start = max(free, self.release[0, s], self.release[1, r])
        end = start + self.seconds[s, r]
        stored = start + self.stored[s, r]
        return end, max(0.0, stored - self.due[0, s]) + max(0.0, end - self.due[1, r])

    def timing(self, plan: AislePlan, free: float) -> WindowTiming:
        tardiness = 0.0
        for s, r in plan:
            free, late = self.step(free, s, r)
            tardiness += late
        return WindowTiming(free, tardiness, sum(self.seconds[pair] for pair in plan))

"""Consecutive commands of one crane as tables of seconds, for searches over their order.

`exhaustive` takes a whole aisle as one window, and the shortcut cuts a long plan into several.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asrs_models.dispatching.command_costs import NONE
from asrs_models.dispatching.dual_commands import AislePlan
from asrs_models.inventory.jobs import Job
from asrs_models.solvers.aisle_problem import AisleProblem, due_times
from optimizers.arrays import Floats

STORAGE, RETRIEVAL = 0, 1
"""The two sides of a command, as rows of `release` and `due`."""


class WindowTiming(NamedTuple):
    end: float
    tardiness: float
    busy: float


class CommandWindow:
    """Its own storages and retrievals count from 0. The last row and column stand for `NONE`."""

    def __init__(self, problem: AisleProblem, plan: AislePlan, stored_before: int = 0) -> None:
        """`stored_before` is by how many the aisle's loads have grown when the window begins."""
        rows = [s for s, _ in plan if s != NONE]
        columns = [r for _, r in plan if r != NONE]
        storages = [problem.storages[s] for s in rows]
        retrievals = [problem.retrievals[r] for r in columns]
        self.shape = len(storages), len(retrievals)
        self._in_aisle = [*rows, NONE], [*columns, NONE]
        own_row = {s: row for row, s in enumerate(rows)}
        own_column = {r: column for column, r in enumerate(columns)}
        self.plan: AislePlan = [(own_row.get(s, NONE), own_column.get(r, NONE)) for s, r in plan]

        # With few free bins, an open storage cannot count on the best one for its partner.
        free_count = problem.aisle.free_count - stored_before
        has_choice = free_count > 2 * len(storages)
        command_costs = problem.command_costs(storages, retrievals, has_choice)
        until_stored, _ = command_costs.legs()
        self.seconds: Floats = np.ascontiguousarray(command_costs.whole())
        self.stored: Floats = until_stored.copy()
        """From the start of a command until its load is in the bin."""

        size = max(self.shape) + 1
        self.release, self.due = np.zeros((2, size)), np.full((2, size), np.inf)
        numbers = {}
        for side, jobs in ((STORAGE, storages), (RETRIEVAL, retrievals)):
            self.release[side, : len(jobs)] = [job.request.release for job in jobs]
            self.due[side, : len(jobs)] = due_times(jobs)
            if side == RETRIEVAL:  # it is delivered before the crane is back
                self.due[side] += problem.aisle.costs.way_back
            numbers.update({job: job_number(side, index) for index, job in enumerate(jobs)})
        self.after = _predecessors(problem, plan, numbers, 2 * size)
        """By `job_number`, the two jobs that must be done before each, or `NONE`."""
        self.room = int(max(min(free_count, size), _peak_growth(plan)))
        """By how many the loads may grow at any moment."""

    def in_aisle(self, plan: AislePlan) -> AislePlan:
        """A plan of this window, with the aisle's indexes."""
        rows, columns = self._in_aisle
        return [(rows[s], columns[r]) for s, r in plan]

    def step(self, free: float, s: int, r: int) -> tuple[float, float]:
        """The end and the tardiness of a command, for a crane that is free at this time."""
        start = max(free, self.release[STORAGE, s], self.release[RETRIEVAL, r])
        end = start + self.seconds[s, r]
        stored = start + self.stored[s, r]
        return end, max(0.0, stored - self.due[STORAGE, s]) + max(0.0, end - self.due[RETRIEVAL, r])

    def timing(self, plan: AislePlan, free: float) -> WindowTiming:
        tardiness = 0.0
        for s, r in plan:
            free, late = self.step(free, s, r)
            tardiness += late
        return WindowTiming(free, tardiness, sum(self.seconds[pair] for pair in plan))


def job_number(side: int, index: int) -> int:
    """One numbering for both sides: storages are even, and retrievals odd."""
    return 2 * index + side


def growth(plan: AislePlan) -> int:
    """How many more loads the racks hold after these commands."""
    return sum(s != NONE for s, _ in plan) - sum(r != NONE for _, r in plan)


def _peak_growth(plan: AislePlan) -> int:
    """The most that the loads have grown at any moment. A command stores before it retrieves."""
    grown = peak = 0
    for s, r in plan:
        if s != NONE:
            grown += 1
        peak = max(peak, grown)
        if r != NONE:
            grown -= 1
    return peak


def _predecessors(
    problem: AisleProblem, plan: AislePlan, numbers: dict[Job, int], count: int
) -> NDArray[np.int64]:
    """Only what the plan already honours is made a rule, so that the plan itself is feasible."""
    after = np.full((count, 2), NONE)
    done, last_storage = set(), None
    for pair in problem.jobs(plan):
        for job in filter(None, pair):
            ahead = None
            if problem.aisle.conveyor and job.is_storage:
                ahead, last_storage = last_storage, job
            for slot, first in enumerate((job.after, problem.aisle.better_after(job) or ahead)):
                if first and first in done:
                    after[numbers[job], slot] = numbers[first]
            done.add(job)
    return after

"""One crane's jobs as the solvers see them, before any is done.

A solver works on indexes into `storages` and `retrievals`. An `AisleProblem` gives it their costs
and some simple plans, and turns its plan back into jobs, for `dispatching.carrying_out`.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import zip_longest

import numpy as np

from asrs_models.bins import Bin
from asrs_models.dispatching.command_costs import (
    NONE,
    CommandCosts,
    costs_of_jobs,
    job_at,
    visit_of,
)
from asrs_models.dispatching.dual_commands import AislePlan, best_pairing, completed
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.jobs import Job, JobPair
from asrs_models.tasks import Task, Visit
from optimizers.arrays import Floats
from petri import InputError


class AisleProblem:
    """The jobs of each kind, in order of release."""

    def __init__(self, aisle: Aisle, sample: Iterable[Task] = ()) -> None:
        """`sample` is some schedule of the same requests. Its bins stand in for those left open."""
        self.aisle = aisle
        jobs = aisle.jobs_by_release()
        self.storages = [job for job in jobs if job.is_storage]
        self.retrievals = [job for job in jobs if not job.is_storage]
        self.shape = len(self.storages), len(self.retrievals)
        self.size = len(jobs)
        # Each candidate has jobs of its own, so they are matched by the identity of their requests.
        self._indexes: dict[int, int] = {}
        for side in (self.storages, self.retrievals):
            self._indexes.update((id(job.request), index) for index, job in enumerate(side))
        self._sample_bins: dict[int, Bin] = {}
        for task in sample:
            self._sample_bins.update((id(visit.request), visit.bin) for visit in task.visits)

    def require_size(self, method: str, most: int) -> None:
        if max(self.shape) > most:
            raise InputError(
                f"the method {method!r} takes at most {most:,} requests of a kind in an aisle, not "
                f"{max(self.shape):,}. Use the method 'auto'."
            )

    def visits(self) -> tuple[list[Visit], list[Visit]]:
        """The storages and the retrievals, each with a bin."""
        storages = [visit_of(job, self._guess(job)) for job in self.storages]
        retrievals = [visit_of(job, self._guess(job)) for job in self.retrievals]
        return storages, retrievals

    def command_costs(
        self, storages: Sequence[Job], retrievals: Sequence[Job], has_choice: bool = True
    ) -> CommandCosts:
        return costs_of_jobs(self.aisle, storages, retrievals, self._guess, has_choice)

    def padded(self, table: Floats) -> Floats:
        """A table of `CommandCosts` made square, by repeating `NONE` on the shorter side."""
        indexes = np.arange(max(self.shape))
        rows = np.minimum(indexes, len(self.storages))
        columns = np.minimum(indexes, len(self.retrievals))
        return table[rows[:, None], columns]

    def plan_of_padded(self, rows: Iterable[int], columns: Iterable[int]) -> AislePlan:
        """The plan that pairs these rows and columns of a padded table."""
        storages = [row if row < len(self.storages) else NONE for row in rows]
        retrievals = [column if column < len(self.retrievals) else NONE for column in columns]
        return list(zip(storages, retrievals, strict=True))

    def plan_of(self, schedule: Iterable[Task]) -> AislePlan:
        """The plan that a schedule follows. What it does not serve comes last."""

        def index(visit: Visit | None) -> int:
            return self._indexes[id(visit.request)] if visit else NONE

        plan = [(index(task.storage), index(task.retrieval)) for task in schedule if task.visits]
        return completed(plan, self.shape)

    def jobs(self, plan: AislePlan) -> list[JobPair]:
        return [(job_at(self.storages, s), job_at(self.retrievals, r)) for s, r in plan]

    def by_release(self, plan: AislePlan) -> AislePlan:
        """The same commands, in the order in which they can start."""
        releases = [max(job.request.release for job in pair if job) for pair in self.jobs(plan)]
        return [plan[position] for position in np.argsort(releases, kind="stable")]

    def by_due_time(self) -> AislePlan:
        """The k-th most urgent storage with the k-th most urgent retrieval."""

        def urgent_first(jobs: list[Job]) -> list[int]:
            order: list[int] = np.argsort(due_times(jobs), kind="stable").tolist()
            return order

        storages, retrievals = urgent_first(self.storages), urgent_first(self.retrievals)
        return list(zip_longest(storages, retrievals, fillvalue=NONE))

    def retrievals_first(self) -> AislePlan:
        """Single commands in the order that tight racks allow best: out first, open bins last."""
        storages = sorted(range(len(self.storages)), key=lambda s: self.storages[s].bin is None)
        retrievals = range(len(self.retrievals))
        return [(NONE, r) for r in retrievals] + [(s, NONE) for s in storages]

    def parts(self, most_cells: int) -> int:
        """How many assignments of this size it takes to pair these jobs."""
        passing = len(self._passing_through)
        cells = (len(self.storages) - passing) * (len(self.retrievals) - passing)
        return max(1, math.ceil(math.sqrt(cells / most_cells)))

    def assigned(self, most_cells: int) -> AislePlan:
        """The pairing that saves most, in order of release. Too many jobs are paired in parts."""
        parts, plan = self.parts(most_cells), list(self._passing_through)
        rows, columns = (
            np.array_split(np.delete(np.arange(count), [pair[side] for pair in plan]), parts)
            for side, count in enumerate(self.shape)
        )
        for own_rows, own_columns in zip(rows, columns, strict=True):
            plan += self._paired(own_rows.tolist(), own_columns.tolist())
        return self.by_release(plan)

    @cached_property
    def _passing_through(self) -> AislePlan:
        """An open storage whose load is wanted goes with its own retrieval, near the station."""
        if self.aisle.costs.warehouse.allocation != "on-the-way":
            return []
        column_of = {job: r for r, job in enumerate(self.retrievals)}
        wanted = ((s, job.unit.retrieval) for s, job in enumerate(self.storages) if not job.bin)
        return [(s, column_of[retrieval]) for s, retrieval in wanted if retrieval]

    def _paired(self, rows: list[int], columns: list[int]) -> AislePlan:
        """The best pairing of the storages and the retrievals with these indexes."""
        storages = [self.storages[s] for s in rows]
        retrievals = [self.retrievals[r] for r in columns]
        # A storage cannot precede, in one command, the retrieval that makes way for it.
        column_of = {job: r for r, job in enumerate(retrievals)}
        forbidden = []
        for s, job in enumerate(storages):
            for first in (job.after, self.aisle.better_after(job)):
                if first in column_of:
                    forbidden.append((s, column_of[first]))
        pairing = best_pairing(self.command_costs(storages, retrievals), forbidden)
        rows, columns = [*rows, NONE], [*columns, NONE]  # as an index, NONE now finds itself
        return [(rows[s], columns[r]) for s, r in pairing.plan]

    def _guess(self, job: Job) -> Bin | None:
        return self._sample_bins.get(id(job.request))


def due_times(jobs: Iterable[Job]) -> list[float]:
    """A job with no due time is due at infinity."""
    return [math.inf if job.request.due is None else job.request.due for job in jobs]

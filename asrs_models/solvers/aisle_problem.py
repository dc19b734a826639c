"""One aisle's jobs as the planners see them, before any is done."""

import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np

from asrs_models.bins import Bin
from asrs_models.dispatching.carrying_out import JobPair
from asrs_models.dispatching.command_costs import NONE, CommandCosts, costs_of_jobs, visit_of
from asrs_models.dispatching.dual_commands import AislePlan, best_pairing, completed
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.jobs import Job
from asrs_models.tasks import Task, Visit


class AisleProblem:
    """The jobs of each kind in order of release. A trial schedule gives the bins that are open."""

    def __init__(self, aisle: Aisle, trial: Iterable[Task] = ()) -> None:
        self.aisle = aisle
        jobs = sorted(aisle.jobs, key=lambda job: job.request.release)
        self.storages = [job for job in jobs if job.is_storage]
        self.retrievals = [job for job in jobs if not job.is_storage]
        self.shape = len(self.storages), len(self.retrievals)
        sides = (self.storages, self.retrievals)
        self._index = {id(job.request): i for side in sides for i, job in enumerate(side)}
        self._bins = {id(v.request): v.bin for task in trial for v in task.visits}

    def visits(self) -> list[list[Visit]]:
        sides = (self.storages, self.retrievals)
        return [[visit_of(job, self._guess(job)) for job in side] for side in sides]

    def estimates(
        self, storages: Sequence[Job], retrievals: Sequence[Job], has_choice: bool = True
    ) -> CommandCosts:
        return costs_of_jobs(self.aisle, storages, retrievals, self._guess, has_choice)

    def jobs(self, plan: AislePlan) -> list[JobPair]:
        return [
            (None if s == NONE else self.storages[s], None if r == NONE else self.retrievals[r])
            for s, r in plan
        ]

    def plan_of(self, schedule: Iterable[Task]) -> AislePlan:
        def index(visit: Visit | None) -> int:
            return self._index[id(visit.request)] if visit else NONE

        plan = [(index(task.storage), index(task.retrieval)) for task in schedule if task.visits]
        return completed(plan, self.shape)

    def by_release(self, plan: AislePlan) -> AislePlan:
        releases = [max(job.request.release for job in pair if job) for pair in self.jobs(plan)]
        return [plan[i] for i in np.argsort(releases, kind="stable")]

    def by_due_time(self) -> AislePlan:
        """The k-th most urgent storage with the k-th most urgent retrieval."""

        def urgent_first(jobs: list[Job]) -> list[int]:
            dues = [math.inf if job.request.due is None else job.request.due for job in jobs]
            order: list[int] = np.argsort(dues, kind="stable").tolist()
            return order

        sides = urgent_first(self.storages), urgent_first(self.retrievals)
        return list(zip_longest(*sides, fillvalue=NONE))

    def parts(self, most_cells: int) -> int:
        """How many assignments it takes to pair these jobs."""
        return max(1, math.ceil(math.sqrt(self.shape[0] * self.shape[1] / most_cells)))

    def making_room(self) -> AislePlan:
        """Single commands in the order that tight racks allow best: out first, open bins last."""
        storages = sorted(range(self.shape[0]), key=lambda s: self.storages[s].bin is None)
        return [*((NONE, r) for r in range(self.shape[1])), *((s, NONE) for s in storages)]

    def assigned(self, most_cells: int) -> AislePlan:
        """The pairing that saves most, in order of release. Too many jobs are paired in parts."""
        plan: AislePlan = []
        split = (np.array_split(np.arange(size), self.parts(most_cells)) for size in self.shape)
        for s_part, r_part in zip(*split, strict=True):
            rows, columns = [*s_part.tolist(), NONE], [*r_part.tolist(), NONE]
            storages = [self.storages[s] for s in s_part]
            retrievals = [self.retrievals[r] for r in r_part]
            # A storage cannot precede, in one command, the retrieval that makes way for it.
            column_of = {job: r for r, job in enumerate(retrievals)}
            forbidden = [
                (s, column_of[first])
                for s, job in enumerate(storages)
                for first in (job.after, self.aisle.better_after(job))
                if first in column_of
            ]
            pairing = best_pairing(self.estimates(storages, retrievals), forbidden)
            plan += [(rows[s], columns[r]) for s, r in pairing.plan]
        return self.by_release(plan)

    def _guess(self, job: Job) -> Bin | None:
        return self._bins.get(id(job.request))

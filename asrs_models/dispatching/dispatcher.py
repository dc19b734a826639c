"""Choosing a free crane's next command from the jobs that wait for it.

The simulation asks a `Dispatcher` whenever a crane is idle, and `carrying_out` does so for a batch.
"""

import math
from collections import OrderedDict
from dataclasses import dataclass
from itertools import islice

import numpy as np

from asrs_models.choices import Policy
from asrs_models.dispatching.command_costs import NONE, costs_of_jobs, job_at
from asrs_models.dispatching.dual_commands import best_pairing
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.jobs import Job
from asrs_models.tasks import Task


@dataclass(frozen=True)
class DispatchRules:
    policy: Policy
    block: int
    """How many of the longest-waiting storages, and retrievals, a policy chooses among."""
    max_overtake: float = math.inf
    """No job goes before one of its kind that was released more than so many seconds earlier."""


class Dispatcher:
    """No policy keeps the crane idle for a partner that has not arrived."""

    def __init__(self, aisle: Aisle, rules: DispatchRules) -> None:
        self._aisle = aisle
        self._rules = rules
        self._storages: OrderedDict[Job, None] = OrderedDict()
        self._retrievals: OrderedDict[Job, None] = OrderedDict()

    def add(self, job: Job) -> None:
        self._queue_of(job)[job] = None

    def dispatch(self) -> list[Task]:
        """The tasks of the next command. Empty if no waiting job can be done."""
        storages, retrievals = self._ready(self._storages), self._ready(self._retrievals)
        if not (storages or retrievals):
            return []
        s, r = self._choose(storages, retrievals)
        chosen = job_at(storages, s), job_at(retrievals, r)
        tasks = self._aisle.serve(*chosen)
        for job in chosen:
            if job and job.done:
                del self._queue_of(job)[job]
        return tasks

    def _queue_of(self, job: Job) -> OrderedDict[Job, None]:
        return self._storages if job.is_storage else self._retrievals

    def _ready(self, queue: OrderedDict[Job, None]) -> list[Job]:
        """The jobs among which the policy may choose."""
        block = 1 if self._rules.policy == "fcfs" else self._rules.block
        possible = (job for job in queue if not self._aisle.why_not(job))
        jobs = list(islice(possible, block))
        earliest = min((job.request.release for job in jobs), default=0)
        latest = earliest + self._rules.max_overtake
        return [job for job in jobs if job.request.release <= latest]

    def _choose(self, storages: list[Job], retrievals: list[Job]) -> tuple[int, int]:
        """The index of a storage and of a retrieval, one of which may be `NONE`."""
        if not retrievals:
            return self._quickest_alone(storages, []), NONE
        if not storages:
            return NONE, self._quickest_alone([], retrievals)
        if len(storages) == len(retrievals) == 1:
            return 0, 0
        if self._rules.policy == "nearest":
            return 0, self._nearest_retrieval(storages[0], retrievals)
        return self._cheapest_of_the_best_pairs(storages, retrievals)

    def _quickest_alone(self, storages: list[Job], retrievals: list[Job]) -> int:
        """For jobs that are all of one kind."""
        if len(storages) + len(retrievals) == 1:
            return 0
        singles = costs_of_jobs(self._aisle, storages, retrievals).singles()
        return int(np.concatenate(singles).argmin())

    def _nearest_retrieval(self, storage: Job, retrievals: list[Job]) -> int:
        """That with the shortest empty leg. A relocation counts as part of it."""
        _, empty_legs = costs_of_jobs(self._aisle, [storage], retrievals).legs()
        is_blocked = [self._aisle.is_blocked(job) for job in retrievals]
        relocations = np.where(is_blocked, self._aisle.costs.relocation, 0.0)
        return int((empty_legs[0, :NONE] + relocations).argmin())

    def _cheapest_of_the_best_pairs(
        self, storages: list[Job], retrievals: list[Job]
    ) -> tuple[int, int]:
        command_costs = costs_of_jobs(self._aisle, storages, retrievals)
        pairs = [pair for pair in best_pairing(command_costs).plan if NONE not in pair]
        whole = command_costs.whole()
        return min(pairs, key=lambda pair: whole[pair])

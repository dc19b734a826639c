"""Choosing a free crane's next command from the jobs that wait for it."""

import math
from collections import OrderedDict
from dataclasses import dataclass
from itertools import islice

import numpy as np

from asrs_models.choices import Policy
from asrs_models.dispatching.command_costs import NONE, CommandCosts, costs_of_jobs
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
        self._line(job)[job] = None

    def dispatch(self) -> list[Task]:
        """The tasks of the next command. Empty if no waiting job can be done."""
        storages, retrievals = self._ready(self._storages), self._ready(self._retrievals)
        if not (storages or retrievals):
            return []
        s, r = self._choose(storages, retrievals)
        chosen = None if s == NONE else storages[s], None if r == NONE else retrievals[r]
        tasks = self._aisle.serve(*chosen)
        for job in chosen:
            if job and job.done:
                del self._line(job)[job]
        return tasks

    def _line(self, job: Job) -> OrderedDict[Job, None]:
        return self._storages if job.is_storage else self._retrievals

    def _ready(self, line: OrderedDict[Job, None]) -> list[Job]:
        size = 1 if self._rules.policy == "fcfs" else self._rules.block
        jobs = list(islice((job for job in line if not self._aisle.why_not(job)), size))
        latest = min((job.request.release for job in jobs), default=0) + self._rules.max_overtake
        return [job for job in jobs if job.request.release <= latest]

    def _choose(self, storages: list[Job], retrievals: list[Job]) -> tuple[int, int]:
        oldest = 0 if storages else NONE, 0 if retrievals else NONE
        if len(storages) <= 1 and len(retrievals) <= 1:
            return oldest
        if self._rules.policy == "nearest" and retrievals:
            storages = storages[:1]
        estimates = costs_of_jobs(self._aisle, storages, retrievals)
        if not (storages and retrievals):
            quickest = int(np.concatenate(estimates.singles()).argmin())
            return (quickest, NONE) if storages else (NONE, quickest)
        if self._rules.policy == "nearest":
            return self._nearest(estimates, retrievals)
        pairs = [pair for pair in best_pairing(estimates).plan if NONE not in pair]
        costs = estimates.whole()
        return min(pairs, key=lambda pair: costs[pair])

    def _nearest(self, estimates: CommandCosts, retrievals: list[Job]) -> tuple[int, int]:
        """The shortest empty leg. A relocation counts as part of it."""
        blocked = np.array([self._aisle.is_blocked(job) for job in retrievals])
        legs = estimates.legs()[1][:NONE, :NONE] + blocked * self._aisle.costs.relocation
        s, r = np.unravel_index(legs.argmin(), legs.shape)
        return int(s), int(r)

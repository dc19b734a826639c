"""Choosing a free crane's next command from the jobs that wait for it.

The simulation asks a `Dispatcher` whenever a crane is idle, and `carrying_out` does so for a batch.
"""

import math
from collections import OrderedDict
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np

from asrs_models.choices import Policy
from asrs_models.dispatching.command_costs import NONE, costs_of_jobs, visit_of
from asrs_models.dispatching.dual_commands import best_pairing
from asrs_models.dispatching.trips import serve_trip, shortest_order, stops_of
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.conveyor import Conveyor
from asrs_models.inventory.jobs import Job, JobPair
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
        self._shuttles = aisle.costs.warehouse.crane.shuttles
        self._storages: OrderedDict[Job, None] = OrderedDict()
        self._retrievals: OrderedDict[Job, None] = OrderedDict()

    def add(self, job: Job) -> None:
        self._queue_of(job)[job] = None

    def dispatch(self) -> list[Task]:
        """The tasks of the next command. Empty if no waiting job can be done."""
        aisle, costs = self._aisle, self._aisle.costs
        pairs = self._next_pairs()
        if not pairs:
            aisle.position = costs.dwell or aisle.position
            return []
        jobs = [job for pair in pairs for job in pair if job]
        if len(pairs) == 1:
            tasks = aisle.serve(*pairs[0])
        else:
            keeps_the_order = self._rules.policy == "fcfs"
            tasks = serve_trip(aisle, jobs if keeps_the_order else shortest_order(aisle, jobs))
        for job in jobs:
            if job.done:
                del self._queue_of(job)[job]
        if not costs.returns:
            aisle.position = stops_of(tasks, costs, aisle.position)[-1]
        return tasks

    def _next_pairs(self) -> list[JobPair]:
        """A storage and a retrieval for each shuttle, as far as there are any."""
        conveyor, pairs = self._aisle.conveyor, list[JobPair]()
        storages = self._on_the_conveyor(conveyor) if conveyor else self._ready(self._storages)
        retrievals = self._ready(self._retrievals)
        while (storages or retrievals) and len(pairs) < self._shuttles:
            s, r = self._choose(storages[:1] if conveyor else storages, retrievals)
            storage = None if s == NONE else storages.pop(s)
            pairs.append((storage, None if r == NONE else retrievals.pop(r)))
        return pairs

    def _on_the_conveyor(self, conveyor: Conveyor) -> list[Job]:
        """The storages at its front that have arrived, if the first of them is possible."""
        jobs = list(takewhile(self._storages.__contains__, conveyor.front(self._shuttles)))
        return jobs if jobs and not self._aisle.why_not(jobs[0]) else []

    def _queue_of(self, job: Job) -> OrderedDict[Job, None]:
        return self._storages if job.is_storage else self._retrievals

    def _ready(self, queue: OrderedDict[Job, None]) -> list[Job]:
        """The jobs among which the policy may choose."""
        block = max(self._shuttles, 1 if self._rules.policy == "fcfs" else self._rules.block)
        possible = (job for job in queue if not self._aisle.why_not(job))
        jobs = list(islice(possible, block))
        earliest = min((job.request.release for job in jobs), default=0)
        latest = earliest + self._rules.max_overtake
        return [job for job in jobs if job.request.release <= latest]

    def _choose(self, storages: list[Job], retrievals: list[Job]) -> tuple[int, int]:
        """The index of a storage and of a retrieval, one of which may be `NONE`."""
        if self._rules.policy == "fcfs":
            return (0 if storages else NONE), (0 if retrievals else NONE)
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
        aisle, costs = self._aisle, self._aisle.costs
        singles = np.concatenate(costs_of_jobs(aisle, storages, retrievals).singles())
        if retrievals and aisle.position != costs.station:  # it sets out from elsewhere
            lanes = tuple(np.array([visit_of(job, None).bin.point for job in retrievals]).T)
            singles += costs.travel(aisle.position, lanes) - costs.travel(costs.station, lanes)
        return int(singles.argmin())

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
        return min(pairs, key=lambda pair: whole[pair], default=(0, NONE))

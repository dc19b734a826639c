"""Checked requests with their warehouse and stock, and the candidate schedules that they allow.

`solve` and `evaluate` both begin with a `RequestBatch`. It allocates the requests afresh for each
candidate, so what comes after it deals in jobs and tasks. `schedule_result` takes the chosen one.
"""

import math
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import get_args

from asrs_models.bounds.lower_bound import LowerBound
from asrs_models.choices import TIMED, Objective, Pick
from asrs_models.costs import Costs
from asrs_models.dispatching.carrying_out import run_policy
from asrs_models.dispatching.dispatcher import DispatchRules
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.allocation import AllocationPolicy, Inventory, new_inventory
from asrs_models.inventory.conveyor import conveyor_turns
from asrs_models.nets.execution import Execution, execute
from asrs_models.requests import Request, Unserved, checked_requests, has_dues, has_releases
from asrs_models.stock import Load, checked_stock
from asrs_models.tasks import Task
from asrs_models.warehouse import Warehouse, as_warehouse
from petri.errors import require_known


@dataclass
class Candidate:
    """A schedule, and the state of the racks after it."""

    schedule: list[Task]
    inventory: Inventory
    unserved: list[Unserved]

    @cached_property
    def execution(self) -> Execution:
        """The schedule as the net runs it."""
        return execute(self.schedule, self.inventory.costs.warehouse)

    def of_aisle(self, number: int) -> list[Task]:
        return self._by_aisle.get(number, [])

    @cached_property
    def _by_aisle(self) -> dict[int, list[Task]]:
        tasks: dict[int, list[Task]] = {}
        for task in self.schedule:
            tasks.setdefault(task.a_bin.aisle, []).append(task)
        return tasks


class RequestBatch:
    """Requests that are all known beforehand, and what a schedule of them is judged by."""

    def __init__(
        self,
        requests: Iterable[Request],
        warehouse: Warehouse | None,
        stock: Iterable[Load] | None,
        objective: Objective,
        pick: Pick,
    ) -> None:
        require_known("objective", objective, get_args(Objective))
        require_known("pick", pick, get_args(Pick))
        self.warehouse = as_warehouse(warehouse)
        self.stock = checked_stock(stock, self.warehouse)
        self.requests = checked_requests(requests, self.warehouse, self.stock is not None)
        self.objective = objective
        self.pick = pick
        self.costs = Costs(self.warehouse, in_kwh=objective == "energy")
        self._in_turn = _allocation_order(self.requests, is_timed=objective in TIMED)
        is_conveyed = self.warehouse.storages_in_order
        self.conveyor_turns = conveyor_turns(self.requests) if is_conveyed else None
        self._picks_the_cheapest = False
        self.order_matters = False
        """Whether the objective depends on the running order, and not on the pairing alone."""
        if objective == "tardiness":
            self.order_matters = has_dues(self.requests)
        elif objective == "makespan":  # with no releases, it is the busy time of a crane
            self.order_matters = has_releases(self.requests)

    @property
    def may_slow_down(self) -> bool:
        """Whether the speed of each command is to be chosen, for the least energy."""
        return self.costs.energy is not None and self.costs.energy.slowest_speed < 1

    @property
    def pairs_suffice(self) -> bool:
        """Whether a plan of storages and retrievals in pairs says all that costs depend on."""
        is_plain = self.costs.returns and self.warehouse.crane.shuttles == 1
        return is_plain and not self.may_slow_down

    @property
    def is_an_assignment(self) -> bool:
        """Whether the best pairing is the best schedule."""
        return self.pairs_suffice and self.stock is None and not self.order_matters

    @property
    def objective_factor(self) -> float:
        """From the unit of `costs` to that of the objective. It is 1 but for the index of Eq. 4."""
        is_index = self.objective == "energy" and not self.warehouse.energy
        return math.prod(factor for _, factor in self.warehouse.cost_index) if is_index else 1.0

    def for_a_search(self) -> "RequestBatch":
        """The same batch, in which the order of the stock's rows decides nothing."""
        if not self.stock or all(each.rack or each.type == "storage" for each in self.requests):
            return self
        twin = copy(self)
        vars(twin).pop("fcfs", None)
        twin.stock, twin._picks_the_cheapest = sorted(self.stock, key=lambda load: load.bin), True
        return twin

    def allocated(self) -> Inventory:
        """The racks as they start, with every request sent to its crane."""
        policy = AllocationPolicy(
            self.pick,
            prefers_dual_commands=self.objective not in TIMED,
            picks_the_cheapest=self._picks_the_cheapest,
            conveyor_turns=self.conveyor_turns,
        )
        inventory = new_inventory(self.costs, self.stock, policy)
        for request in self._in_turn:
            inventory.allocate(request)
        return inventory

    def candidate(self, tasks_of: Callable[[int, Aisle], list[Task]]) -> Candidate:
        """The schedule in which `tasks_of` carries out each aisle, given with its number."""
        inventory = self.allocated()
        schedule = []
        for number, aisle in inventory.aisles_with_jobs().items():
            schedule += tasks_of(number, aisle)
        return Candidate(schedule, inventory, inventory.unserved())

    def dispatched(self, rules: DispatchRules) -> Candidate:
        return self.candidate(lambda _, aisle: run_policy(aisle, rules))

    @cached_property
    def fcfs(self) -> Candidate:
        """First come, first served, which every result is set beside."""
        return self.dispatched(DispatchRules("fcfs", block=1))

    def lower_bound(self, candidate: Candidate) -> LowerBound:
        jobs = (job for aisle in candidate.inventory.aisles.values() for job in aisle.jobs)
        origins = [
            (job.request.sku, None if job.unit.storage else job.unit.named_bin)
            for job in jobs
            if job.done and not job.is_storage and job.request.bin is None
        ]
        settings = self.costs, self.objective, self.stock, self.pick
        return LowerBound(candidate.schedule, *settings, origins)


def _allocation_order(requests: list[Request], is_timed: bool) -> list[Request]:
    """Those that name a bin go first, so that no other takes their load.

    Open storages go as late as the clock allows, so that they know where partners wait.
    """

    def turn(request: Request) -> tuple[bool, float, bool, float]:
        is_open = request.rack is None
        clock = request.release if is_timed else 0.0
        is_open_storage = is_open and request.type == "storage"
        return is_open, clock, is_open_storage, request.release

    return sorted(requests, key=turn)

"""Checked requests with their warehouse and stock, and the judging of their schedules."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import get_args

from asrs_models.bounds.lower_bound import LowerBound
from asrs_models.choices import TIMED, Objective, Pick
from asrs_models.costs import Costs
from asrs_models.dispatching.carrying_out import dispatch
from asrs_models.dispatching.dispatcher import DispatchRules
from asrs_models.evaluation.schedule_result import Convergence, Result
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.allocation import AllocationPolicy, Inventory, new_inventory
from asrs_models.nets.execution import Execution, execute
from asrs_models.requests import Request, Unserved, checked_requests
from asrs_models.stock import Load, checked_stock
from asrs_models.tasks import Task
from asrs_models.totals import with_late
from asrs_models.warehouse import Warehouse, as_warehouse
from petri.errors import require_known

_ROUNDING = 1e-11  # sums of the same legs in another order differ by less than this share


@dataclass
class Candidate:
    """A schedule, and the state of the racks after it."""

    schedule: list[Task]
    inventory: Inventory
    unserved: list[Unserved]

    @cached_property
    def execution(self) -> Execution:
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

    def allocated(self) -> Inventory:
        """The racks as they start, with every request sent to its crane."""
        is_timed = self.objective in TIMED
        inventory = new_inventory(
            self.costs, self.stock, AllocationPolicy(self.pick, prefers_dual_commands=not is_timed)
        )

        # Those that name a bin go first, so that no other takes their load. Open storages go as
        # late as the clock allows, so that they know where partners wait.
        def turn(request: Request) -> tuple[bool, float, bool, float]:
            is_open = request.rack is None
            is_late = is_open and request.type == "storage"
            return is_open, request.release if is_timed else 0.0, is_late, request.release

        for request in sorted(self.requests, key=turn):
            inventory.allocate(request)
        return inventory

    def candidate(self, run: Callable[[int, Aisle], list[Task]]) -> Candidate:
        """The schedule in which `run` gives each aisle's tasks."""
        inventory = self.allocated()
        aisles = sorted(inventory.aisles.items())
        schedule = [task for number, aisle in aisles if aisle.jobs for task in run(number, aisle)]
        return Candidate(schedule, inventory, inventory.unserved())

    def dispatched(self, rules: DispatchRules) -> Candidate:
        return self.candidate(lambda _, aisle: dispatch(aisle, rules))

    @cached_property
    def fcfs(self) -> Candidate:
        return self.dispatched(DispatchRules("fcfs", block=1))

    def best_of(self, candidates: Iterable[Candidate]) -> Candidate:
        """The first of those that serve most requests, and do so best."""
        return min(
            candidates, key=lambda c: (len(c.unserved), c.execution.totals.value(self.objective))
        )

    def bounds(self, candidate: Candidate) -> LowerBound:
        return LowerBound(candidate.schedule, self.costs, self.objective, self.stock, self.pick)

    def judge(
        self,
        method: str,
        candidate: Candidate,
        *,
        is_proven: bool = False,
        seed: int | None = None,
        searches: Iterable[Convergence] = (),
    ) -> Result:
        totals, commands = candidate.execution
        value = totals.value(self.objective)
        bounds = None if is_proven else self.bounds(candidate)
        bound = bounds.value() if bounds else value
        if self.objective == "energy" and not (totals.energy or is_proven):
            bound *= math.prod(factor for _, factor in self.warehouse.cost_index)  # Eq. 4
        is_reached = math.isclose(value, bound, rel_tol=_ROUNDING, abs_tol=1e-9)
        is_optimal = is_reached and not candidate.unserved  # another order might serve more
        return Result(
            **vars(with_late(totals, commands, self.requests)),
            method=method,
            objective=self.objective,
            lower_bound=value if is_reached else bound,
            optimal=is_optimal,
            bound_is_optimum=is_optimal or bool(bounds and bounds.is_optimum()),
            fcfs=with_late(*self.fcfs.execution, self.requests),
            seed=seed,
            epoch=self.requests[0].epoch,
            searches=tuple(searches),
            unserved=tuple(candidate.unserved),
            commands=commands,
            stock=candidate.inventory.stock(),
            _warehouse=self.warehouse,
            _requests=self.requests,
        )

"""Choosing a schedule, or judging a given one, beside FCFS and the optimum."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Literal, get_args

from asrs_models import pairing
from asrs_models.execution import Execution, Objective, Totals, execute
from asrs_models.requests import Request, as_requests, split_requests
from asrs_models.schedules import Command, Schedule, pair_up
from asrs_models.warehouse import Warehouse, as_warehouse
from petri import InputError
from petri.errors import require_known

Method = Literal["auto", "exact", "fcfs"]

MOST_PAIRS_AGAINST_OPTIMUM = 2_000  # beyond this, another method's run gets a quicker bound
_ROUNDING = 1e-11  # sums of the same legs in another order differ by less than this share


@dataclass(frozen=True, kw_only=True)
class Result(Totals):
    """A schedule as the net ran it."""

    method: str
    objective: Objective
    lower_bound: float
    """No schedule has a lower value of the objective."""
    optimal: bool
    """Whether it is proven that none is better."""
    fcfs: Totals
    """The same requests, first come, first served."""
    commands: tuple[Command, ...] = field(repr=False)

    @property
    def schedule(self) -> Schedule:
        return [(command.storage, command.retrieval) for command in self.commands]


def solve(
    requests: Iterable[Request],
    warehouse: Warehouse | None = None,
    *,
    method: Method = "auto",
    objective: Objective = "time",
) -> Result:
    """Pair the requests into dual commands. `auto` is `exact`, which is optimal."""
    require_known("method", method, get_args(Method))
    batch = _Batch(as_requests(requests), as_warehouse(warehouse), objective)
    if method == "fcfs":
        return batch.judge("fcfs", batch.fcfs)
    if batch.pairs > pairing.MOST_EXACT_PAIRS:
        raise InputError(
            f"the exact method takes at most {pairing.MOST_EXACT_PAIRS:,} pairs at once. "
            "Split the requests into batches, or use the method 'fcfs'."
        )
    return batch.judge("exact", batch.best)


def evaluate(
    requests: Iterable[Request],
    schedule: Schedule,
    warehouse: Warehouse | None = None,
    *,
    objective: Objective = "time",
) -> Result:
    """Run a given schedule, which must serve each request once."""
    given, warehouse = as_requests(requests), as_warehouse(warehouse)
    batch = _Batch(given, warehouse, objective)
    return batch.judge("given", execute(pair_up(given, schedule), warehouse))


class _Batch:
    """Checked requests, with the two schedules that every other is compared with."""

    def __init__(self, requests: list[Request], warehouse: Warehouse, objective: Objective) -> None:
        require_known("objective", objective, get_args(Objective))
        self._sides = split_requests(requests, warehouse)
        self.pairs = len(self._sides[0])
        self._warehouse = warehouse
        self._objective = objective

    @cached_property
    def fcfs(self) -> Execution:
        return execute(pairing.first_come_first_served(*self._sides), self._warehouse)

    @cached_property
    def best(self) -> Execution:
        return execute(pairing.shortest_pairing(*self._sides, self._warehouse), self._warehouse)

    def judge(self, method: str, run: Execution) -> Result:
        value, bound = run.totals.value(self._objective), self._lower_bound(method, run)
        is_optimal = math.isclose(value, bound, rel_tol=_ROUNDING)
        return Result(
            method=method,
            objective=self._objective,
            **asdict(run.totals),
            lower_bound=value if is_optimal else bound,
            optimal=is_optimal,
            fcfs=self.fcfs.totals,
            commands=run.commands,
        )

    def _lower_bound(self, method: str, run: Execution) -> float:
        if method == "exact" or self.pairs <= MOST_PAIRS_AGAINST_OPTIMUM:
            return self.best.totals.value(self._objective)
        total_time = run.totals.total_time
        loaded = total_time - sum(command.t2 for command in run.commands)
        seconds = loaded + pairing.least_empty_travel(*self._sides, self._warehouse)
        return run.totals.value(self._objective) * seconds / total_time  # Z is proportional to time

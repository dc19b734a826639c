"""What `solve` and `evaluate` return: a schedule as the net ran it, beside FCFS and a lower bound.

The reports and the command line read a `Result`, and nothing that came before it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from asrs_models.choices import Objective
from asrs_models.evaluation.request_batch import Candidate, RequestBatch
from asrs_models.notebook_hook import notebook_views
from asrs_models.requests import Request, Unserved
from asrs_models.schedules import Command, Pair
from asrs_models.stock import Load
from asrs_models.totals import Totals
from asrs_models.warehouse import Warehouse

_ROUNDING = 1e-11  # sums of the same legs in another order differ by less than this share


@dataclass(frozen=True, kw_only=True)
class Convergence:
    """How the search for one crane's schedule went."""

    crane: int
    evaluations: int
    interrupted: bool
    history: tuple[tuple[int, float], ...] = field(repr=False)
    """The evaluations spent and the objective, at each improvement."""


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    """One schedule of a front: no other that was found is as good in every objective.

    >>> import asrs_models as asrs
    >>> result = asrs.solve(asrs.paper_requests()[:4], objective=["time", "makespan"], seed=1)
    >>> [list(point.values) for point in result.front]
    [['time', 'makespan']]
    """

    values: dict[Objective, float]
    """Each objective, as `Result.value` gives it."""
    commands: tuple[Command, ...] = field(repr=False)
    """As in a `Result`, for `save_schedule` or `evaluate`."""


@dataclass(frozen=True, kw_only=True)
class Result(Totals):
    """A schedule as the net ran it."""

    method: str
    objective: Objective
    lower_bound: float
    """No schedule has a lower value of the objective."""
    optimal: bool
    """Whether it is proven that none is better."""
    bound_is_optimum: bool
    """Whether some schedule is known to reach the lower bound."""
    fcfs: Totals
    """The same requests, first come, first served."""
    seed: int | None
    """If the method drew random numbers."""
    epoch: datetime | None
    """The moment that time 0 stands for, if the requests had time stamps."""
    searches: tuple[Convergence, ...] = field(repr=False)
    unserved: tuple[Unserved, ...]
    commands: tuple[Command, ...] = field(repr=False)
    """In the order in which they start."""
    stock: tuple[Load, ...] | None = field(repr=False)
    """What the racks hold afterwards, if a stock was given."""
    front: tuple[TradeOff, ...] = field(default=(), repr=False)
    """With several objectives: all the trade-offs, of which this schedule is one."""
    zones: dict[str, float] = field(default_factory=dict, repr=False)
    """With the allocation `classes`: the share of the bins that each has in the end."""
    _warehouse: Warehouse = field(repr=False, compare=False)
    _requests: Sequence[Request] = field(repr=False, compare=False)

    def _repr_html_(self) -> str:
        return str(notebook_views().cell_html(self))

    @property
    def schedule(self) -> list[Pair]:
        """The ids alone. `commands` also keep the bins, trips and speeds that were chosen."""
        return [(c.storage, c.retrieval) for c in self.commands if c.storage or c.retrieval]


def reaches_the_bound(batch: RequestBatch, candidate: Candidate) -> bool:
    least, _ = _bound(batch, candidate)
    value = candidate.execution.totals.value(batch.objective)
    return _is_same(value, least) and not candidate.inventory.undone_jobs()


def _bound(batch: RequestBatch, candidate: Candidate) -> tuple[float, bool]:
    """The lower bound, and whether some schedule is known to reach it."""
    bound = batch.lower_bound(candidate)
    return batch.objective_factor * bound.value(), bound.is_optimum()


def _is_same(value: float, other: float) -> bool:
    return math.isclose(value, other, rel_tol=_ROUNDING, abs_tol=1e-9)


def result_of(
    batch: RequestBatch,
    candidate: Candidate,
    method: str,
    *,
    is_proven: bool = False,
    seed: int | None = None,
    searches: Sequence[Convergence] = (),
) -> Result:
    """A schedule that `is_proven` optimal is its own lower bound."""
    totals, commands = candidate.execution
    value = totals.value(batch.objective)
    least, bound_is_optimum = value, False
    if not is_proven:
        least, bound_is_optimum = _bound(batch, candidate)
    is_reached = _is_same(value, least)
    is_optimal = is_reached and not candidate.unserved  # another order might serve more
    return Result(
        **vars(totals),
        method=method,
        objective=batch.objective,
        lower_bound=value if is_reached else least,
        optimal=is_optimal,
        bound_is_optimum=is_optimal or bound_is_optimum,
        fcfs=batch.fcfs.execution.totals,
        seed=seed,
        epoch=batch.requests[0].epoch,
        searches=tuple(searches),
        unserved=tuple(candidate.unserved),
        commands=commands,
        stock=candidate.inventory.stock(),
        zones=candidate.inventory.zones(),
        _warehouse=batch.warehouse,
        _requests=batch.requests,
    )

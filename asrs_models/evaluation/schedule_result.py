"""What planning gives back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from asrs_models.choices import Objective
from asrs_models.requests import Request, Unserved
from asrs_models.schedules import Command, Pair
from asrs_models.stock import Load
from asrs_models.totals import Totals
from asrs_models.warehouse import Warehouse


@dataclass(frozen=True, kw_only=True)
class Convergence:
    """How the search for one crane's schedule went."""

    crane: int
    evaluations: int
    interrupted: bool
    history: tuple[tuple[int, float], ...] = field(repr=False)
    """The evaluations spent and the objective, at each improvement."""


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
    _warehouse: Warehouse = field(repr=False, compare=False)
    _requests: Sequence[Request] = field(repr=False, compare=False)

    def _repr_html_(self) -> str:
        from asrs_models.reports.notebooks import cell_html

        return cell_html(self)

    @property
    def schedule(self) -> list[Pair]:
        """The ids alone. `commands` also keep the bins that were chosen."""
        return [(c.storage, c.retrieval) for c in self.commands if c.storage or c.retrieval]

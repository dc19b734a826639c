"""The figures of a schedule, and the objectives among them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from asrs_models.choices import Objective
from asrs_models.requests import Request
from asrs_models.schedules import Command, requests_of, seconds_late

_ROUNDING = 1e-9  # seconds past a due time that a sum of legs may be off by


@dataclass(frozen=True, kw_only=True)
class Energy:
    """`kwh` is travel, hoist and standby, less what is recovered."""

    kwh: float
    co2e_kg: float
    cost: float
    travel_kwh: float
    hoist_kwh: float
    recovered_kwh: float
    standby_kwh: float


@dataclass(frozen=True, kw_only=True)
class Totals:
    """Times are in seconds."""

    total_time: float
    """The busy time of all cranes."""
    makespan: float
    tardiness: float
    late: int = 0
    """How many requests are done after their due time."""
    energy_cost: float
    """The paper's index Z."""
    energy: Energy | None
    """If the warehouse has an energy model."""
    relocations: int
    served: int
    """How many requests."""

    def value(self, objective: Objective) -> float:
        if objective == "energy":
            return self.energy.kwh if self.energy else self.energy_cost
        return {"time": self.total_time, "makespan": self.makespan}.get(objective, self.tardiness)


def with_late(totals: Totals, commands: Sequence[Command], requests: Iterable[Request]) -> Totals:
    """The totals of these commands, with their late requests counted."""
    if not totals.tardiness:
        return totals
    served = zip(commands, requests_of(commands, requests, must_serve_all=False), strict=True)
    seconds = (seconds_late(command, request) for command, own in served for request in own)
    return replace(totals, late=sum(past_due > _ROUNDING for past_due in seconds))

"""The figures of a schedule, and the objectives among them.

`nets.execution` fills them in from a run of the net. `Result`, `Trial` and `Operation` add to them.
"""

from dataclasses import dataclass

from asrs_models.choices import Objective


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
    """What a schedule takes, over all cranes. Times are in seconds."""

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
        """The figure that an objective minimises. `energy` is kWh, or else the paper's index."""
        if objective == "time":
            return self.total_time
        if objective == "makespan":
            return self.makespan
        if objective == "energy":
            return self.energy.kwh if self.energy else self.energy_cost
        return self.tardiness

"""Running a schedule through the net, which is where every time and cost comes from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import petri
from asrs_models.crane import net_of_pairs
from asrs_models.schedules import Command, Pair
from asrs_models.warehouse import Warehouse

Objective = Literal["time", "energy"]


@dataclass(frozen=True)
class Totals:
    """The figures of a schedule. Times are in seconds; `energy_cost` is the paper's index Z."""

    total_time: float
    makespan: float
    tardiness: float
    energy_cost: float

    def value(self, objective: Objective) -> float:
        return self.total_time if objective == "time" else self.energy_cost


class Execution(NamedTuple):
    totals: Totals
    commands: tuple[Command, ...]


def execute(pairs: Sequence[Pair], warehouse: Warehouse) -> Execution:
    commands = []

    def collect(firing: petri.Firing) -> None:
        if firing.transition == "T2":
            task = firing.tokens["task"]
            commands.append(
                Command(
                    crane=int(task["crane"]),
                    storage=str(task["storage"]),
                    retrieval=str(task["retrieval"]),
                    start=firing.start,
                    end=firing.end,
                    **{leg: float(seconds) for leg, seconds in firing.values.items()},
                )
            )

    run = petri.simulate(net_of_pairs(pairs, warehouse), trace=collect)
    tardiness = 0.0
    for (storage, retrieval), command in zip(pairs, commands, strict=True):
        stored = command.start + command.t1 + command.ts
        for request, done in ((storage, stored), (retrieval, command.end)):
            if request.due is not None:
                tardiness += max(0.0, done - request.due)
    totals = Totals(
        total_time=run.measures["total_time"] or 0.0,
        makespan=run.end_time,
        tardiness=tardiness,
        energy_cost=run.measures["energy_cost"] or 0.0,
    )
    return Execution(totals, tuple(commands))

"""Running a schedule through a net, which is where all its times and costs come from.

`Task`s go in as tokens, and `Command`s and `Totals` come out, for a `Result` or an `Operation`.
"""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from itertools import count
from typing import NamedTuple

import petri
from asrs_models.nets.paper import fits_paper_net, paper_net
from asrs_models.nets.whole_warehouse import warehouse_net
from asrs_models.schedules import Command, seconds_late
from asrs_models.tasks import Task
from asrs_models.totals import Energy, Totals
from asrs_models.warehouse import Warehouse

# The values of T2 that a command keeps.
_VALUES = ("t0", "t1", "ts", "t2", "tr", "t3", "t4", "relocation_time", "kwh")
_ROUNDING = 1e-9  # seconds past a due time that a sum of legs may be off by


class Execution(NamedTuple):
    """A schedule as the net ran it."""

    totals: Totals
    commands: tuple[Command, ...]


def net_of(schedule: Sequence[Task], warehouse: Warehouse) -> petri.Net:
    """The paper's net where its assumptions hold, and else that of a whole warehouse."""
    if fits_paper_net(schedule, warehouse):
        return paper_net(schedule, warehouse)
    return warehouse_net(schedule, warehouse)


def execute(schedule: Sequence[Task], warehouse: Warehouse) -> Execution:
    log = CommandLog(warehouse)
    for task in schedule:
        log.expect(task)
    run = petri.simulate(net_of(schedule, warehouse), trace=log.note)
    assert len(log.commands) == len(schedule)
    return Execution(log.totals(run.measures), tuple(log.commands))


class CommandLog:
    """Turns the firings of T2 into commands, in the order in which they start."""

    def __init__(self, warehouse: Warehouse) -> None:
        self.commands: list[Command] = []
        self.tasks: list[Task] = []
        self._has_trips = warehouse.crane.shuttles > 1
        self._expected: defaultdict[int, deque[Task]] = defaultdict(deque)
        self._trip_numbers: dict[int, int] = {}  # of each crane's latest
        self._trips = count(1)
        self._latest_trip: dict[int, list[int]] = {}
        """For each crane, where its commands stand in `commands`."""

    def expect(self, task: Task) -> None:
        """Announce a task before it runs. Each crane's must come in running order."""
        self._expected[task.a_bin.aisle].append(task)

    def note(self, firing: petri.Firing) -> None:
        if firing.transition != "T2":
            return
        crane = int(firing.tokens["task"]["crane"])
        values = {name: float(firing.values[name]) for name in _VALUES if name in firing.values}
        if firing.tokens["task"].get("parks"):
            self._add_parking(crane, firing.end, values)
            return
        task = self._expected[crane].popleft()
        if crane not in self._latest_trip or not self.tasks[self._latest_trip[crane][-1]].goes_on:
            self._trip_numbers[crane] = next(self._trips)
            self._latest_trip[crane] = []
        storage, retrieval, move = task.storage, task.retrieval, task.relocation
        delivered = firing.end - values.get("t4", 0.0)
        if not task.goes_on:
            self._deliver_earlier_loads(crane, delivered)
        self._latest_trip[crane].append(len(self.commands))
        self.tasks.append(task)
        self.commands.append(
            Command(
                crane=crane,
                storage=storage.request.id if storage else None,
                retrieval=retrieval.request.id if retrieval else None,
                storage_bin=storage.bin if storage else None,
                retrieval_bin=retrieval.bin if retrieval else None,
                relocation_from=move.source if move else None,
                relocation_to=move.target if move else None,
                trip=self._trip_numbers[crane] if self._has_trips else None,
                speed_share=None if task.speed == 1 else task.speed,
                start=firing.start,
                end=firing.end,
                delivered=delivered if retrieval else None,
                **values,
            )
        )

    def _deliver_earlier_loads(self, crane: int, time: float) -> None:
        for position in self._latest_trip[crane]:
            if self.tasks[position].retrieval:
                self.commands[position] = replace(self.commands[position], delivered=time)

    def _add_parking(self, crane: int, end: float, values: Mapping[str, float]) -> None:
        """The way to the dwell point counts as the last leg of the command before it."""
        position = self._latest_trip[crane][-1]
        command = self.commands[position]
        kwh = None if command.kwh is None else command.kwh + values["kwh"]
        self.commands[position] = replace(command, t4=values["t4"], end=end, kwh=kwh)

    def totals(self, measures: Mapping[str, float | None]) -> Totals:
        sums = {name: value or 0.0 for name, value in measures.items()}
        energy = None
        if "kwh" in sums:
            energy = Energy(**{field.name: sums[field.name] for field in fields(Energy)})
        tardiness_by_command, late = [], 0
        for task, command in zip(self.tasks, self.commands, strict=True):
            past_due = [seconds_late(command, visit.request) for visit in task.visits]
            tardiness_by_command.append(sum(past_due))
            if any(past_due):
                late += sum(seconds > _ROUNDING for seconds in past_due)
        return Totals(
            total_time=sums["total_time"],
            makespan=max((command.end for command in self.commands), default=0.0),
            tardiness=sum(tardiness_by_command, 0.0),
            late=late,
            energy_cost=sums["energy_cost"],
            energy=energy,
            relocations=sum(task.relocation is not None for task in self.tasks),
            served=sum(len(task.visits) for task in self.tasks),
        )

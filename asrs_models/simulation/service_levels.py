"""What `simulate` returns: the figures of a period of operation, for each crane and for all.

`operating` hands over its log of commands, and the reports read the `Operation`.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from asrs_models.choices import Policy
from asrs_models.inventory.allocation import Inventory
from asrs_models.nets.execution import CommandLog
from asrs_models.notebook_hook import notebook_views
from asrs_models.requests import Request, Unserved
from asrs_models.schedules import Command
from asrs_models.simulation.overload import Done, Span, is_overloaded, offered_load
from asrs_models.stock import Load
from asrs_models.totals import Energy, Totals
from asrs_models.warehouse import EnergyModel, Warehouse


@dataclass(frozen=True, kw_only=True)
class Service:
    """How well requests were served, from the first release to the end of the last command."""

    served: int
    throughput: float
    """Requests an hour."""
    mean_wait: float
    """Seconds from a request's release to the start of its command."""
    p95_wait: float
    longest_wait: float
    utilization: float
    dual_share: float
    """Of the commands that serve requests: those that both store and retrieve."""


@dataclass(frozen=True, kw_only=True)
class CraneService(Service):
    """One crane's part of an `Operation`."""

    crane: int
    total_time: float
    relocations: int
    energy_cost: float
    kwh: float | None
    offered_load: float | None = None
    """Its busy time over the time from the first release to the last, if they differ."""
    overloaded: bool = False
    """Whether its queue would grow without end, if requests went on coming as they did."""


@dataclass(frozen=True, kw_only=True)
class Operation(Service, Totals):
    """A period of operation under one policy. Its energy includes the standby of idle cranes."""

    policy: Policy
    period: float
    """Seconds from the first release to the end of the last command."""
    offered_load: float | None = None
    """That of the crane with the most work. Above 1, it got more than it had time for."""
    overloaded: bool = False
    """Whether any crane is. Waits then grow with the length of the run: go by `throughput`."""
    epoch: datetime | None
    cranes: tuple[CraneService, ...] = field(repr=False)
    unserved: tuple[Unserved, ...]
    commands: tuple[Command, ...] = field(repr=False)
    stock: tuple[Load, ...] | None = field(repr=False)
    zones: dict[str, float] = field(default_factory=dict, repr=False)
    """With the allocation `classes`: the share of the bins that each has in the end."""
    _warehouse: Warehouse = field(repr=False, compare=False)
    _requests: Sequence[Request] = field(repr=False, compare=False)

    def _repr_html_(self) -> str:
        return str(notebook_views().cell_html(self))


def summarize(
    policy: Policy,
    requests: Sequence[Request],
    inventory: Inventory,
    log: CommandLog,
    measures: Mapping[str, float | None],
) -> Operation:
    warehouse = inventory.costs.warehouse
    totals = log.totals(measures)
    releases = [request.release for request in requests]
    span = Span(min(releases), max(releases))
    period = max(0.0, totals.makespan - span.first)
    model = warehouse.energy
    done = list(zip(log.tasks, log.commands, strict=True))
    by_crane = defaultdict(list)
    for task, command in done:
        by_crane[command.crane].append((task, command))

    def crane_service(crane: int) -> CraneService:
        own = by_crane[crane]
        commands = [command for _, command in own]
        busy = sum((command.end - command.start for command in commands), 0.0)
        kwh = None
        if model:
            kwh = sum(command.kwh or 0.0 for command in commands) + _idle_kwh(model, period - busy)
        return CraneService(
            **vars(_service(own, period, cranes=1)),
            crane=crane,
            total_time=busy,
            relocations=sum(command.relocation_to is not None for command in commands),
            energy_cost=totals.energy_cost * busy / (totals.total_time or 1.0),
            kwh=kwh,
            offered_load=offered_load(own, span),
            overloaded=is_overloaded(own, span),
        )

    if model and totals.energy:
        idle_seconds = warehouse.aisles * period - totals.total_time
        totals = replace(totals, energy=_with_standby(totals.energy, model, idle_seconds))
    cranes = tuple(map(crane_service, range(1, warehouse.aisles + 1)))
    busiest = max(cranes, key=lambda crane: crane.total_time)
    return Operation(
        **(vars(totals) | vars(_service(done, period, warehouse.aisles))),
        policy=policy,
        period=period,
        epoch=requests[0].epoch,
        offered_load=busiest.offered_load,
        overloaded=any(crane.overloaded for crane in cranes),
        cranes=cranes,
        unserved=tuple(inventory.unserved()),
        commands=tuple(log.commands),
        stock=inventory.stock(),
        zones=inventory.zones(),
        _warehouse=warehouse,
        _requests=requests,
    )


def _idle_kwh(model: EnergyModel, seconds: float) -> float:
    return model.standby_kw * seconds / 3600


def _with_standby(energy: Energy, model: EnergyModel, idle_seconds: float) -> Energy:
    """The net counts standby only while a crane is busy."""
    idle = _idle_kwh(model, idle_seconds)
    return replace(
        energy,
        kwh=energy.kwh + idle,
        standby_kwh=energy.standby_kwh + idle,
        co2e_kg=energy.co2e_kg + idle * model.co2e_per_kwh,
        cost=energy.cost + idle * model.price_per_kwh,
    )


def _service(done: Done, period: float, cranes: int) -> Service:
    waits: list[float] = []
    kinds_by_trip: list[set[str]] = []
    trip_starts: dict[int, tuple[float, set[str]]] = {}  # by crane, for a trip that goes on
    for task, command in done:
        start, kinds = trip_starts.pop(command.crane, (command.start, set()))
        waits += [start - visit.request.release for visit in task.visits]
        kinds.update(visit.request.type for visit in task.visits)
        if task.goes_on:
            trip_starts[command.crane] = start, kinds
        elif kinds:
            kinds_by_trip.append(kinds)
    if not waits:
        return Service(
            served=0,
            throughput=0.0,
            mean_wait=0.0,
            p95_wait=0.0,
            longest_wait=0.0,
            utilization=0.0,
            dual_share=0.0,
        )
    busy = sum(command.end - command.start for _, command in done)
    return Service(
        served=len(waits),
        throughput=3600 * len(waits) / period,
        mean_wait=float(np.mean(waits)),
        p95_wait=float(np.percentile(waits, 95)),
        longest_wait=max(waits),
        utilization=busy / (cranes * period),
        dual_share=sum(len(kinds) == 2 for kinds in kinds_by_trip) / len(kinds_by_trip),
    )

"""Some commands of one crane as a problem for `optimizers`, and its answer as commands again."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

import optimizers
import petri
from asrs_models.bins import Bin
from asrs_models.choices import Pick
from asrs_models.inventory.aisle import Aisle, StockedAisle
from asrs_models.inventory.jobs import Job
from asrs_models.inventory.replaying import JobsByRequest
from asrs_models.nets.racks import HERE
from asrs_models.nets.routes import REQUESTS, CraneState, RouteFigures, route_net
from asrs_models.solvers.routing.rack_options import RackOptions, lane_of
from asrs_models.tasks import Relocation, Task, Visit, as_trip, shuttles_needed, trips_of
from petri.engine.run import Backend
from petri.net.model import checked

_SPEEDS = 7  # from the slowest to the full one


class Outcome(NamedTuple):
    """Commands, with what the net measures of them and how they leave the crane."""

    tasks: list[Task]
    figures: Mapping[str, float]
    crane: CraneState


class _Stop(NamedTuple):
    """A visit of a start schedule, or with no `job` a relocation of its own."""

    job: Job | None
    bin: Bin
    relocation: Relocation | None
    is_apart: bool  # whether it begins a command, though it could have joined the one before
    speed: float


class Window:
    """The net's tokens start as the `tasks` say, which the aisle can do from where it stands."""

    def __init__(
        self,
        aisle: Aisle,
        tasks: Sequence[Task],
        jobs: JobsByRequest,
        crane: CraneState,
        figures: RouteFigures,
        pick: Pick,
    ) -> None:
        self._aisle, self._figures = aisle, figures
        self._warehouse = warehouse = aisle.costs.warehouse
        self._racks = None
        if isinstance(aisle, StockedAisle):
            self._racks = RackOptions(aisle, tasks, jobs, pick)
        self._stops = list(_stops_of(tasks, jobs, warehouse.crane.shuttles))
        self.size = len(self._stops)
        self._choices: defaultdict[str, list[Sequence[Any]]] = defaultdict(list)
        tokens = [self._token(number) for number in range(self.size)]
        if aisle.conveyor:
            storages = [stop.job for stop in self._stops if stop.job and stop.job.is_storage]
            turns = {
                job: n for n, job in enumerate(sorted(storages, key=aisle.conveyor.turn_of), 1)
            }
            for token, stop in zip(tokens, self._stops, strict=True):
                token["turn"] = turns.get(stop.job, 0) if stop.job else 0
        racks = self._racks.tokens() if self._racks else None
        self.net = route_net(tokens, racks, crane, warehouse, figures)

    def problem(
        self, objectives: Sequence[str], rules: Sequence[str], backend: Backend, net: petri.Net
    ) -> "optimizers.Problem":
        """Objectives and rules are expressions of `busy` and of the `RouteFigures`.

        The search starts from `net`, which is this window's or a rearrangement of it.
        """
        place = checked(net).places[REQUESTS]
        numbers = [int(place.token(row)["number"]) for row in place.listed]
        vary = {
            f"{REQUESTS}.{attribute}": [values[number] for number in numbers]
            for attribute, values in self._choices.items()
            if max(map(len, values)) > 1
        }
        return optimizers.Problem(
            net,
            REQUESTS,
            vary=vary,
            minimize=objectives,
            require=rules,
            must_empty=REQUESTS,
            backend=backend,
        )

    def outcome(self, net: petri.Net) -> Outcome | None:
        """The commands that a rearrangement of the window's net makes, unless it gets stuck."""
        run = petri.simulate(net, trace=True, backend="python")
        assert run.trace is not None
        if len(run.trace) < self.size:
            return None
        trips: list[tuple[list[Task], float]] = []
        for firing in run.trace:
            if not firing.values["joins"]:
                trips.append(([], float(firing.values.get("speed", 1.0))))
            trips[-1][0].append(self._task(firing))
        tasks = [task for trip, speed in trips for task in as_trip(trip, speed)]
        last = run.trace[-1].values
        position = last.get("stop_column"), last.get("stop_tier")
        if self._aisle.costs.returns:
            position = self._aisle.costs.station
        figures = {name: value or 0.0 for name, value in run.measures.items()}
        return Outcome(tasks, figures, CraneState(float(last["finish"]), position))

    def _token(self, number: int) -> dict[str, Any]:
        """A stop's token. This also notes the values that its attributes may take."""
        stop, warehouse = self._stops[number], self._warehouse
        job, request = stop.job, stop.job.request if stop.job else None
        stores = bool(job and job.is_storage)
        token: dict[str, Any] = {
            "number": number,
            "stores": stores,
            "release": float(request.release) if request else 0.0,
            "due": math.inf if request is None or request.due is None else float(request.due),
        }
        # With one shuttle and no clock, a dual command never takes longer than two single ones.
        can_join = warehouse.crane.shuttles > 1 or not stores
        gains_apart = warehouse.crane.shuttles > 1 or any(self._figures) or self._aisle.costs.dwell
        choices: dict[str, Sequence[Any]] = {"apart": [job is None]}
        if job and can_join and gains_apart:
            choices["apart"] = [False, True]
        token["apart"] = stop.is_apart if len(choices["apart"]) > 1 else job is None
        if self._figures.kwh and warehouse.energy and warehouse.energy.slowest_speed < 1:
            speeds = np.linspace(warehouse.energy.slowest_speed, 1, _SPEEDS).round(3)
            token["speed"], choices["speed"] = stop.speed, speeds.tolist()
        if self._racks:
            token |= self._in_the_racks(number, self._racks, choices)
        else:
            assert job is not None
            where = {"column": float(stop.bin.column), "tier": float(stop.bin.tier)}
            token |= {**where, "depth": stop.bin.depth, "kg": job.kg}
        for attribute, values in choices.items():
            self._choices[attribute].append(values)
        return token

    def _in_the_racks(
        self, number: int, racks: RackOptions, choices: dict[str, Sequence[Any]]
    ) -> dict[str, Any]:
        stop, before = self._stops[number], self._stops[number - 1]
        job, move = stop.job, stop.relocation
        load = racks.load_id(job.unit) if job else racks.stand_in_for(stop.bin)
        lane = racks.lane_id(stop.bin)
        choices["load"] = racks.loads_for(job) if job else [load]
        choices["lane"] = racks.lanes_for(job, lane) if job else [lane]
        choices["aside"] = racks.asides_for(job)
        if number and HERE in choices["lane"] and lane_of(before.bin) == lane_of(stop.bin):
            lane = HERE
        weight = job.request.weight if job else None
        return {
            "load": load,
            "lane": lane,
            "aside": racks.aside_number(move.source, move.target) if move else 0,
            "depth": job.bin.depth if job and job.is_storage and job.bin else 0,
            "moves": job is None,
            "kg": -1.0 if weight is None else float(weight),
        }

    def _task(self, firing: petri.Firing) -> Task:
        tokens: Mapping[str, Any] = firing.tokens
        values: Mapping[str, Any] = firing.values
        stop, relocation = self._stops[tokens["r"]["number"]], None
        bin_, kg = stop.bin, tokens["r"]["kg"]
        if self._racks:
            lane, kg = self._racks.lanes[tokens["lane"]["id"] - 1], values["kg"]
            bin_ = lane.at_depth(values["depth"])
            if tokens["blocker"]["id"]:
                aside = self._racks.lanes[tokens["aside"]["id"] - 1].at_depth(values["aside_depth"])
                relocation = Relocation(lane, aside, tokens["blocker"]["kg"])
        if stop.job is None:
            return Task(relocation=relocation)
        request = stop.job.request
        visit = Visit(request, bin_, kg)
        storage, retrieval = (visit, None) if stop.job.is_storage else (None, visit)
        return Task(storage, retrieval, relocation, request.release)


def _stops_of(tasks: Sequence[Task], jobs: JobsByRequest, shuttles: int) -> Iterator[_Stop]:
    before: list[bool] = [True] * shuttles + [False] * shuttles  # as if a full command came first
    for trip in trips_of(tasks):
        own: list[bool] = []
        for task in trip:
            if task.relocation and not task.visits:
                yield _Stop(None, task.relocation.source, task.relocation, True, task.speed)
            for visit in task.visits:
                stores = visit is task.storage
                is_apart = not own and shuttles_needed([*before, stores]) <= shuttles
                relocation = None if stores else task.relocation
                yield _Stop(jobs[id(visit.request)], visit.bin, relocation, is_apart, task.speed)
                own.append(stores)
        before = own

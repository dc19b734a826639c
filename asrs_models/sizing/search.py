"""`size`: for each kind of system, the fewest aisles that serve.

The cycle times give a first number of aisles. Simulation then moves it down while the design still
serves, or up until it does.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import get_args

import numpy as np

from asrs_models.choices import Policy
from asrs_models.requests import Request, checked_requests
from asrs_models.sizing.designs import Design, Sizing
from asrs_models.sizing.layouts import Layouts, capacity_of, kinds_of, width_of_an_aisle
from asrs_models.sizing.limits import what_binds
from asrs_models.sizing.needs import Building, Needs, needs_of, require_positive
from asrs_models.sizing.trials import FIGURES, run_trial
from asrs_models.stock import Load
from asrs_models.warehouse import ANY_RACKS, MOST_SHUTTLES, Warehouse, as_warehouse
from optimizers.checks import require_count
from petri.errors import InputError, brief, require_known
from petri.net.streams import replication_seeds, resolve_seed
from petri.studies.estimates import estimate
from petri.workers import Workers

_MOST_TRIES = 8  # numbers of aisles, for one kind
_MOST_LOAD = 1.25  # of the capacity at random bins. No dispatcher gains more than that.
_FIRST_LOAD = 0.8  # near which designs usually begin to serve
_WORTH_PROCESSES = 10_000  # requests, in one round of simulations


def size(
    places: int | None = None,
    moves: float | None = None,
    warehouse: Warehouse | None = None,
    *,
    orders: Iterable[Request] | None = None,
    stock: Iterable[Load] | None = None,
    length: float | None = None,
    width: float | None = None,
    height: float | None = None,
    depths: Sequence[int] = (1, 2),
    shuttles: Sequence[int] = (1, 2),
    fill: float = 0.85,
    wait: float = 600.0,
    hours: float = 4.0,
    moves_a_year: float | None = None,
    policy: Policy = "nearest",
    replications: int = 10,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sizing:
    """Find the warehouses that hold enough pallets, and keep up with the peak.

    Args:
        places: The pallet places that are needed. With a `stock` they may be left out, and are then
            the most loads at any time, over `fill`.
        moves: Storages and retrievals an hour at the peak, together.
        warehouse: Gives the bins, the crane, the stations and the rules. By default, the preset
            `pallet`. Its aisles, rack and shuttles are what is decided.
        orders: Real requests, in place of `moves`. Only their types and release times count.
        stock: The loads that are there before the first order. Only their number counts.
        length, width, height: The most metres that the racks may take. By default the height is
            that of the warehouse's rack, and the others are free.
        depths, shuttles: Those to consider.
        fill: The share of the places that hold a load.
        wait: The most seconds that 95% of the requests may wait.
        hours: How long the peak lasts. Of real orders, the busiest so many hours are simulated.
        moves_a_year: For the energy. By default, 2,000 hours at the peak, or the orders' own pace.
        policy: The dispatcher's, as in `simulate`.
        replications: The runs of each design, on common seeds.
        seed: Repeats the answer, on any number of `jobs`.
        progress: Is told how many runs are done, and how many are expected.

    >>> answer = size(places=4000, moves=100, depths=[1], shuttles=[1], seed=1)
    >>> [(design.aisles, design.columns, design.tiers) for design in answer.designs]
    [(2, 84, 12)]
    """
    template = Warehouse(preset="pallet") if warehouse is None else as_warehouse(warehouse)
    require_known("policy", policy, get_args(Policy))
    require_count("replications", replications, least=2)
    kinds = kinds_of(_among("depths", depths, 2), _among("shuttles", shuttles, MOST_SHUTTLES))
    real = [] if orders is None else checked_requests(orders, ANY_RACKS, has_stock=True)
    loads = None if stock is None else len(list(stock))
    needs = needs_of(places, moves, real, loads, fill, hours, wait, moves_a_year)
    building = _building(template, length, width, height)
    seed = resolve_seed(seed)

    searches = [_KindSearch(Layouts(template, kind, needs, building), needs) for kind in kinds]
    if jobs is None and _requests_in_a_round(searches, needs, replications) < _WORTH_PROCESSES:
        jobs = 1
    with Workers(jobs) as workers:
        _simulate(
            searches, partial(run_trial, needs, policy), workers, seed, replications, progress
        )
    designs = [search.best for search in searches if search.best]
    designs.sort(key=lambda design: (design.aisles, design.shuttles, design.floor_area))
    rejected = [each for search in searches for each in search.tried.values() if not each.serves]
    binding, reason = (
        ((), None) if designs else what_binds(template, kinds, needs, building, rejected)
    )
    return Sizing(
        places=needs.places,
        moves=needs.moves,
        designs=tuple(designs),
        rejected=tuple(rejected),
        binding=binding,
        reason=reason,
        seed=seed,
        replications=replications,
        _needs=needs,
        _building=building,
        _template=template,
        _policy=policy,
    )


def _among(name: str, given: Sequence[int], most: int) -> Sequence[int]:
    is_list = isinstance(given, list | tuple | range) and len(given) > 0
    if not is_list or not all(type(each) is int and 1 <= each <= most for each in given):
        raise InputError(f"{name} must list whole numbers from 1 to {most}, not {brief(given)}.")
    return given


def _building(
    template: Warehouse, length: float | None, width: float | None, height: float | None
) -> Building:
    given = {"length": length, "width": width, "height": height}
    limits = Building(math.inf, math.inf, template.rack.tiers * template.bin.height)._asdict()
    for name, metres in given.items():
        if metres is not None:
            require_positive(name, metres)
            limits[name] = metres
    return Building(**limits)


class _KindSearch:
    """Finds the fewest aisles for one kind of system. More aisles are taken to be never worse."""

    def __init__(self, layouts: Layouts, needs: Needs) -> None:
        self._layouts, self._needs = layouts, needs
        self._counts = layouts.aisle_counts()
        self.tried: dict[int, Design] = {}
        self.next_try: Warehouse | None = None
        if self._counts:
            first = layouts.fewest_aisles(load=_FIRST_LOAD) or self._counts[-1]
            self.next_try = self._if_it_may_serve(first)

    @property
    def best(self) -> Design | None:
        serving = (design for design in self.tried.values() if design.serves)
        return min(serving, key=lambda design: design.aisles, default=None)

    def note(self, runs: Sequence[dict[str, float]]) -> None:
        """Take in the runs of `next_try`, and choose the one after it."""
        assert self.next_try is not None
        design = _design(self.next_try, runs, self._needs)
        self.tried[design.aisles], self.next_try = design, None
        if len(self.tried) == _MOST_TRIES:
            return
        failed = [aisles for aisles, each in self.tried.items() if not each.serves]
        step = max(1, design.aisles // 12) * 2 ** max(0, len(self.tried) - 2)
        if self.best is None:
            aisles = min(design.aisles + step, self._counts[-1])
        elif not failed:
            aisles = max(design.aisles - step, self._counts[0])
        else:
            aisles = (max(failed) + self.best.aisles) // 2
        while aisles not in self.tried and not self.next_try:
            self.next_try, aisles = self._if_it_may_serve(aisles), aisles + 1

    def _if_it_may_serve(self, aisles: int) -> Warehouse | None:
        warehouse = self._layouts.with_aisles(aisles)
        capacity = capacity_of(warehouse, self._needs.fill)
        return warehouse if self._needs.moves <= _MOST_LOAD * capacity else None


def _requests_in_a_round(searches: Sequence[_KindSearch], needs: Needs, runs: int) -> float:
    aisles = [search.next_try.aisles for search in searches if search.next_try]
    return sum(runs * needs.hours * needs.moves / count for count in aisles)


def _simulate(
    searches: Sequence[_KindSearch],
    work: Callable[[tuple[Warehouse, int]], dict[str, float]],
    workers: Workers,
    seed: int,
    replications: int,
    progress: Callable[[int, int], None] | None,
) -> None:
    """In rounds, each of which tries one more design of every kind that is still open."""
    seeds, done = replication_seeds(seed, replications), 0
    while active := [search for search in searches if search.next_try]:
        tasks = [(search.next_try, each) for search in active if search.next_try for each in seeds]
        expected = done + (2 if done == 0 else 1) * len(tasks)  # most kinds take two rounds
        runs = []
        for run in workers.in_order(work, tasks):
            runs.append(run)
            done += 1
            if progress:
                progress(done, expected)
        for number, search in enumerate(active):
            search.note(runs[number * replications : (number + 1) * replications])


def _design(warehouse: Warehouse, runs: Sequence[dict[str, float]], needs: Needs) -> Design:
    figures = {
        name: estimate(np.array([run.get(name, math.nan) for run in runs])) for name in FIGURES
    }
    is_overloaded = 2 * sum(run["overloaded"] for run in runs) >= len(runs)
    longest = figures["p95_wait"].high or figures["p95_wait"].mean or 0.0
    rack, length = warehouse.rack, warehouse.rack.columns * warehouse.bin.width
    width = warehouse.aisles * width_of_an_aisle(warehouse, rack.depth)
    return Design(
        aisles=warehouse.aisles,
        columns=rack.columns,
        tiers=rack.tiers,
        depth=rack.depth,
        shuttles=warehouse.crane.shuttles,
        places=math.prod(warehouse.limits().values()),
        length=length,
        width=width,
        height=rack.tiers * warehouse.bin.height,
        floor_area=length * width,
        capacity=capacity_of(warehouse, needs.fill),
        throughput=figures["throughput"],
        utilization=figures["utilization"],
        mean_wait=figures["mean_wait"],
        p95_wait=figures["p95_wait"],
        kwh_a_year=figures["kwh_a_year"] if warehouse.energy else None,
        serves=not is_overloaded and longest <= needs.wait,
        warehouse=warehouse,
    )

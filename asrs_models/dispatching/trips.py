"""The commands of a crane with several shuttles: in which order it visits its bins, and where a
command takes a crane of any kind."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise, permutations, zip_longest

import numpy as np

from asrs_models.costs import Costs, Point
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.jobs import Job
from asrs_models.tasks import Task, as_trip, shuttles_needed

_TIE_BREAK = 1e-6  # seconds or kWh


def stops_of(trip: Sequence[Task], costs: Costs, origin: Point) -> list[Point]:
    """Each point that a command takes a crane to, after the `origin` at which it waited."""
    stops = [origin]
    if not costs.returns and any(task.storage for task in trip):
        stops.append(costs.station)
    for task in trip:
        if task.storage:
            stops.append(task.storage.bin.point)
        if task.relocation:
            stops += [task.relocation.source.point, task.relocation.target.point]
        if task.retrieval:
            stops.append(task.retrieval.bin.point)
    if any(task.retrieval for task in trip):
        stops.append(costs.output)
    if costs.returns and stops[-1] != costs.station:
        stops.append(costs.station)
    return stops


def shortest_order(aisle: Aisle, jobs: Sequence[Job]) -> list[Job]:
    """The order of visits with the least travel, of those that the crane and the stock allow.

    An open storage counts as lying on the way. It does so best in a bin that was just emptied.
    """
    costs, bins = aisle.costs, [job.bin or aisle.planned_bin(job) for job in jobs]
    are_storages = tuple(job.is_storage for job in jobs)
    start = costs.station if any(are_storages) else aisle.position
    end = costs.station if all(are_storages) else costs.output
    points = np.array([*(bin_.point if bin_ else start for bin_ in bins), start, end], float).T
    travel = costs.travel(tuple(points[:, :, None]), tuple(points)).tolist()
    before = [
        (jobs.index(first), number)
        for number, job in enumerate(jobs)
        for first in (aisle.better_after(job), aisle.ahead_of(job))
        if first is not None and first in jobs
    ]

    def length(order: tuple[int, ...]) -> float:
        stops = [len(jobs), *(number for number in order if bins[number]), len(jobs) + 1]
        refills = sum(not are_storages[a] and not bins[b] for a, b in pairwise(order))
        return float(sum(travel[a][b] for a, b in pairwise(stops))) - _TIE_BREAK * refills

    orders = _possible_orders(are_storages, costs.warehouse.crane.shuttles)
    allowed = [order for order in orders if all(order.index(a) < order.index(b) for a, b in before)]
    return [jobs[number] for number in min(allowed, key=length, default=range(len(jobs)))]


@cache
def _possible_orders(are_storages: tuple[bool, ...], shuttles: int) -> list[tuple[int, ...]]:
    return [
        order
        for order in permutations(range(len(are_storages)))
        if shuttles_needed([are_storages[number] for number in order]) <= shuttles
    ]


def serve_trip(aisle: Aisle, jobs: Sequence[Job]) -> list[Task]:
    """Serve jobs in this order, as one command. The first must be possible.

    A later one is left undone if another load would have to be moved in a command of its own.
    """
    before: list[Task] = []
    tasks: list[Task] = []
    for job, following in zip_longest(jobs, jobs[1:]):
        if tasks and not aisle.can_follow(job):
            continue
        if job.is_storage:
            *moves, task = aisle.serve(job, None, towards=following)
        else:
            *moves, task = aisle.serve(None, job)
        before += moves
        tasks.append(task)
        aisle.last_visit = task.visits[-1]
    aisle.last_visit = None
    trip = as_trip(tasks)
    return [*(move._replace(release=trip[0].release) for move in before), *trip]

"""Taking an aisle's commands back, and carrying out others whose bins are all settled.

A search starts from commands that the aisle's own rules have formed. It takes them back, looks for
better ones, and has the aisle carry out the best.
"""

from collections.abc import Mapping, Sequence

from asrs_models.inventory.aisle import Aisle, StockedAisle
from asrs_models.inventory.jobs import Job, UnitLoad
from asrs_models.tasks import Task

JobsByRequest = Mapping[int, Job]
"""By the identity of its request."""


def jobs_by_request(aisle: Aisle) -> JobsByRequest:
    return {id(job.request): job for job in aisle.jobs}


def take_back(aisle: Aisle, tasks: Sequence[Task], jobs: JobsByRequest) -> None:
    """Undo the tasks that the aisle has served last."""
    for task in reversed(tasks):
        for visit in task.visits:
            jobs[id(visit.request)].done = False
        if not isinstance(aisle, StockedAisle):
            continue
        if task.retrieval:
            job = jobs[id(task.retrieval.request)]
            aisle.racks.put(job.unit, task.retrieval.bin)
            aisle.expect(job)
        if task.relocation:
            aisle.move(aisle.racks.held[task.relocation.target], task.relocation.source)
        if task.storage:
            job = jobs[id(task.storage.request)]
            aisle.racks.take(job.unit)
            aisle.expect(job)


def replay(aisle: Aisle, tasks: Sequence[Task], jobs: JobsByRequest) -> None:
    """Do tasks that are known to be possible. A retrieval gets the load that is in its bin."""
    for task in tasks:
        for visit in task.visits:
            jobs[id(visit.request)].done = True
        if not isinstance(aisle, StockedAisle):
            continue
        if task.storage:
            aisle.store(jobs[id(task.storage.request)], task.storage.bin)
        if task.relocation:
            aisle.move(aisle.racks.held[task.relocation.source], task.relocation.target)
        if task.retrieval:
            job = jobs[id(task.retrieval.request)]
            _exchange_loads(aisle, job, aisle.racks.held[task.retrieval.bin])
            aisle.retrieve(job)


def _exchange_loads(aisle: StockedAisle, retrieval: Job, wanted: UnitLoad) -> None:
    """Give a retrieval another load. One that had claimed that gets this one's."""
    released, rival = retrieval.unit, wanted.retrieval
    for unit, job in ((released, rival), (wanted, retrieval)):
        unit.retrieval = job
        if job:
            job.unit, job.after = unit, unit.storage
        if unit.bin:
            aisle.racks.reprice(unit.bin)

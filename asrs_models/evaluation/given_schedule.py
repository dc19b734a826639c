"""`evaluate` and `crane_net`: running a schedule that a user gives, if the stock allows it.

Here the schedule takes a solver's place. `given_commands` carries out each of its commands.
"""

import warnings
from collections.abc import Iterable, Sequence
from itertools import chain

from asrs_models.choices import Objective, Pick
from asrs_models.evaluation.given_commands import Impossible
from asrs_models.evaluation.given_trips import GivenTrip, require_conveyor_order, trips_in
from asrs_models.evaluation.request_batch import Candidate, RequestBatch
from asrs_models.evaluation.schedule_result import Result, result_of
from asrs_models.inventory.allocation import AllocationPolicy, Inventory, new_inventory
from asrs_models.nets.execution import net_of
from asrs_models.requests import Request, Unserved
from asrs_models.schedules import Schedule, as_steps, left_out, requests_of
from asrs_models.stock import Load
from asrs_models.tasks import Task, with_release_of_what_follows
from asrs_models.warehouse import Warehouse
from petri import InputError, Net
from petri.errors import Problem, counted


def evaluate(
    requests: Iterable[Request],
    schedule: Schedule,
    warehouse: Warehouse | None = None,
    *,
    stock: Iterable[Load] | None = None,
    objective: Objective = "time",
    pick: Pick = "oldest",
) -> Result:
    """Run a given schedule. It must serve each request once, unless the stock does not allow it.

    Bins that it leaves open are chosen. If it names no bins at all, blocking loads are relocated.
    """
    batch = RequestBatch(requests, warehouse, stock, objective, pick)
    return result_of(batch, carry_out_given(batch, schedule), "given")


def crane_net(
    requests: Iterable[Request],
    schedule: Schedule,
    warehouse: Warehouse | None = None,
    *,
    stock: Iterable[Load] | None = None,
) -> Net:
    """The net with a token for each command: the paper's, if its assumptions hold."""
    batch = RequestBatch(requests, warehouse, stock, "time", "oldest")
    return net_of(carry_out_given(batch, schedule).schedule, batch.warehouse)


def carry_out_given(batch: RequestBatch, schedule: Schedule) -> Candidate:
    steps = as_steps(schedule)
    served = requests_of(steps, batch.requests, must_serve_all=batch.stock is None)
    names_bins = any(step.storage_bin or step.retrieval_bin or step.relocation_to for step in steps)
    retrievals = (request for request in batch.requests if request.type == "retrieval")
    named = {request.bin for request in retrievals if request.bin}
    inventory = new_inventory(batch.costs, batch.stock, AllocationPolicy(batch.pick, named))
    tasks: list[Task] = []
    picked_up: dict[int, Request] = {}
    for positions in trips_in(steps, batch.warehouse):
        trip = GivenTrip(inventory, [(steps[each], served[each]) for each in positions])
        try:
            tasks += trip.run(may_relocate=not names_bins)
            if batch.conveyor_turns:
                require_conveyor_order(trip, picked_up, batch.conveyor_turns)
        except Impossible as reason:
            raise InputError(Problem(str(reason), ("commands", positions[trip.at]))) from None
    unserved = _left_unserved(batch, inventory, served)
    relocations = sum(task.relocation is not None for task in tasks)
    if relocations and not names_bins:
        needed = counted(relocations, "relocation")
        warnings.warn(f"the schedule needs {needed}, now added.", stacklevel=3)
    return Candidate(with_release_of_what_follows(tasks), inventory, unserved)


def _left_unserved(
    batch: RequestBatch, inventory: Inventory, served: Iterable[Sequence[Request]]
) -> list[Unserved]:
    """A schedule may leave out what FCFS cannot serve, and what is impossible once it has run."""
    accounted = {(request.type, request.id) for request in chain.from_iterable(served)}
    if len(accounted) == len(batch.requests):
        return []
    excused = [left for left in batch.fcfs.unserved if (left.type, left.id) not in accounted]
    accounted.update((left.type, left.id) for left in excused)
    jobs = []
    for request in batch.requests:
        if (request.type, request.id) not in accounted:
            jobs += inventory.allocate(request)
    possible = [job.request for job in jobs if not inventory.aisles[job.unit.aisle].why_not(job)]
    if possible:
        raise InputError(left_out(possible))
    return excused + inventory.unserved()

"""One command of a given schedule: carried out if it can be, and else refused with the reason.

`given_trips` calls `run_step` for each row.
"""

from collections.abc import Sequence

from asrs_models.bins import Bin
from asrs_models.checks import bin_mistake
from asrs_models.inventory.aisle import StockedAisle
from asrs_models.inventory.allocation import Inventory, StockedInventory
from asrs_models.inventory.jobs import Job, UnitLoad
from asrs_models.requests import Request
from asrs_models.schedules import Step
from asrs_models.tasks import Relocation, Task
from asrs_models.warehouse import Warehouse
from petri.errors import brief


class Impossible(Exception):
    """Why a command cannot run."""


def run_step(
    inventory: Inventory,
    step: Step,
    requests: Sequence[Request],
    may_relocate: bool,
    aisle: int | None,
) -> list[Task]:
    """`may_relocate` allows relocations that the step does not name. Its `aisle` may be known."""
    if isinstance(inventory, StockedInventory):
        return _run_stocked(inventory, step, requests, aisle, may_relocate)
    assert aisle is not None  # with no stock, every request names its bin
    return _run_unstocked(inventory, step, requests, aisle)


def aisle_of(
    step: Step, requests: Sequence[Request], warehouse: Warehouse, of_trip: int | None
) -> int | None:
    """The one aisle of a step's trip and of all the bins that it names, if there is any."""
    given = [step.storage_bin, step.retrieval_bin, step.relocation_from, step.relocation_to]
    for bin_ in filter(None, given):
        mistake = bin_mistake(bin_, warehouse.limits())
        if mistake:
            raise Impossible(mistake)
    bins = given + [request.bin for request in requests]
    aisles = sorted({Bin(*bin_).aisle for bin_ in bins if bin_} | ({of_trip} if of_trip else set()))
    if len(aisles) > 1:
        raise Impossible(f"it spans aisles {aisles[0]} and {aisles[1]}, but a crane stays in one.")
    if (step.relocation_from is None) != (step.relocation_to is None):
        raise Impossible("a relocation needs both relocation_from and relocation_to.")
    return aisles[0] if aisles else None


def _run_unstocked(
    inventory: Inventory, step: Step, requests: Sequence[Request], number: int
) -> list[Task]:
    if step.relocation_to:
        raise Impossible("it relocates a load, so give the stock too (--stock).")
    jobs = {request.type: inventory.allocate(request)[0] for request in requests}
    for job in jobs.values():
        _require_named_bin(job.request, _bin_for(step, job.request))
    return inventory.aisles[number].serve(jobs.get("storage"), jobs.get("retrieval"))


def _require_named_bin(request: Request, bin_: Bin | None) -> None:
    if bin_ and request.bin not in (None, bin_):
        raise Impossible(f"{request} names bin {request.bin}, not {bin_}.")


def _run_stocked(
    inventory: StockedInventory,
    step: Step,
    requests: Sequence[Request],
    number: int | None,
    may_relocate: bool,
) -> list[Task]:
    if not requests:
        assert number and step.relocation_from and step.relocation_to
        aisle = inventory.stocked[number]
        unit = _require_movable(aisle, step.relocation_from, step.relocation_to)
        return [Task(relocation=aisle.move(unit, step.relocation_to))]
    jobs: dict[str, Job] = {}
    # The retrieval goes first, as its load may settle the aisle. But that may also be the load that
    # is being stored, so in a dual command it gets a second try after the storage.
    for request in (*reversed(requests), *requests[1:]):
        if request.type in jobs:
            continue
        job = _allocate(inventory, step, request, number, jobs.get("storage"))
        if job:
            jobs[request.type] = job
            number = job.unit.aisle
    for request in requests:
        if request.type not in jobs:
            reason = inventory.why_not_allocated(request, _bin_for(step, request))
            raise Impossible(f"{request}: {reason}")
    assert number is not None
    return _serve(
        inventory.stocked[number], step, jobs.get("storage"), jobs.get("retrieval"), may_relocate
    )


def _bin_for(step: Step, request: Request) -> Bin | None:
    return step.storage_bin if request.type == "storage" else step.retrieval_bin


def _allocate(
    inventory: StockedInventory,
    step: Step,
    request: Request,
    aisle: int | None,
    storage: Job | None,
) -> Job | None:
    """A retrieval with a bin in the schedule gets the load that is there, after `storage`."""
    bin_ = _bin_for(step, request)
    if request.type == "storage":
        _require_named_bin(request, bin_)
    if request.type == "storage" or bin_ is None:
        return inventory.try_to_allocate(request, bin_, aisle)
    unit = inventory.stocked[bin_.aisle].racks.held.get(bin_)
    if storage and storage.bin == bin_:
        unit = storage.unit
    if unit is None:
        return None
    if unit.named_bin != request.bin:  # the load that it names may have been moved
        _require_named_bin(request, bin_)
    if request.sku and unit.sku not in (None, request.sku):
        raise Impossible(
            f"{request}: bin {bin_} holds sku {brief(unit.sku)}, not {brief(request.sku)}."
        )
    return inventory.claim(request, unit)


def _serve(
    aisle: StockedAisle, step: Step, storage: Job | None, retrieval: Job | None, may_relocate: bool
) -> list[Task]:
    if storage and storage.bin:
        is_yet_to_be_emptied = storage.after is not None and not storage.after.done
        if is_yet_to_be_emptied or (storage.bin in aisle.racks.held and not may_relocate):
            raise Impossible(f"{storage.request}: bin {storage.bin} is full.")
    if storage and aisle.is_blocked(storage) and not may_relocate:
        raise Impossible(f"{storage.request}: a load stands in front of bin {storage.bin}.")
    first = storage or retrieval
    assert first is not None
    reason = aisle.why_not(first)
    if reason:
        raise Impossible(f"{first.request}: {reason}")
    if retrieval is None or may_relocate:
        tasks = aisle.serve(storage, retrieval)
    else:
        # The halves are served apart, with the step's own relocation between, and then joined.
        tasks = aisle.serve(storage, None) if storage else [Task()]
        relocation = _make_way(aisle, step, retrieval)
        taken = aisle.serve(None, retrieval)[-1]
        release = max(tasks[-1].release, taken.release)
        tasks[-1] = Task(tasks[-1].storage, taken.retrieval, relocation, release)
    if step.relocation_to and not retrieval:
        raise Impossible("a relocation goes with a retrieval, or in a row of its own.")
    if retrieval and not retrieval.done:
        raise Impossible(
            f"{retrieval.request}: it is blocked, and no bin is free for the front load."
        )
    return tasks


def _make_way(aisle: StockedAisle, step: Step, retrieval: Job) -> Relocation | None:
    """Do the step's relocation, which must move the load that blocks the retrieval, if any."""
    blockers = aisle.in_the_way(retrieval)
    blocking = blockers[0].bin if blockers else None
    if blocking and step.relocation_from != blocking:
        raise Impossible(f"{retrieval.request}: the load in bin {blocking} stands in the way.")
    if not (step.relocation_from and step.relocation_to):
        return None
    if not blocking:
        raise Impossible(
            f"no load blocks {retrieval.request}. Give the relocation a row of its own."
        )
    return aisle.move(_require_movable(aisle, blocking, step.relocation_to), step.relocation_to)


def _require_movable(aisle: StockedAisle, source: Bin, target: Bin) -> UnitLoad:
    racks = aisle.racks
    if source not in racks.held:
        raise Impossible(f"bin {source} is empty, so nothing can be relocated from it.")
    if target in racks.held:
        raise Impossible(f"bin {target} is full, so nothing can be relocated to it.")
    for bin_ in (source, target):
        if racks.in_front_of(bin_) not in (None, racks.held[source]):
            raise Impossible(f"a load stands in front of bin {bin_}.")
    return racks.held[source]

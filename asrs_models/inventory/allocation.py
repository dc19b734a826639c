"""The sorting layer: each request gets its load and its crane, once the stock allows it."""

import math
from collections import defaultdict, deque
from collections.abc import Container, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from asrs_models.bins import Bin
from asrs_models.choices import Pick
from asrs_models.costs import Costs
from asrs_models.inventory.aisle import Aisle, StockedAisle
from asrs_models.inventory.jobs import Job, UnitLoad
from asrs_models.inventory.picking import Picker
from asrs_models.requests import Request, Unserved
from asrs_models.stock import Load
from petri import InputError
from petri.errors import brief

MOST_STOCKED_BINS = 20_000_000
MOST_STOCKED_AISLES = 10_000


class AllocationPolicy(NamedTuple):
    """How what a request leaves open is settled."""

    pick: Pick
    named: Container[Bin] = ()
    """The bins that retrievals will name."""
    blocking_penalty: float = 0.0
    """The price, in relocations, of covering a load that nobody has asked for."""
    prefers_dual_commands: bool = False
    """Whether a storage goes where a retrieval lacks a partner, however busy that crane is."""


class Inventory:
    """All aisles, when no stock is given: a request goes to the crane of its bin."""

    def __init__(self, costs: Costs) -> None:
        self.costs = costs
        self.aisles: dict[int, Aisle] = {}
        model = costs.warehouse.energy
        self._usual_kg = model.load_mass if model else 0.0

    def allocate(self, request: Request) -> list[Job]:
        """The jobs that this request starts: its own, and those that waited for it."""
        assert request.bin is not None
        if request.bin.aisle not in self.aisles:
            self.aisles[request.bin.aisle] = Aisle(self.costs)
        return [self._start(Job(request, self._unit(request.bin.aisle, request, request.bin)))]

    def unserved(self) -> list[Unserved]:
        """What is not done, when the cranes can do no more."""
        return [
            Unserved(job.request.type, job.request.id, reason)
            for aisle in self.aisles.values()
            for job in aisle.jobs
            if not job.done and (reason := aisle.why_not(job))
        ]

    def stock(self) -> tuple[Load, ...] | None:
        return None

    def _unit(self, aisle: int, load: Request | Load, named_bin: Bin | None) -> UnitLoad:
        kg = self._usual_kg if load.weight is None else float(load.weight)
        return UnitLoad(aisle, load.sku, load.weight, kg, named_bin)

    def _start(self, job: Job) -> Job:
        self.aisles[job.unit.aisle].add(job)
        return job


class StockedInventory(Inventory):
    def __init__(self, costs: Costs, stock: Sequence[Load], policy: AllocationPolicy) -> None:
        super().__init__(costs)
        warehouse = costs.warehouse
        bins = math.prod(warehouse.limits().values())
        if warehouse.aisles > MOST_STOCKED_AISLES or bins > MOST_STOCKED_BINS:
            raise InputError(
                f"a warehouse with a stock has at most {MOST_STOCKED_AISLES:,} aisles and "
                f"{MOST_STOCKED_BINS:,} bins."
            )
        numbers = range(1, warehouse.aisles + 1)
        self.stocked = {
            number: StockedAisle(number, costs, policy.blocking_penalty) for number in numbers
        }
        self.aisles.update(self.stocked)
        self._picker = Picker(policy.pick, self.stocked, costs, policy.named)
        self._prefers_dual_commands = policy.prefers_dual_commands
        self._room = {number: aisle.racks.size for number, aisle in self.stocked.items()}
        """The free bins of each aisle, once all jobs so far are done."""
        self._units: list[UnitLoad] = []
        self._last_at: dict[Bin, UnitLoad] = {}
        self._backlog: defaultdict[tuple[str, object], deque[Request]] = defaultdict(deque)
        for load in stock:
            since = -math.inf if load.age is None else -load.age
            unit = self._enter(load.bin.aisle, load, load.bin, since)
            self.stocked[unit.aisle].racks.put(unit, load.bin)

    def allocate(self, request: Request) -> list[Job]:
        if (job := self.try_to_allocate(request)) is None:
            self._backlog[request.type, self._awaited(request)].append(request)
            return []
        jobs = [job]
        for job in jobs:  # the list grows as one job lets another start
            unit = job.unit
            kind = "retrieval" if job.is_storage else "storage"
            for awaited in (unit.named_bin, unit.sku if job.is_storage else None):
                jobs += self._wake(kind, awaited)
        return jobs

    def try_to_allocate(
        self, request: Request, bin_: Bin | None = None, aisle: int | None = None
    ) -> Job | None:
        """Tie a request to a load, if the stock allows. A schedule may fix its bin or its aisle."""
        if bin_ and (known := self._last_at.get(bin_)) and known.bin not in (None, bin_):
            del self._last_at[bin_]  # the schedule has moved that load, and gives its bin anew
        bin_ = bin_ or request.bin
        if request.type == "storage":
            return self._bind_storage(request, bin_, aisle)
        unit = self._unit_at(bin_) if bin_ else self._picker.pick(request.sku, aisle)
        return self.claim(request, unit) if unit and _has_sku(unit, request.sku) else None

    def claim(self, request: Request, unit: UnitLoad) -> Job:
        unit.retrieval = Job(request, unit, after=unit.storage)
        self._room[unit.aisle] += 1
        return self._start(unit.retrieval)

    def why_not_allocated(self, request: Request, bin_: Bin | None = None) -> str:
        bin_ = bin_ or request.bin
        if request.type == "storage":
            return f"bin {bin_} is full." if bin_ else "no bin is free."
        if bin_ is None:
            return f"no load of sku {brief(request.sku)} is left."
        if unit := self._unit_at(bin_):
            return f"bin {bin_} holds sku {brief(unit.sku)}, not {brief(request.sku)}."
        return f"bin {bin_} is empty."

    def unserved(self) -> list[Unserved]:
        waiting = (request for requests in self._backlog.values() for request in requests)
        return [
            Unserved(r.type, r.id, self.why_not_allocated(r)) for r in waiting
        ] + super().unserved()

    def stock(self) -> tuple[Load, ...]:
        """Ages are those at the last release."""
        jobs = (job for aisle in self.stocked.values() for job in aisle.jobs)
        now = max((job.request.release for job in jobs), default=0.0)
        ages = ((unit, now - unit.since) for unit in self._units)
        return tuple(
            Load(
                **unit.bin._asdict(),
                sku=unit.sku,
                weight=unit.weight,
                age=age if age < math.inf else None,
            )
            for unit, age in ages
            if unit.bin
        )

    def _bind_storage(self, request: Request, bin_: Bin | None, aisle: int | None) -> Job | None:
        before = self._last_at.get(bin_) if bin_ else None
        aisle = bin_.aisle if bin_ else aisle or self._aisle_to_store_in()
        if (before and not before.retrieval) or (bin_ is None and self._room[aisle] <= 0):
            return None
        unit = self._enter(aisle, request, bin_, since=request.release)
        unit.storage = Job(request, unit, after=before.retrieval if before else None)
        return self._start(unit.storage)

    def _aisle_to_store_in(self) -> int:
        """That with the least work, of those that are not much fuller than the emptiest."""
        most = max(self._room.values())
        roomy = [number for number, room in self._room.items() if room >= min(most, most / 2)]
        if self._prefers_dual_commands:
            roomy = [number for number in roomy if self.stocked[number].lacks_storages] or roomy
        return min(roomy, key=lambda n: (self.stocked[n].work_with("storage"), -self._room[n]))

    def _enter(
        self, aisle: int, load: Request | Load, named_bin: Bin | None, since: float
    ) -> UnitLoad:
        unit = self._unit(aisle, load, named_bin)
        unit.since = since
        self._units.append(unit)
        self._room[aisle] -= 1
        if named_bin:
            self._last_at[named_bin] = unit
        self._picker.add(unit)
        return unit

    def _unit_at(self, bin_: Bin) -> UnitLoad | None:
        """The unclaimed load that requests know by this bin, wherever it has been moved."""
        unit = self._last_at.get(bin_)
        return None if unit is None or unit.retrieval else unit

    def _awaited(self, request: Request) -> object:
        return request.bin or (request.sku if request.type == "retrieval" else None)

    def _wake(self, kind: str, awaited: object) -> Iterator[Job]:
        waiting = self._backlog.get((kind, awaited), deque())
        # Those that wait for one bin may want different skus. All others want the same thing.
        for request in list(waiting if isinstance(awaited, Bin) else islice(waiting, 1)):
            if job := self.try_to_allocate(request):
                waiting.remove(request)
                yield job
                return


def _has_sku(unit: UnitLoad, sku: str | None) -> bool:
    return sku is None or unit.sku is None or unit.sku == sku


def new_inventory(
    costs: Costs, stock: Sequence[Load] | None, policy: AllocationPolicy
) -> Inventory:
    return Inventory(costs) if stock is None else StockedInventory(costs, stock, policy)

"""Allocation: each request gets its load and its crane, once the stock allows it.

This is the paper's sorting layer. A batch, a given schedule or a simulation passes its requests to
`Inventory.allocate`. They come out as `Job`s in the aisles, from which commands are then formed.
"""

import math
from collections import defaultdict, deque
from collections.abc import Container, Sequence
from itertools import chain
from typing import Any, NamedTuple

from asrs_models.bins import Bin
from asrs_models.choices import Pick
from asrs_models.costs import Costs
from asrs_models.inventory.aisle import Aisle, StockedAisle
from asrs_models.inventory.conveyor import Conveyor
from asrs_models.inventory.jobs import Job, UnitLoad
from asrs_models.inventory.picking import Picker
from asrs_models.inventory.placing import Placer
from asrs_models.inventory.racks import Racks
from asrs_models.inventory.zones import Zoning
from asrs_models.requests import Request, RequestType, Unserved
from asrs_models.stock import Load
from petri import InputError
from petri.errors import brief

MOST_STOCKED_BINS = 20_000_000
MOST_STOCKED_AISLES = 10_000

_Awaited = Bin | str | None
"""A certain bin, a load of some sku, or any free bin."""


class AllocationPolicy(NamedTuple):
    """How what a request leaves open is settled."""

    pick: Pick
    named: Container[Bin] = ()
    """The bins that retrievals will name."""
    blocking_penalty: float = 0.0
    """The price, in relocations, of covering a load that nobody has asked for."""
    prefers_dual_commands: bool = False
    """Whether a storage goes where a retrieval lacks a partner, however busy that crane is."""
    picks_the_cheapest: bool = False
    """Whether the cheapest of equally old loads goes first, and not the first that is listed."""
    conveyor_turns: dict[str, int] | None = None
    """If the storages must keep an order: the turn of each, by its id."""


class Inventory:
    """All aisles, when no stock is given: a request goes to the crane of its bin."""

    def __init__(self, costs: Costs, policy: AllocationPolicy) -> None:
        self.costs = costs
        self._conveyor_turns = policy.conveyor_turns
        self.aisles: dict[int, Aisle] = {}
        model = costs.warehouse.energy
        self._usual_kg = model.load_mass if model else 0.0

    def allocate(self, request: Request) -> list[Job]:
        """The jobs that this request starts: its own, and those that waited for it."""
        assert request.bin is not None
        aisle = request.bin.aisle
        if aisle not in self.aisles:
            self.aisles[aisle] = Aisle(self.costs, self._new_conveyor())
        unit = self._unit(aisle, request, request.bin)
        return [self._start(Job(request, unit))]

    def aisles_with_jobs(self) -> dict[int, Aisle]:
        """In order of their numbers."""
        return {number: aisle for number, aisle in sorted(self.aisles.items()) if aisle.jobs}

    def undone_jobs(self) -> list[Job]:
        return [job for aisle in self.aisles.values() for job in aisle.jobs if not job.done]

    def unserved(self) -> list[Unserved]:
        """What is not done, when the cranes can do no more."""
        unserved = []
        for job in self.undone_jobs():
            reason = self.aisles[job.unit.aisle].why_not(job)
            if reason:
                unserved.append(Unserved(job.request.type, job.request.id, reason))
        return unserved

    def stock(self) -> tuple[Load, ...] | None:
        """What the racks hold now, if that is known."""
        return None

    def zones(self) -> dict[str, float]:
        """The share of the bins that each class has now, if the allocation has classes."""
        return {}

    def _new_conveyor(self) -> Conveyor | None:
        return None if self._conveyor_turns is None else Conveyor(self._conveyor_turns)

    def _unit(self, aisle: int, load: Request | Load, named_bin: Bin | None) -> UnitLoad:
        kg = self._usual_kg if load.weight is None else float(load.weight)
        return UnitLoad(
            aisle, load.sku, load.weight, kg, named_bin, storage_class=load.storage_class
        )

    def _start(self, job: Job) -> Job:
        self.aisles[job.unit.aisle].add(job)
        return job


class StockedInventory(Inventory):
    """All aisles with their loads. A request that the stock does not allow yet has to wait."""

    def __init__(self, costs: Costs, stock: Sequence[Load], policy: AllocationPolicy) -> None:
        super().__init__(costs, policy)
        warehouse = costs.warehouse
        bins = math.prod(warehouse.limits().values())
        if warehouse.aisles > MOST_STOCKED_AISLES or bins > MOST_STOCKED_BINS:
            raise InputError(
                f"a warehouse with a stock has at most {MOST_STOCKED_AISLES:,} aisles and "
                f"{MOST_STOCKED_BINS:,} bins."
            )
        self._zoning = Zoning(costs) if warehouse.allocation in ("classes", "turnover") else None
        numbers = range(1, warehouse.aisles + 1)
        self.stocked = {number: self._new_aisle(number, policy) for number in numbers}
        self.aisles.update(self.stocked)
        self._picker = Picker(
            policy.pick,
            self.stocked,
            costs,
            policy.named,
            balances=not policy.prefers_dual_commands,
        )
        self._prefers_dual_commands = policy.prefers_dual_commands
        self._room = {number: aisle.racks.size for number, aisle in self.stocked.items()}
        """The free bins of each aisle, once all jobs so far are done."""
        self.units: list[UnitLoad] = []
        self._last_at: dict[Bin, UnitLoad] = {}
        """The latest load that requests know by each bin."""
        self._backlog: defaultdict[tuple[str, _Awaited], deque[Request]] = defaultdict(deque)
        """The requests that wait, by their type and what they wait for."""
        for load in stock:
            since = -math.inf if load.age is None else -load.age
            unit = self._enter(load.bin.aisle, load, load.bin, since)
            self.stocked[unit.aisle].racks.put(unit, load.bin)
        self._picker.add_stock(self.units, policy.picks_the_cheapest)

    def _new_aisle(self, number: int, policy: AllocationPolicy) -> StockedAisle:
        racks, placer = Racks(number, self.costs, policy.blocking_penalty), None
        if self.costs.warehouse.allocation != "on-the-way":
            placer = Placer(number, racks, self.costs, self._zoning)
        return StockedAisle(self.costs, self._new_conveyor(), racks, placer)

    def zones(self) -> dict[str, float]:
        return self._zoning.zones() if self._zoning else {}

    def allocate(self, request: Request) -> list[Job]:
        first = self.try_to_allocate(request)
        if first is None:
            self._backlog[request.type, _awaited_by(request)].append(request)
            return []
        jobs = [first]
        for job in jobs:  # the list grows as one job lets another start
            unit = job.unit
            if job.is_storage:  # it brings a load, which may be wanted by its bin or by its sku
                jobs += self._from_backlog("retrieval", unit.named_bin)
                jobs += self._from_backlog("retrieval", unit.sku)
            else:  # it empties a bin, which may be wanted by name or as any free bin
                jobs += self._from_backlog("storage", unit.named_bin)
                jobs += self._from_backlog("storage", None)
        return jobs

    def try_to_allocate(
        self, request: Request, bin_: Bin | None = None, aisle: int | None = None
    ) -> Job | None:
        """Tie a request to a load, if the stock allows. A schedule may fix its bin or its aisle."""
        if bin_ and bin_ in self._last_at and self._last_at[bin_].bin not in (None, bin_):
            del self._last_at[bin_]  # the schedule has moved that load, and gives its bin anew
        bin_ = bin_ or request.bin
        if request.type == "storage":
            return self._allocate_storage(request, bin_, aisle)
        unit = self._unit_at(bin_) if bin_ else self._picker.pick(request.sku, aisle)
        if unit is None or not _has_sku(unit, request.sku):
            return None
        return self.claim(request, unit)

    def claim(self, request: Request, unit: UnitLoad) -> Job:
        """Give a retrieval this very load."""
        unit.retrieval = Job(request, unit, after=unit.storage)
        self._room[unit.aisle] += 1
        if self._zoning:
            self._zoning.note_request(unit, is_leaving=True)
        return self._start(unit.retrieval)

    def why_not_allocated(self, request: Request, bin_: Bin | None = None) -> str:
        bin_ = bin_ or request.bin
        if request.type == "storage":
            return f"bin {bin_} is full." if bin_ else "no bin is free."
        if bin_ is None:
            return f"no load of sku {brief(request.sku)} is left."
        unit = self._unit_at(bin_)
        if unit:
            return f"bin {bin_} holds sku {brief(unit.sku)}, not {brief(request.sku)}."
        return f"bin {bin_} is empty."

    def unserved(self) -> list[Unserved]:
        never_allocated = [
            Unserved(request.type, request.id, self.why_not_allocated(request))
            for request in chain.from_iterable(self._backlog.values())
        ]
        return never_allocated + super().unserved()

    def stock(self) -> tuple[Load, ...]:
        """Ages are those at the last release."""
        jobs = chain.from_iterable(aisle.jobs for aisle in self.stocked.values())
        now = max((job.request.release for job in jobs), default=0.0)
        loads = []
        for unit in self.units:
            if unit.bin:
                age = None if unit.since == -math.inf else now - unit.since
                details = {"sku": unit.sku, "weight": unit.weight, "age": age}
                where: dict[str, Any] = unit.bin._asdict() | details
                loads.append(Load(**where, storage_class=unit.storage_class))
        return tuple(loads)

    def _allocate_storage(
        self, request: Request, bin_: Bin | None, aisle: int | None
    ) -> Job | None:
        emptying = None
        if bin_:
            aisle = bin_.aisle
            if bin_ in self._last_at:
                emptying = self._last_at[bin_].retrieval
                if emptying is None:  # the bin stays full
                    return None
        else:
            aisle = aisle or self._aisle_to_store_in()
            if self._room[aisle] <= 0:
                return None
        unit = self._enter(aisle, request, bin_, since=request.release)
        self._picker.add(unit)
        if self._zoning:
            self._zoning.note_request(unit, is_leaving=False)
        unit.storage = Job(request, unit, after=emptying)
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
        self.units.append(unit)
        self._room[aisle] -= 1
        if named_bin:
            self._last_at[named_bin] = unit
        if self._zoning:
            self._zoning.enter(unit)
        return unit

    def _unit_at(self, bin_: Bin) -> UnitLoad | None:
        """The unclaimed load that requests know by this bin, wherever it has been moved."""
        unit = self._last_at.get(bin_)
        return None if unit is None or unit.retrieval else unit

    def _from_backlog(self, kind: RequestType, awaited: _Awaited) -> list[Job]:
        """The job of the first request that waited for this and can now start, if there is one."""
        waiting = self._backlog.get((kind, awaited))
        if not waiting:
            return []
        # Those that wait for one bin may want different skus. All others want the same thing.
        worth_trying = list(waiting) if isinstance(awaited, Bin) else [waiting[0]]
        for request in worth_trying:
            job = self.try_to_allocate(request)
            if job:
                waiting.remove(request)
                return [job]
        return []


def _awaited_by(request: Request) -> _Awaited:
    if request.type == "retrieval":
        return request.bin or request.sku
    return request.bin


def _has_sku(unit: UnitLoad, sku: str | None) -> bool:
    return sku is None or unit.sku is None or unit.sku == sku


def new_inventory(
    costs: Costs, stock: Sequence[Load] | None, policy: AllocationPolicy
) -> Inventory:
    return Inventory(costs, policy) if stock is None else StockedInventory(costs, stock, policy)

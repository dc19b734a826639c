"""One crane's aisle: which jobs it can do now, and the tasks that do them."""

import math

from asrs_models.bins import Bin
from asrs_models.costs import Costs
from asrs_models.inventory.free_bins import FreeBins
from asrs_models.inventory.jobs import Job, UnitLoad
from asrs_models.inventory.racks import Racks
from asrs_models.requests import RequestType
from asrs_models.tasks import Relocation, Task, Visit

_SECOND_HALF = 0.35  # of a single command: what making it a dual one adds


class Aisle:
    """With no stock, nothing is known of the racks, and every job can be done."""

    def __init__(self, costs: Costs) -> None:
        self.costs = costs
        self.jobs: list[Job] = []

    @property
    def free_bins(self) -> FreeBins | None:
        return None

    @property
    def free_count(self) -> float:
        return math.inf

    def add(self, job: Job) -> None:
        self.jobs.append(job)

    def why_not(self, job: Job) -> str | None:
        """Why a job cannot be done now, or `None` if it can."""
        return None

    def better_after(self, job: Job) -> Job | None:
        """A job that saves a relocation if it goes first."""
        return None

    def is_blocked(self, job: Job) -> bool:
        return False

    def serve(self, storage: Job | None, retrieval: Job | None) -> list[Task]:
        """Do jobs that can be done. If the storage rules out the retrieval, that is left undone."""
        visits = []
        for job in (storage, retrieval):
            visits.append(_finish(job, job.bin) if job and job.bin else None)
        return [Task(visits[0], visits[1], None, _release(storage, retrieval))]


class StockedAisle(Aisle):
    def __init__(self, number: int, costs: Costs, blocking_penalty: float) -> None:
        super().__init__(costs)
        self.racks = Racks(number, costs, blocking_penalty)
        self._retrievals: dict[Job, None] = {}
        self._storages: dict[Job, None] = {}

    @property
    def free_bins(self) -> FreeBins:
        return self.racks.free_bins

    @property
    def free_count(self) -> float:
        return self.racks.free

    def add(self, job: Job) -> None:
        super().add(job)
        (self._storages if job.is_storage else self._retrievals)[job] = None
        if job.bin:
            if job.is_storage:
                self.racks.reserved.setdefault(job.bin, []).append(job)
            self.racks.reprice(job.bin)

    @property
    def lacks_storages(self) -> bool:
        return len(self._storages) < len(self._retrievals)

    def work_with(self, kind: RequestType) -> float:
        """Roughly the single commands' worth of work that would wait, with one more request."""
        counts = (
            len(self._storages) + (kind == "storage"),
            len(self._retrievals) + (kind != "storage"),
        )
        return max(counts) + _SECOND_HALF * min(counts)

    def why_not(self, job: Job) -> str | None:
        racks, bin_ = self.racks, job.bin
        if job.after and not job.after.done:
            need = "empty its bin" if job.is_storage else "bring its load"
            return f"{job.after.request} must first {need}, and is not served."
        blockers = len(self.in_the_way(job))
        if bin_ and blockers and blockers > racks.free_outside(bin_):
            return f"bin {bin_} is blocked, and the aisle has no free bin to move the load to."
        if job.is_storage and not racks.free:
            return "the aisle has no free bin."
        if job.is_storage and racks.free == 1:
            for other in self._retrievals:
                # A load at the back is blocked already, or would be by this one.
                if other.bin and other.bin.depth == 2 and not self.why_not(other):
                    return f"{other.request} needs the last free bin, to get at its load."
            for other in () if job.unit.retrieval else self._storages:
                if other.unit.retrieval and not self.why_not(other):
                    return f"{other.request} needs the last free bin, for a load that is wanted."
        return None

    def better_after(self, job: Job) -> Job | None:
        racks, bin_ = self.racks, job.bin
        if bin_ is None:
            return None
        if bin_.depth == 2:
            front = racks.in_front_of(bin_)
            return front.retrieval if front else None
        if job.is_storage:  # it would close the lane on what is still to do at the back
            back = bin_.at_depth(2)
            behind = racks.held.get(back)
            return behind.retrieval if behind else next(iter(racks.reserved.get(back, ())), None)
        return None

    def is_blocked(self, job: Job) -> bool:
        return bool(self.in_the_way(job))

    def in_the_way(self, job: Job) -> list[UnitLoad]:
        """The loads to move first. A storage's own bin may hold one that we put there."""
        if (bin_ := job.bin) is None:
            return []
        units = (
            self.racks.in_front_of(bin_),
            self.racks.held.get(bin_) if job.is_storage else None,
        )
        return [unit for unit in units if unit]

    def serve(self, storage: Job | None, retrieval: Job | None) -> list[Task]:
        moves: list[Relocation] = []
        stored = retrieved = relocation = None
        if storage:
            # The crane carries one load, so it clears the way before it picks this one up.
            for unit in self.in_the_way(storage):
                moves += self._move_aside(unit)
            stored = self._store(storage, retrieval, moves)
        if retrieval and not self.why_not(retrieval):
            blockers = self.in_the_way(retrieval)
            if blockers and (not storage or self._near(blockers[0])):
                *earlier, relocation = self._move_aside(blockers[0])
                moves += earlier
            if relocation or not blockers:
                del self._retrievals[retrieval]
                retrieved = _finish(retrieval, self.racks.take(retrieval.unit))
        release = _release(storage, retrieval if retrieved else None)
        first = [Task(relocation=move, release=release) for move in moves]
        return [*first, Task(stored, retrieved, relocation, release)]

    def move(self, unit: UnitLoad, target: Bin) -> Relocation:
        source = self.racks.take(unit)
        self.racks.put(unit, target)
        return Relocation(source, target, unit.kg)

    def _store(self, storage: Job, retrieval: Job | None, moves: list[Relocation]) -> Visit:
        if bin_ := storage.bin:
            self.racks.reserved[bin_].remove(storage)
        else:
            end = retrieval.bin[1:3] if retrieval and retrieval.bin else self.costs.station
            while (bin_ := self.racks.open_bin(end)) is None:
                moves.append(self._close_a_gap(avoid=None))
        self.racks.put(storage.unit, bin_)
        del self._storages[storage]
        return _finish(storage, bin_)

    def _near(self, unit: UnitLoad) -> Bin | None:
        assert unit.bin is not None
        return self.racks.open_bin(unit.bin[1:3], unit.bin[1:3], avoid=unit.bin)

    def _move_aside(self, unit: UnitLoad) -> list[Relocation]:
        moves = []
        while (target := self._near(unit)) is None:
            moves.append(self._close_a_gap(avoid=unit.bin))
        return [*moves, self.move(unit, target)]

    def _close_a_gap(self, avoid: Bin | None) -> Relocation:
        """The only free bins lie behind front loads, so push one of those to the back."""
        front = next(gap for gap in self.racks.gaps if avoid is None or gap[:3] != avoid[:3])
        return self.move(self.racks.held[front], front.at_depth(2))


def _finish(job: Job, bin_: Bin) -> Visit:
    job.done = True
    return Visit(job.request, bin_, job.kg)


def _release(*jobs: Job | None) -> float:
    return max(job.request.release for job in jobs if job)

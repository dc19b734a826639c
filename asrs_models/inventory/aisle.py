"""One crane's aisle: which jobs it can do now, and the tasks that do them.

`allocation` adds the jobs. A dispatcher, a solver's plan or a given schedule then calls `serve`,
which settles the open bins and the relocations, and hands `Task`s on to the net.
"""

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

    def jobs_by_release(self) -> list[Job]:
        return sorted(self.jobs, key=lambda job: job.request.release)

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
        stored = retrieved = None
        if storage and storage.bin:
            stored = _finish(storage, storage.bin)
        if retrieval and retrieval.bin:
            retrieved = _finish(retrieval, retrieval.bin)
        return [Task(stored, retrieved, None, _release(storage, retrieval))]


class StockedAisle(Aisle):
    """An aisle whose loads are known, so that a job may have to wait, or to move another load."""

    def __init__(self, number: int, costs: Costs, blocking_penalty: float) -> None:
        super().__init__(costs)
        self.racks = Racks(number, costs, blocking_penalty)
        # The jobs that are not done, as ordered sets.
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
        waiting = self._storages if job.is_storage else self._retrievals
        waiting[job] = None
        if job.bin:
            if job.is_storage:
                self.racks.reserved.setdefault(job.bin, []).append(job)
            self.racks.reprice(job.bin)

    @property
    def lacks_storages(self) -> bool:
        return len(self._storages) < len(self._retrievals)

    def work_with(self, kind: RequestType) -> float:
        """Roughly the single commands' worth of work that would wait, with one more request."""
        storages, retrievals = len(self._storages), len(self._retrievals)
        if kind == "storage":
            storages += 1
        else:
            retrievals += 1
        return max(storages, retrievals) + _SECOND_HALF * min(storages, retrievals)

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
            return self._why_keep_the_last_bin(job)
        return None

    def _why_keep_the_last_bin(self, storage: Job) -> str | None:
        for other in self._retrievals:
            # A load at the back is blocked already, or would be by this one.
            if other.bin and other.bin.depth == 2 and not self.why_not(other):
                return f"{other.request} needs the last free bin, to get at its load."
        if not storage.unit.retrieval:
            for other in self._storages:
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
            if behind:
                return behind.retrieval
            if racks.reserved.get(back):
                return racks.reserved[back][0]
        return None

    def is_blocked(self, job: Job) -> bool:
        return bool(self.in_the_way(job))

    def in_the_way(self, job: Job) -> list[UnitLoad]:
        """The loads to move first. A storage's own bin may hold one that we put there."""
        bin_ = job.bin
        if bin_ is None:
            return []
        front = self.racks.in_front_of(bin_)
        occupant = self.racks.held.get(bin_) if job.is_storage else None
        return [unit for unit in (front, occupant) if unit]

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
            # Halfway through a dual command there is room for one relocation, and no more.
            if blockers and (not storage or self._free_bin_near(blockers[0])):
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
        """An open storage gets a bin on the way to the retrieval. `moves` gains what that takes."""
        bin_ = storage.bin
        if bin_:
            self.racks.reserved[bin_].remove(storage)
        else:
            end = self.costs.station
            if retrieval and retrieval.bin:
                end = retrieval.bin.column, retrieval.bin.tier
            bin_ = self.racks.open_bin(end)
            while bin_ is None:
                moves.append(self._close_a_gap(avoid=None))
                bin_ = self.racks.open_bin(end)
        self.racks.put(storage.unit, bin_)
        del self._storages[storage]
        return _finish(storage, bin_)

    def _free_bin_near(self, unit: UnitLoad) -> Bin | None:
        assert unit.bin is not None
        here = unit.bin.column, unit.bin.tier
        return self.racks.open_bin(here, here, avoid=unit.bin)

    def _move_aside(self, unit: UnitLoad) -> list[Relocation]:
        """The last relocation is this load's. Any before it make a bin reachable."""
        moves = []
        target = self._free_bin_near(unit)
        while target is None:
            moves.append(self._close_a_gap(avoid=unit.bin))
            target = self._free_bin_near(unit)
        return [*moves, self.move(unit, target)]

    def _close_a_gap(self, avoid: Bin | None) -> Relocation:
        """The only free bins lie behind front loads, so push one of those to the back."""
        avoided_front = avoid.at_depth(1) if avoid else None
        front = next(gap for gap in self.racks.gaps if gap != avoided_front)
        return self.move(self.racks.held[front], front.at_depth(2))


def _finish(job: Job, bin_: Bin) -> Visit:
    job.done = True
    return Visit(job.request, bin_, job.kg)


def _release(*jobs: Job | None) -> float:
    return max(job.request.release for job in jobs if job)

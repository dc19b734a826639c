"""One crane's aisle: which jobs it can do now, and the tasks that do them.

`allocation` adds the jobs. A dispatcher, a solver's plan or a given schedule then calls `serve`,
which settles the open bins and the relocations, and hands `Task`s on to the net.
"""

import math

from asrs_models.bins import Bin
from asrs_models.costs import Costs, Point
from asrs_models.inventory.conveyor import Conveyor
from asrs_models.inventory.free_bins import FreeBins
from asrs_models.inventory.jobs import Job, UnitLoad
from asrs_models.inventory.placing import Placer
from asrs_models.inventory.racks import Racks
from asrs_models.requests import RequestType
from asrs_models.tasks import Relocation, Task, Visit

_SECOND_HALF = 0.35  # of a single command: what making it a dual one adds


class Aisle:
    """With no stock, nothing is known of the racks, and every job can be done."""

    def __init__(self, costs: Costs, conveyor: Conveyor | None) -> None:
        self.costs = costs
        self.conveyor = conveyor
        self.jobs: list[Job] = []
        self.position: Point = costs.dwell or costs.station
        """Where the crane is between two commands. A dispatcher keeps it up to date."""
        self.last_visit: Visit | None = None
        """While a trip of several tasks is being served: where it has got to."""

    @property
    def free_bins(self) -> FreeBins | None:
        return None

    @property
    def free_count(self) -> float:
        return math.inf

    def add(self, job: Job) -> None:
        self.jobs.append(job)
        if self.conveyor and job.is_storage:
            self.conveyor.add(job)

    def jobs_by_release(self) -> list[Job]:
        return sorted(self.jobs, key=lambda job: job.request.release)

    def why_not(self, job: Job) -> str | None:
        """Why a job cannot be done now, or `None` if it can."""
        ahead = self.ahead_of(job)
        return f"{ahead.request} is ahead on the conveyor, and is not served." if ahead else None

    def can_follow(self, job: Job) -> bool:
        """Whether a job can be done now, with no command before it to make way."""
        return not self.why_not(job)

    def ahead_of(self, job: Job) -> Job | None:
        """A storage that the conveyor brings first."""
        return self.conveyor.ahead_of(job) if self.conveyor else None

    def planned_bin(self, job: Job) -> Bin | None:
        """The bin of an open storage, if the allocation settles it before the command is known."""
        return None

    def better_after(self, job: Job) -> Job | None:
        """A job that saves a relocation if it goes first."""
        return None

    def is_blocked(self, job: Job) -> bool:
        return False

    def serve(
        self, storage: Job | None, retrieval: Job | None, towards: Job | None = None
    ) -> list[Task]:
        """Do jobs that can be done. If the storage rules out the retrieval, that is left undone.

        A storage with no retrieval may be on the way `towards` another job.
        """
        stored = retrieved = None
        if storage and storage.bin:
            stored = _finish(storage, storage.bin)
        if retrieval and retrieval.bin:
            retrieved = _finish(retrieval, retrieval.bin)
        return [Task(stored, retrieved, None, _release(storage, retrieval))]


class StockedAisle(Aisle):
    """An aisle whose loads are known, so that a job may have to wait, or to move another load."""

    def __init__(
        self, costs: Costs, conveyor: Conveyor | None, racks: Racks, placer: Placer | None
    ) -> None:
        """With no `placer`, an open storage gets the bin that lies most nearly on the way."""
        super().__init__(costs, conveyor)
        self.racks = racks
        self.placer = placer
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
        self.expect(job)

    def expect(self, job: Job) -> None:
        """Count a job among those that are not done."""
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
        if self.conveyor and (reason := super().why_not(job)):
            return reason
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

    def can_follow(self, job: Job) -> bool:
        if self.why_not(job):
            return False
        blockers = self.in_the_way(job)
        if job.is_storage:
            return not blockers and bool(job.bin or self.racks.free_bins.depth.any())
        return not blockers or self._free_bin_near(blockers[0]) is not None

    def planned_bin(self, job: Job) -> Bin | None:
        is_open = job.is_storage and job.bin is None
        return self.placer.plan(job.unit) if self.placer and is_open else None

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

    def serve(
        self, storage: Job | None, retrieval: Job | None, towards: Job | None = None
    ) -> list[Task]:
        moves: list[Relocation] = []
        stored = retrieved = relocation = None
        if storage:
            # The crane carries one load, so it clears the way before it picks this one up.
            for unit in self.in_the_way(storage):
                moves += self._move_aside(unit)
            stored = self._store(storage, retrieval or towards, moves)
        if retrieval and not self.why_not(retrieval):
            blockers = self.in_the_way(retrieval)
            # Halfway through a dual command there is room for one relocation, and no more.
            if blockers and (not storage or self._free_bin_near(blockers[0])):
                *earlier, relocation = self._move_aside(blockers[0])
                moves += earlier
            if relocation or not blockers:
                retrieved = self.retrieve(retrieval)
        release = _release(storage, retrieval if retrieved else None)
        first = [Task(relocation=move, release=release) for move in moves]
        return [*first, Task(stored, retrieved, relocation, release)]

    def move(self, unit: UnitLoad, target: Bin) -> Relocation:
        source = self.racks.take(unit)
        self.racks.put(unit, target)
        return Relocation(source, target, unit.kg)

    def store(self, storage: Job, bin_: Bin) -> Visit:
        if storage.bin:
            self.racks.reserved[storage.bin].remove(storage)
        self.racks.put(storage.unit, bin_)
        del self._storages[storage]
        return _finish(storage, bin_)

    def retrieve(self, retrieval: Job) -> Visit:
        del self._retrievals[retrieval]
        return _finish(retrieval, self.racks.take(retrieval.unit))

    def _store(self, storage: Job, following: Job | None, moves: list[Relocation]) -> Visit:
        """`moves` gains what it takes to make a bin reachable."""
        bin_ = storage.bin or self._open_bin(storage, following)
        while bin_ is None:
            moves.append(self._close_a_gap(avoid=None))
            bin_ = self._open_bin(storage, following)
        return self.store(storage, bin_)

    def _open_bin(self, storage: Job, following: Job | None) -> Bin | None:
        last = self.last_visit
        if self.placer:
            emptied = last.bin if last and last.request.type == "retrieval" else None
            return self.placer.place(storage.unit, emptied)
        end = following.bin.point if following and following.bin else self.costs.station
        return self.racks.open_bin(end, last.bin.point if last else None)

    def _free_bin_near(self, unit: UnitLoad) -> Bin | None:
        assert unit.bin is not None
        return self.racks.open_bin(unit.bin.point, unit.bin.point, avoid=unit.bin)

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

"""The conveyor that brings a crane its storages, if the warehouse has `storages_in_order`."""

from bisect import bisect
from collections.abc import Iterable

from asrs_models.inventory.jobs import Job
from asrs_models.requests import Request


def conveyor_turns(requests: Iterable[Request]) -> dict[str, int]:
    """The turn of each storage, by its id: by release, and then as listed."""
    storages = (request for request in requests if request.type == "storage")
    by_release = sorted(storages, key=lambda request: request.release)
    return {request.id: turn for turn, request in enumerate(by_release)}


class Conveyor:
    """One crane's storages in their `turns`. None can overtake another."""

    def __init__(self, turns: dict[str, int]) -> None:
        self._turns = turns
        self._jobs: list[Job] = []
        self._first = 0  # all before it are done

    def turn_of(self, job: Job) -> int:
        return self._turns[job.request.id]

    def add(self, job: Job) -> None:
        position = bisect(self._jobs, self.turn_of(job), key=self.turn_of)
        self._jobs.insert(position, job)
        self._first = min(self._first, position)

    def front(self, count: int) -> list[Job]:
        """The next storages to be picked up."""
        jobs = self._jobs
        while self._first and not jobs[self._first - 1].done:  # commands were taken back
            self._first -= 1
        while self._first < len(jobs) and jobs[self._first].done:
            self._first += 1
        positions = (each for each in range(self._first, len(jobs)) if not jobs[each].done)
        return [jobs[position] for _, position in zip(range(count), positions, strict=False)]

    def ahead_of(self, job: Job) -> Job | None:
        """A storage that must go before this one: that just before it, or else the first."""
        if not job.is_storage or self.front(1) in ([], [job]):
            return None
        before = self._jobs[bisect(self._jobs, self.turn_of(job), key=self.turn_of) - 2]
        return self._jobs[self._first] if before.done else before

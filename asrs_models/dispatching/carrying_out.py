"""Turning a policy or a plan into tasks that the stock allows."""

from collections import defaultdict, deque
from collections.abc import Iterable

import numpy as np

from asrs_models.costs import Costs
from asrs_models.dispatching.dispatcher import Dispatcher, DispatchRules
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.jobs import Job
from asrs_models.tasks import Task

JobPair = tuple[Job | None, Job | None]

_MOST_RETRIED = 50  # of the commands that wait for a free bin, each time that one is freed


def dispatch(aisle: Aisle, rules: DispatchRules) -> list[Task]:
    """Whenever the crane is free, a policy chooses among the jobs that are released."""
    clock = Costs(aisle.costs.warehouse)
    coming = deque(sorted(aisle.jobs, key=lambda job: job.request.release))
    dispatcher, now = Dispatcher(aisle, rules), 0.0
    schedule: list[Task] = []
    while True:
        while coming and coming[0].request.release <= now:
            dispatcher.add(coming.popleft())
        if tasks := dispatcher.dispatch():
            schedule += tasks
            if coming:
                now += sum(_seconds(task, clock) for task in tasks)
        elif coming:
            now = coming[0].request.release
        else:
            return schedule


def _seconds(task: Task, clock: Costs) -> float:
    storage, retrieval, move = task.storage, task.retrieval, task.relocation
    bins = [storage and storage.bin, *(move[:2] if move else ()), retrieval and retrieval.bin]
    path = np.array([clock.station, *(bin_[1:3] for bin_ in bins if bin_), clock.station])
    seconds = clock.travel(tuple(path[:-1].T), tuple(path[1:].T)).sum()
    seconds += sum(clock.fork(visit.request.type, visit.bin.depth) for visit in task.visits)
    if move:
        pick_up = clock.fork("retrieval", move.source.depth)
        seconds += pick_up + clock.fork("storage", move.target.depth)
        seconds -= clock.warehouse.crane.handling_time
    return float(seconds)


def follow(aisle: Aisle, plan: Iterable[JobPair], keep_order: bool) -> list[Task]:
    """Run a plan's commands. One that the stock does not allow yet waits until it does.

    Unless the order must be kept, a command also waits if that saves a relocation.
    """
    follower = _Follower(aisle)
    for pair in plan:
        follower.offer(pair, is_patient=not keep_order)
    # What is left waits in a circle. Accept relocations, and then break up dual commands.
    for splits in (False, True):
        while follower.retry(splits):
            pass
    return follower.schedule


class _Follower:
    def __init__(self, aisle: Aisle) -> None:
        self.schedule: list[Task] = []
        self._aisle = aisle
        self._waiting: dict[JobPair, None] = {}
        self._waiting_for: defaultdict[Job, list[tuple[JobPair, bool]]] = defaultdict(list)
        self._waiting_for_room: deque[tuple[JobPair, bool]] = deque()

    def offer(self, first: JobPair, is_patient: bool) -> None:
        offers = deque([(first, is_patient)])
        self._waiting[first] = None
        while offers:
            pair, is_patient = offer = offers.popleft()
            if pair not in self._waiting:
                continue
            if awaited := self._awaited(pair, is_patient):
                self._waiting_for[awaited].append(offer)
            elif not self._has_room(pair):
                self._waiting_for_room.append(offer)
            else:
                offers += self._serve(pair, is_patient)

    def retry(self, splits: bool) -> bool:
        """Offer all that waits again, with no patience. True if anything could be done."""
        before = len(self.schedule)
        for pair in list(self._waiting):
            if pair in self._waiting:
                self.offer(pair, is_patient=False)
            halves = (None, pair[1]), (pair[0], None)
            if splits and all(pair) and pair in self._waiting and any(map(self._is_ready, halves)):
                del self._waiting[pair]
                for half in halves:
                    self.offer(half, is_patient=False)
        return len(self.schedule) > before

    def _serve(self, pair: JobPair, is_patient: bool) -> list[tuple[JobPair, bool]]:
        """Returns the commands that may now be possible."""
        del self._waiting[pair]
        self.schedule += self._aisle.serve(*pair)
        offers = [o for job in pair if job and job.done for o in self._waiting_for.pop(job, ())]
        if (retrieval := pair[1]) and not retrieval.done:
            self._waiting[None, retrieval] = None
            offers.append(((None, retrieval), is_patient))
        elif retrieval and not pair[0]:  # there is one more free bin
            count = min(len(self._waiting_for_room), _MOST_RETRIED)
            offers += [self._waiting_for_room.popleft() for _ in range(count)]
        return offers

    def _awaited(self, pair: JobPair, is_patient: bool) -> Job | None:
        for job in pair:
            if job:
                for other in (job.after, self._aisle.better_after(job) if is_patient else None):
                    if other and not other.done and other is not pair[0]:
                        return other
        return None

    def _has_room(self, pair: JobPair) -> bool:
        first = pair[0] or pair[1]
        return first is not None and not self._aisle.why_not(first)

    def _is_ready(self, pair: JobPair) -> bool:
        return not self._awaited(pair, is_patient=False) and self._has_room(pair)

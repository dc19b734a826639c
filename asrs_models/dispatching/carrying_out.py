"""Carrying out all the jobs of an aisle, by a dispatching policy or by a solver's plan.

Either way the aisle's loads move as they go, and out come tasks that the stock allows. The tasks of
all aisles together are a candidate schedule of `evaluation.request_batch`.
"""

from collections import defaultdict, deque
from collections.abc import Iterable

import numpy as np

from asrs_models.costs import Costs, Point
from asrs_models.dispatching.dispatcher import Dispatcher, DispatchRules
from asrs_models.dispatching.trips import stops_of
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.jobs import Job, JobPair
from asrs_models.tasks import Task, trips_of

_MOST_RETRIED = 50  # of the commands that wait for a free bin, each time that one is freed

_Attempt = tuple[JobPair, bool]
"""A command to try, and whether it would rather wait than cause a relocation."""


def run_policy(aisle: Aisle, rules: DispatchRules) -> list[Task]:
    """Whenever the crane is free, a policy chooses among the jobs that are released."""
    in_seconds = Costs(aisle.costs.warehouse)
    coming = deque(aisle.jobs_by_release())
    dispatcher = Dispatcher(aisle, rules)
    now = 0.0
    schedule: list[Task] = []
    while True:
        while coming and coming[0].request.release <= now:
            dispatcher.add(coming.popleft())
        origin = aisle.position
        tasks = dispatcher.dispatch()
        schedule += tasks
        if not coming:  # the time no longer matters
            if not tasks:
                return schedule
        elif tasks:
            now += _seconds(tasks, in_seconds, origin)
        else:
            parking = in_seconds.travel(origin, aisle.position) if in_seconds.dwell else 0.0
            now = max(now + float(parking), coming[0].request.release)


def _seconds(tasks: Iterable[Task], costs: Costs, origin: Point) -> float:
    """How long some commands take, to know which jobs are released by their end."""
    total = 0.0
    for trip in trips_of(tasks):
        *_, origin = stops = stops_of(trip, costs, origin)
        columns, tiers = np.array(stops).T
        seconds = costs.travel((columns[:-1], tiers[:-1]), (columns[1:], tiers[1:])).sum()
        for task in trip:
            seconds += sum(costs.fork(visit.request.type, visit.bin.depth) for visit in task.visits)
            if move := task.relocation:
                seconds += costs.moving_forks(move.source.depth, move.target.depth)
        total += float(seconds)
    return total


def run_plan(aisle: Aisle, plan: Iterable[JobPair], keep_order: bool) -> list[Task]:
    """Run a plan's commands. One that the stock does not allow yet waits until it does.

    Unless the order must be kept, a command also waits if that saves a relocation.
    """
    runner = _PlanRunner(aisle)
    for pair in plan:
        runner.attempt(pair, avoids_relocations=not keep_order)
    # What is left waits in a circle. Accept relocations, and then break up dual commands.
    while runner.retry(may_split=False):
        pass
    while runner.retry(may_split=True):
        pass
    return runner.schedule


class _PlanRunner:
    """Serves commands as they become possible, and remembers what each of the others waits for."""

    def __init__(self, aisle: Aisle) -> None:
        self.schedule: list[Task] = []
        self._aisle = aisle
        self._waiting: dict[JobPair, None] = {}
        self._waiting_for: defaultdict[Job, list[_Attempt]] = defaultdict(list)
        self._waiting_for_room: deque[_Attempt] = deque()

    def attempt(self, command: JobPair, avoids_relocations: bool) -> None:
        """Serve this command if it is possible, and then all that waited for it."""
        self._waiting[command] = None
        attempts = deque([(command, avoids_relocations)])
        while attempts:
            attempt = attempts.popleft()
            pair, _ = attempt
            if pair not in self._waiting:
                continue
            awaited = self._awaited(*attempt)
            if awaited:
                self._waiting_for[awaited].append(attempt)
            elif not self._has_room(pair):
                self._waiting_for_room.append(attempt)
            else:
                attempts += self._serve(*attempt)

    def retry(self, may_split: bool) -> bool:
        """Attempt all that waits again, accepting relocations. True if anything could be done."""
        before = len(self.schedule)
        for pair in list(self._waiting):
            if pair in self._waiting:
                self.attempt(pair, avoids_relocations=False)
            if may_split and pair in self._waiting:
                self._split_if_a_half_is_ready(pair)
        return len(self.schedule) > before

    def _split_if_a_half_is_ready(self, pair: JobPair) -> None:
        storage, retrieval = pair
        halves = (None, retrieval), (storage, None)
        if storage and retrieval and any(map(self._is_ready, halves)):
            del self._waiting[pair]
            for half in halves:
                self.attempt(half, avoids_relocations=False)

    def _serve(self, pair: JobPair, avoids_relocations: bool) -> list[_Attempt]:
        """Returns the commands that may now be possible."""
        storage, retrieval = pair
        del self._waiting[pair]
        self.schedule += self._aisle.serve(storage, retrieval)
        attempts: list[_Attempt] = []
        for job in pair:
            if job and job.done:
                attempts += self._waiting_for.pop(job, ())
        if retrieval and not retrieval.done:  # the storage ruled it out, so it goes alone
            self._waiting[None, retrieval] = None
            attempts.append(((None, retrieval), avoids_relocations))
        elif retrieval and not storage:  # there is one more free bin
            count = min(len(self._waiting_for_room), _MOST_RETRIED)
            attempts += [self._waiting_for_room.popleft() for _ in range(count)]
        return attempts

    def _awaited(self, pair: JobPair, avoids_relocations: bool) -> Job | None:
        """A job that should go before this command. Its own storage goes first anyway."""
        storage, _ = pair
        for job in filter(None, pair):
            earlier = [job.after, self._aisle.ahead_of(job)]
            if avoids_relocations:
                earlier.append(self._aisle.better_after(job))
            for other in earlier:
                if other and not other.done and other is not storage:
                    return other
        return None

    def _has_room(self, pair: JobPair) -> bool:
        storage, retrieval = pair
        first = storage or retrieval
        return first is not None and not self._aisle.why_not(first)

    def _is_ready(self, pair: JobPair) -> bool:
        return not self._awaited(pair, avoids_relocations=False) and self._has_room(pair)

"""A command with its bins settled, ready for a net to time.

An aisle of the `inventory` makes a `Task` of its jobs, and `nets.execution` a `Command` of that.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from asrs_models.bins import Bin
from asrs_models.requests import Request


class Visit(NamedTuple):
    """A request, the bin that serves it, and its load's kg."""

    request: Request
    bin: Bin
    kg: float


class Relocation(NamedTuple):
    """Moving a load that stands in the way to another bin."""

    source: Bin
    target: Bin
    kg: float


class Task(NamedTuple):
    """A relocation comes between the storage and the retrieval, or stands alone.

    With one shuttle, each task is a command. With more, a command is a *trip* of several tasks.
    """

    storage: Visit | None = None
    retrieval: Visit | None = None
    relocation: Relocation | None = None
    release: float = 0.0
    goes_on: bool = False  # whether the next task is on the same trip
    speed: float = 1.0  # the share of the crane's speed along the aisle

    @property
    def visits(self) -> list[Visit]:
        return [visit for visit in (self.storage, self.retrieval) if visit]

    @property
    def a_bin(self) -> Bin:
        """Any of its bins: all lie in one aisle."""
        return self.relocation.source if self.relocation else self.visits[0].bin


def trips_of(tasks: Iterable[Task]) -> Iterator[list[Task]]:
    trip = []
    for task in tasks:
        trip.append(task)
        if not task.goes_on:
            yield trip
            trip = []


def as_trip(tasks: Sequence[Task], speed: float = 1.0) -> list[Task]:
    """These tasks as one command. A storage and a retrieval that follows it become one task."""
    joined: list[Task] = []
    for task in tasks:
        if joined and not joined[-1].retrieval and not task.storage:
            task = task._replace(storage=joined.pop().storage)
        joined.append(task)
    release = max(task.release for task in tasks)
    return [
        task._replace(release=release, goes_on=number < len(joined), speed=speed)
        for number, task in enumerate(joined, start=1)
    ]


def with_release_of_what_follows(tasks: list[Task]) -> list[Task]:
    """A relocation on its own starts no sooner than the command that it makes way for could."""
    following: dict[int, float] = {}
    for position in reversed(range(len(tasks))):
        task, aisle = tasks[position], tasks[position].a_bin.aisle
        if task.visits:
            following[aisle] = task.release
        else:
            tasks[position] = task._replace(release=following.get(aisle, 0.0))
    return tasks


def shuttles_needed(are_storages: Sequence[bool]) -> int:
    """For a trip that visits storages and retrievals in this order. It starts with all storages."""
    aboard = most = sum(are_storages)
    for is_storage in are_storages:
        aboard += -1 if is_storage else 1
        most = max(most, aboard)
    return most


def sides_of(visits: Sequence[Visit]) -> tuple[list[Visit], list[Visit]]:
    """The storages, and the retrievals."""
    storages = [visit for visit in visits if visit.request.type == "storage"]
    retrievals = [visit for visit in visits if visit.request.type == "retrieval"]
    return storages, retrievals

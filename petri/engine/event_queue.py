"""The interpreter's one queue of future events, in order of time and then of scheduling."""

import heapq
from collections.abc import Hashable, Iterator
from itertools import count
from typing import Generic, TypeVar

Event = TypeVar("Event", bound=Hashable)


class EventQueue(Generic[Event]):
    """A priority queue from which any event can be removed, in O(log n) on average.

    A removed event leaves a stale entry in the heap. Those are dropped as they come to the front,
    and all at once when they outnumber the others, so they never pile up.

    >>> queue = EventQueue()
    >>> queue.schedule("repair", 5.0)
    >>> queue.schedule("arrival", 8.0)
    >>> queue.remove("repair")
    >>> list(queue)
    [(8.0, 'arrival')]
    """

    def __init__(self) -> None:
        # The serial number makes ties repeatable: what was scheduled first comes first.
        self._heap: list[tuple[float, int, Event]] = []
        self._serials: dict[Event, int] = {}  # of the one entry of each event that is not stale
        self._next_serial = count()

    def __len__(self) -> int:
        return len(self._serials)

    def __iter__(self) -> Iterator[tuple[float, Event]]:
        """Each event with its time, earliest first. Only as much is sorted as is read."""
        heap = self._heap
        frontier = [(heap[0], 0)] if heap else []
        while frontier:
            (time, serial, event), position = heapq.heappop(frontier)
            if self._serials.get(event) == serial:
                yield time, event
            for child in (2 * position + 1, 2 * position + 2):
                if child < len(heap):
                    heapq.heappush(frontier, (heap[child], child))

    def first(self) -> tuple[float, Event] | None:
        """The earliest event with its time, or `None` if the queue is empty."""
        if not self._heap:
            return None
        time, _, event = self._heap[0]
        return time, event

    def schedule(self, event: Event, time: float) -> None:
        """Add an event that is not in the queue. It comes after others of the same time."""
        self._serials[event] = serial = next(self._next_serial)
        heapq.heappush(self._heap, (time, serial, event))

    def remove(self, event: Event) -> None:
        """Take an event out. Raises `KeyError` if it is not in the queue."""
        del self._serials[event]
        self._drop_stale_entries()

    def clear(self) -> None:
        self._heap.clear()
        self._serials.clear()

    def pop_due(self, time: float) -> Iterator[tuple[float, Event]]:
        """Take out the events up to and including `time`, each as it is read."""
        while self._heap and self._heap[0][0] <= time:
            due, _, event = heapq.heappop(self._heap)
            del self._serials[event]
            if len(self._heap) != len(self._serials):
                self._drop_stale_entries()
            yield due, event

    def _drop_stale_entries(self) -> None:
        heap, serials = self._heap, self._serials
        if len(heap) > 2 * len(serials):
            heap[:] = [entry for entry in heap if serials.get(entry[2]) == entry[1]]
            heapq.heapify(heap)
        while heap and serials.get(heap[0][2]) != heap[0][1]:
            heapq.heappop(heap)

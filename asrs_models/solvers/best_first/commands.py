"""Every command that a crane can do next in a `SmallBatch`. All of this is hot."""

from collections.abc import Iterator
from typing import NamedTuple

from asrs_models.solvers.best_first.small_batch import (
    EMPTY,
    OUTPUT,
    STATION,
    Item,
    Racks,
    SmallBatch,
)


class Stop(NamedTuple):
    """A request with its slot, after a load is moved between two slots. Either may be missing."""

    item: Item | None
    slot: int
    move: tuple[int, int] | None


class Progress(NamedTuple):
    """A command, or its first part, and the state after it."""

    racks: Racks
    done: int
    position: int
    seconds: float
    stops: tuple[Stop, ...]


class Commands:
    """Those of the crane in one `aisle`."""

    def __init__(self, batch: SmallBatch, aisle: int) -> None:
        self._batch, self._travel = batch, batch.travel
        self._lanes = [number for number, lane in enumerate(batch.lanes) if lane.aisle == aisle]
        self._conveyor = batch.conveyors.get(aisle, [])
        self._items = [
            item
            for item in batch.items
            if item.aisle in (None, aisle) and (item.slot is None or item.slot // 2 in self._lanes)
        ]

    def after(self, racks: Racks, done: int, position: int) -> Iterator[Progress]:
        fetching = self._travel[position][STATION]
        yield from self._extended(Progress(racks, done, STATION, fetching, ()), 0, 0, True)
        start = Progress(racks, done, position, 0.0, ())
        if position != STATION:  # with nothing to store, it need not pass the station
            yield from self._extended(start, 0, 0, False)
        yield from self._relocations_alone(start)

    def _extended(
        self, so_far: Progress, most_aboard: int, retrieved: int, may_store: bool
    ) -> Iterator[Progress]:
        """Each command that goes on from here. A storage has had its shuttle from the start."""
        shuttles = self._batch.shuttles
        for item in self._items:
            if item.bit & so_far.done or item.after & ~so_far.done:
                continue
            if item.stores and may_store and most_aboard < shuttles:
                visits, aboard = self._storages(so_far, item), (most_aboard + 1, retrieved)
            elif not item.stores and retrieved < shuttles:
                aboard = max(most_aboard, retrieved + 1), retrieved + 1
                visits = self._retrievals(so_far, item)
            else:
                continue
            for visit in visits:
                if self._keeps_the_conveyor_order(visit.done):
                    yield self._ended(visit, delivers=aboard[1] > 0)
                if min(aboard) < shuttles:
                    yield from self._extended(visit, *aboard, may_store)

    def _storages(self, so_far: Progress, item: Item) -> Iterator[Progress]:
        racks, done, position, seconds, stops = so_far
        (load,) = item.loads
        if item.slot is None:
            slots = self._free_slots(racks)
        elif not racks or racks[item.slot] == racks[item.slot // 2 * 2] == EMPTY:
            slots = [item.slot]
        else:
            slots = []
        for slot in slots:
            cost = self._travel[position][slot // 2] + self._batch.storing[slot % 2 + 1]
            after = _with(racks, slot, load) if racks else racks
            stop = Stop(item, slot, None)
            yield Progress(after, done | item.bit, slot // 2, seconds + cost, (*stops, stop))

    def _retrievals(self, so_far: Progress, item: Item) -> Iterator[Progress]:
        racks, done, position, seconds, stops = so_far
        done |= item.bit
        if item.slot is None:
            slots = [racks.index(load) for load in item.loads if load in racks]
        else:
            slots = [item.slot]
        for slot in sorted(slots):
            lane = slot // 2
            if lane not in self._lanes:
                continue
            cost = seconds + self._travel[position][lane] + self._batch.retrieving[slot % 2 + 1]
            after = _with(racks, slot, EMPTY) if racks else racks
            if not racks or after[2 * lane] == EMPTY:
                yield Progress(after, done, lane, cost, (*stops, Stop(item, slot, None)))
                continue
            for target in self._free_slots(after):  # its own lane is closed, so is not among them
                moved = _with(_with(after, target, after[2 * lane]), 2 * lane, EMPTY)
                moving = self._batch.moving[1][target % 2 + 1] + 2 * self._travel[lane][target // 2]
                stop = Stop(item, slot, (2 * lane, target))
                yield Progress(moved, done, lane, cost + moving, (*stops, stop))

    def _relocations_alone(self, start: Progress) -> Iterator[Progress]:
        racks, done, position, _, _ = start
        for lane in self._lanes if racks else ():
            source = 2 * lane if racks[2 * lane] != EMPTY else 2 * lane + 1
            if racks[source] <= EMPTY:
                continue
            without = _with(racks, source, EMPTY)
            for target in self._free_slots(without):
                if target != source:
                    seconds = self._travel[position][lane] + self._travel[lane][target // 2]
                    seconds += self._batch.moving[source % 2 + 1][target % 2 + 1]
                    stops = (Stop(None, source, (source, target)),)
                    moved = _with(without, target, racks[source])
                    yield self._ended(Progress(moved, done, target // 2, seconds, stops), False)

    def _free_slots(self, racks: Racks) -> list[int]:
        """Lanes fill from the back."""
        return [
            2 * lane + (racks[2 * lane + 1] == EMPTY)
            for lane in self._lanes
            if racks[2 * lane] == EMPTY
        ]

    def _ended(self, so_far: Progress, delivers: bool) -> Progress:
        racks, done, position, seconds, stops = so_far
        if delivers:
            position, seconds = OUTPUT, seconds + self._travel[position][OUTPUT]
        if self._batch.returns:
            position, seconds = STATION, seconds + self._travel[position][STATION]
        return Progress(racks, done, position, seconds, stops)

    def _keeps_the_conveyor_order(self, done: int) -> bool:
        are_done = [bool(bit & done) for bit in self._conveyor]
        return are_done == sorted(are_done, reverse=True)


def _with(racks: Racks, slot: int, content: int) -> Racks:
    return (*racks[:slot], content, *racks[slot + 1 :])

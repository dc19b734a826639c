"""The search itself: it always goes on from the state that promises the least busy time."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from asrs_models.evaluation.given_schedule import carry_out_given
from asrs_models.evaluation.request_batch import Candidate, RequestBatch
from asrs_models.requests import has_releases
from asrs_models.schedules import Step
from asrs_models.solvers.best_first.commands import Commands, Stop
from asrs_models.solvers.best_first.small_batch import DWELL, STATION, Racks, SmallBatch
from asrs_models.solvers.interface import Budget

MOST_REQUESTS = 10
MOST_LANES = 32
_ROUNDING = 1e-9


class _State(NamedTuple):
    """The cranes work one after the other, as none waits for another."""

    racks: Racks
    done: int
    aisle: int  # its number in `SmallBatch.aisles`, or one beyond them in the end
    position: int


class _Way(NamedTuple):
    """The quickest known way to a state."""

    seconds: float
    before: _State | None
    stops: tuple[Stop, ...]


class Found(NamedTuple):
    candidate: Candidate
    is_proven: bool


def why_not_searched(batch: RequestBatch) -> str | None:
    """What keeps a batch from this search, if anything."""
    limits, has_stock = batch.warehouse.limits(), batch.stock is not None
    is_busy_time = not batch.order_matters and batch.costs.energy is None
    if not is_busy_time or (batch.objective == "makespan" and batch.warehouse.aisles > 1):
        return "finds the least busy time only"
    if batch.costs.dwell and has_releases(batch.requests):
        return "cannot foresee when a crane goes to its dwell point"
    if len(batch.requests) > MOST_REQUESTS:
        return f"takes at most {MOST_REQUESTS} requests, not {len(batch.requests):,}"
    if has_stock and limits["rack"] * limits["column"] * limits["tier"] > MOST_LANES:
        return f"takes a stock in at most {MOST_LANES} lanes"
    is_open = any(each.type == "storage" and each.rack is None for each in batch.requests)
    if is_open and batch.warehouse.allocation != "on-the-way":
        return "chooses the open bins itself"
    if is_open and batch.conveyor_turns and batch.warehouse.aisles > 1:
        return "does not share open storages out among conveyors"
    return None


def search_best_first(batch: RequestBatch, known: Candidate, budget: Budget) -> Found:
    """The best schedule, or `known` if none is better. The budget's steps are commands tried.

    Serving more requests comes first. If the budget runs out, the answer is not proven.
    """
    small = SmallBatch(batch, batch.allocated())
    totals = known.execution.totals
    to_beat = totals.total_time - _ROUNDING if totals.served >= len(small.items) else math.inf
    search = _Search(small, to_beat)
    is_proven = search.run(budget)
    if search.best is None or search.rank(search.best) >= (-totals.served, totals.total_time):
        return Found(known, is_proven)
    return Found(carry_out_given(batch, list(search.steps_to(search.best))), is_proven)


class _Search:
    def __init__(self, batch: SmallBatch, to_beat: float) -> None:
        self._batch, self._to_beat = batch, to_beat
        self._commands = [Commands(batch, aisle) for aisle in batch.aisles]
        self._start = DWELL if batch.parks else STATION
        self._ways: dict[_State, _Way] = {}
        self._open: list[tuple[float, int, float, _State]] = []
        self._serials = count()
        self.best: _State | None = None
        """Of the states in which the cranes have stopped work."""

    def rank(self, state: _State) -> tuple[int, float]:
        return -state.done.bit_count(), self._ways[state].seconds

    def run(self, budget: Budget) -> bool:
        """Returns whether it came to its end."""
        self._reach(_State(self._batch.racks, 0, 0, self._start), _Way(0.0, None, ()))
        tried = 0
        while self._open and self._open[0][0] < self._to_beat:
            if tried > budget.steps or budget.seconds_left() <= 0:
                return False
            _, _, seconds, state = heapq.heappop(self._open)
            if seconds > self._ways[state].seconds:
                continue
            racks, done, aisle, position = state
            for command in self._commands[aisle].after(racks, done, position):
                following = _State(command.racks, command.done, aisle, command.position)
                self._reach(following, _Way(seconds + command.seconds, state, command.stops))
                tried += 1
        return True

    def _reach(self, state: _State, way: _Way) -> None:
        batch, known = self._batch, self._ways.get(state)
        if known and known.seconds <= way.seconds + _ROUNDING:
            return
        promise = way.seconds + batch.least_to_come(state.racks, state.done)
        if promise >= self._to_beat:
            return
        self._ways[state] = way
        if state.aisle < len(self._commands):
            heapq.heappush(self._open, (promise, -next(self._serials), way.seconds, state))
            parking = batch.travel[state.position][DWELL] if batch.parks else 0.0
            is_last = state.aisle + 1 == len(self._commands)
            if (
                not is_last
                or self.best is None
                or state.done.bit_count() >= self.best.done.bit_count()
            ):
                following = _State(state.racks, state.done, state.aisle + 1, self._start)
                self._reach(following, _Way(way.seconds + parking, state, ()))
        elif self.best is None or self.rank(state) <= self.rank(self.best):
            self.best = state
            if state.done.bit_count() == len(batch.items):
                self._to_beat = way.seconds - _ROUNDING

    def steps_to(self, state: _State) -> Iterator[Step]:
        commands = []
        way = self._ways[state]
        while way.before:
            commands.append(way.stops)
            way = self._ways[way.before]
        for trip, stops in enumerate(reversed(commands)):
            steps: list[Step] = []
            for stop in stops:
                step = self._step(stop, trip)
                if steps and step.retrieval and not steps[-1].retrieval:
                    stored = steps.pop()
                    step = replace(step, storage=stored.storage, storage_bin=stored.storage_bin)
                steps.append(step)
            yield from steps

    def _step(self, stop: Stop, trip: int) -> Step:
        bin_at, step = self._batch.bin_at, Step(trip=trip)
        if stop.move:
            source, target = map(bin_at, stop.move)
            step = replace(step, relocation_from=source, relocation_to=target)
        if stop.item is None:
            return step
        if stop.item.stores:
            return replace(step, storage=stop.item.request.id, storage_bin=bin_at(stop.slot))
        return replace(step, retrieval=stop.item.request.id, retrieval_bin=bin_at(stop.slot))

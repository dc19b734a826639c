"""What each way of pairing some storages and retrievals would cost, as tables to choose by.

The costs are those of `Costs`: seconds or kWh, for one shuttle, from the station and back to it.
They are estimates where a stock leaves a bin open or calls for a relocation, and for a crane that
waits elsewhere. The figures of a result come from the net, and never from here.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from asrs_models.bins import Bin
from asrs_models.costs import Costs, Point
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.free_bins import FreeBins
from asrs_models.inventory.jobs import Job
from asrs_models.tasks import Visit
from optimizers.arrays import Floats

NONE = -1
"""The index of the missing half of a single command: the last row or column of a table."""

_CELLS_AT_A_TIME = 2**18


class _Stops(NamedTuple):
    """Where the crane stops, and with what load: an entry for each row, or for each column."""

    columns: Floats
    tiers: Floats
    depths: Floats
    kg: Floats

    @property
    def lanes(self) -> Point:
        return self.columns, self.tiers


class CommandCosts:
    """Storages are rows, retrievals columns. An open storage gets the best bin for each column.

    This is hot: a dispatcher makes one for each command.
    """

    def __init__(
        self,
        costs: Costs,
        storages: Sequence[Visit],
        retrievals: Sequence[Visit],
        is_open: Sequence[bool] = (),
        free_bins: FreeBins | None = None,
    ) -> None:
        self.shape = len(storages), len(retrievals)
        self._costs = costs
        self._storages = _stops_of(storages, costs)
        self._retrievals = _stops_of(retrievals, costs)
        self._stored = self._to_store(self._storages)
        self.finish = costs.fork("retrieval", self._retrievals.depths.astype(int))
        """For each retrieval, from reaching its lane to the end of the command."""
        self.finish[:NONE] += costs.delivery(self._retrievals.lanes, self._retrievals.kg)[:NONE]
        self._is_open = np.zeros(len(storages) + 1, bool)
        if free_bins and any(is_open):
            self._choose_open_bins(is_open, free_bins)

    def _choose_open_bins(self, is_open: Sequence[bool], free_bins: FreeBins) -> None:
        """All open storages share one row of costs, which is that of the heaviest load."""
        best = free_bins.best(np.column_stack(self._retrievals.lanes))
        if best is None:
            return
        _, columns, tiers, depths = best.T.astype(float)
        stops = _Stops(columns, tiers, depths, np.full(len(best), self._storages.kg.max()))
        self._is_open[:NONE] = is_open
        self._open_stored = self._to_store(stops)
        self._open_empty = self._costs.travel(stops.lanes, self._retrievals.lanes)

    def legs(self, rows: slice = slice(None)) -> tuple[Floats, Floats]:
        """For these rows and every column: until the load is stored, and the empty leg."""
        starts = self._storages.columns[rows, None], self._storages.tiers[rows, None]
        empty = self._costs.travel(starts, self._retrievals.lanes)
        stored = np.broadcast_to(self._stored[rows, None], empty.shape)
        is_open = self._is_open[rows]
        if is_open.any():
            stored = np.where(is_open[:, None], self._open_stored, stored)
            empty[is_open] = self._open_empty
        return stored, empty

    def whole(self, rows: slice = slice(None)) -> Floats:
        """For these rows and every column: the command from its start to its end."""
        stored, empty = self.legs(rows)
        return stored + empty + self.finish

    @property
    def may_lose_by_pairing(self) -> bool:
        """With synchronized axes, a quick empty leg can take more energy than two slow ones."""
        return bool(self._costs.energy and self._costs.energy.synchronize_axes)

    @property
    def open_rows(self) -> int:
        return int(self._is_open.sum())

    def to_store(self) -> Floats:
        """For each storage with a settled bin, from the start until its load is in it."""
        return self._stored[:NONE]

    def singles(self) -> tuple[Floats, Floats]:
        """Each storage and each retrieval as a command of its own."""
        storing = self._stored + self._costs.travel(self._storages.lanes, self._costs.station)
        if self._is_open.any():
            storing[self._is_open] = self._open_stored[NONE] + self._open_empty[NONE]
        (retrieving,) = self.whole(rows=slice(NONE, None))
        return storing[:NONE], retrieving[:NONE]

    def savings(self) -> Iterator[tuple[slice, Floats]]:
        """What each dual command saves against two single ones, some rows at a time."""
        storing, retrieving = self.singles()
        step = _CELLS_AT_A_TIME // (self.shape[1] + 1) + 1
        for first in range(0, self.shape[0], step):
            rows = slice(first, min(first + step, self.shape[0]))
            yield rows, storing[rows, None] + retrieving - self.whole(rows)[:, :NONE]

    def _to_store(self, stops: _Stops) -> Floats:
        there = self._costs.travel(self._costs.station, stops.lanes, stops.kg)
        return there + self._costs.fork("storage", stops.depths.astype(int))


def _stops_of(visits: Sequence[Visit], costs: Costs) -> _Stops:
    """With a last entry for the missing half of a command: at the station, at depth 0."""
    stops = [(visit.bin.column, visit.bin.tier, visit.bin.depth, visit.kg) for visit in visits]
    missing_half = (*costs.station, 0, 0)
    return _Stops(*np.array([*stops, missing_half], float).T)


def costs_of_jobs(
    aisle: Aisle,
    storages: Sequence[Job],
    retrievals: Sequence[Job],
    guess: Callable[[Job], Bin | None] = lambda job: None,
    has_choice: bool = True,
) -> CommandCosts:
    """The costs of commands in an aisle as it stands, with a relocation for each blocked load.

    `guess` may tell where a load will be that is not yet stored. Without `has_choice`, an open
    storage goes to that bin too, in place of the best free one.
    """
    has_choice = has_choice and aisle.costs.warehouse.allocation == "on-the-way"
    rows = [visit_of(job, guess(job) or aisle.planned_bin(job)) for job in storages]
    columns = [visit_of(job, guess(job)) for job in retrievals]
    is_open = [job.bin is None and has_choice for job in storages]
    command_costs = CommandCosts(aisle.costs, rows, columns, is_open, aisle.free_bins)
    blocked = [column for column, job in enumerate(retrievals) if aisle.is_blocked(job)]
    if blocked:
        command_costs.finish[blocked] += aisle.costs.relocation
    return command_costs


def visit_of(job: Job, guess: Bin | None) -> Visit:
    """With no bin and no guess, the first bin of one of the aisle's racks stands in."""
    bin_ = job.bin or guess or Bin(rack=2 * job.unit.aisle, column=1, tier=1, depth=1)
    return Visit(job.request, bin_, job.kg)


def job_at(jobs: Sequence[Job], index: int) -> Job | None:
    return None if index == NONE else jobs[index]

"""What each way of pairing some storages and retrievals would cost."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from asrs_models.bins import Bin
from asrs_models.costs import Costs
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.free_bins import FreeBins
from asrs_models.inventory.jobs import Job
from asrs_models.tasks import Visit
from optimizers.arrays import Floats

NONE = -1
"""The index of the missing half of a single command: the last row or column of a table."""

_CELLS_AT_A_TIME = 2**18


class CommandCosts:
    """Storages are rows, retrievals columns. An open storage gets the best bin for each column."""

    def __init__(
        self,
        costs: Costs,
        storages: Sequence[Visit],
        retrievals: Sequence[Visit],
        is_open: ArrayLike = False,
        free_bins: FreeBins | None = None,
    ) -> None:
        self.shape = len(storages), len(retrievals)
        self._costs = costs
        self._s, self._r = (_as_array(visits, costs) for visits in (storages, retrievals))
        self._stored = self._to_store(self._s)
        columns, tiers, depths, kg = self._r
        self.finish = costs.fork("retrieval", depths.astype(int))
        """For each retrieval, from reaching its lane to the end of the command."""
        self.finish += costs.travel((columns, tiers), costs.station, kg)
        self._is_open = np.append(np.broadcast_to(is_open, len(storages)), False).astype(bool)
        best = free_bins.best(self._r[:2].T) if free_bins and self._is_open.any() else None
        if best is None:
            self._is_open[:] = False
        else:
            stops = np.vstack([best[:, 1:].T, np.full(len(best), self._s[3].max())])
            self._open_stored = self._to_store(stops)
            self._open_empty = costs.travel((stops[0], stops[1]), (columns, tiers))

    def legs(self, rows: slice = slice(None)) -> tuple[Floats, Floats]:
        """For these rows and every column: until the load is stored, and the empty leg."""
        s, r, is_open = self._s[:, rows, None], self._r, self._is_open[rows]
        empty = self._costs.travel((s[0], s[1]), (r[0], r[1]))
        stored = np.broadcast_to(self._stored[rows, None], empty.shape)
        if is_open.any():
            stored = np.where(is_open[:, None], self._open_stored, stored)
            empty[is_open] = self._open_empty
        return stored, empty

    def whole(self, rows: slice = slice(None)) -> Floats:
        stored, empty = self.legs(rows)
        return stored + empty + self.finish

    @property
    def open_rows(self) -> int:
        return int(self._is_open.sum())

    def to_store(self) -> Floats:
        """For each storage with a settled bin, from the start until its load is in it."""
        return self._stored[:NONE]

    def singles(self) -> tuple[Floats, Floats]:
        """Each storage and each retrieval as a command of its own."""
        storing = self._stored + self._costs.travel((self._s[0], self._s[1]), self._costs.station)
        if self._is_open.any():
            storing[self._is_open] = self._open_stored[NONE] + self._open_empty[NONE]
        return storing[:NONE], self.whole(slice(NONE, None))[0, :NONE]

    def savings(self) -> Iterator[tuple[slice, Floats]]:
        """What each dual command saves against two single ones, some rows at a time."""
        storing, retrieving = self.singles()
        step = _CELLS_AT_A_TIME // (self.shape[1] + 1) + 1
        for first in range(0, self.shape[0], step):
            rows = slice(first, min(first + step, self.shape[0]))
            yield rows, storing[rows, None] + retrieving - self.whole(rows)[:, :NONE]

    def _to_store(self, stops: Floats) -> Floats:
        columns, tiers, depths, kg = stops
        costs = self._costs
        there = costs.travel(costs.station, (columns, tiers), kg)
        return there + costs.fork("storage", depths.astype(int))


def _as_array(visits: Sequence[Visit], costs: Costs) -> Floats:
    """Columns, tiers, depths and kg. The missing half of a command lies at the station."""
    return np.array([*((*v.bin[1:], v.kg) for v in visits), (*costs.station, 0, 0)], float).T


def costs_of_jobs(
    aisle: Aisle,
    storages: Sequence[Job],
    retrievals: Sequence[Job],
    guess: Callable[[Job], Bin | None] = lambda job: None,
    has_choice: bool = True,
) -> CommandCosts:
    """`guess` may tell where a load will be that is not yet stored."""
    rows, columns = ([visit_of(job, guess(job)) for job in jobs] for jobs in (storages, retrievals))
    is_open = [job.bin is None and has_choice for job in storages]
    estimates = CommandCosts(aisle.costs, rows, columns, is_open, aisle.free_bins)
    if blocked := [j for j, job in enumerate(retrievals) if aisle.is_blocked(job)]:
        estimates.finish[blocked] += aisle.costs.relocation
    return estimates


def visit_of(job: Job, guess: Bin | None) -> Visit:
    return Visit(job.request, job.bin or guess or Bin(2 * job.unit.aisle, 1, 1, 1), job.kg)

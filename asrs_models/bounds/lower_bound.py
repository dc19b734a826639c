"""Lower bounds: values of an objective that no schedule of the same requests can beat.

All rest on the triangle inequality of the crane's moves: leaving a request or a relocation out of a
command never makes it dearer. A request whose bin is not settled is left out, but for its fork.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

import numpy as np

from asrs_models.bounds.sku_choices import sku_choices
from asrs_models.bounds.tardiness import least_tardiness
from asrs_models.choices import TIMED, Objective, Pick
from asrs_models.costs import Costs
from asrs_models.dispatching.command_costs import CommandCosts
from asrs_models.dispatching.dual_commands import best_pairing
from asrs_models.inventory.free_bins import FreeBins
from asrs_models.stock import Load
from asrs_models.tasks import Task, Visit, sides_of
from asrs_models.warehouse import GRAVITY, JOULES_PER_KWH, EnergyModel

MOST_CELLS = 2_000**2
"""Beyond an assignment of this size, each request is given its best partner instead."""

_LAST_RELEASES = 200


class LowerBound:
    """For the requests that a schedule serves. If it takes the oldest loads, for those that do."""

    def __init__(
        self,
        schedule: Sequence[Task],
        costs: Costs,
        objective: Objective,
        stock: Sequence[Load] | None,
        pick: Pick,
    ) -> None:
        self._costs, self._objective, self._stock = costs, objective, stock
        self._settled: defaultdict[int, list[Visit]] = defaultdict(list)
        self._loose: list[Visit] = []
        visits = [visit for task in schedule for visit in task.visits]
        self._retrievals = [visit for visit in visits if visit.request.type == "retrieval"]
        self._choices = sku_choices(visits, stock or (), pick)
        # A load that is moved aside while the crane has time to spare may end up nearer.
        rears = [visit.request.bin or visit.bin for visit in visits if stock is not None]
        movable = {b.at_depth(1) for b in rears if b.depth == 2} if objective in TIMED else set()
        for visit in visits:
            request, bin_ = visit.request, visit.request.bin
            if bin_ is None and request.type == "retrieval":
                choice = self._choices[request.sku]
                # If all its loads must go, the order alone depends on which request gets which.
                is_sure = choice.is_forced and (choice.wanted == 1 or objective == "time")
                bin_ = visit.bin if is_sure and visit.bin in choice.bins else None
            if bin_ is None or (request.type == "retrieval" and bin_ in movable):
                self._loose.append(visit)
            else:
                self._settled[bin_.aisle].append(visit._replace(bin=bin_))

    def value(self) -> float:
        """In seconds, or for the objective `energy` in the unit of the costs."""
        if self._objective not in TIMED:
            return self._busy()
        aisles = [self.of_aisle(aisle) for aisle in self._settled]
        done = [(v.request, v.request.release + self._fork(v)) for v in self._loose]
        if self._objective == "tardiness":
            return sum(aisles) + sum(max(0.0, end - r.due) for r, end in done if r.due is not None)
        shared = self._busy() / self._costs.warehouse.aisles if self._loose else 0.0
        return max(shared, *aisles, *(end for _, end in done), 0.0)

    def is_optimum(self) -> bool:
        """Whether the bound is the optimum, as it is where the whole problem is an assignment."""
        cells = (math.prod(map(len, sides_of(visits))) for visits in self._settled.values())
        is_small = max(cells, default=0) <= MOST_CELLS
        return self._stock is None and self._objective not in TIMED and is_small

    def of_aisle(self, aisle: int) -> float:
        """The makespan or the tardiness of one crane."""
        visits = self._settled.get(aisle, [])
        if self._objective == "tardiness":
            return least_tardiness(visits, self._costs)
        # Whatever is released from some time on must all be done after that time.
        visits = sorted(visits, key=lambda visit: visit.request.release)
        releases = [visit.request.release for visit in visits]
        firsts = {0, *range(max(0, len(visits) - _LAST_RELEASES), len(visits))} if visits else set()
        return max(
            (
                releases[i] + _least_cost(_estimates(visits[i:], self._costs))
                for i in firsts
                if i == 0 or releases[i - 1] < releases[i]
            ),
            default=0.0,
        )

    def _busy(self) -> float:
        costs, loose = self._costs, self._loose
        # In one aisle, an open storage can do no better than the best bin that may be free for it.
        if self._stock is not None and costs.warehouse.aisles == 1 and costs.energy is None:
            visits = [*self._settled[1], *(v for v in loose if v.request.type == "storage")]
            loose = [visit for visit in loose if visit.request.type == "retrieval"]
            free_bins = self._ever_free(self._stock, any_may_leave=bool(loose))
            total = _least_cost(_estimates(visits, costs, free_bins))
        else:
            total = sum(_least_cost(_estimates(v, costs)) for v in self._settled.values())
        total += sum(map(self._fork, loose))
        if costs.energy:
            return total - self._recoverable(loose, costs.energy)
        return max(total, self._fetching()) if self._loose else total

    def _fetching(self) -> float:
        """Each retrieval needs a command of its own, to the nearest load that it may get."""
        costs, rack = self._costs, self._costs.warehouse.rack
        nearest = np.clip(np.round(costs.station), 1, (rack.columns, rack.tiers))
        anywhere = 2 * float(costs.travel(costs.station, tuple(nearest)))
        anywhere += costs.least_fork("retrieval")
        named = [v._replace(bin=v.request.bin) for v in self._retrievals if v.request.bin]
        total = float(CommandCosts(costs, [], named).singles()[1].sum())
        for choice in self._choices.values():
            loads = [self._retrievals[0]._replace(bin=bin_) for bin_ in choice.bins]
            trips = [*CommandCosts(costs, [], loads).singles()[1], *[anywhere] * choice.coming]
            total += float(sum(sorted(trips)[: choice.wanted]))
        visits = (*self._loose, *chain(*self._settled.values()))
        return total + sum(self._fork(v) for v in visits if v.request.type == "storage")

    def _recoverable(self, loose: Sequence[Visit], model: EnergyModel) -> float:
        """What loads may give back on ways down that the bound has left out."""
        warehouse = self._costs.warehouse
        top, station = warehouse.rack.tiers, warehouse.station.tier
        drops = {"storage": max(0.0, station - 1), "retrieval": max(0.0, top - station)}
        kg_tiers = model.recovery * sum(visit.kg * drops[visit.request.type] for visit in loose)
        if self._stock is not None and warehouse.rack.depth > 1:
            # A heavy load that is relocated downwards gives back more than the lift then needs.
            lift = model.lift_mass * (1 / model.efficiency - model.recovery)
            visits = (*loose, *chain(*self._settled.values()))
            masses = [model.load_mass if s.weight is None else s.weight for s in self._stock]
            masses += [visit.kg for visit in visits]
            kg_tiers += (top - 1) * sum(max(0.0, model.recovery * kg - lift) for kg in masses)
        return kg_tiers * GRAVITY * warehouse.bin.height / JOULES_PER_KWH

    def _ever_free(self, stock: Sequence[Load], any_may_leave: bool) -> FreeBins:
        free_bins = FreeBins(self._costs)
        is_full = np.zeros((*free_bins.depth.shape, 3), bool)
        leaving = {v.bin for v in self._settled[1] if v.request.type == "retrieval"}
        for load in () if any_may_leave else stock:
            if load.bin not in leaving:
                is_full[load.rack - 1, load.column - 1, load.tier - 1, load.depth] = True
        for depth in range(1, self._costs.warehouse.rack.depth + 1):
            price = np.where(is_full[..., depth], np.inf, self._costs.fork("storage", depth))
            free_bins.depth[price < free_bins.price] = depth
            free_bins.price = np.minimum(price, free_bins.price)
        return free_bins

    def _fork(self, visit: Visit) -> float:
        return self._costs.least_fork(visit.request.type)


def _estimates(
    visits: Sequence[Visit], costs: Costs, free_bins: FreeBins | None = None
) -> CommandCosts:
    storages, retrievals = sides_of(visits)
    is_open = [visit.request.bin is None for visit in storages]
    return CommandCosts(costs, storages, retrievals, is_open, free_bins)


def _least_cost(estimates: CommandCosts) -> float:
    alone = float(sum(side.sum() for side in estimates.singles()))
    storages, retrievals = estimates.shape
    if storages * retrievals <= MOST_CELLS:
        return alone - best_pairing(estimates).saving
    # Prices on the requests that cover each pair's saving bound the total of any pairing.
    by_row, by_column = estimates.singles()[0] / 2, np.zeros(retrievals)
    for rows, savings in estimates.savings():
        by_column = np.maximum(by_column, (savings - by_row[rows, None]).max(axis=0))
    for rows, savings in estimates.savings():
        by_row[rows] = (savings - by_column).max(axis=1).clip(0)
    duals = min(storages, retrievals)
    return alone - float(sum(np.sort(prices)[::-1][:duals].sum() for prices in (by_row, by_column)))

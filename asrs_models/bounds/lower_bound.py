"""The lower bound on each objective, for the requests that a schedule serves.

All rest on the triangle inequality of the crane's moves: leaving a request or a relocation out of a
command never makes it dearer. A request is *settled* if every schedule must serve it at one bin.
The settled ones are paired at the least cost. The others are left out, but for their forks.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

import numpy as np

from asrs_models.bins import Bin
from asrs_models.bounds.fetching import least_to_fetch
from asrs_models.bounds.other_cranes import (
    least_in_tours,
    least_with_shuttles,
    most_saved_by_staying,
)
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
"""Beyond an assignment of this size, its saving is bounded in place of being found."""

_LAST_RELEASES = 200  # each costs an assignment, and the late ones bound the makespan best


class LowerBound:
    """For the requests that a schedule serves. If it takes the oldest loads, for those that do."""

    def __init__(
        self,
        schedule: Sequence[Task],
        costs: Costs,
        objective: Objective,
        stock: Sequence[Load] | None,
        pick: Pick,
        origins: Sequence[tuple[str | None, Bin | None]],
    ) -> None:
        """`origins` has each served retrieval by sku, and where its load stood at the start."""
        warehouse, model = costs.warehouse, costs.energy
        self._has_one_shuttle = warehouse.crane.shuttles == 1
        self._is_plain = self._has_one_shuttle and costs.returns
        # At a lower speed a detour can save energy, so the bound leaves out what speed costs.
        is_slowed = model and model.synchronize_axes and (stock is not None or not self._is_plain)
        if is_slowed or (model and model.slowest_speed < 1):
            costs, self._is_plain = Costs(warehouse, in_kwh=True, brakes=False), False
        self._costs, self._objective, self._stock = costs, objective, stock
        self._visits = visits = [visit for task in schedule for visit in task.visits]
        self._choices = sku_choices(visits, origins, stock or (), pick)
        self._settled: defaultdict[int, list[Visit]] = defaultdict(list)
        """By aisle."""
        self._unsettled: list[Visit] = []
        movable = self._movable_fronts(visits)
        for visit in visits:
            bin_ = self._certain_bin(visit)
            if bin_ is None or (visit.request.type == "retrieval" and bin_ in movable):
                self._unsettled.append(visit)
            else:
                self._settled[bin_.aisle].append(visit._replace(bin=bin_))

    def value(self) -> float:
        """In seconds, or for the objective `energy` in the unit of the costs."""
        if self._objective == "makespan":
            return self._makespan()
        if self._objective == "tardiness":
            return self._tardiness()
        return self._total_cost()

    def is_optimum(self) -> bool:
        """Whether the bound is the optimum, as it is where the whole problem is an assignment."""
        if self._stock is not None or self._objective in TIMED or not self._is_plain:
            return False
        sides = map(sides_of, self._settled.values())
        return all(len(storages) * len(retrievals) <= MOST_CELLS for storages, retrievals in sides)

    def of_aisle(self, aisle: int) -> float:
        """The makespan or the tardiness of one crane."""
        visits = self._settled.get(aisle, [])
        if self._objective == "tardiness":
            return least_tardiness(visits, self._costs)
        # Whatever is released from some time on must all be done after that time.
        visits = sorted(visits, key=lambda visit: visit.request.release)
        ends = []
        for first, visit in enumerate(visits):
            release = visit.request.release
            is_among_the_last = first >= len(visits) - _LAST_RELEASES
            if first == 0 or (is_among_the_last and visits[first - 1].request.release < release):
                ends.append(release + self._of_one_crane(visits[first:]))
        return max(ends, default=0.0)

    def _movable_fronts(self, visits: Sequence[Visit]) -> set[Bin]:
        """A load that is moved aside while the crane has time to spare may end up nearer."""
        if self._stock is None or self._objective not in TIMED:
            return set()
        bins = (visit.request.bin or visit.bin for visit in visits)
        return {bin_.at_depth(1) for bin_ in bins if bin_.depth == 2}

    def _certain_bin(self, visit: Visit) -> Bin | None:
        """The bin that a request names, or the one that its sku leaves it."""
        request = visit.request
        if request.bin or request.type == "storage":
            return request.bin
        choice = self._choices[request.sku]
        # If all its loads must go, the order alone depends on which request gets which.
        is_certain = choice.is_forced and (choice.wanted == 1 or self._objective == "time")
        return visit.bin if is_certain and visit.bin in choice.bins else None

    def _makespan(self) -> float:
        ends = [self.of_aisle(aisle) for aisle in self._settled]
        if self._unsettled:
            ends += map(self._earliest_end, self._unsettled)
            ends.append(self._total_cost() / self._costs.warehouse.aisles)
        return max(ends, default=0.0)

    def _tardiness(self) -> float:
        settled = sum(self.of_aisle(aisle) for aisle in self._settled)
        unsettled = sum(
            max(0.0, self._earliest_end(visit) - visit.request.due)
            for visit in self._unsettled
            if visit.request.due is not None
        )
        return settled + unsettled

    def _earliest_end(self, visit: Visit) -> float:
        return visit.request.release + self._fork(visit)

    def _total_cost(self) -> float:
        """The busy time or the energy of all cranes."""
        costs, left_out = self._costs, self._unsettled
        # In one aisle, an open storage can do no better than the best bin that may be free for it.
        is_in_seconds = self._is_plain and costs.energy is None
        if self._stock is not None and costs.warehouse.aisles == 1 and is_in_seconds:
            open_storages, left_out = sides_of(self._unsettled)
            free_bins = self._ever_free(self._stock, any_may_leave=bool(left_out))
            total = _least_cost([*self._settled[1], *open_storages], costs, free_bins)
        else:
            total = sum(map(self._of_one_crane, self._settled.values()))
        total += sum(map(self._fork, left_out))
        if costs.energy:
            is_weighed = self._has_one_shuttle and costs.returns
            return total - self._recoverable(left_out if is_weighed else self._visits, costs.energy)
        if self._stock is None or not self._has_one_shuttle:
            return total
        fetching = least_to_fetch(self._visits, self._choices, self._stock, costs)
        _, retrievals = sides_of(self._visits)
        saved = most_saved_by_staying(len(retrievals), costs)
        saved += (costs.warehouse.aisles - 1) * most_saved_by_staying(0, costs)
        return max(total, fetching - saved)

    def _of_one_crane(self, visits: Sequence[Visit]) -> float:
        """With no waiting and no relocations."""
        costs = self._costs
        if not self._has_one_shuttle:
            least = least_with_shuttles(visits, costs)
        elif costs.returns:
            return _least_cost(visits, costs)
        else:
            least = _least_cost([visit._replace(kg=0.0) for visit in visits], costs)
        _, retrievals = sides_of(visits)
        least -= most_saved_by_staying(len(retrievals), costs)
        return least if costs.energy else max(least, least_in_tours(visits, costs))

    def _recoverable(self, left_out: Sequence[Visit], model: EnergyModel) -> float:
        """What loads may give back on ways down that the bound has left out."""
        warehouse = self._costs.warehouse
        top, (_, station), (_, output) = (
            warehouse.rack.tiers,
            self._costs.station,
            self._costs.output,
        )
        drops = {"storage": max(0.0, station - 1), "retrieval": max(0.0, top - output)}
        kg_tiers = model.recovery * sum(visit.kg * drops[visit.request.type] for visit in left_out)
        if self._stock is not None and warehouse.rack.depth > 1:
            # A heavy load that is relocated downwards gives back more than the lift then needs.
            lift = model.lift_mass * (1 / model.efficiency - model.recovery)
            visits = (*left_out, *chain(*self._settled.values()))
            weights = (load.weight for load in self._stock)
            masses = [model.load_mass if weight is None else weight for weight in weights]
            masses += [visit.kg for visit in visits]
            kg_tiers += (top - 1) * sum(max(0.0, model.recovery * kg - lift) for kg in masses)
        return kg_tiers * GRAVITY * warehouse.bin.height / JOULES_PER_KWH

    def _ever_free(self, stock: Sequence[Load], any_may_leave: bool) -> FreeBins:
        """The bins of the only aisle that are free at some time, in some schedule."""
        free_bins = FreeBins(self._costs)
        is_full = np.zeros((*free_bins.depth.shape, 3), bool)  # by lane, and by depth from 1
        leaving = {visit.bin for visit in self._settled[1] if visit.request.type == "retrieval"}
        if not any_may_leave:
            for load in stock:
                if load.bin not in leaving:
                    is_full[load.rack - 1, load.column - 1, load.tier - 1, load.depth] = True
        for depth in range(1, self._costs.warehouse.rack.depth + 1):
            price = np.where(is_full[..., depth], np.inf, self._costs.fork("storage", depth))
            free_bins.depth[price < free_bins.price] = depth
            free_bins.price = np.minimum(price, free_bins.price)
        return free_bins

    def _fork(self, visit: Visit) -> float:
        return self._costs.least_fork(visit.request.type)


def _least_cost(visits: Sequence[Visit], costs: Costs, free_bins: FreeBins | None = None) -> float:
    """Of one crane that serves these visits, with no waiting and no relocations."""
    storages, retrievals = sides_of(visits)
    is_open = [visit.request.bin is None for visit in storages]
    command_costs = CommandCosts(costs, storages, retrievals, is_open, free_bins)
    storing, retrieving = command_costs.singles()
    alone = float(storing.sum() + retrieving.sum())
    if len(storages) * len(retrievals) <= MOST_CELLS:
        return alone - best_pairing(command_costs).saving
    return alone - _most_saving(command_costs)


def _most_saving(command_costs: CommandCosts) -> float:
    """What no pairing saves more than, where there are too many pairs to find the best.

    Each request gets a price, such that the two of any pair add up to at least its saving. This is
    a feasible solution of the assignment's dual.
    """
    storing, retrieving = command_costs.singles()
    by_row, by_column = storing / 2, np.zeros(len(retrieving))
    for rows, savings in command_costs.savings():
        by_column = np.maximum(by_column, (savings - by_row[rows, None]).max(axis=0))
    for rows, savings in command_costs.savings():
        by_row[rows] = (savings - by_column).max(axis=1).clip(0)
    pairs = min(command_costs.shape)
    dearest_rows = np.sort(by_row)[::-1][:pairs]
    dearest_columns = np.sort(by_column)[::-1][:pairs]
    return float(dearest_rows.sum() + dearest_columns.sum())

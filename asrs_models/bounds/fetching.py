"""A bound on the busy time of cranes with one shuttle, where a stock leaves loads and bins open.

Each retrieval needs a command of its own. It goes to the cheapest load that it may get, and must
move a front load that nobody wants. A storage then adds its fork, and a detour to a lane that can
have room.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from asrs_models.bins import Bin
from asrs_models.bounds.sku_choices import SkuChoice
from asrs_models.costs import Costs
from asrs_models.inventory.zones import lane_trips
from asrs_models.stock import Load
from asrs_models.tasks import Visit, sides_of
from optimizers.arrays import Floats

_MOST_DETOURS = 20_000_000  # loads times the points of a rack face


def least_to_fetch(
    visits: Sequence[Visit],
    choices: Mapping[str | None, SkuChoice],
    stock: Sequence[Load],
    costs: Costs,
) -> float:
    storages, retrievals = sides_of(visits)
    named = [visit.request.bin for visit in retrievals if visit.request.bin]
    may_leave = {*named, *(bin_ for choice in choices.values() for bin_ in choice.bins)}
    full = {load.bin for load in stock}
    bins = sorted(may_leave)
    seconds = _alone(bins, costs)
    depths = range(1, costs.warehouse.rack.depth + 1)
    least_move = min(costs.moving_forks(1, depth) for depth in depths)
    is_blocked = [
        b.depth == 2 and b.at_depth(1) in full and b.at_depth(1) not in may_leave for b in bins
    ]
    moves = dict(zip(bins, (least_move * np.array(is_blocked)).tolist(), strict=True))

    total = len(storages) * costs.least_fork("storage")
    nearest = float(lane_trips(costs).min())
    storing_alone = nearest if costs.output == costs.station else 0.0
    total += max(0, len(storages) - len(retrievals)) * storing_alone
    # Only loads that stand in the racks from the start have a known way.
    are_known = not any(choice.coming for choice in choices.values())
    are_open = not any(visit.request.bin for visit in storages)
    if len(storages) >= len(retrievals) and are_known and are_open:
        seconds += np.minimum(_detours(bins, full - may_leave, costs), storing_alone)
    cost_of = dict(zip(bins, seconds.tolist(), strict=True))

    total += sum(cost_of[bin_] for bin_ in named) + sum(moves[bin_] for bin_ in set(named))
    from_anywhere = nearest + costs.way_back + costs.least_fork("retrieval")
    for choice in choices.values():
        own = {bin_: cost_of[bin_] + moves[bin_] * (bin_ not in named) for bin_ in choice.bins}
        others = [own[bin_] for bin_ in choice.bins - choice.forced]
        others += [from_anywhere] * choice.coming
        total += sum(own[bin_] for bin_ in choice.forced)
        total += sum(sorted(others)[: choice.wanted - len(choice.forced)])
    return total


def _alone(bins: Sequence[Bin], costs: Costs) -> Floats:
    """The single command that retrieves from each."""
    _, columns, tiers, depths = np.array(bins, int).reshape(-1, 4).T
    trips = costs.travel(costs.station, (columns, tiers)) + costs.delivery((columns, tiers))
    return trips + costs.fork("retrieval", depths)


def _detours(bins: Sequence[Bin], staying: set[Bin], costs: Costs) -> Floats:
    """For each: what a stop at another lane that can have room adds to the way there."""
    rack, detours = costs.warehouse.rack, np.zeros(len(bins))
    if len(bins) * rack.columns * rack.tiers > _MOST_DETOURS:
        return detours
    # A lane whose front load stays has room only once that is moved, as for a load behind it.
    has_room = np.ones((2 * costs.warehouse.aisles + 1, rack.columns, rack.tiers), bool)
    for bin_ in staying - {each.at_depth(1) for each in bins}:
        if bin_.depth == 1:
            has_room[bin_.rack, bin_.column - 1, bin_.tier - 1] = False
    grid = np.arange(1.0, rack.columns + 1)[:, None], np.arange(1.0, rack.tiers + 1)
    from_station = costs.travel(costs.station, grid)
    for number, bin_ in enumerate(bins):
        own = bin_.column - 1, bin_.tier - 1
        opposite = has_room[bin_.rack + 1 if bin_.rack % 2 else bin_.rack - 1]
        stops = has_room[bin_.rack] | opposite
        stops[own] = opposite[own]
        ways = (from_station + costs.travel(grid, bin_.point))[stops]
        detours[number] = ways.min(initial=np.inf) - from_station[own]
    return detours

"""The loads that the retrievals of each sku could have got, which a lower bound must allow for."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from asrs_models.bins import Bin
from asrs_models.choices import Pick
from asrs_models.stock import Load
from asrs_models.tasks import Visit, sides_of


class SkuChoice(NamedTuple):
    """What the retrievals of one sku may choose from."""

    wanted: int
    """The retrievals that name only this sku."""
    bins: set[Bin]
    """Of the loads in the stock that they may get."""
    coming: int
    """Loads that storages bring, and that they may get."""
    forced: frozenset[Bin] = frozenset()
    """Of those of the `bins` that are so old that they must go."""

    @property
    def is_forced(self) -> bool:
        """Whether they must take all of these loads."""
        return not self.coming and len(self.bins) == self.wanted


def sku_choices(
    visits: Sequence[Visit],
    origins: Sequence[tuple[str | None, Bin | None]],
    stock: Sequence[Load],
    pick: Pick,
) -> dict[str | None, SkuChoice]:
    """The choice for each sku that a retrieval among a schedule's `visits` names without a bin."""
    storages, retrievals = sides_of(visits)
    named = {visit.request.bin for visit in retrievals}
    brought = Counter(visit.request.sku for visit in storages)
    refilled = {visit.request.bin for visit in storages}
    taken, loads = defaultdict(list), defaultdict(list)
    for sku, origin in origins:
        taken[sku].append(origin)
    for load in stock:
        if load.sku in taken and (load.bin not in named or load.bin in refilled):
            loads[load.sku].append(load)
    choices = {}
    for sku, bins in taken.items():
        any_load = SkuChoice(len(bins), {load.bin for load in loads[sku]}, brought[sku])
        if pick == "oldest":
            choices[sku] = _among_the_oldest(loads[sku], bins, brought[sku]) or any_load
        else:
            choices[sku] = any_load
    return choices


def _among_the_oldest(
    loads: Sequence[Load], taken: list[Bin | None], brought: int
) -> SkuChoice | None:
    """The choice that the rule `oldest` leaves, or `None` if the schedule did not keep to it."""
    wanted = len(taken)
    ages = [math.inf if load.age is None else load.age for load in loads]
    youngest = min(sorted(ages, reverse=True)[:wanted], default=0.0)
    oldest = {load.bin for load, age in zip(loads, ages, strict=True) if age >= youngest}
    shortfall = max(0, wanted - len(oldest))
    if sum(bin_ not in oldest for bin_ in taken) > shortfall:
        return None
    older = (load.bin for load, age in zip(loads, ages, strict=True) if age > youngest or shortfall)
    return SkuChoice(wanted, oldest, min(shortfall, brought), frozenset(older) & set(taken))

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
    wanted: int
    """The retrievals that name only this sku."""
    bins: set[Bin]
    """Of the loads in the stock that they may get."""
    coming: int
    """Loads that storages bring, and that they may get."""

    @property
    def is_forced(self) -> bool:
        return not self.coming and len(self.bins) == self.wanted


def sku_choices(
    visits: Sequence[Visit], stock: Sequence[Load], pick: Pick
) -> dict[str | None, SkuChoice]:
    storages, retrievals = sides_of(visits)
    named = {visit.request.bin for visit in retrievals}
    brought = Counter(visit.request.sku for visit in storages)
    refilled = {visit.request.bin for visit in storages}
    taken, loads = defaultdict(list), defaultdict(list)
    for visit in retrievals:
        if visit.request.bin is None:
            taken[visit.request.sku].append(visit.bin)
    for load in stock:
        if load.sku in taken and (load.bin not in named or load.bin in refilled):
            loads[load.sku].append(load)
    choices = {}
    for sku, bins in taken.items():
        choices[sku] = SkuChoice(len(bins), {load.bin for load in loads[sku]}, brought[sku])
        if pick == "oldest":
            ages = [math.inf if load.age is None else load.age for load in loads[sku]]
            youngest = min(sorted(ages, reverse=True)[: len(bins)], default=0.0)
            oldest = {x.bin for x, age in zip(loads[sku], ages, strict=True) if age >= youngest}
            short = max(0, len(bins) - len(oldest))
            if sum(bin_ not in oldest for bin_ in bins) <= short:  # the schedule keeps to the rule
                choices[sku] = SkuChoice(len(bins), oldest, min(short, brought[sku]))
    return choices

"""The loads that stand in the racks, as a user gives them and gets them back.

While commands run, the `inventory` follows each as a `UnitLoad`.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from asrs_models.bins import Bin
from asrs_models.checks import bin_mistake, checked_list, is_amount, load_mistake
from asrs_models.warehouse import Warehouse
from petri.errors import brief


@dataclass(frozen=True, kw_only=True)
class Load:
    """One load in its bin."""

    rack: int
    column: int
    tier: int
    depth: int
    sku: str | None = None
    weight: float | None = None
    """In kg."""
    age: float | None = None
    """Seconds since it was stored. A load with no age counts as older than any with one."""
    storage_class: str | None = None
    """For the allocation `classes`, such as `"A"`. It holds for all loads of the sku."""

    @property
    def bin(self) -> Bin:
        return Bin(self.rack, self.column, self.tier, self.depth)


class LoadChecker:
    """Finds what is wrong with each load of a list in turn."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._limits = warehouse.limits()
        self._seen: dict[Bin, str] = {}

    def mistake(self, load: Load, where: str) -> str | None:
        if not isinstance(load, Load):
            return f"must be a Load, not {brief(load)}."
        mistake = bin_mistake(load.bin, self._limits) or load_mistake(
            load.sku, load.weight, load.storage_class
        )
        if mistake:
            return mistake
        if load.age is not None and not is_amount(load.age):
            return f"age must be a number of seconds from 0 on, not {brief(load.age)}."
        first = self._seen.setdefault(load.bin, where)
        return None if first == where else f"bin {load.bin} already holds a load: see {first}."


def checked_stock(given: Iterable[Load] | None, warehouse: Warehouse) -> list[Load] | None:
    if given is None:
        return None
    return checked_list(given, "load", "load_stock", LoadChecker(warehouse).mistake)

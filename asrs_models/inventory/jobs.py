"""Loads as they move about, and requests once they are tied to a load and a crane.

`allocation` makes both, and the `Aisle` changes them as it carries commands out.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from asrs_models.bins import Bin
from asrs_models.requests import Request


@dataclass(eq=False, slots=True)
class UnitLoad:
    """One load, from before it is stored until it is retrieved."""

    aisle: int
    sku: str | None
    weight: float | None
    kg: float
    """Its weight, or else the energy model's."""
    named_bin: Bin | None
    """The bin by which requests know it. A load whose bin was left open has none."""
    since: float = -math.inf
    """When it came: the release of its storage."""
    bin: Bin | None = None
    """Where it stands now, if it is in the racks."""
    storage: Job | None = None
    retrieval: Job | None = None
    storage_class: str | None = None


@dataclass(eq=False, slots=True)
class Job:
    """A request that has its load, and so its crane."""

    request: Request
    unit: UnitLoad
    after: Job | None = None
    """What must be done first: storing its load, or emptying its bin."""
    done: bool = False

    @property
    def is_storage(self) -> bool:
        return self.request.type == "storage"

    @property
    def kg(self) -> float:
        return self.unit.kg if self.request.weight is None else float(self.request.weight)

    @property
    def bin(self) -> Bin | None:
        """Where the crane must go, if that is settled."""
        return self.unit.bin or self.unit.named_bin


JobPair = tuple[Job | None, Job | None]
"""The storage and the retrieval of one command. A single command lacks one."""

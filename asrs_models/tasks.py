"""A command with its bins settled, ready for a net to time.

An aisle of the `inventory` makes a `Task` of its jobs, and `nets.execution` a `Command` of that.
"""

from collections.abc import Sequence
from typing import NamedTuple

from asrs_models.bins import Bin
from asrs_models.requests import Request


class Visit(NamedTuple):
    """A request, the bin that serves it, and its load's kg."""

    request: Request
    bin: Bin
    kg: float


class Relocation(NamedTuple):
    """Moving a load that stands in the way to another bin."""

    source: Bin
    target: Bin
    kg: float


class Task(NamedTuple):
    """A relocation comes between the storage and the retrieval, or stands alone."""

    storage: Visit | None = None
    retrieval: Visit | None = None
    relocation: Relocation | None = None
    release: float = 0.0

    @property
    def visits(self) -> list[Visit]:
        return [visit for visit in (self.storage, self.retrieval) if visit]

    @property
    def a_bin(self) -> Bin:
        """Any of its bins: all lie in one aisle."""
        return self.relocation.source if self.relocation else self.visits[0].bin


def sides_of(visits: Sequence[Visit]) -> tuple[list[Visit], list[Visit]]:
    """The storages, and the retrievals."""
    storages = [visit for visit in visits if visit.request.type == "storage"]
    retrievals = [visit for visit in visits if visit.request.type == "retrieval"]
    return storages, retrievals

"""The results of a batch: one array for each figure, with one item for each row."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from petri.engine.run import Backend
from petri.engine.tabulating import Records, join_columns, to_records

if TYPE_CHECKING:  # `import petri` comes here, and should not wait for numpy
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Batch:
    """What `Run` holds, for many runs. A measure that is `None` there is NaN here."""

    end_time: NDArray[np.float64]
    firings: NDArray[np.int64]
    stopped: NDArray[np.str_]
    marking: dict[str, NDArray[np.int64]]
    measures: dict[str, NDArray[np.float64]]
    seed: NDArray[np.uint64] | None
    """The seed of each row, or `None` if the net is not random."""
    backend: Backend

    def __len__(self) -> int:
        return len(self.end_time)

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Every array by name. A place's count is `PLACE.tokens`."""
        columns = {key: getattr(self, key) for key in ("end_time", "firings", "stopped", "seed")}
        columns = {key: values for key, values in columns.items() if values is not None}
        join_columns(columns, "measure", self.measures)
        return join_columns(columns, "place", {f"{p}.tokens": n for p, n in self.marking.items()})

    def records(self) -> Records:
        """The rows of `arrays`, as plain dicts."""
        return to_records(self.arrays())

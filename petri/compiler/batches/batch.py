"""The results of a batch: one array for each figure, with one item for each row.

`CompiledNet.evaluate` returns a `Batch`. `filling` and `native/rows.py` make it.
"""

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
        columns: dict[str, NDArray[Any]] = {
            "end_time": self.end_time,
            "firings": self.firings,
            "stopped": self.stopped,
        }
        if self.seed is not None:
            columns["seed"] = self.seed
        join_columns(columns, "measure", self.measures)
        counts = {f"{place}.tokens": tokens for place, tokens in self.marking.items()}
        return join_columns(columns, "place", counts)

    def records(self) -> Records:
        """The rows of `arrays`, as plain dicts."""
        return to_records(self.arrays())

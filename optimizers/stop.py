"""When a search ends. The user gives a `Stop` to `solve`, and the `Search` keeps to it."""

import math
from dataclasses import dataclass
from numbers import Real

from optimizers.checks import require_count
from petri import InputError
from petri.errors import brief


@dataclass(frozen=True, kw_only=True)
class Stop:
    """Limits on a search. The first that is reached ends it."""

    iterations: int | None = None
    evaluations: int | None = None
    time_limit: float | None = None
    """In seconds. It is the one limit under which a seed does not fix the result."""
    no_improvement: int | None = None
    """Iterations in a row that find nothing better."""

    def __post_init__(self) -> None:
        for name in ("iterations", "evaluations", "no_improvement"):
            if getattr(self, name) is not None:
                require_count(name, getattr(self, name))
        limit: object = self.time_limit
        is_a_time = isinstance(limit, Real) and 0 < float(limit) < math.inf
        if limit is not None and not is_a_time:
            raise InputError(f"the time limit must be seconds above 0, not {brief(limit)}.")

    def share_used(self, iterations: int, evaluations: int, seconds: float) -> float:
        """How near the nearest limit is, from 0 to 1. It is 0 if no limit can be foreseen."""
        spent = (
            (iterations, self.iterations),
            (evaluations, self.evaluations),
            (seconds, self.time_limit),
        )
        shares = [used / limit for used, limit in spent if limit]
        return min(1.0, max(shares, default=0.0))

"""When a search ends."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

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
        check_time_limit(self.time_limit)

    def share_used(self, iterations: int, evaluations: int, seconds: float) -> float | None:
        """How near the nearest limit is, from 0 to 1. `None` if no limit can be foreseen."""
        spent = (
            (iterations, self.iterations),
            (evaluations, self.evaluations),
            (seconds, self.time_limit),
        )
        return max((min(1.0, used / limit) for used, limit in spent if limit), default=None)


def require_count(name: str, value: object, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number from {least} on, not {brief(value)}.")


def require_number(name: str, value: object, most: float = math.inf) -> None:
    if not isinstance(value, Real) or not 0 <= float(value) <= most or math.isinf(value):
        reach = "on" if math.isinf(most) else f"to {most:g}"
        raise InputError(f"{name} must be a number from 0 {reach}, not {brief(value)}.")


def check_time_limit(seconds: object) -> None:
    if seconds is not None and not (isinstance(seconds, Real) and 0 < float(seconds) < math.inf):
        raise InputError(f"the time limit must be seconds above 0, not {brief(seconds)}.")

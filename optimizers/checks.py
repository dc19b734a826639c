"""Checks of the numbers that tune and limit a search, for `Stop`, `Problem` and the methods."""

import math
from numbers import Real

from petri import InputError
from petri.errors import brief, is_count


def require_count(name: str, value: object, least: int = 1) -> None:
    if not is_count(value, least):
        raise InputError(f"{name} must be a whole number from {least} on, not {brief(value)}.")


def require_number(name: str, value: object, most: float = math.inf) -> None:
    is_in_range = isinstance(value, Real) and 0 <= float(value) <= most and math.isfinite(value)
    if not is_in_range:
        reach = "on" if math.isinf(most) else f"to {most:g}"
        raise InputError(f"{name} must be a number from 0 {reach}, not {brief(value)}.")

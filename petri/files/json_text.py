"""Writing standard JSON, which has no infinities and no NaN, for `--json`, traces and pages."""

import json
import math
from collections.abc import Callable, Mapping
from typing import Any


def to_json(data: Any, indent: int | None = None) -> str:
    """For users' programs: infinities become the text "inf" and "-inf"."""
    return _dumps(data, str, indent=indent)


def compact_json(data: Any) -> str:
    """For the scripts of a page: infinities become null."""
    return _dumps(data, lambda _: None, separators=(",", ":"))


def _dumps(data: Any, stand_in: Callable[[float], object], **layout: Any) -> str:
    try:
        return json.dumps(data, allow_nan=False, **layout)
    except ValueError:
        return json.dumps(_finite(data, stand_in), **layout)


def _finite(data: Any, stand_in: Callable[[float], object]) -> Any:
    """A copy of the data, in which `stand_in` replaces each number that is not finite."""
    if isinstance(data, Mapping):
        return {key: _finite(value, stand_in) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(value, stand_in) for value in data]
    if isinstance(data, float) and not math.isfinite(data):
        return stand_in(data)
    return data

"""Timing and printing that the benchmarks share."""

import gc
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from statistics import median
from time import perf_counter
from typing import Any

Work = Callable[[], Any]


def race(contenders: Mapping[str, Work], rounds: int) -> dict[str, float]:
    """Each one's median seconds. They take turns, so that a slow spell of the machine hits all."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, work in contenders.items():
            gc.collect()
            times[name].append(timed(work)[0])
    return {name: median(seconds) for name, seconds in times.items()}


def timed(work: Work) -> tuple[float, Any]:
    began = perf_counter()
    result = work()
    return perf_counter() - began, result


def require_equal(name: str, found: float, expected: float) -> None:
    """A contender that computes something else has not done the work."""
    if not math.isclose(found, expected, rel_tol=1e-9):
        raise SystemExit(f"{name} gave {found}, not {expected}")


def verdict(target: str, is_met: bool) -> str:
    return f"{target}: {'met' if is_met else 'MISSED'}"


def rounded(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{float(f'{value:.3g}'):,f}".rstrip("0").rstrip(".")


def print_markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in chain([header, ["---"] * len(header)], rows):
        print(f"| {' | '.join(row)} |", flush=True)

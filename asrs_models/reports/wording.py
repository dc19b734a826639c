"""Figures in words and units, as the page, the notebook views and the terminal write them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from asrs_models.choices import Objective
from asrs_models.schedules import by_trip
from asrs_models.totals import Totals
from petri.errors import counted

if TYPE_CHECKING:
    from asrs_models.evaluation.schedule_result import Result

MOST_SECONDS = 7200
"""From here on, a time is written in hours."""
_LEAST_SHARE = 0.0005  # that shows in a percentage with one decimal
MINUS = "\N{MINUS SIGN}"


class Headline(NamedTuple):
    """A figure that a report opens with, and the sentences that explain it."""

    title: str
    figure: str
    detail: str
    tone: Literal["good", "bad", "plain", "alert"] = "plain"


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def policy_name(label: str) -> str:
    return "FCFS" if label == "fcfs" else label


def zone_shares(zones: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {share:.0%}" for name, share in zones.items()) + " of the bins"


def duration(seconds: float, beside: float = 0.0) -> str:
    """In hours if it is long, or stands beside one that is."""
    is_long = max(seconds, beside) >= MOST_SECONDS
    return f"{seconds / 3600:,.2f} h" if is_long else f"{seconds:,.1f} s"


def quantity(value: float) -> str:
    """Four significant digits, or all of the whole number."""
    decimals = 3 - math.floor(math.log10(abs(value))) if value else 0
    decimals = min(max(decimals, 0), 6)
    return f"{value or 0:,.{decimals}f}"


def kwh(value: float) -> str:
    return f"{quantity(value)} kWh"


def kg(value: float) -> str:
    return f"{quantity(value)} kg"


def index(value: float) -> str:
    return f"{value:.3e}"


def percent(share: float) -> str:
    """A share that is not 0 never reads as 0."""
    return "<0.1%" if 0 < share < _LEAST_SHARE else f"{share:,.1%}"


def is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-9)


def change(before: float, after: float) -> str:
    if is_same(before, after):
        return "same"
    if not before:
        return "from 0"
    share = after / before - 1
    decimals = 1 if abs(share) >= _LEAST_SHARE else 3
    return f"{share:+,.{decimals}%}".replace("-", MINUS)


def objective_name(objective: Objective, totals: Totals) -> str:
    if objective == "energy" and not totals.energy:
        return "cost index Z"
    return "busy time" if objective == "time" else objective


def objective_amount(value: float, objective: Objective, totals: Totals) -> str:
    if objective != "energy":
        return duration(value)
    return kwh(value) if totals.energy else index(value)


def method_and_commands(result: Result) -> str:
    kinds = [
        sum(any(getattr(each, kind) for each in trip) for kind in ("storage", "retrieval"))
        for trip in by_trip(result.commands)
    ]
    counts = {
        "dual command": kinds.count(2),
        "single command": kinds.count(1),
        "relocation": result.relocations,
    }
    parts = [result.method, *(counted(count, noun) for noun, count in counts.items() if count)]
    if result.seed is not None:
        parts.append(f"seed {result.seed}")
    if any(search.interrupted for search in result.searches):
        parts.append("interrupted")
    return ", ".join(parts)

"""The headlines and the table of an `OperationStudy`, in which each figure has its interval.

The page, the notebook view and the terminal all show these.
"""

import math
from typing import NamedTuple

from asrs_models.reports import alerts
from asrs_models.reports.bar_tables import OVERLOADED, BarCell, BarRow, BarTable
from asrs_models.reports.outcomes import illustrative_in
from asrs_models.reports.wording import MINUS, MOST_SECONDS, Headline, policy_name, quantity
from asrs_models.simulation.replications import OperationStudy
from petri import Estimate


class _Figure(NamedTuple):
    label: str
    unit: str = ""
    better: int = 0
    """-1 if less is better, 1 if more is, and 0 if policies are not compared by it."""


_FIGURES = {
    "throughput": _Figure("Throughput", " an hour", 1),
    "total_time": _Figure("Busy time", " s", -1),
    "mean_wait": _Figure("Mean wait", " s", -1),
    "p95_wait": _Figure("95% wait", " s", -1),
    "longest_wait": _Figure("Longest wait", " s", -1),
    "served": _Figure("Requests served"),
    "unserved": _Figure("Not served"),
    "utilization": _Figure("Cranes busy", "%"),
    "offered_load": _Figure("Load of the busiest crane", "%"),
    "dual_share": _Figure("Dual commands", "%"),
    "relocations": _Figure("Relocations", "", -1),
    "kwh": _Figure("Energy", " kWh", -1),
    "co2e_kg": _Figure("CO₂e", " kg", -1),
    "cost": _Figure("Energy bill", "", -1),
    "energy_cost": _Figure("Cost index Z", "", -1),
}
_WAITS = ("mean_wait", "p95_wait", "longest_wait")
_ENERGY = ("kwh", "co2e_kg", "cost")


def scope(study: OperationStudy) -> str:
    if study.replications == 1:
        return f"1 replication with seed {study.seed}, which gives no intervals"
    return (
        f"{study.replications:,} replications with seed {study.seed}; means with "
        f"{100 * study.confidence:g}% confidence intervals"
    )


def cautions(study: OperationStudy) -> list[str]:
    notes = alerts.on_study(study)
    if any(figures["unserved"].mean for figures in study.estimates.values()):
        notes.append("Some requests cannot be served. The figures leave those out.")
    return notes


def headlines(study: OperationStudy) -> list[Headline]:
    is_overloaded = any(study.overloaded.values())
    if not study.differences:
        names = ["throughput", "utilization"]
        if not is_overloaded:
            names.append("mean_wait")
        return [*alerts.of_study(study), *(_mean(study, name) for name in names)]
    names = ["total_time"]
    if "kwh" in study.estimates[study.baseline]:
        names.append("kwh")
    names = ["throughput", *names] if is_overloaded else [*names, "mean_wait"]
    return [*alerts.of_study(study), *(_best(study, name) for name in names)]


def _mean(study: OperationStudy, name: str) -> Headline:
    figure, own = _FIGURES[name], study.estimates[study.baseline][name]
    mean = _spelled(own._replace(high=None), figure.unit)
    return Headline(figure.label, mean, f"{_spelled(own, figure.unit)} under {study.baseline}.")


def _best(study: OperationStudy, name: str) -> Headline:
    """The policy that gains most on the baseline. A gain that chance explains is not claimed."""
    figure, base = _FIGURES[name], study.baseline
    gains = {
        policy: figure.better * (own[name].mean or 0) for policy, own in study.differences.items()
    }
    best = max(gains, key=lambda policy: gains[policy])
    kind = "Gain" if figure.better > 0 else "Saving"
    title = f"{kind} in {figure.label.lower()} against {policy_name(base)}"
    before = _spelled(study.estimates[base][name], figure.unit)
    after = _spelled(study.estimates[best][name], figure.unit)
    if name == "kwh":
        before = illustrative_in(study.first_run.values()).mark(before)
    if gains[best] <= 0:
        return Headline(title, "None", f"No policy does better than {base}, with {before}.")
    change, tone = _change(study, best, name)
    detail = f"With the policy {best}: {change}, to {after} from {before}."
    if tone != "good":
        return Headline(title, "Unclear", f"{detail} Chance may explain that.")
    share = gains[best] / (study.estimates[base][name].mean or math.nan)
    return Headline(title, f"{share:.1%}", detail, "good")


def comparison(study: OperationStudy) -> BarTable:
    """A column for each policy. A cell's note is its paired change against the baseline."""
    marks = illustrative_in(study.first_run.values())
    has_energy = "kwh" in study.estimates[study.baseline]
    left_out = ("energy_cost",) if has_energy else _ENERGY
    rows = []
    for name, figure in _FIGURES.items():
        if name in left_out:
            continue
        most = max(own[name].mean or 0 for own in study.estimates.values())
        if not most and name in ("unserved", "relocations"):
            continue
        cells = []
        for policy, own in study.estimates.items():
            text = _spelled(own[name], figure.unit, beside=most)
            bar = (own[name].mean or 0) / (most or 1)
            note, tone = _change(study, policy, name)
            cells.append(BarCell(text, bar, note, tone))
        label = marks.mark(figure.label, name) if name in _ENERGY else figure.label
        rows.append(BarRow(label, cells))
    if any(study.overloaded_runs.values()):
        runs, counts = study.replications, study.overloaded_runs.values()
        cells = [BarCell(f"{count:,} of {runs:,}", count / runs) for count in counts]
        rows.append(BarRow("Overloaded runs", cells))
    return BarTable(list(study.estimates), rows)


def _change(study: OperationStudy, policy: str, name: str) -> tuple[str, str]:
    """The paired difference as a share of the baseline's mean, and whether it is good or bad."""
    better, base = _FIGURES[name].better, study.estimates[study.baseline][name].mean
    if name in _WAITS and study.overloaded[policy]:
        return OVERLOADED, "plain"
    is_comparable = better and not (name in _WAITS and study.overloaded[study.baseline])
    if policy == study.baseline or not is_comparable or not base:
        return "", "plain"
    mean, low, high, _ = study.differences[policy][name]
    assert mean is not None
    text = f"{mean / base:+z.1%}".replace("-", MINUS)
    if low is None or high is None:
        return text, "plain"
    text += f" ± {(high - mean) / base:.1%}"
    if low <= 0 <= high:
        return text, "plain"
    return text, "good" if better * mean > 0 else "bad"


def _spelled(figure: Estimate, unit: str, beside: float = 0.0) -> str:
    """A mean and the half-width of its interval, to the same digit."""
    if figure.mean is None:
        return "none"
    scale = 100 if unit == "%" else 1.0
    if unit == " s" and max(figure.mean, beside) >= MOST_SECONDS:
        scale, unit = 1 / 3600, " h"
    numbers = [scale * figure.mean]
    if figure.high is not None:
        numbers.append(scale * (figure.high - figure.mean))
    if numbers[0] >= 1e6:
        return " ± ".join(f"{number:.2e}" for number in numbers) + unit
    _, _, decimals = quantity(numbers[0]).partition(".")
    return " ± ".join(f"{number:,.{len(decimals)}f}" for number in numbers) + unit

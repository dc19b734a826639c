"""The paper's Tables 4 to 6 from our `paper_runs`, with the paper's own figures beside them."""

import csv
from collections.abc import Sequence
from importlib.resources import files
from statistics import fmean
from typing import Any

from asrs_models.choices import Method
from asrs_models.experiments.paper_runs import TABLE_2, ExperimentRun, RunKey, Runs

Rows = list[dict[str, Any]]

REFERENCE: Method = "iwoa-dp"
_ALPHA = 0.05
_ROUNDING = 1e-11


def by_group(runs: Runs) -> dict[tuple[int, str], list[RunKey]]:
    """The random instances' runs, by size and method."""
    groups: dict[tuple[int, str], list[RunKey]] = {}
    for key in runs:
        if key.instance != TABLE_2:
            groups.setdefault((key.pairs, key.method), []).append(key)
    return groups


def every_run(runs: Runs) -> Rows:
    return [{**key._asdict(), **_figures(runs, key)} for key in runs]


def table_4(runs: Runs) -> Rows:
    """Each method on the paper's own instance."""
    printed = {row["method"]: row for row in _printed("table4-results.csv")}
    return [
        {
            "method": key.method,
            **_figures(runs, key),
            **_beside(printed.get(key.method), "total_time", "seconds"),
        }
        for key in runs
        if key.instance == TABLE_2
    ]


def table_5(runs: Runs) -> Rows:
    """The means over the random instances, for each size and method."""
    printed = {(int(row["pairs"]), row["method"]): row for row in _printed("table5-averages.csv")}
    table = []
    for (pairs, method), keys in by_group(runs).items():
        figures = [_figures(runs, key) for key in keys]
        costs = [runs[key].energy_cost for key in keys]
        table.append(
            {
                "pairs": pairs,
                "method": method,
                **{name: fmean(row[name] for row in figures) for name in figures[0]},
                "least_energy_cost": min(costs),
                "most_energy_cost": max(costs),
                **_beside(printed.get((pairs, method)), "energy_cost", "seconds", "gap_to_iwoa_dp"),
            }
        )
    return table


def table_6(runs: Runs) -> Rows:
    """Two-sided paired t-tests of Z against IWOA+DP, corrected over the whole table."""
    table: Rows = []
    for (pairs, method), keys in by_group(runs).items():
        if method != REFERENCE:
            differences = [_gap(runs, key) * _reference(runs, key).energy_cost for key in keys]
            t, p = _paired_test(differences)
            row = {"pairs": pairs, "method": method, "mean_difference": fmean(differences)}
            table.append({**row, "t": t, "p": p})
    for test, p in zip(table, holm([test["p"] for test in table]), strict=True):
        sign = "+" if test["mean_difference"] > 0 else "-"
        test.update(p_holm=p, iwoa_dp_is_better=sign if p < _ALPHA else "N")
    return table


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, which bounds the chance of any false finding."""
    count = len(p_values)
    smallest_first = sorted(range(count), key=lambda index: p_values[index])
    adjusted, least = [1.0] * count, 0.0
    for rank, index in enumerate(smallest_first):
        scaled = min(1.0, (count - rank) * p_values[index])
        least = max(least, scaled)
        adjusted[index] = least
    return adjusted


def _paired_test(differences: list[float]) -> tuple[float, float]:
    from scipy.stats import ttest_1samp

    if not any(differences):  # both found the same optima
        return 0.0, 1.0
    result = ttest_1samp(differences, 0.0)
    return float(result.statistic), float(result.pvalue)


def _figures(runs: Runs, key: RunKey) -> dict[str, float]:
    run = runs[key]
    return {
        "energy_cost": run.energy_cost,
        "total_time": run.total_time,
        "seconds": run.seconds,
        "evaluations": run.evaluations,
        "gap_to_iwoa_dp": _gap(runs, key),
        "gap_to_optimum": run.gap_to_optimum,
    }


def _reference(runs: Runs, key: RunKey) -> ExperimentRun:
    return runs[RunKey(key.pairs, key.instance, REFERENCE)]


def _gap(runs: Runs, key: RunKey) -> float:
    gap = runs[key].energy_cost / _reference(runs, key).energy_cost - 1
    return gap if abs(gap) > _ROUNDING else 0.0


def _printed(name: str) -> list[dict[str, str]]:
    text = (files("asrs_models") / "data" / name).read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def _beside(row: dict[str, str] | None, *names: str) -> dict[str, float | None]:
    return {f"paper_{name}": float(row[name]) if row else None for name in names}

"""What must be said before any saving: that requests are late, or that cranes are overloaded.

The terminal, the page and the notebook views all open with these, in the same words.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from asrs_models.reports.wording import Headline, duration, is_same, listed
from asrs_models.totals import Totals
from petri.errors import counted

if TYPE_CHECKING:
    from asrs_models.evaluation.schedule_result import Result
    from asrs_models.experiments.comparison import Trial
    from asrs_models.simulation.replications import OperationStudy
    from asrs_models.simulation.service_levels import Operation

_MOST_NAMED_CRANES = 3
_WITHOUT_END = "If requests go on coming like this, the queue grows without end."
_GO_BY_THROUGHPUT = "Waits then only reflect the length of the run, so go by throughput."


def is_later(totals: Totals, other: Totals) -> bool:
    """Whether it has more late requests than the other, or more tardiness."""
    return totals.late > other.late or _has_more_tardiness(totals, other)


def _has_more_tardiness(totals: Totals, other: Totals) -> bool:
    return totals.tardiness > other.tardiness and not is_same(totals.tardiness, other.tardiness)


def of_result(result: Result) -> list[Headline]:
    if not is_later(result, result.fcfs):
        return []
    detail = (
        f"{_lateness(result)}. Under FCFS, {_lateness(result.fcfs)}. "
        f"{_advice(result.objective, result.method, result, result.fcfs)}"
    )
    return [Headline("Later than FCFS", f"{result.late:,} late", detail, "alert")]


def of_trials(trials: Sequence[Trial], objective: str) -> list[Headline]:
    """For methods that were compared. FCFS need not be among them."""
    later = [trial for trial in trials if trial._fcfs and is_later(trial, trial._fcfs)]
    if not later:
        return []
    worst = max(later, key=lambda trial: trial.tardiness)
    assert worst._fcfs
    methods = list(dict.fromkeys(trial.method for trial in later))
    subject = f"With {worst.method},"
    if len(later) > 1:
        subject = f"This holds for runs of {listed(methods)}. In the worst, of {worst.method},"
    detail = (
        f"{subject} {_lateness(worst)}. Under FCFS, {_lateness(worst._fcfs)}. "
        f"{_advice(objective, worst.method, worst, worst._fcfs)}"
    )
    return [Headline("Later than FCFS", f"{worst.late:,} late", detail, "alert")]


def _lateness(totals: Totals) -> str:
    if not totals.late:
        return "none is late"
    verb = "is" if totals.late == 1 else "are"
    return (
        f"{totals.late:,} of {counted(totals.served, 'request')} {verb} late, "
        f"by {duration(totals.tardiness)} in all"
    )


def _advice(objective: str, method: str, totals: Totals, fcfs: Totals) -> str:
    """No schedule was made under another objective, so this promises no figure."""
    if objective == "tardiness" and not _has_more_tardiness(totals, fcfs):
        return (
            "The objective tardiness counts the time past due, not the late requests. "
            "For fewer of those, solve with --method fcfs."
        )
    options = "--objective tardiness"
    if objective == "tardiness" or method not in ("auto", "exact", "given"):
        options += " and --method auto"
    return f"To put due times first, solve with {options}."


def of_operations(operations: Mapping[str, Operation]) -> list[Headline]:
    """For policies that ran on the same requests, each under its label."""
    return [*_late_policies(operations), *_overloaded_policies(operations)]


def _late_policies(operations: Mapping[str, Operation]) -> list[Headline]:
    fcfs = operations.get("fcfs")
    if fcfs is None:
        title = "Late requests"
        later = {name: run for name, run in operations.items() if run.late}
        advice = "FCFS may be less late: run --policy fcfs beside this, to compare."
    else:
        title = "Later than FCFS"
        later = {name: run for name, run in operations.items() if is_later(run, fcfs)}
        others = listed([name for name in operations if name not in later], "or")
        advice = f"Under fcfs, {_lateness(fcfs)}. To be no later than that, use --policy {others}."
    if not later:
        return []
    facts = " ".join(f"Under {name}, {_lateness(run)}." for name, run in later.items())
    most = max(run.late for run in later.values())
    return [Headline(title, f"{most:,} late", f"{facts} {advice}", "alert")]


def _overloaded_policies(operations: Mapping[str, Operation]) -> list[Headline]:
    overloaded = {name: run for name, run in operations.items() if run.overloaded}
    if not overloaded:
        return []
    loads = [f"under {name}, {_overloaded_cranes(run)}" for name, run in overloaded.items()]
    sentences = [
        _WITHOUT_END,
        _GO_BY_THROUGHPUT,
        f"Work offered, against the time available: {'; '.join(loads)}.",
    ]
    sentences += [
        f"Under {name} the busiest crane gets {run.offered_load:.0%}, and this run does not show "
        "that it falls behind for good."
        for name, run in operations.items()
        if name not in overloaded
    ]
    most = max(run.offered_load or 0 for run in overloaded.values())
    return [Headline("Overloaded", f"{most:.0%} load", " ".join(sentences), "alert")]


def _overloaded_cranes(operation: Operation) -> str:
    loads = {crane.crane: crane.offered_load or 0 for crane in operation.cranes if crane.overloaded}
    if len(loads) <= _MOST_NAMED_CRANES:
        return listed([f"{load:.0%} at crane {crane}" for crane, load in loads.items()])
    worst = max(loads, key=lambda crane: loads[crane])
    return f"too much at {len(loads):,} cranes, up to {loads[worst]:.0%} at crane {worst}"


def of_study(study: OperationStudy) -> list[Headline]:
    if not any(study.overloaded.values()):
        return []
    loads = {name: own["offered_load"].mean or 0 for name, own in study.estimates.items()}
    under = listed([name for name, is_overloaded in study.overloaded.items() if is_overloaded])
    offered = listed([f"{load:.0%} under {name}" for name, load in loads.items()])
    detail = (
        f"This holds under {under}, in at least half of the runs. {_WITHOUT_END} "
        f"{_GO_BY_THROUGHPUT} Work offered to the busiest crane, against the time available: "
        f"{offered}."
    )
    return [Headline("Overloaded", f"{max(loads.values()):.0%} load", detail, "alert")]


def on_chance(operations: Mapping[str, Operation]) -> list[str]:
    """What to know of a single run of random arrivals."""
    notes = [
        "This is one run of random arrivals, and another seed gives other figures. "
        "For means with confidence intervals, add --replications 30."
    ]
    return notes + _near_the_limit(
        {name: run.offered_load for name, run in operations.items() if not run.overloaded}
    )


def on_study(study: OperationStudy) -> list[str]:
    """What to know of the policies that a study does not find overloaded."""
    return _near_the_limit(
        {
            name: figures["offered_load"].mean
            for name, figures in study.estimates.items()
            if not study.overloaded[name]
        }
    )


def _near_the_limit(loads: Mapping[str, float | None]) -> list[str]:
    names = [name for name, load in loads.items() if load and load > 1]
    if not names:
        return []
    return [
        f"Under {listed(names)}, a crane got more work than it had time for. "
        "Give more --hours to tell whether it keeps up."
    ]

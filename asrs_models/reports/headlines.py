"""What a report says first."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

from asrs_models.choices import TIMED
from asrs_models.planning.results import Result
from asrs_models.reports import wording
from asrs_models.reports.outcomes import Outcome
from asrs_models.reports.wording import duration, is_same, percent
from asrs_models.requests import has_dues, has_releases
from asrs_models.simulation.figures import Operation
from petri.errors import counted


class Headline(NamedTuple):
    title: str
    figure: str
    detail: str
    tone: Literal["good", "bad", "plain"] = "plain"


def of_result(result: Result) -> list[Headline]:
    if not result.commands:
        return [Headline("Saving against FCFS", "None", "No request could be served.", "bad")]
    return [_saving(result), _gap(result)]


def _saving(result: Result) -> Headline:
    name = wording.objective_name(result.objective, result)
    fcfs, value = result.fcfs.value(result.objective), result.value(result.objective)
    before, difference = (
        wording.objective_amount(amount, result.objective, result)
        for amount in (fcfs, abs(fcfs - value))
    )
    if is_same(fcfs, value):
        detail = f"First come, first served has the same {name}: {before}."
        return Headline("Saving against FCFS", "None", detail)
    figure = percent(abs(value / fcfs - 1)) if fcfs else difference
    rest = f"{name} than first come, first served."
    if value < fcfs:
        return Headline("Saving against FCFS", figure, f"{difference} less {rest}", "good")
    return Headline("Loss against FCFS", figure, f"{difference} more {rest}", "bad")


def _gap(result: Result) -> Headline:
    title, name = "Gap to the lower bound", wording.objective_name(result.objective, result)
    if result.optimal:
        return Headline(title, "0%", f"Proven optimal: no schedule has a lower {name}.", "good")
    value, bound = result.value(result.objective), result.lower_bound
    least, gap = (
        wording.objective_amount(amount, result.objective, result)
        for amount in (bound, value - bound)
    )
    if value == bound:
        detail = f"No schedule of the requests that are served has a lower {name}."
    elif result.bound_is_optimum:
        detail = f"Not optimal: the best schedule's {name} is {least}, which is {gap} less."
    else:
        detail = (
            f"Not proven optimal. No schedule's {name} is below {least}, so at most {gap} "
            "is left to gain."
        )
    return Headline(title, percent(value / bound - 1) if bound > 0 else gap, detail)


def of_operations(operations: Mapping[str, Operation]) -> list[Headline]:
    """The first policy is the one that the others are compared with."""
    first, *others = operations.values()
    if not any(operation.served for operation in operations.values()):
        return [Headline("Requests served", "0", "No request could be served.", "bad")]
    if not others:
        return _service(first)
    figures = [_best("busy time", operations, lambda o: o.total_time, duration)]
    if first.energy:
        figures.append(_best("energy", operations, lambda o: o.value("energy"), wording.kwh))
    return [*figures, _best("mean wait", operations, lambda o: o.mean_wait, duration)]


def _best(
    name: str,
    operations: Mapping[str, Operation],
    figure: Callable[[Operation], float],
    spell: Callable[[float], str],
) -> Headline:
    values = {label: figure(operation) for label, operation in operations.items()}
    base, best = next(iter(values)), min(values, key=values.__getitem__)
    title = f"Saving in {name} against {'FCFS' if base == 'fcfs' else base}"
    if is_same(values[base], values[best]):
        return Headline(title, "None", f"No policy is below {base}, with {spell(values[base])}.")
    detail = f"With the policy {best}: {spell(values[best])} in place of {spell(values[base])}."
    return Headline(title, percent(1 - values[best] / values[base]), detail, "good")


def _service(operation: Operation) -> list[Headline]:
    pace = f"{operation.throughput:,.1f} an hour, over {duration(operation.period)}."
    waits = f"95% wait at most {duration(operation.p95_wait)}."
    duals = f"{percent(operation.dual_share)} of the commands are dual."
    return [
        Headline("Requests served", f"{operation.served:,}", pace),
        Headline("Mean wait", duration(operation.mean_wait), waits),
        Headline("Cranes busy", percent(operation.utilization), duals),
    ]


def cautions(outcomes: Sequence[Outcome]) -> list[str]:
    """What a reader must know before trusting the headlines."""
    first, notes = outcomes[0], []
    counts = sorted({len(outcome.unserved) for outcome in outcomes})
    if counts[1:]:
        notes.append(
            f"The policies leave from {counts[0]:,} to {counts[-1]:,} requests unserved, "
            "so their figures are not for quite the same work."
        )
    elif counts[0]:
        notes.append(
            f"{counts[0]:,} of {counted(len(first._requests), 'request')} cannot be served. "
            "The figures leave out what is not served."
        )
    if isinstance(first, Result):
        if first.served != first.fcfs.served:
            notes.append(
                f"FCFS serves {counted(first.fcfs.served, 'request')} and this schedule "
                f"{first.served:,}, so the saving does not compare the same work."
            )
        if any(search.interrupted for search in first.searches):
            notes.append("The search was interrupted. This is the best schedule that it had found.")
        is_timed = has_releases(first._requests) or has_dues(first._requests)
        if is_timed and first.objective not in TIMED:
            notes.append(
                "The requests have release or due times, but the saving and the gap concern "
                f"{wording.objective_name(first.objective, first)} only, not makespan or tardiness."
            )
    return notes

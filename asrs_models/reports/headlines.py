"""What a page or a notebook cell says first: any `alerts`, the saving, the gap, and cautions."""

from collections.abc import Callable, Mapping, Sequence

from asrs_models.choices import TIMED
from asrs_models.evaluation.schedule_result import Result
from asrs_models.reports import alerts, wording
from asrs_models.reports.outcomes import Outcome, illustrative_in
from asrs_models.reports.wording import Headline, duration, is_same, percent
from asrs_models.requests import has_dues, has_releases
from asrs_models.simulation.service_levels import Operation
from petri.errors import counted


def of_result(result: Result) -> list[Headline]:
    if not result.commands:
        return [Headline("Saving against FCFS", "None", "No request could be served.", "bad")]
    figures = [_saving(result), _gap(result)]
    if result.objective == "energy":
        marks = illustrative_in([result])
        figures = [figure._replace(title=marks.mark(figure.title)) for figure in figures]
    late = alerts.of_result(result)
    if late:
        return late + [_without_praise(figure) for figure in figures]
    return figures


def _without_praise(headline: Headline) -> Headline:
    return headline._replace(tone="plain") if headline.tone == "good" else headline


def _saving(result: Result) -> Headline:
    name = wording.objective_name(result.objective, result)
    fcfs, value = result.fcfs.value(result.objective), result.value(result.objective)
    before = wording.objective_amount(fcfs, result.objective, result)
    difference = wording.objective_amount(abs(fcfs - value), result.objective, result)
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
        detail = f"Proven optimal for {name}: no schedule has a lower value."
        return Headline(title, "0%", detail, "good")
    value, bound = result.value(result.objective), result.lower_bound
    least = wording.objective_amount(bound, result.objective, result)
    gap = wording.objective_amount(value - bound, result.objective, result)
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
    urgent = alerts.of_operations(operations)
    if not others:
        return urgent + _service(first)
    figures = [_best("busy time", operations, lambda run: run.total_time, duration)]
    if first.energy:
        energy = _best("energy", operations, lambda run: run.value("energy"), wording.kwh)
        detail = illustrative_in(operations.values()).mark(energy.detail.removesuffix("."))
        figures.append(energy._replace(detail=f"{detail}."))
    if any(operation.overloaded for operation in operations.values()):
        return [*urgent, _throughput(operations), *figures]
    return [*urgent, *figures, _best("mean wait", operations, lambda run: run.mean_wait, duration)]


def _throughput(operations: Mapping[str, Operation]) -> Headline:
    """For an overloaded warehouse, whose requests therefore come over some time."""
    rates = {label: operation.throughput for label, operation in operations.items()}
    base = next(iter(rates))
    best = max(rates, key=lambda label: rates[label])
    releases = [request.release for request in operations[base]._requests]
    arrivals = 3600 * len(releases) / (max(releases) - min(releases))
    detail = f"Requests served an hour with the policy {best}"
    if best != base:
        detail += f", in place of {rates[base]:,.1f} with {base}"
    return Headline("Throughput", f"{rates[best]:,.1f}", f"{detail}, while {arrivals:,.1f} arrive.")


def _best(
    name: str,
    operations: Mapping[str, Operation],
    figure: Callable[[Operation], float],
    spell: Callable[[float], str],
) -> Headline:
    """The policy with the least of a figure, against the first."""
    values = {label: figure(operation) for label, operation in operations.items()}
    base = next(iter(values))
    best = min(values, key=lambda label: values[label])
    title = f"Saving in {name} against {wording.policy_name(base)}"
    if is_same(values[base], values[best]):
        return Headline(title, "None", f"No policy is below {base}, with {spell(values[base])}.")
    detail = f"With the policy {best}: {spell(values[best])} in place of {spell(values[base])}."
    return Headline(title, percent(1 - values[best] / values[base]), detail, "good")


def _service(operation: Operation) -> list[Headline]:
    pace = f"{operation.throughput:,.1f} an hour, over {duration(operation.period)}."
    waits = f"95% wait at most {duration(operation.p95_wait)}."
    duals = f"{percent(operation.dual_share)} of the commands are dual."
    served = Headline("Requests served", f"{operation.served:,}", pace)
    busy = Headline("Cranes busy", percent(operation.utilization), duals)
    if operation.overloaded:
        return [_throughput({operation.policy: operation}), served, busy]
    return [served, Headline("Mean wait", duration(operation.mean_wait), waits), busy]


def cautions(outcomes: Sequence[Outcome]) -> list[str]:
    """What a reader must know before trusting the headlines."""
    first, notes = outcomes[0], []
    counts = sorted({len(outcome.unserved) for outcome in outcomes})
    if len(counts) > 1:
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

"""A report as one HTML file, for `save_report` and `--report`.

This gathers the headlines, tables, assumptions and chart data, and fills in `web/report.html`.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from asrs_models.evaluation.schedule_result import Result
from asrs_models.reports import bar_tables, headlines, studies
from asrs_models.reports.assumptions import assumptions
from asrs_models.reports.charts import chart_data
from asrs_models.reports.outcomes import ACTIVITIES, Outcome, as_outcome, illustrative_in
from asrs_models.reports.sizing import write_sizing_report
from asrs_models.reports.wording import duration
from asrs_models.simulation.replications import OperationStudy
from asrs_models.simulation.service_levels import Operation
from asrs_models.sizing.designs import Sizing
from petri.draw.html_pages import render_page
from petri.draw.replay.replay_page import FORMATS
from petri.errors import InputError, counted
from petri.files.text import FilePath, format_of, write_text

WEB = Path(__file__).with_name("web")

_MOST_UNSERVED = 100


def save_report(
    result: Result | Operation | Iterable[Operation] | OperationStudy | Sizing,
    path: FilePath,
    *,
    title: str = "",
) -> None:
    """Write one HTML file on a schedule, on policies or allocations that ran the same requests,
    on a study, or on the designs of `size`."""
    if isinstance(result, Sizing):
        format_of(path, FORMATS)
        write_sizing_report(result, path, title)
        return
    if isinstance(result, OperationStudy):
        write_report(result, path, title, {})
        return
    is_many = isinstance(result, Iterable) and not isinstance(result, str | Mapping)
    given: Any = result if is_many else [result]
    write_report(list(map(as_outcome, given)), path, title, {})


def write_report(
    subject: Sequence[Outcome] | OperationStudy,
    path: FilePath,
    title: str,
    options: Mapping[str, object],
    notes: Sequence[str] = (),
) -> None:
    """`options` are those of the run that its outcome lacks. `notes` go below the headlines."""
    format_of(path, FORMATS)
    outcomes: Sequence[Outcome]
    if isinstance(subject, OperationStudy):
        outcomes, of_study = list(subject.first_run.values()), _of_study(subject)
        options = {**options, "replications": subject.replications}
    else:
        outcomes, of_study = subject, {}
    shown: Mapping[str, Outcome]
    if len(outcomes) == 1 and isinstance(outcomes[0], Result):
        shown = {"This schedule": outcomes[0]}
        of_kind = _of_result(outcomes[0])
    else:
        shown = operations = _by_policy(outcomes)
        of_kind = _of_operations(operations)
    first, marks = outcomes[0], illustrative_in(outcomes)
    defaults = {
        "size": size_of(first),
        "cautions": [*notes, *headlines.cautions(outcomes)],
        "comparison": bar_tables.comparison(shown),
        "first_run": None,
    }
    times = bar_tables.time_breakdown(shown)
    labels = {row.label for row in times.rows}
    page = render_page(
        WEB / "report.html",
        **(defaults | of_kind | of_study),
        title=title,
        times=times,
        energy=bar_tables.energy_breakdown(shown),
        illustrative=marks.summary(),
        energy_title=marks.mark("Where the energy goes"),
        has_energy_model=first.energy is not None,
        has_commands=any(outcome.commands for outcome in outcomes),
        unserved={name: outcome.unserved for name, outcome in shown.items() if outcome.unserved},
        most_unserved=_MOST_UNSERVED,
        assumptions=assumptions(outcomes, options),
        activities=[activity for activity in ACTIVITIES.values() if activity.label in labels],
        charts=chart_data(shown),
        version=version("petri-toolkit"),
    )
    write_text(path, page)


def size_of(outcome: Outcome) -> str:
    cranes = counted(outcome._warehouse.aisles, "crane")
    return f"{counted(len(outcome._requests), 'request')}, {cranes}"


def _by_policy(outcomes: Sequence[Outcome]) -> dict[str, Operation]:
    """Each by its policy or allocation, with FCFS first. A name that comes twice gets a number."""
    operations = [outcome for outcome in outcomes if isinstance(outcome, Operation)]
    if not operations or len(operations) < len(outcomes):
        raise InputError("a report is on one schedule, or on one or more results of simulate().")
    inputs = [(run._requests, dict(run._warehouse) | {"allocation": None}) for run in operations]
    if any(each != inputs[0] for each in inputs):
        raise InputError(
            "a report compares policies on the same requests in the same warehouse. "
            "Write a report for each."
        )
    has_policies = len({run.policy for run in operations}) > 1
    has_allocations = len({run._warehouse.allocation for run in operations}) > 1
    named, seen = {}, Counter[str]()
    for operation in sorted(operations, key=lambda run: run.policy != "fcfs"):
        name: str = operation.policy
        if has_allocations:
            name = operation._warehouse.allocation + (f", {name}" if has_policies else "")
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = operation
    return named


def _of_result(result: Result) -> dict[str, Any]:
    return {
        "kind": "Crane schedule",
        "scope": f"method {result.method}",
        "headlines": headlines.of_result(result),
        "bound": bar_tables.against_the_bound(result),
        "cranes": {},
        "chosen": 0,
    }


def _of_study(study: OperationStudy) -> dict[str, Any]:
    """The top of the page is about all runs. The charts below it are those of the first."""
    first = study.first_run[study.baseline]
    return {
        "size": counted(first._warehouse.aisles, "crane"),
        "scope": studies.scope(study),
        "headlines": studies.headlines(study),
        "cautions": studies.cautions(study),
        "comparison": studies.comparison(study),
        "first_run": f"{counted(len(first._requests), 'request')}, from seed {study.seed}",
    }


def _of_operations(operations: Mapping[str, Operation]) -> dict[str, Any]:
    """The charts open on the policy that serves most, in the least busy time."""
    ranks = [(len(run.unserved), run.total_time) for run in operations.values()]
    period = max(run.period for run in operations.values())
    cranes = {
        name: bar_tables.cranes(run) for name, run in operations.items() if len(run.cranes) > 1
    }
    return {
        "kind": "Warehouse simulation",
        "scope": f"over {duration(period)}",
        "headlines": headlines.of_operations(operations),
        "bound": None,
        "cranes": cranes,
        "chosen": ranks.index(min(ranks)),
    }

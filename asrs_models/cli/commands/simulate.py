"""`asrs simulate`: `asrs_models.simulate` for each policy, or `replicate` for many runs."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

import asrs_models
import petri
from asrs_models import Request, Warehouse
from asrs_models.choices import Allocation
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.cli.printing import as_data, print_alerts, save
from asrs_models.cli.reporting import ReportOutput, report_on
from asrs_models.cli.table_flags import Spellings, reads_tables
from asrs_models.reports import alerts
from asrs_models.reports.illustrative import illustrative
from asrs_models.simulation.variants import Variant, variants_of
from petri.cli.options import Seed
from petri.cli.support import AsJson, Jobs, about, print_json, progress_bar
from petri.errors import counted
from petri.net.streams import resolve_seed
from petri.workers import Workers

if TYPE_CHECKING:
    from asrs_models import Operation, OperationStudy

EXAMPLE = "asrs simulate --storage-rate 30 --retrieval-rate 30 --hours 48 --seed 1"

_USUAL_HOURS = 24.0
_ALLOCATIONS = (
    "on-the-way, random, closest, classes, turnover or all. Several are compared under one policy."
)


def _rate(kind: str) -> Any:
    return typer.Option(metavar="R", help=f"In place of a file: {kind} an hour, in all aisles.")


@reads_tables
def simulate(
    requests_file: Annotated[
        Path | None, typer.Argument(metavar="[REQUESTS]", help="Requests with release times.")
    ] = None,
    warehouse_file: inputs.WarehouseFile = None,
    stock_file: inputs.StockFile = None,
    policies: Annotated[
        list[str] | None,
        typer.Option("--policy", metavar="P,P", help="fcfs, nearest or reoptimize. Default: all."),
    ] = None,
    allocations: Annotated[
        list[str] | None,
        typer.Option("--allocation", metavar="A,A", help=_ALLOCATIONS),
    ] = None,
    storage_rate: Annotated[float | None, _rate("storages")] = None,
    retrieval_rate: Annotated[float | None, _rate("retrievals")] = None,
    hours: Annotated[
        float | None, typer.Option(metavar="H", help="How long they arrive. Default: 24.")
    ] = None,
    replications: Annotated[
        int | None,
        typer.Option(metavar="N", help="Draw the arrivals N times, and give confidence intervals."),
    ] = None,
    confidence: Annotated[float, typer.Option(metavar="LEVEL", help="Of the intervals.")] = 0.95,
    seed: Seed = None,
    pick: inputs.PickOption = "oldest",
    block: Annotated[
        int, typer.Option(metavar="N", help="Choose among the N oldest requests of each kind.")
    ] = 20,
    max_overtake: Annotated[
        float, typer.Option(metavar="S", help="A request may overtake those up to S seconds older.")
    ] = 900,
    jobs: Jobs = None,
    output: inputs.ScheduleOutput = None,
    stock_output: inputs.StockOutput = None,
    report: ReportOutput = None,
    as_json: AsJson = False,
    *,
    spellings: Spellings,
) -> None:
    """Operate the warehouse as requests arrive, and compare dispatching policies or allocations."""
    names: Any = inputs.split_words(policies or []) or None
    rules: Any = inputs.split_words(allocations or []) or None
    rules = get_args(Allocation) if rules == ["all"] else rules
    # The names are checked before any file is read.
    count = len(variants_of(Warehouse(), names, rules, has_stock=stock_file is not None))
    if (output or stock_output) and count > 1:
        raise petri.InputError(
            "a schedule or a stock is that of one policy. Name it with --policy."
        )
    has_rates = storage_rate is not None or retrieval_rate is not None
    if has_rates == bool(requests_file) or (requests_file and hours is not None):
        raise petri.InputError(
            "give either a file of requests, or --storage-rate and --retrieval-rate with --hours."
        )
    if replications is not None:
        _check_replications(requests_file, output or stock_output)
    files = Files(requests_file, warehouse_file, stock_file, spellings=spellings)
    files.check_outputs(output, stock_output, report)
    requests, warehouse, stock = files.read()
    options: dict[str, Any] = {
        "stock": stock,
        "pick": pick,
        "block": block,
        "max_overtake": max_overtake,
    }
    seed = resolve_seed(seed) if has_rates else None
    if hours is None:
        hours = _USUAL_HOURS
    arrivals = storage_rate or 0.0, retrieval_rate or 0.0, hours
    if replications is not None:
        with progress_bar("Simulating") as show:
            study = asrs_models.replicate(
                *arrivals,
                warehouse,
                replications=replications,
                policies=names,
                allocations=rules,
                seed=seed,
                confidence=confidence,
                jobs=jobs,
                progress=show,
                **options,
            )
        report_on(study, report, "Random arrivals", **options)
        _present_study(study, report, as_json)
        return

    if seed is not None:
        requests = asrs_models.generate_arrivals(*arrivals, warehouse, stock=stock, seed=seed)
    variants = variants_of(warehouse, names, rules, has_stock=stock is not None)
    with about(requests_file or "arrivals"):
        operations = _operate_each(variants, requests, options, jobs)
    first, *_ = operations.values()
    notes = alerts.on_chance(operations) if has_rates else []
    written = save(first.commands, first.stock, output, stock_output, report)
    source = requests_file or f"Random arrivals, seed {seed}"
    report_on(list(operations.values()), report, source, notes, **options)
    if as_json:
        print_json(_run_data(operations, seed) | {"replications": 1})
    else:
        from asrs_models.cli.operations import print_operations

        print_alerts(alerts.of_operations(operations))
        origin = "" if seed is None else f", from seed {seed}"
        print(f"{counted(len(requests), 'request')}{origin}.")
        print_operations(operations, notes)
        print(written, end="")


def _check_replications(requests_file: Path | None, output: Path | None) -> None:
    if requests_file:
        raise petri.InputError(
            "a file of requests gives the same run every time. --replications needs random "
            "arrivals: give --storage-rate and --retrieval-rate in place of the file."
        )
    if output:
        raise petri.InputError(
            "a schedule or a stock is that of one run. Leave --replications out to write it."
        )


def _operate_each(
    variants: Mapping[str, Variant],
    requests: list[Request],
    options: dict[str, Any],
    jobs: int | None,
) -> "dict[str, Operation]":
    from asrs_models.simulation.operating import WORTH_PROCESSES

    work = partial(_operate, requests, options)
    is_small = len(requests) < WORTH_PROCESSES and jobs is None
    operations: dict[str, Operation] = {}
    with Workers(1 if is_small else jobs) as workers, progress_bar("Simulating") as show:
        runs = workers.in_order(work, list(variants.values()))
        for name, operation in zip(variants, runs, strict=True):
            operations[name] = operation
            show(len(operations), len(variants))
    return operations


def _operate(requests: list[Request], options: dict[str, Any], variant: Variant) -> "Operation":
    return asrs_models.simulate(requests, variant.warehouse, policy=variant.policy, **options)


def _run_data(operations: "Mapping[str, Operation]", seed: int | None) -> dict[str, Any]:
    runs = list(operations.values())
    requests = runs[0]._requests
    figures = {
        name: as_data(run, without=("commands", "stock")) for name, run in operations.items()
    }
    compared = {"policies": figures}
    if runs[0].policy not in figures:
        compared = {
            "policies": {runs[0].policy: next(iter(figures.values()))},
            "allocations": figures,
        }
    return {
        "requests": len(requests),
        "seed": seed,
        **compared,
        "illustrative": illustrative(runs[0]._warehouse, requests, runs).keys,
    }


def _present_study(study: "OperationStudy", report: Path | None, as_json: bool) -> None:
    from asrs_models.cli.operations import print_study

    if as_json:
        # `requests` and `policies` mean the same with any flags: the one run of `seed`.
        print_json(_run_data(study.first_run, study.seed) | as_data(study, without=("first_run",)))
    else:
        print_study(study)
        print(save((), None, None, None, report), end="")

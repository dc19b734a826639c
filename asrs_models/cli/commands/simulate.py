"""`asrs simulate`"""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

import asrs_models
import petri
from asrs_models import Request, Warehouse
from asrs_models.choices import Policy
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.cli.operations import print_operations
from asrs_models.cli.printing import as_data, save
from asrs_models.cli.reporting import ReportOutput, report_on
from asrs_models.cli.table_flags import Spellings, reads_tables
from petri.cli.options import Seed
from petri.cli.support import AsJson, Jobs, about, print_json, progress_bar
from petri.errors import counted, require_known
from petri.net.streams import resolve_seed
from petri.workers import Workers

EXAMPLE = "asrs simulate --storage-rate 30 --retrieval-rate 30 --hours 48 --seed 1"

_WORTH_PROCESSES = 3_000  # requests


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
    storage_rate: Annotated[float | None, _rate("storages")] = None,
    retrieval_rate: Annotated[float | None, _rate("retrievals")] = None,
    hours: Annotated[
        float | None, typer.Option(metavar="H", help="How long they arrive. Default: 24.")
    ] = None,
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
    """Operate the warehouse as requests arrive, and compare dispatching policies."""
    names: list[Any] = inputs.split_words(policies or []) or list(get_args(Policy))
    for name in names:
        require_known("policy", name, get_args(Policy))
    if (output or stock_output) and len(names) > 1:
        raise petri.InputError(
            "a schedule or a stock is that of one policy. Name it with --policy."
        )
    has_rates = storage_rate is not None or retrieval_rate is not None
    if has_rates == bool(requests_file) or (requests_file and hours is not None):
        raise petri.InputError(
            "give either a file of requests, or --storage-rate and --retrieval-rate with --hours."
        )
    files = Files(requests_file, warehouse_file, stock_file, spellings=spellings)
    files.check_outputs(output, stock_output, report)
    requests, warehouse, stock = files.read()
    seed = resolve_seed(seed) if has_rates else None
    if seed is not None:
        rates = storage_rate or 0.0, retrieval_rate or 0.0
        span = 24.0 if hours is None else hours
        requests = asrs_models.generate_arrivals(*rates, span, warehouse, stock=stock, seed=seed)
    options = {"stock": stock, "pick": pick, "block": block, "max_overtake": max_overtake}
    work = partial(_operate, requests, warehouse, options)
    is_small = len(requests) < _WORTH_PROCESSES and jobs is None
    operations = []
    with (
        about(requests_file or "arrivals"),
        Workers(1 if is_small else jobs) as workers,
        progress_bar("Simulating") as show,
    ):
        for operation in workers.in_order(work, names):
            operations.append(operation)
            show(len(operations), len(names))
    written = save(operations[0].commands, operations[0].stock, output, stock_output, report)
    report_on(operations, report, requests_file or f"Random arrivals, seed {seed}", **options)
    if as_json:
        data = {o.policy: as_data(o, without=("commands", "stock")) for o in operations}
        print_json({"requests": len(requests), "seed": seed, "policies": data})
    else:
        print(counted(len(requests), "request") + ("." if seed is None else f", from seed {seed}."))
        print_operations(operations)
        print(written, end="")


def _operate(
    requests: list[Request], warehouse: Warehouse, options: dict[str, Any], policy: Policy
) -> "asrs_models.Operation":
    return asrs_models.simulate(requests, warehouse, policy=policy, **options)

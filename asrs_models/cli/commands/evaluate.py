"""`asrs evaluate`: a user's schedule through `asrs_models.evaluate`, shown as `solve` shows."""

from pathlib import Path
from typing import Annotated

import typer

import asrs_models
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.cli.printing import present
from asrs_models.cli.reporting import ReportOutput, report_on
from asrs_models.cli.table_flags import Spellings, reads_tables
from petri.cli.support import AsJson, about

EXAMPLE = "asrs evaluate requests.csv --schedule schedule.csv"


@reads_tables
def evaluate(
    requests_file: inputs.RequestsFile,
    schedule_file: Annotated[
        Path, typer.Option("--schedule", metavar="FILE", help=inputs.SCHEDULE_HELP)
    ],
    warehouse_file: inputs.WarehouseFile = None,
    stock_file: inputs.StockFile = None,
    objective: inputs.ObjectiveOption = "time",
    pick: inputs.PickOption = "oldest",
    output: inputs.ScheduleOutput = None,
    stock_output: inputs.StockOutput = None,
    report: ReportOutput = None,
    as_json: AsJson = False,
    *,
    spellings: Spellings,
) -> None:
    """Check and time a schedule of your own, beside FCFS and a lower bound."""
    files = Files(requests_file, warehouse_file, stock_file, schedule_file, spellings)
    files.check_outputs(output, stock_output, report)
    requests, warehouse, stock = files.read()
    with about(files.name), files.open_schedule() as schedule:
        result = asrs_models.evaluate(
            requests, schedule, warehouse, stock=stock, objective=objective, pick=pick
        )
    report_on([result], report, requests_file, pick=pick)
    present(result, output, stock_output, report, as_json)

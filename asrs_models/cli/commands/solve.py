"""`asrs solve`: from the files to `asrs_models.solve`, and its result to the terminal."""

import asrs_models
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.cli.printing import present
from asrs_models.cli.reporting import ReportOutput, report_on
from asrs_models.cli.table_flags import Spellings, reads_tables
from petri.cli.app import seconds_left_of
from petri.cli.options import Seed
from petri.cli.support import AsJson, about

EXAMPLE = "asrs solve requests.csv --objective makespan -o schedule.csv"


@reads_tables
def solve(
    requests_file: inputs.RequestsFile,
    warehouse_file: inputs.WarehouseFile = None,
    stock_file: inputs.StockFile = None,
    method: inputs.MethodOption = "auto",
    objective: inputs.Objectives = None,
    point: inputs.PointOption = 1,
    pick: inputs.PickOption = "oldest",
    time_limit: inputs.TimeLimit = None,
    iterations: inputs.Iterations = None,
    seed: Seed = None,
    output: inputs.ScheduleOutput = None,
    stock_output: inputs.StockOutput = None,
    report: ReportOutput = None,
    as_json: AsJson = False,
    *,
    spellings: Spellings,
) -> None:
    """Schedule a batch of requests, and time the schedule through the net."""
    files = Files(requests_file, warehouse_file, stock_file, spellings=spellings)
    files.check_outputs(output, stock_output, report)
    requests, warehouse, stock = files.read()
    with about(files.name):
        time_limit = seconds_left_of(time_limit)
        result = asrs_models.solve(
            requests,
            warehouse,
            stock=stock,
            method=method,
            objective=[choice.value for choice in objective or ()] or "time",
            point=point,
            pick=pick,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
        )
    report_on([result], report, requests_file, pick=pick)
    present(result, output, stock_output, report, as_json)

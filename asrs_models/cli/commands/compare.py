"""`asrs compare`: the trials of `asrs_models.compare`, summed up in a row for each method."""

from pathlib import Path
from statistics import fmean
from typing import Annotated, Any

import typer

import asrs_models
from asrs_models.choices import Objective
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.cli.printing import amount, as_data, print_alerts, print_notes
from asrs_models.cli.table_flags import Spellings, reads_tables
from asrs_models.reports import alerts
from asrs_models.reports.illustrative import Illustrative, illustrative
from asrs_models.reports.wording import objective_name
from asrs_models.requests import has_dues
from petri.cli.options import Seed
from petri.cli.support import AsJson, Cluster, Jobs, about, print_json, print_table, progress_bar
from petri.files.tables import write_table
from petri.net.streams import resolve_seed

EXAMPLE = "asrs compare requests.csv --methods fcfs,ga,iwoa-dp,exact --runs 5"

_COLUMNS = (
    "method",
    "seed",
    "total_time",
    "makespan",
    "tardiness",
    "energy_cost",
    "kwh",
    "relocations",
    "unserved",
    "lower_bound",
    "optimal",
    "seconds",
    "evaluations",
    "late",
)


@reads_tables
def compare(
    requests_file: inputs.RequestsFile,
    warehouse_file: inputs.WarehouseFile = None,
    stock_file: inputs.StockFile = None,
    methods: Annotated[
        list[str] | None,
        typer.Option(
            "--methods", "--method", metavar="M,M", help="Default: all but exact and milp."
        ),
    ] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Of each method that uses chance.")] = 1,
    objective: inputs.ObjectiveOption = "time",
    pick: inputs.PickOption = "oldest",
    time_limit: inputs.TimeLimit = None,
    iterations: inputs.Iterations = None,
    seed: Seed = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Each run: .csv or .xlsx.")
    ] = None,
    as_json: AsJson = False,
    *,
    spellings: Spellings,
) -> None:
    """Run several methods on the same requests."""
    files = Files(requests_file, warehouse_file, stock_file, spellings=spellings)
    files.check_output(output)
    requests, warehouse, stock = files.read()
    seed = resolve_seed(seed)
    chosen: dict[str, Any] = {"methods": inputs.split_words(methods)} if methods else {}
    with about(files.name), progress_bar("Comparing") as show:
        trials = asrs_models.compare(
            requests,
            warehouse,
            stock=stock,
            runs=runs,
            objective=objective,
            pick=pick,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=show,
            **chosen,
        )
    rows = [as_data(trial, without=("history",)) for trial in trials]
    if output:
        write_table(output, _COLUMNS, map(_cells, rows), "runs")
    marks = illustrative(warehouse, requests, trials)
    if as_json:
        data = {"objective": objective, "seed": seed, "trials": rows, "illustrative": marks.keys}
        print_json(data)
    else:
        print_alerts(alerts.of_trials(trials, objective))
        _print_trials(trials, objective, has_dues(requests), marks)
        written = f" Wrote {output}." if output else ""
        print(f"Seed {seed}.{written}")
        if (objective == "energy" or output) and marks.covers("kwh"):
            print_notes(*marks.notes())


def _cells(trial: dict[str, Any]) -> list[Any]:
    """The row of the output file for a trial's data."""
    kwh = trial["energy"]["kwh"] if trial["energy"] else None
    values = trial | {"kwh": kwh}
    return [values[name] for name in _COLUMNS]


def _print_trials(
    trials: "list[asrs_models.Trial]", objective: Objective, has_dues: bool, marks: Illustrative
) -> None:
    fewest = min(trial.unserved for trial in trials)
    fullest = [trial for trial in trials if trial.unserved == fewest]
    bound = max(trial.lower_bound for trial in fullest)
    name = objective_name(objective, trials[0])
    heading = marks.mark(f"mean {name}") if objective == "energy" else f"mean {name}"

    def row(method: str) -> dict[str, str]:
        own = [trial for trial in trials if trial.method == method]
        values = [trial.value(objective) for trial in own]
        cells = {"method": method}
        if has_dues:
            cells["mean late"] = f"{fmean(trial.late for trial in own):,.1f}"
            cells["mean tardiness"] = f"{fmean(trial.tardiness for trial in own):,.1f} s"
        cells |= {
            heading: amount(fmean(values), objective, own[0]),
            "best": amount(min(values), objective, own[0]),
            "gap": f"{max(0, fmean(values) / bound - 1):.2%}" if bound > 0 else "",
            "seconds": f"{fmean(trial.seconds for trial in own):.2f}",
            "evaluations": f"{fmean(trial.evaluations for trial in own):,.0f}",
        }
        if any(trial.unserved for trial in trials):
            cells["unserved"] = f"{max(trial.unserved for trial in own):,}"
        return cells

    rows = list(map(row, dict.fromkeys(trial.method for trial in trials)))
    print_table(list(rows[0]), (list(cells.values()) for cells in rows))
    what = "the optimum" if any(trial.optimal for trial in fullest) else "a lower bound"
    least = amount(bound, objective, trials[0])
    print(f"\nThe gap in {name} is to {what}, {least}. Seconds include compiling.")

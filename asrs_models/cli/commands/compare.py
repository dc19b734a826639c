"""`asrs compare`"""

from pathlib import Path
from statistics import fmean
from typing import Annotated, Any

import typer

import asrs_models
from asrs_models.choices import Objective
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.cli.printing import amount, as_data
from asrs_models.cli.table_flags import Spellings, reads_tables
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
        flat = ({"kwh": None, **row, **(row["energy"] or {})} for row in rows)
        write_table(output, _COLUMNS, ([row[name] for name in _COLUMNS] for row in flat), "runs")
    if as_json:
        print_json({"objective": objective, "seed": seed, "trials": rows})
    else:
        _print_trials(trials, objective)
        print(f"Seed {seed}." + f" Wrote {output}." * bool(output))


def _print_trials(trials: "list[asrs_models.Trial]", objective: Objective) -> None:
    fewest = min(trial.unserved for trial in trials)
    fullest = [trial for trial in trials if trial.unserved == fewest]
    bound = max(trial.lower_bound for trial in fullest)
    rows = []
    for method in dict.fromkeys(trial.method for trial in trials):
        own = [trial for trial in trials if trial.method == method]
        values = [trial.value(objective) for trial in own]
        rows.append(
            [
                method,
                *(amount(value, objective, own[0]) for value in (fmean(values), min(values))),
                f"{max(0, fmean(values) / bound - 1):.2%}" if bound > 0 else "",
                f"{fmean(trial.seconds for trial in own):.2f}",
                f"{fmean(trial.evaluations for trial in own):,.0f}",
                f"{max(trial.unserved for trial in own):,}",
            ]
        )
    header = ["method", f"mean {objective}", "best", "gap", "seconds", "evaluations", "unserved"]
    if not any(trial.unserved for trial in trials):
        header, rows = header[:-1], [row[:-1] for row in rows]
    print_table(header, rows)
    what = "the optimum" if any(trial.optimal for trial in fullest) else "a lower bound"
    print(
        f"\nThe gap is to {what}, {amount(bound, objective, trials[0])}. Seconds include compiling."
    )

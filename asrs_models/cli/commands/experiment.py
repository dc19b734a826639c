"""`asrs experiment`: the paper's runs, tables and figures, from `asrs_models.experiments`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import petri
from asrs_models.cli import inputs
from petri.cli.support import AsJson, Cluster, Jobs, print_json, print_table, progress_bar
from petri.files.tables import write_table
from petri.net.streams import resolve_seed
from petri.workers import Workers

EXAMPLE = "asrs experiment --quick"

_QUICK = {"sizes": (20, 50), "instances": 3, "iterations": 50}


def experiment(
    quick: Annotated[
        bool, typer.Option("--quick", help="3 instances of 20 and 50 pairs, 50 iterations.")
    ] = False,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FOLDER", help="Default: experiment or experiment-quick."
        ),
    ] = None,
    sizes: Annotated[
        list[str] | None, typer.Option(metavar="N,N", help="Pairs. Default: 50,100,150.")
    ] = None,
    instances: Annotated[
        int | None, typer.Option(metavar="N", min=2, help="Of each size. Default: 10.")
    ] = None,
    iterations: inputs.Iterations = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Of the instances and the runs.")] = 1,
    jobs: Jobs = None,
    cluster: Cluster = None,
    as_json: AsJson = False,
) -> None:
    """Redo the paper's Tables 4 to 6 and Figures 13 to 15. Run it again to resume."""
    from asrs_models.experiments import paper_figures, paper_runs, paper_tables

    settings: dict[str, Any] = dict(_QUICK) if quick else {}
    if sizes is not None:
        settings["sizes"] = _sizes(sizes)
    if instances is not None:
        settings["instances"] = instances
    if iterations is not None:
        settings["iterations"] = iterations
    design = paper_runs.Design(**settings, seed=resolve_seed(seed))
    folder = folder or Path("experiment-quick" if quick else "experiment")
    try:
        with progress_bar("Running") as show:
            done, kept = paper_runs.run_experiment(design, folder, Workers(jobs, cluster), show)
    except KeyboardInterrupt:
        print(
            f"Stopped. The finished runs are in {folder}: run it again to go on.", file=sys.stderr
        )
        raise
    results = {
        "runs": paper_tables.every_run(done),
        "table4": paper_tables.table_4(done),
        "table5": paper_tables.table_5(done),
        "table6": paper_tables.table_6(done),
    }
    for name, table in results.items():
        write_table(folder / f"{name}.csv", list(table[0]), (list(row.values()) for row in table))
    paper_figures.write_figures(done, folder)
    if as_json:
        print_json({"folder": str(folder), "resumed": kept, **results})
    else:
        _print_tables(results)
        print(
            f"Wrote tables and figures to {folder}. {kept} of {len(done)} runs were already there."
        )


def _sizes(given: list[str]) -> tuple[int, ...]:
    words = inputs.split_words(given)
    if not words or not all(word.isdecimal() and len(word) < 9 for word in words):
        raise petri.InputError("--sizes takes whole numbers, as in --sizes 50,100.")
    return tuple(dict.fromkeys(map(int, words)))


def _formatted(value: object, spec: str) -> str:
    return "" if value is None else format(value, spec)


def _print_tables(results: dict[str, list[dict[str, Any]]]) -> None:
    def show(title: str, table: str, **columns: tuple[str, str]) -> None:
        """Each of the `columns` is a key of the table, with its heading and its format."""
        header = [heading for heading, _ in columns.values()]
        rows = []
        for row in results[table]:
            rows.append([_formatted(row[key], spec) for key, (_, spec) in columns.items()])
        print(f"{title}\n")
        print_table(header, rows, names=[header.index("method")])
        print()

    method, z, seconds = ("method", ""), ("Z", ".3e"), ("seconds", ".2f")
    to_optimum = ("to optimum", ".2%")
    show(
        "Table 4: the paper's own 15 + 15 requests",
        "table4",
        method=method,
        energy_cost=z,
        total_time=("busy time", ".1f"),
        paper_total_time=("paper's", ".1f"),
        gap_to_optimum=to_optimum,
        seconds=seconds,
    )
    show(
        "Table 5: means over the random instances",
        "table5",
        pairs=("N", ""),
        method=method,
        energy_cost=z,
        paper_energy_cost=("paper's", ".2e"),
        gap_to_iwoa_dp=("to IWOA+DP", ".2%"),
        paper_gap_to_iwoa_dp=("paper's", ".2%"),
        gap_to_optimum=to_optimum,
        seconds=seconds,
        paper_seconds=("paper's", ".1f"),
    )
    show(
        "Table 6: paired t-tests. +: IWOA+DP is better, -: worse, N: no difference at 5%",
        "table6",
        pairs=("N", ""),
        method=method,
        t=("t", ".2f"),
        p=("p", ".1e"),
        p_holm=("Holm's p", ".1e"),
        iwoa_dp_is_better=("verdict", ""),
    )

"""`petri simulate`"""

import sys
import warnings
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import petri
from petri.cli import runs
from petri.cli.net_input import NetDialect, NetFile, Settings, open_net
from petri.cli.options import MaxFirings, Seed, Until, Warmup
from petri.cli.support import (
    AsJson,
    Cluster,
    Jobs,
    about,
    check_output,
    check_table_size,
    print_json,
    progress_bar,
)
from petri.engine.run import Backend
from petri.errors import InputError
from petri.files.tables import RECORD_FORMATS, write_records
from petri.files.yaml_text import YamlTree, plain_value
from petri.formats.traces import TimeUnit
from petri.net.model import checked

if TYPE_CHECKING:  # it would bring in the compiler, which `--help` does not need
    from petri.studies.replications import Options

EXAMPLE = "petri simulate queue.yaml --until 10000 --warmup 500 --replications 30"


def _option(metavar: str, description: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=description)


def simulate(
    net_file: NetFile,
    until: Until = None,
    max_firings: MaxFirings = None,
    warmup: Warmup = 0.0,
    seed: Seed = None,
    settings: Settings = None,
    dialect: NetDialect = None,
    backend: Annotated[Backend, typer.Option(help="All give the same results.")] = "auto",
    trace: Annotated[Path | None, _option("FILE", "Write each firing: .csv, .jsonl, .xes.")] = None,
    case: Annotated[str | None, _option("ATTRIBUTE", "The case id of an XES log.")] = None,
    time_unit: Annotated[TimeUnit, typer.Option(help="What 1 means in an XES log.")] = "seconds",
    origin: Annotated[datetime | None, _option("DATE", "Time 0 of an XES log, in UTC.")] = None,
    replications: Annotated[
        int | None, _option("N", "Run this often, and give confidence intervals.")
    ] = None,
    precision: Annotated[
        list[str] | None,
        _option("[NAME=]SHARE", "Replicate until intervals are this narrow: 0.05 or wait=5%."),
    ] = None,
    confidence: Annotated[float, _option("LEVEL", "Of the intervals.")] = 0.95,
    vary: Annotated[
        list[str] | None, _option("NAME=A,B,...", "Compare scenarios. Repeat it for a grid.")
    ] = None,
    output: Annotated[
        Path | None,
        _option("FILE", "Write each replication: .csv, .xlsx, .jsonl.", "--output", "-o"),
    ] = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
    as_json: AsJson = False,
) -> None:
    """Run a net, once or many times, and show its statistics and measures."""
    is_study = bool(replications is not None or precision or vary)
    if trace and is_study:
        raise InputError(
            "--trace follows one run. Repeat a replication with the seed that -o lists."
        )
    if not is_study and (output or cluster is not None):
        raise InputError(
            "-o and --cluster need --replications. For one run's firings, use --trace."
        )
    if (case or origin) and not trace:
        raise InputError("--case and --origin describe a log. Add --trace FILE.xes.")
    net = open_net(net_file, settings, trace, output, dialect=dialect)
    limits: dict[str, Any] = {"until": until, "max_firings": max_firings, "warmup": warmup}
    if not is_study:
        log = trace and petri.trace_writer(
            net, trace, case=case, time_unit=time_unit, origin=origin
        )
        with about(net_file), log or nullcontext(False) as listener:
            run = petri.simulate(net, seed=seed, backend=backend, trace=listener, **limits)
        if run.end_time < warmup:
            warnings.warn("the run ended during the warm-up, and observed nothing.", stacklevel=1)
        return print_json(runs.run_data(run)) if as_json else runs.print_run(net, run)

    check_output(output, RECORD_FORMATS)
    options: Options = {
        "seed": seed,
        "backend": backend,
        "confidence": confidence,
        "jobs": jobs,
        "cluster": cluster,
    }
    options["precision"] = _parse_precision(net, precision) if precision else None
    with about(net_file), progress_bar("replications") as options["progress"]:
        from petri.studies.replications import least_table_size

        grid = _parse_grid(net, vary or [])
        check_table_size(output, *least_table_size(net, grid, replications, bool(precision)))
        result = petri.compare(net, grid, replications, **options, **limits)
    if seconds := result.scenarios[0].compile_seconds:  # a seed repeats the standard output
        print(runs.describe_compiling(seconds), file=sys.stderr)
    if output:
        write_records(result.records(), output)
    if vary:
        data, show = runs.comparison_data, runs.print_comparison
        return print_json(data(result)) if as_json else show(net, result)
    study = result.scenarios[0]
    return print_json(runs.study_data(study)) if as_json else runs.print_study(net, study)


def _parse_precision(net: petri.Net, texts: list[str]) -> dict[str, Any]:
    shares: dict[str, Any] = {}
    # Named shares come last, so that they override a general one.
    for text in sorted(texts, key=lambda text: "=" in text):
        name, _, number = (part.strip() for part in text.rpartition("="))
        share = plain_value(number.removesuffix("%").strip())
        if number.endswith("%") and isinstance(share, int | float):
            share /= 100
        shares |= dict.fromkeys([name] if name else net.measures, share)
    return shares


def _parse_grid(net: petri.Net, texts: list[str]) -> dict[str, list[Any]]:
    grid: dict[str, list[Any]] = {}
    for text in texts:
        name, _, values = (part.strip() for part in text.partition("="))
        if not values or name in grid:
            raise InputError(f"--vary {text}: give each parameter once, as NAME=A,B,C.")
        if isinstance(checked(net).parameters.get(name), str):
            grid[name] = [value.strip() for value in values.split(",")]
            continue
        try:
            grid[name] = [
                float(v) if v in ("inf", "-inf") else v for v in YamlTree(f"[{values}]").data
            ]
        except InputError as error:
            raise InputError(f"--vary {text}: {error}") from None
    return grid

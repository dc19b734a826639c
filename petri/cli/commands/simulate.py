"""`petri simulate`: one run with an optional trace, or replications of one or more scenarios.

It reads the options, calls `simulate` or `compare`, and has `petri.cli.runs` print the result.
"""

import sys
import warnings
from contextlib import AbstractContextManager, nullcontext
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import petri
from petri.cli import runs
from petri.cli.net_input import NetDialect, NetFile, Settings, open_net, parse_grid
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
from petri.files.yaml_text import plain_value
from petri.formats.traces import TimeUnit

if TYPE_CHECKING:  # it would bring in the compiler, which `--help` does not need
    from petri.studies.replications import StudyOptions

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
    net = open_net(net_file, settings, trace, output, dialect=dialect, vary=vary)
    limits: dict[str, Any] = {"until": until, "max_firings": max_firings, "warmup": warmup}
    if not is_study:
        log: AbstractContextManager[Any] = nullcontext(False)
        if trace:
            log = petri.trace_writer(net, trace, case=case, time_unit=time_unit, origin=origin)
        with about(net_file), log as listener:
            run = petri.simulate(net, seed=seed, backend=backend, trace=listener, **limits)
        if run.end_time < warmup:
            warnings.warn("the run ended during the warm-up, and observed nothing.", stacklevel=1)
        if as_json:
            print_json(runs.run_data(run))
        else:
            runs.print_run(net, run)
        return

    check_output(output, RECORD_FORMATS)
    options: StudyOptions = {
        "seed": seed,
        "backend": backend,
        "confidence": confidence,
        "jobs": jobs,
        "cluster": cluster,
    }
    if precision:
        options["precision"] = _parse_precision(net, precision)
    with about(net_file), progress_bar("replications") as progress:
        from petri.studies.replications import least_table_size

        options["progress"] = progress
        grid = parse_grid(net, vary or [])
        check_table_size(output, *least_table_size(net, grid, replications, bool(precision)))
        result = petri.compare(net, grid, replications, **options, **limits)
    compile_seconds = result.scenarios[0].compile_seconds
    if compile_seconds:  # not on standard output, which is the same for every run of a seed
        print(runs.describe_compiling(compile_seconds), file=sys.stderr)
    if output:
        write_records(result.records(), output)
    if vary and as_json:
        print_json(runs.comparison_data(result))
    elif vary:
        runs.print_comparison(net, result)
    elif as_json:
        print_json(runs.study_data(result.scenarios[0]))
    else:
        runs.print_study(net, result.scenarios[0])


def _parse_precision(net: petri.Net, texts: list[str]) -> dict[str, Any]:
    """The share that `--precision` asks of each figure. One without a name is for all measures."""
    shares: dict[str, Any] = {}
    # Named shares come last, so that they override a general one.
    for text in sorted(texts, key=lambda text: "=" in text):
        name, _, number = (part.strip() for part in text.rpartition("="))
        share = plain_value(number.removesuffix("%").strip())
        if number.endswith("%") and isinstance(share, int | float):
            share /= 100
        shares |= dict.fromkeys([name] if name else net.measures, share)
    return shares

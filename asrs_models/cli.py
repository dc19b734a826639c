"""The `asrs` command."""

import secrets
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

import asrs_models
import petri
from asrs_models import Request, Result, Warehouse
from asrs_models.execution import Objective
from asrs_models.planning import Method
from asrs_models.report import print_result, shared_bins_note
from asrs_models.requests import format_requests
from petri.cli.support import AsJson, new_app, print_json, protect_inputs, run_app
from petri.files.text import format_of
from petri.files.yaml_text import to_yaml
from petri.formats.net_file import net_document

app = new_app("Schedule the crane of an automated storage and retrieval system (AS/RS).")

_REQUESTS_HELP = "A CSV file with the columns type, id, rack, column, tier and depth."
_SCHEDULE_HELP = "A CSV file with the columns storage and retrieval, in running order."

RequestsFile = Annotated[Path, typer.Argument(metavar="REQUESTS", help=_REQUESTS_HELP)]
WarehouseFile = Annotated[
    Path | None,
    typer.Option("--warehouse", metavar="FILE", help="A warehouse file. Default: the paper's."),
]
MethodOption = Annotated[Method, typer.Option(help="auto is exact, which is optimal.")]
ObjectiveOption = Annotated[
    Objective,
    typer.Option(help="Busy seconds, or the paper's cost index. One pairing is best for both."),
]
ScheduleOutput = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the schedule as CSV.")
]


def main() -> None:
    run_app(app, "asrs")


@app.command(epilog="Example: asrs solve requests.csv -o schedule.csv")
def solve(
    requests_file: RequestsFile,
    warehouse_file: WarehouseFile = None,
    method: MethodOption = "auto",
    objective: ObjectiveOption = "time",
    output: ScheduleOutput = None,
    as_json: AsJson = False,
) -> None:
    """Pair requests into dual commands, and time them through the net."""
    _check_output(output, requests_file, warehouse_file)
    requests, warehouse = _load(requests_file, warehouse_file)
    with _about(requests_file):
        result = asrs_models.solve(requests, warehouse, method=method, objective=objective)
    _present(result, requests, output, as_json)


@app.command(epilog="Example: asrs evaluate requests.csv --schedule schedule.csv")
def evaluate(
    requests_file: RequestsFile,
    schedule_file: Annotated[Path, typer.Option("--schedule", metavar="FILE", help=_SCHEDULE_HELP)],
    warehouse_file: WarehouseFile = None,
    objective: ObjectiveOption = "time",
    output: ScheduleOutput = None,
    as_json: AsJson = False,
) -> None:
    """Time a schedule of your own, and compare it with FCFS and the optimum."""
    _check_output(output, requests_file, schedule_file, warehouse_file)
    requests, warehouse = _load(requests_file, warehouse_file)
    schedule = asrs_models.load_schedule(schedule_file, requests)
    with _about(requests_file):
        result = asrs_models.evaluate(requests, schedule, warehouse, objective=objective)
    _present(result, requests, output, as_json)


@app.command(epilog="Example: asrs demo --method fcfs")
def demo(
    method: MethodOption = "auto", output: ScheduleOutput = None, as_json: AsJson = False
) -> None:
    """Solve the 15 + 15 requests of Hsu, Wang and Dang (2022), Table 2."""
    requests = asrs_models.paper_requests()
    if not as_json:
        print("Table 2 of Hsu, Wang and Dang (2022): 15 storages and 15 retrievals, one crane.\n")
    _present(asrs_models.solve(requests, method=method), requests, output, as_json)


@app.command(epilog="Example: asrs generate --pairs 150 --seed 1 -o requests.csv")
def generate(
    pairs: Annotated[
        int, typer.Option("--pairs", "-n", metavar="N", help="N storages and N retrievals.")
    ] = 50,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="Default: a new one, which is reported.")
    ] = None,
    warehouse_file: WarehouseFile = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: print the CSV.")
    ] = None,
) -> None:
    """Make requests at random bins."""
    _check_output(output, warehouse_file)
    used_seed = secrets.randbelow(10**6) if seed is None else seed
    requests = asrs_models.generate_requests(pairs, _warehouse(warehouse_file), seed=used_seed)
    if seed is None:
        print(f"Seed: {used_seed}", file=sys.stderr)
    if output:
        asrs_models.save_requests(requests, output)
        print(f"Wrote {output}.")
    else:
        print(format_requests(requests), end="")


@app.command(epilog="Example: asrs net requests.csv -o crane.yaml && petri simulate crane.yaml")
def net(
    requests_file: Annotated[
        Path | None,
        typer.Argument(metavar="[REQUESTS]", help=f"{_REQUESTS_HELP} Default: Table 2."),
    ] = None,
    schedule_file: Annotated[
        Path | None,
        typer.Option("--schedule", metavar="FILE", help=f"{_SCHEDULE_HELP} Default: by --method."),
    ] = None,
    warehouse_file: WarehouseFile = None,
    method: MethodOption = "auto",
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help=".yaml or .json. Default: print YAML."),
    ] = None,
) -> None:
    """Write the crane's net, with a schedule as its tokens, for the petri command."""
    if schedule_file and method != "auto":
        raise petri.InputError("give --schedule or --method, not both.")
    protect_inputs(output, requests_file, schedule_file, warehouse_file)
    requests, warehouse = _load(requests_file, warehouse_file)
    with _about(requests_file):
        if schedule_file:
            schedule = asrs_models.load_schedule(schedule_file, requests)
        else:
            schedule = asrs_models.solve(requests, warehouse, method=method).schedule
        crane_net = asrs_models.crane_net(requests, schedule, warehouse)
    if output:
        petri.save_net(crane_net, output)
        print(f"Wrote {output}.")
    else:
        print(to_yaml(net_document(crane_net)), end="")


def _warehouse(path: Path | None) -> Warehouse:
    return asrs_models.load_warehouse(path) if path else Warehouse()


def _load(
    requests_file: Path | None, warehouse_file: Path | None
) -> tuple[list[Request], Warehouse]:
    warehouse = _warehouse(warehouse_file)
    if requests_file is None:
        return asrs_models.paper_requests(), warehouse
    return asrs_models.load_requests(requests_file, warehouse), warehouse


def _check_output(output: Path | None, *inputs: Path | None) -> None:
    """Refuse a bad output before the work, not after it."""
    if output:
        protect_inputs(output, *inputs)
        format_of(output, ("csv",))


@contextmanager
def _about(path: Path | None) -> Iterator[None]:
    """Name the file in errors that concern its requests as a whole."""
    try:
        yield
    except petri.InputError as error:
        named = (replace(p, file=p.file or str(path or "Table 2")) for p in error.problems)
        raise petri.InputError(*named) from None


def _present(result: Result, requests: list[Request], output: Path | None, as_json: bool) -> None:
    if output:
        asrs_models.save_schedule(result.commands, output)
    if as_json:
        print_json(asdict(result))
    else:
        print_result(result)
        if output:
            print(f"\nWrote {output}.")
    if note := shared_bins_note(requests):
        sys.stdout.flush()
        warnings.warn(note, stacklevel=1)

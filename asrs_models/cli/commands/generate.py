"""`asrs generate`: a file of `asrs_models.generate_requests`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import asrs_models
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.files.request_file import format_requests
from petri.cli.options import Seed
from petri.net.streams import resolve_seed

EXAMPLE = "asrs generate --pairs 150 --seed 1 -o requests.csv"


def generate(
    pairs: Annotated[
        int, typer.Option("--pairs", "-n", metavar="N", help="N storages and N retrievals.")
    ] = 50,
    seed: Seed = None,
    warehouse_file: inputs.WarehouseFile = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help=".csv or .xlsx. Default: print."),
    ] = None,
) -> None:
    """Make requests at random bins."""
    files = Files(warehouse=warehouse_file)
    files.check_output(output)
    used_seed = resolve_seed(seed)
    requests = asrs_models.generate_requests(pairs, files.read_warehouse(), seed=used_seed)
    if seed is None:
        print(f"Seed: {used_seed}", file=sys.stderr)
    if output:
        asrs_models.save_requests(requests, output)
        print(f"Wrote {output}.")
    else:
        print(format_requests(requests), end="")

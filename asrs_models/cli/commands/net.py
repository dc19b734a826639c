"""`asrs net`: `asrs_models.crane_net` as a net file."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import asrs_models
import petri
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.cli.table_flags import Spellings, reads_tables
from petri.cli.options import Seed
from petri.cli.support import about
from petri.files.yaml_text import to_yaml
from petri.formats.net_file import net_document
from petri.formats.nets import SAVED_FORMATS

EXAMPLE = "asrs net requests.csv -o crane.yaml && petri simulate crane.yaml"


@reads_tables
def net(
    requests_file: Annotated[
        Path | None,
        typer.Argument(metavar="[REQUESTS]", help=f"{inputs.REQUESTS_HELP} Default: Table 2."),
    ] = None,
    schedule_file: Annotated[
        Path | None,
        typer.Option(
            "--schedule", metavar="FILE", help=f"{inputs.SCHEDULE_HELP} Default: by --method."
        ),
    ] = None,
    warehouse_file: inputs.WarehouseFile = None,
    stock_file: inputs.StockFile = None,
    method: inputs.MethodOption = "auto",
    seed: Seed = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A net file. Default: print YAML."),
    ] = None,
    *,
    spellings: Spellings,
) -> None:
    """Write the cranes' net, with a schedule as its tokens, for the petri command."""
    if schedule_file and method != "auto":
        raise petri.InputError("give --schedule or --method, not both.")
    files = Files(requests_file, warehouse_file, stock_file, schedule_file, spellings)
    files.check_output(output, SAVED_FORMATS)
    requests, warehouse, stock = files.read()
    with about(files.name):
        if schedule_file:
            with files.open_schedule() as schedule:
                crane_net = asrs_models.crane_net(requests, schedule, warehouse, stock=stock)
        else:
            result = asrs_models.solve(requests, warehouse, stock=stock, method=method, seed=seed)
            crane_net = asrs_models.crane_net(requests, result.commands, warehouse, stock=stock)
            if seed is None and result.seed is not None:
                print(f"Seed: {result.seed}", file=sys.stderr)
    if output:
        petri.save_net(crane_net, output)
        print(f"Wrote {output}.")
    else:
        print(to_yaml(net_document(crane_net)), end="")

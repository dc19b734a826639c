"""`asrs cycle-times`: the two rules of `asrs_models.cycle_times`, side by side."""

from pathlib import Path
from typing import Annotated

import typer

import asrs_models
import petri
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.cli.printing import as_data
from petri.cli.support import AsJson, print_json, print_table

EXAMPLE = "asrs cycle-times --warehouse pallet"

_ROWS = {
    "single_travel": "single command, travel (s)",
    "dual_travel": "dual command, travel (s)",
    "single_cycle": "single command, whole cycle (s)",
    "dual_cycle": "dual command, whole cycle (s)",
    "single_throughput": "loads an hour, single commands",
    "dual_throughput": "loads an hour, dual commands",
}


def cycle_times(
    file: Annotated[
        Path | None, typer.Argument(metavar="[WAREHOUSE]", help="The same as --warehouse.")
    ] = None,
    warehouse_file: inputs.WarehouseFile = None,
    as_json: AsJson = False,
) -> None:
    """Mean cycle times and throughput of one crane, by FEM 9.851 and by Bozer and White."""
    if file and warehouse_file:
        raise petri.InputError("give one warehouse, not two.")
    warehouse = Files(warehouse=file or warehouse_file).read_warehouse()
    times = asrs_models.cycle_times(warehouse)
    if as_json:
        print_json(as_data(times))
        return
    rules = times.fem, times.bozer_white
    rows = []
    for key, label in _ROWS.items():
        figures = [f"{getattr(rule, key):.2f}" for rule in rules]
        rows.append([label, *figures])
    print_table(["one crane", "FEM 9.851", "Bozer-White"], rows)
    if warehouse.aisles > 1:
        both = " and ".join(f"{rule.dual_throughput * warehouse.aisles:,.0f}" for rule in rules)
        print(f"\nAll {warehouse.aisles} cranes, in dual commands: {both} loads an hour.")
    print(
        "\nBozer-White assumes constant speeds and a station in the rack's corner. "
        "Neither counts relocations."
    )

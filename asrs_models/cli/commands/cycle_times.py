"""`asrs cycle-times`: the figures of `asrs_models.cycle_times`, side by side."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import asrs_models
import petri
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.cli.printing import as_data, print_notes
from asrs_models.reports.wording import listed
from petri.cli.support import AsJson, print_json, print_table

if TYPE_CHECKING:
    from asrs_models import CycleTimes, Warehouse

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
    dual_share: Annotated[
        float, typer.Option(metavar="SHARE", help="Of the commands, for the last figure.")
    ] = 1.0,
    fill: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Of the bins, to count relocations.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Mean cycle times and throughput of one crane, by two rules and over all bins."""
    if file and warehouse_file:
        raise petri.InputError("give one warehouse, not two.")
    warehouse = Files(warehouse=file or warehouse_file).read_warehouse()
    times = asrs_models.cycle_times(warehouse, dual_share=dual_share, fill=fill)
    if as_json:
        print_json(as_data(times))
        return
    rules = times.fem, times.bozer_white, times.all_bins
    rows = []
    for key, label in _ROWS.items():
        figures = [f"{getattr(rule, key):.2f}" for rule in rules]
        rows.append([label, *figures])
    print_table(["one crane", "FEM 9.851", "Bozer-White", "all bins"], rows)
    if warehouse.aisles > 1:
        loads = listed([f"{rule.dual_throughput * warehouse.aisles:,.0f}" for rule in rules])
        print(f"\nAll {warehouse.aisles} cranes, in dual commands: {loads} loads an hour.")
    print_notes(
        "Bozer-White assumes constant speeds and a station in the rack's corner. The table is for "
        "one shuttle, and counts no relocations."
    )
    print()
    print_table(["over all bins", ""], _mixed_rows(times, warehouse))


def _mixed_rows(times: "CycleTimes", warehouse: "Warehouse") -> list[list[str]]:
    mixed, shuttles = times.mixed, warehouse.crane.shuttles
    figures = {"from where an idle crane waits to a bin (s)": times.from_rest}
    if shuttles > 1:
        figures[f"{shuttles} storages and {shuttles} retrievals, travel (s)"] = mixed.dual_travel
        figures["the same, into bins just emptied (s)"] = mixed.refilling_travel
    if mixed.relocations:
        figures[f"relocations for a retrieval, {mixed.fill:.0%} full"] = mixed.relocations
        figures["one relocation (s)"] = mixed.relocation_time
    figures[f"loads an hour, {mixed.dual_share:.0%} dual commands"] = mixed.throughput
    return [[label, f"{value:.2f}"] for label, value in figures.items()]

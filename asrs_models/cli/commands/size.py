"""`asrs size`: from the needs and the building to `asrs_models.size`, and its designs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import asrs_models
import petri
from asrs_models.choices import Policy
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.cli.printing import as_data, print_notes
from asrs_models.cli.reporting import REPORT_FORMATS, ReportOutput
from asrs_models.cli.table_flags import Spellings, reads_tables
from asrs_models.warehouse import ANY_RACKS
from petri.cli.options import Seed
from petri.cli.support import AsJson, Jobs, print_json, print_table, progress_bar

if TYPE_CHECKING:
    from asrs_models import Sizing

EXAMPLE = "asrs size --places 20000 --moves 300 --height 30 --length 120"


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@reads_tables
def size(
    orders_file: Annotated[
        Path | None, typer.Argument(metavar="[REQUESTS]", help="Real orders, in place of --moves.")
    ] = None,
    places: Annotated[int | None, _option("N", "The pallet places that are needed.")] = None,
    moves: Annotated[float | None, _option("R", "Moves in and out an hour, at the peak.")] = None,
    stock_file: Annotated[
        Path | None, typer.Option("--stock", metavar="FILE", help="Count the places from this.")
    ] = None,
    warehouse_file: Annotated[
        Path | None,
        typer.Option(
            "--warehouse", metavar="FILE", help="The bins and the crane. Default: pallet."
        ),
    ] = None,
    length: Annotated[float | None, _option("M", "The most metres along an aisle.")] = None,
    width: Annotated[float | None, _option("M", "The most metres across all aisles.")] = None,
    height: Annotated[float | None, _option("M", "Default: that of the warehouse's rack.")] = None,
    depths: Annotated[str, _option("N,N", "The depths to consider.")] = "1,2",
    shuttles: Annotated[str, _option("N,N", "The numbers of shuttles, up to 3.")] = "1,2",
    fill: Annotated[float, _option("SHARE", "Of the places that hold a load.")] = 0.85,
    wait: Annotated[float, _option("S", "The most that 95% of the requests may wait.")] = 600,
    hours: Annotated[float, _option("H", "How long the peak lasts.")] = 4,
    moves_a_year: Annotated[float | None, _option("N", "For the kWh a year.")] = None,
    policy: Annotated[Policy, typer.Option(help="How a crane picks its next command.")] = "nearest",
    replications: Annotated[int, _option("N", "Runs of each design.")] = 10,
    seed: Seed = None,
    jobs: Jobs = None,
    report: ReportOutput = None,
    as_json: AsJson = False,
    *,
    spellings: Spellings,
) -> None:
    """Find the designs that hold enough pallets and keep up with the peak."""
    from asrs_models.reports.sizing import marks_of

    files = Files(orders_file, warehouse_file, stock_file, spellings=spellings)
    files.check_output(report, REPORT_FORMATS)
    orders = None
    if orders_file:  # their bins are those of some other warehouse
        orders = asrs_models.load_requests(orders_file, ANY_RACKS, **spellings.get("requests", {}))
    with progress_bar("Simulating") as show:
        sizing = asrs_models.size(
            places,
            moves,
            files.read_warehouse() if warehouse_file else None,
            orders=orders,
            stock=files.read_stock(ANY_RACKS),
            length=length,
            width=width,
            height=height,
            depths=_whole_numbers("--depths", depths),
            shuttles=_whole_numbers("--shuttles", shuttles),
            fill=fill,
            wait=wait,
            hours=hours,
            moves_a_year=moves_a_year,
            policy=policy,
            replications=replications,
            seed=seed,
            jobs=jobs,
            progress=show,
        )
    if report:
        asrs_models.save_report(sizing, report, title=orders_file.name if orders_file else "")
    if as_json:
        print_json(as_data(sizing) | {"illustrative": marks_of(sizing).keys})
    else:
        _print_sizing(sizing)
        print(f"\nWrote {report}.\n" if report else "", end="")


def _whole_numbers(flag: str, text: str) -> list[int]:
    words = inputs.split_words([text])
    if not all(word in ("1", "2", "3") for word in words):
        raise petri.InputError(f"{flag} {text}: list small whole numbers, as in 1,2.")
    return list(map(int, words))


def _print_sizing(sizing: "Sizing") -> None:
    from asrs_models.reports import sizing as words

    print(f"For {words.question(sizing)}:")
    marks = words.marks_of(sizing)
    if sizing.designs:
        table = words.table_of(sizing.designs, marks)
        rows = ([row.label, *(cell.text for cell in row.cells)] for row in table.rows)
        print()
        print_table(["", *table.columns], rows)
    else:
        print_notes(f"No design serves. {sizing.reason}")
    if sizing.rejected:
        print("\nTried, and too slow:", *words.rejections(sizing), sep="\n  ")
    if sizing.designs or sizing.rejected:
        print_notes(words.method(sizing))
    print_notes(*marks.notes())

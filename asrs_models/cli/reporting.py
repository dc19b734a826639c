"""The `--report` option. It loads `reports.page` only when a report is asked for."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from asrs_models import Operation, OperationStudy, Result

REPORT_FORMATS = ("html", "htm")

ReportOutput = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE.html", help="Write a report with pictures."),
]


def report_on(
    outcomes: "Sequence[Result] | Sequence[Operation] | OperationStudy",
    path: Path | None,
    source: Path | str,
    notes: Sequence[str] = (),
    **options: object,
) -> None:
    """`source` names the requests. `options` are those of the command that a result lacks."""
    if path:
        from asrs_models.reports.page import write_report

        title = source.name if isinstance(source, Path) else source
        write_report(outcomes, path, title, options, notes)

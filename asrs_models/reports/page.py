"""A report as one HTML file."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from asrs_models.totals import Totals
from petri.draw.pages import render_page
from petri.files.text import FilePath, write_text

WEB = Path(__file__).with_name("web")


def write_report(
    outcomes: Sequence[Totals], path: FilePath, title: str, options: Mapping[str, object]
) -> None:
    write_text(path, render_page(WEB / "report.html", title=title, outcomes=outcomes))

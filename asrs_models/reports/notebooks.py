"""How schedules and periods of operation show themselves in Jupyter."""

from base64 import b64encode
from io import BytesIO

from asrs_models.planning.results import Result
from asrs_models.reports import headlines, tables
from asrs_models.reports.outcomes import Outcome
from asrs_models.reports.page import WEB, compared, size_of
from asrs_models.reports.plots import draw_gantt, draw_rack
from asrs_models.requests import has_dues
from petri.draw.pages import render_page

_MOST_COMMANDS = 60  # more cannot be told apart, and a cell must not keep its user waiting


def cell_html(outcome: Outcome) -> str:
    if isinstance(outcome, Result):
        name, lines = "This schedule", headlines.of_result(outcome)
    else:
        name, lines = outcome.policy, headlines.of_operations({outcome.policy: outcome})
    return render_page(
        WEB / "cell.html",
        size=size_of(outcome),
        headlines=lines,
        cautions=headlines.cautions([outcome]),
        table=tables.comparison(compared({name: outcome}), has_dues(outcome._requests)),
        picture=_picture(outcome) if outcome.commands else None,
    )


def _picture(outcome: Outcome) -> str:
    """A PNG in base 64. It is made without pyplot, which would show the figure a second time."""
    from matplotlib.figure import Figure

    commands = outcome.commands[:_MOST_COMMANDS]
    cranes = sorted({command.crane for command in commands})
    heights = [3.2, min(1.2 + 0.2 * len(cranes), 5)]
    figure = Figure(figsize=(8, sum(heights) + 1), layout="constrained")
    rack, gantt = figure.subplots(2, height_ratios=heights)
    draw_rack([c for c in commands if c.crane == cranes[0]], outcome._warehouse, rack)
    draw_gantt(commands, gantt)
    title = f"Paths of crane {cranes[0]}"
    if len(commands) < len(outcome.commands):
        title += f", and legs, in the first {len(commands)} of {len(outcome.commands):,} commands"
    rack.set_title(title, loc="left", fontsize="medium")
    file = BytesIO()
    figure.savefig(file, format="png", dpi=130, facecolor="white")
    return b64encode(file.getvalue()).decode()

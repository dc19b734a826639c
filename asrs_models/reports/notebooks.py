"""How schedules and periods of operation show themselves in Jupyter, through `notebook_hook`."""

import re
from base64 import b64encode
from io import BytesIO

from asrs_models.evaluation.schedule_result import Result
from asrs_models.reports import bar_tables, headlines, studies
from asrs_models.reports.outcomes import Outcome, illustrative_in
from asrs_models.reports.page import WEB, size_of
from asrs_models.reports.plots import draw_gantt, draw_rack
from asrs_models.simulation.replications import OperationStudy
from petri.draw.html_pages import render_page

_MOST_COMMANDS = 60  # more cannot be told apart, and a cell must not keep its user waiting


def cell_html(outcome: Outcome) -> str:
    if isinstance(outcome, Result):
        name, lines = "This schedule", headlines.of_result(outcome)
    else:
        name, lines = outcome.policy, headlines.of_operations({outcome.policy: outcome})
    return render_page(
        WEB / "cell.html",
        size=size_of(outcome),
        headlines=[line._replace(detail=_with_keywords(line.detail)) for line in lines],
        cautions=headlines.cautions([outcome]) + illustrative_in([outcome]).notes(),
        table=bar_tables.comparison({name: outcome}),
        picture=_picture(outcome) if outcome.commands else None,
    )


def study_html(study: OperationStudy) -> str:
    cautions = [note.replace("--hours", "hours") for note in studies.cautions(study)]
    return render_page(
        WEB / "cell.html",
        size=studies.scope(study),
        headlines=studies.headlines(study),
        cautions=cautions + illustrative_in(study.first_run.values()).notes(),
        table=studies.comparison(study),
        picture=None,
    )


def _with_keywords(advice: str) -> str:
    """In Python, the option `--method auto` is `method="auto"`."""
    return re.sub(r"--(\w+) (\w+)", r'\1="\2"', advice)


def _picture(outcome: Outcome) -> str:
    """A PNG in base 64. It is made without pyplot, which would show the figure a second time."""
    from matplotlib.figure import Figure

    commands = outcome.commands[:_MOST_COMMANDS]
    cranes = sorted({command.crane for command in commands})
    heights = [3.2, min(1.2 + 0.2 * len(cranes), 5)]  # inches, of the rack and of the Gantt chart
    figure = Figure(figsize=(8, sum(heights) + 1), layout="constrained")
    rack, gantt = figure.subplots(2, height_ratios=heights)
    of_first_crane = [command for command in commands if command.crane == cranes[0]]
    draw_rack(of_first_crane, outcome._warehouse, rack)
    draw_gantt(commands, outcome._warehouse, gantt)
    title = f"Paths of crane {cranes[0]}"
    if len(commands) < len(outcome.commands):
        title += f", and legs, in the first {len(commands)} of {len(outcome.commands):,} commands"
    rack.set_title(title, loc="left", fontsize="medium")
    file = BytesIO()
    figure.savefig(file, format="png", dpi=130, facecolor="white")
    return b64encode(file.getvalue()).decode()

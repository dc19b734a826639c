"""Plots of schedules, for users' own figures and for `notebooks`.

Each draws on the matplotlib axes that it is given, or on new ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from asrs_models.evaluation.schedule_result import Result
from asrs_models.reports.charts import convergence_label
from asrs_models.reports.outcomes import ACTIVITIES, Outcome, as_outcome
from asrs_models.reports.ways import ways_of
from asrs_models.reports.wording import MOST_SECONDS
from asrs_models.schedules import Command
from asrs_models.warehouse import Station, Warehouse
from petri.draw.plots import COLOURS
from petri.errors import InputError, brief

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SOLID_PATHS = 30
_MOST_NAMED_CRANES = 24
_HALF_A_BAR = 0.35  # of a row's height


def plot_rack(result: Outcome, ax: Axes | None = None, *, crane: int | None = None) -> Axes:
    """The rack face with the paths of one crane: by default, of the first that has commands."""
    commands, warehouse = as_outcome(result).commands, result._warehouse
    if crane is None:
        crane = min((command.crane for command in commands), default=1)
    if crane not in range(1, warehouse.aisles + 1):
        raise InputError(f"the cranes run from 1 to {warehouse.aisles}, not {brief(crane)}.")
    ax = ax or _axes_of_height(4.5)
    draw_rack([command for command in commands if command.crane == crane], warehouse, ax)
    return ax


def plot_schedule(result: Outcome, ax: Axes | None = None) -> Axes:
    """A Gantt chart of the legs, with a row for each crane. Beyond two hours, time is in hours."""
    commands = as_outcome(result).commands
    cranes = len({command.crane for command in commands})
    ax = ax or _axes_of_height(inches=min(1.8 + 0.35 * cranes, 10))
    draw_gantt(commands, result._warehouse, ax)
    return ax


def plot_convergence(result: Result, ax: Axes | None = None) -> Axes:
    """The best value that each crane's search had found, by the schedules that it had tried."""
    all_searches = getattr(as_outcome(result), "searches", ())  # an `Operation` has none
    searches = [search for search in all_searches if search.history]
    if not searches:
        raise InputError("no search ran for this result. Solve with a method such as 'ga'.")
    ax = ax or _axes_of_height(3.5)
    for number, search in enumerate(searches):
        _, final = search.history[-1]
        spent, best = zip(*search.history, (search.evaluations, final), strict=True)
        colour = COLOURS[number % len(COLOURS)]
        ax.step(spent, best, where="post", color=colour, label=f"crane {search.crane}")
    ax.set(xlabel="schedules tried", ylabel=convergence_label(result))
    if 1 < len(searches) <= len(COLOURS):
        _legend(ax)
    return ax


def draw_rack(commands: Sequence[Command], warehouse: Warehouse, ax: Axes) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.patches import Rectangle
    from matplotlib.ticker import MaxNLocator

    rack, station = warehouse.rack, warehouse.station
    ax.add_patch(Rectangle((0.5, 0.5), rack.columns, rack.tiers, fc="#f4f6f8", ec="#d5dbe1"))
    journeys = defaultdict(list)
    for way in ways_of(commands, warehouse):
        for activity, start, end in way.journeys():
            journeys[activity].append((start, end))
    opacity = max(0.02, min(1, _MOST_SOLID_PATHS / max(len(commands), 1)))
    for key, (label, colour) in ACTIVITIES.items():
        if journeys[key]:
            look: dict[str, Any] = {"color": colour, "linestyle": "--" if key == "empty" else "-"}
            ax.add_collection(LineCollection(journeys[key], lw=1, alpha=opacity, **look))
            ax.plot([], [], label=label, **look)  # the legend's lines do not fade
    stops = (
        ("store", "s", [command.storage_bin for command in commands]),
        ("retrieve", "o", [command.retrieval_bin for command in commands]),
    )
    for key, marker, bins in stops:
        lanes = {(bin_.column, bin_.tier) for bin_ in bins if bin_}
        if lanes:
            label, colour = ACTIVITIES[key]
            size = 6 if opacity == 1 else 3
            columns, tiers = zip(*lanes, strict=True)
            ax.plot(columns, tiers, marker, color=colour, ms=size, label=label)
    ax.plot(station.column, station.tier, "D", color="black", label="Station")
    if output := warehouse.output_station:
        ax.plot(output.column, output.tier, "D", color="black", mfc="white", label="Output station")
    if isinstance(dwell := warehouse.dwell, Station):
        ax.plot(dwell.column, dwell.tier, "X", color="black", label="Dwell point")
    ax.set(xlabel="column", ylabel="tier")
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.autoscale_view()
    _legend(ax)


def draw_gantt(commands: Sequence[Command], warehouse: Warehouse, ax: Axes) -> None:
    from matplotlib.collections import PolyCollection

    cranes = sorted({command.crane for command in commands})
    rows = {crane: row for row, crane in enumerate(cranes)}
    unit = 3600 if any(command.end >= MOST_SECONDS for command in commands) else 1
    bars = defaultdict(list)
    for way in ways_of(commands, warehouse):
        command = way.command
        low, high = rows[command.crane] - _HALF_A_BAR, rows[command.crane] + _HALF_A_BAR
        end = command.start / unit
        for activity, seconds in way.legs():
            start, end = end, end + seconds / unit
            if seconds:
                bars[activity].append([(start, low), (end, low), (end, high), (start, high)])
    for key, (label, colour) in ACTIVITIES.items():
        if bars[key]:
            ax.add_collection(PolyCollection(bars[key], fc=colour, linewidths=0, label=label))
    ax.margins(x=0)
    ax.autoscale_view()
    stride = len(cranes) // _MOST_NAMED_CRANES + 1
    named = cranes[::stride]
    ax.set_yticks([rows[crane] for crane in named], [f"crane {crane}" for crane in named])
    ax.set(xlabel="time (s)" if unit == 1 else "time (h)", ylim=(max(len(rows), 1) - 0.5, -0.5))
    if commands:
        _legend(ax)


def _legend(ax: Axes) -> None:
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def _axes_of_height(inches: float) -> Axes:
    from matplotlib import pyplot

    _, ax = pyplot.subplots(figsize=(8, inches), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax

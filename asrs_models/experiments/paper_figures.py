"""The paper's box plots (Figures 13 to 15) and convergence plots, from our `paper_runs`."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from asrs_models.experiments.paper_runs import ExperimentRun, Runs
from asrs_models.experiments.paper_tables import by_group
from petri.draw.plots import COLOURS
from petri.files.text import replacing

_BLUE, _RED, _GREEN, _PURPLE, _ORANGE, _SKY, _BLACK = COLOURS
_STYLES = {
    "random": (_BLACK, ":"),
    "ga": (_ORANGE, "-"),
    "woa": (_SKY, "--"),
    "pso": (_GREEN, "-."),
    "iwoa": (_PURPLE, "-"),
    "iwoa-dp": (_RED, "--"),
    "local-search": (_BLUE, "-"),
}
_GAP = "above the optimum"


def write_figures(runs: Runs, folder: Path) -> None:
    by_size: dict[int, dict[str, list[ExperimentRun]]] = {}
    for (pairs, method), keys in by_group(runs).items():
        by_size.setdefault(pairs, {})[method] = [runs[key] for key in keys]
    for pairs, methods in by_size.items():
        for name, draw in (("box-plot", _box_plots), ("convergence", _convergence)):
            figure = Figure(figsize=(9, 4.2), layout="constrained")
            count = len(next(iter(methods.values())))
            figure.suptitle(f"{pairs} storages and {pairs} retrievals, {count} instances")
            draw(figure, methods)
            with replacing(folder / f"{name}-{pairs}.png") as draft:
                figure.savefig(draft, format="png", dpi=130)


def _box_plots(figure: Figure, methods: dict[str, list[ExperimentRun]]) -> None:
    costs, gaps = figure.subplots(1, 2)
    for axes, name in ((costs, "energy_cost"), (gaps, "gap_to_optimum")):
        values = [[getattr(run, name) for run in runs] for runs in methods.values()]
        axes.boxplot(values, medianprops={"color": _BLUE, "linewidth": 2})
        axes.set_xticks(range(1, len(methods) + 1), list(methods), rotation=40, ha="right")
        _tidy(axes)
    costs.set_ylabel("cost index Z")
    gaps.set_ylabel(_GAP)
    gaps.yaxis.set_major_formatter(PercentFormatter(1))


def _convergence(figure: Figure, methods: dict[str, list[ExperimentRun]]) -> None:
    axes = figure.subplots()
    for method, (colour, dashes) in _STYLES.items():
        runs = methods[method]
        # The history has one point an iteration, so a curve starts with its first population.
        first = max(run.history[0][0] for run in runs)
        last = max(run.evaluations for run in runs)
        spent = np.geomspace(first, last, 200).round()
        gaps = np.mean([_gaps_after(run, spent) for run in runs], axis=0)
        on_top = 3 if method == "random" else 2  # the others start along the same curve
        axes.plot(spent, gaps, dashes, color=colour, label=method, linewidth=2, zorder=on_top)
    axes.set(xscale="log", xlabel="orderings evaluated by the net", ylabel=f"mean best, {_GAP}")
    axes.set_ylim(bottom=-0.005)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    _tidy(axes)


def _gaps_after(run: ExperimentRun, spent: np.ndarray) -> np.ndarray:
    """How far the run's best was above the optimum, after each of these numbers of evaluations."""
    evaluations, best = np.array(run.history).T
    latest = np.searchsorted(evaluations, spent, side="right") - 1
    gaps: np.ndarray = best[latest] / run.optimum - 1
    return gaps


def _tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e5e5e5")

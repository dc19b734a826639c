"""How `petri optimize` shows a `Solution`: as text, as JSON, and as files of its front."""

import warnings
from dataclasses import asdict
from pathlib import Path

from optimizers.front_plots import FIGURE_SIZE, plot_front
from optimizers.problem import Problem
from optimizers.solution import Point, Solution
from petri.cli.support import print_table
from petri.errors import counted
from petri.files.tables import write_table
from petri.files.text import replacing

_MOST_POINTS_SHOWN = 30
_DOTS_PER_INCH = 150
_ENDINGS = {
    "iterations": "the iteration limit was reached",
    "evaluations": "the evaluation limit was reached",
    "time_limit": "the time limit was reached",
    "no_improvement": "it had stopped improving",
    "finished": "the method came to its end",
    "interrupted": "it was interrupted",
}


def solution_data(problem: Problem, method: str, solution: Solution) -> dict[str, object]:
    data = asdict(solution)
    if solution.estimate:
        data["estimate"] = solution.estimate._asdict()
    data["history"] = [point._asdict() for point in solution.history]
    if not problem.has_front:
        del data["front"]
    return {**data, "method": method, "must_empty": problem.must_empty}


def print_solution(problem: Problem, method: str, solution: Solution) -> None:
    if solution.front:
        _print_front(problem, solution.front)
    else:
        _print_best(problem, solution)
    if problem.must_empty and (problem.sizes or solution.unfinished):
        print(f"Tokens left in {', '.join(problem.must_empty)} counted against an order.")
    print(
        f"\n{method}, seed {solution.seed}: {counted(solution.evaluations, 'evaluation')} in "
        f"{solution.seconds:.2g} s; {_ENDINGS[solution.stopped]}."
    )


def warn_of_flaws(problem: Problem, solution: Solution) -> None:
    messages = []
    if solution.unfinished:
        messages.append(
            f"the best ordering leaves {solution.unfinished:.4g} token(s) in "
            f"{', '.join(problem.must_empty)}, as unfinished work. Leaving fewer counted before "
            "the objective. See --must-empty and --allow-unfinished."
        )
    for text in solution.unmet:
        if text not in solution.uncertain:
            messages.append(f"nothing that was tried meets every requirement: {text!r} is missed.")
    for text in solution.uncertain:
        side = "missed" if text in solution.unmet else "met"
        messages.append(
            f"{text!r} is {side} in the fresh runs, but too narrowly to be sure. Use longer runs, "
            "more --replications, or a limit with some room to spare."
        )
    for message in messages:
        warnings.warn(message, stacklevel=1)


def write_front_table(path: Path, front: tuple[Point, ...]) -> None:
    header = [*_header(front[0]), *(f"order of {place}" for place in front[0].orders)]
    rows = (
        [number, *_cells(point), *map(_order_text, point.orders.values())]
        for number, point in enumerate(front, start=1)
    )
    write_table(path, header, rows, name="front")


def write_front_plot(path: Path, front: tuple[Point, ...]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(FIGURE_SIZE, layout="constrained")
    plot_front(front, figure.add_subplot())
    with replacing(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=_DOTS_PER_INCH)


def as_text(value: object) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return " ".join(map(as_text, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _print_best(problem: Problem, solution: Solution) -> None:
    if solution.unmet:
        print(f"Not met: {'; '.join(solution.unmet)}. This came nearest:")
        print(f"{problem.objective}: {as_text(solution.best)}")
    else:
        print(f"Best {problem.objective}: {as_text(solution.best)}")
    fresh = solution.estimate
    if fresh and problem.goals.objectives[0].figures:
        interval = f"95% interval: {as_text(fresh.low)} to {as_text(fresh.high)}"
        interval += f", from {fresh.replications} fresh runs."
        if not problem.decisions.values and not problem.goals.requirements:
            interval += f" In the search: {as_text(solution.history[-1].best)}."
        print(interval)
    for name, value in solution.parameters.items():
        kind = "Attribute" if isinstance(value, list) else "Parameter"
        print(f"{kind} {name} = {as_text(value)}")
    for place, order in solution.orders.items():
        print(f"Order of {place} (tokens count from 0): {_order_text(order)}")
    figures = {name: value for name, value in solution.figures.items() if name != problem.objective}
    if figures:
        label = f"Means of {counted(fresh.replications, 'fresh run')}" if fresh else "It gives"
        print(f"{label}: {', '.join(f'{name} {_short(each)}' for name, each in figures.items())}")


def _print_front(problem: Problem, front: tuple[Point, ...]) -> None:
    basis = ""
    if front[0].fresh_runs:
        basis = f", each valued on {front[0].fresh_runs} fresh runs"
    elif problem.net.is_random:
        basis = f", valued only on the search's {counted(problem.replications, 'run')} of each"
    print(f"A front of {counted(len(front), 'point')}{basis}. None beats another in everything.\n")
    shown = min(len(front), _MOST_POINTS_SHOWN)
    numbers = [round(step * (len(front) - 1) / max(shown - 1, 1)) for step in range(shown)]
    rows = [[str(number + 1), *map(_short, _cells(front[number]))] for number in numbers]
    print_table(_header(front[0]), rows, names=())
    print()
    if shown < len(front):
        print(f"These are {shown} of them. --front FILE.csv and --json list all.")


def _header(point: Point) -> list[str]:
    return [
        "point",
        *point.values,
        *(name for name in point.parameters if name not in point.values),
    ]


def _cells(point: Point) -> list[object]:
    values = {**point.values, **point.parameters}.values()
    return [as_text(value) if isinstance(value, list) else value for value in values]


def _order_text(order: list[int]) -> str:
    return " ".join(map(str, order))


def _short(value: object) -> str:
    return f"{value:.7g}" if isinstance(value, float) else as_text(value)

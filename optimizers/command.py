"""`petri optimize`, which the `petri` command finds through an entry point.

It makes a `Problem` and a `Stop` from its flags, calls `solve`, and prints the `Solution`.
"""

import warnings
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import optimizers
import petri
from petri.cli.net_input import NetDialect, NetFile, Settings, open_net
from petri.cli.options import Seed
from petri.cli.runs import describe_compiling
from petri.cli.support import AsJson, Jobs, about, check_output, print_json, progress_bar
from petri.engine.run import Backend
from petri.errors import counted
from petri.files.tables import write_table
from petri.formats.nets import SAVED_FORMATS
from petri.net import pitfalls
from petri.net.model import checked

if TYPE_CHECKING:
    from optimizers import Problem, Search, Solution

EXAMPLE = "petri optimize shop.yaml --order jobs --minimize end_time --time-limit 10"

_METHODS = (
    "local-search, fcfs, random, ga, pso, woa or iwoa; with --pair-costs also iwoa-dp, nearest, "
    "exact or milp; or your own, as FILE.py:NAME."
)
_ENDINGS = {
    "iterations": "the iteration limit was reached",
    "evaluations": "the evaluation limit was reached",
    "time_limit": "the time limit was reached",
    "no_improvement": "it had stopped improving",
    "finished": "the method came to its end",
    "interrupted": "it was interrupted",
}


def _option(metavar: str, text: str, *flags: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(*flags, metavar=metavar, help=text)
    return option


def optimize(
    net_file: NetFile,
    order: Annotated[list[str], _option("PLACE", "Order its initial tokens. May be repeated.")],
    minimize: Annotated[str | None, _option("MEASURE", "A measure. Default: end_time.")] = None,
    maximize: Annotated[str | None, _option("MEASURE", "A measure to raise instead.")] = None,
    method: Annotated[str, _option("M", _METHODS)] = "local-search",
    option: Annotated[
        list[str] | None, _option("NAME=VALUE", "Tune the method, as in population=100.")
    ] = None,
    time_limit: Annotated[float | None, _option("S", "Search for so many seconds.")] = None,
    iterations: Annotated[int | None, _option("N", "Stop after so many iterations.")] = None,
    evaluations: Annotated[int | None, _option("N", "Stop after so many orderings.")] = None,
    no_improvement: Annotated[
        int | None, _option("N", "Stop after so many iterations with nothing better.")
    ] = None,
    seed: Seed = None,
    must_empty: Annotated[
        list[str] | None,
        _option("PLACE", "Tokens left here are unfinished work. Default: found from the arcs."),
    ] = None,
    allow_unfinished: Annotated[
        bool, typer.Option("--allow-unfinished", help="Judge by the objective alone.")
    ] = False,
    pair_costs: Annotated[
        str | None, _option("TABLE", "A parameter: the cost of pairing the tokens of two places.")
    ] = None,
    replications: Annotated[int, _option("N", "Runs for each ordering of a random net.")] = 10,
    until: Annotated[float | None, _option("T", "End each run at this time.")] = None,
    max_firings: Annotated[int | None, _option("N", "End each run after so many firings.")] = None,
    settings: Settings = None,
    dialect: NetDialect = None,
    backend: Annotated[Backend, typer.Option(help="All give the same results.")] = "auto",
    jobs: Jobs = None,
    output: Annotated[
        Path | None, _option("FILE", "Write the net, with the best order.", "--output", "-o")
    ] = None,
    history: Annotated[Path | None, _option("FILE", "Write the improvements as CSV.")] = None,
    as_json: AsJson = False,
) -> None:
    """Search for the best order of some places' tokens. Ctrl-C keeps the best so far."""
    from optimizers.choosing import choose_method
    from optimizers.search import Improvement
    from petri.compiler.native.cache import seconds_compiling

    if allow_unfinished and must_empty:
        raise petri.InputError("give --must-empty or --allow-unfinished, not both.")
    net = open_net(net_file, settings, output, history, dialect=dialect)
    check_output(output, SAVED_FORMATS)
    check_output(history, ("csv",))
    chosen = choose_method(method, option or [])
    stop = optimizers.Stop(
        iterations=iterations,
        evaluations=evaluations,
        time_limit=time_limit,
        no_improvement=no_improvement,
    )
    pitfalls.warn(pitfalls.before_run(checked(net)))
    compiled_before = seconds_compiling()
    with about(net_file), progress_bar("Searching") as show:
        problem = optimizers.Problem(
            net,
            order,
            minimize=minimize,
            maximize=maximize,
            must_empty=() if allow_unfinished else must_empty,
            pair_costs=pair_costs,
            replications=replications,
            until=until,
            max_firings=max_firings,
            backend=backend,
            jobs=jobs,
        )

        def watch(search: "Search") -> None:
            show(search.progress, 1, f"best {_figure(search.history[-1].best)}")

        solution = optimizers.solve(problem, chosen, stop, seed, progress=watch)
    if as_json:
        print_json(_solution_data(problem, method, solution))
    else:
        _print_solution(problem, method, solution)
        if seconds := seconds_compiling() - compiled_before:
            print(describe_compiling(seconds))
    if output:
        petri.save_net(problem.reordered(solution.orders), output)
    if history:
        write_table(history, Improvement._fields, solution.history)
    if solution.unfinished:
        warnings.warn(
            f"the best ordering leaves {solution.unfinished:.4g} token(s) in "
            f"{', '.join(problem.must_empty)}, as unfinished work. Leaving fewer counted before "
            "the objective. See --must-empty and --allow-unfinished.",
            stacklevel=1,
        )


def _solution_data(problem: "Problem", method: str, solution: "Solution") -> dict[str, object]:
    data = asdict(solution)
    if solution.estimate:
        data["estimate"] = solution.estimate._asdict()
    data["history"] = [point._asdict() for point in solution.history]
    return {**data, "method": method, "must_empty": problem.must_empty}


def _print_solution(problem: "Problem", method: str, solution: "Solution") -> None:
    print(f"Best {problem.objective}: {_figure(solution.best)}")
    if fresh := solution.estimate:
        print(
            f"95% interval: {_figure(fresh.low)} to {_figure(fresh.high)}, from "
            f"{fresh.replications} fresh runs. In the search: {_figure(solution.history[-1].best)}."
        )
    for place, order in solution.orders.items():
        print(f"Order of {place} (tokens count from 0): {' '.join(map(str, order))}")
    if problem.must_empty:
        print(f"Tokens left in {', '.join(problem.must_empty)} counted against an order.")
    print(
        f"\n{method}, seed {solution.seed}: {counted(solution.evaluations, 'evaluation')} in "
        f"{solution.seconds:.2g} s; {_ENDINGS[solution.stopped]}."
    )


def _figure(value: float | None) -> str:
    return "none" if value is None else f"{value:.10g}"

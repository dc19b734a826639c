"""`petri optimize`, which the `petri` command finds through an entry point.

It makes a `Problem` and a `Stop` from its flags, calls `solve`, and prints the `Solution`.
"""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import optimizers
import petri
from petri.cli import app
from petri.cli.net_input import NetDialect, NetFile, Settings, open_net, parse_grid
from petri.cli.options import Seed
from petri.cli.runs import describe_compiling
from petri.cli.support import (
    AsJson,
    Jobs,
    about,
    check_output,
    print_json,
    progress_bar,
    protect_inputs,
)
from petri.engine.run import Backend
from petri.files.tables import TABLE_FORMATS, write_table
from petri.formats.nets import SAVED_FORMATS
from petri.net import pitfalls
from petri.net.model import checked

if TYPE_CHECKING:
    from optimizers import Problem, Search, Solution

EXAMPLE = "petri optimize shop.yaml --order jobs --minimize end_time --time-limit 10"

_METHODS = (
    "local-search, fcfs, random, ga, pso, woa or iwoa; for a front also nsga2 or nsga3; with "
    "--pair-costs also iwoa-dp, nearest, exact or milp; or your own, as FILE.py:NAME."
)
_PLOT_FORMATS = ("png", "svg", "pdf")

Texts = list[str] | None


def _option(metavar: str, text: str, *flags: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(*flags, metavar=metavar, help=text)
    return option


def optimize(
    net_file: NetFile,
    order: Annotated[Texts, _option("PLACE", "Order its initial tokens. May be repeated.")] = None,
    vary: Annotated[
        Texts,
        _option(
            "NAME=VALUES",
            "Decide a parameter, or each token's PLACE.ATTRIBUTE: LOW..HIGH, or a,b,c.",
        ),
    ] = None,
    minimize: Annotated[
        Texts, _option("EXPRESSION", "An objective. Several give a front. Default: end_time.")
    ] = None,
    maximize: Annotated[Texts, _option("EXPRESSION", "An objective to raise.")] = None,
    require: Annotated[
        Texts, _option("CONDITION", "What the answer must meet, as in 'wait < 2'.")
    ] = None,
    method: Annotated[str, _option("M", _METHODS)] = "local-search",
    option: Annotated[
        list[str] | None, _option("NAME=VALUE", "Tune the method, as in population=100.")
    ] = None,
    time_limit: Annotated[float | None, _option("S", "End the command after so long.")] = None,
    iterations: Annotated[int | None, _option("N", "Stop after so many iterations.")] = None,
    evaluations: Annotated[int | None, _option("N", "Stop after so many candidates.")] = None,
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
    replications: Annotated[int, _option("N", "Runs for each candidate of a random net.")] = 10,
    until: Annotated[float | None, _option("T", "End each run at this time.")] = None,
    max_firings: Annotated[int | None, _option("N", "End each run after so many firings.")] = None,
    warmup: Annotated[float, _option("T", "Measure each run from this time on.")] = 0.0,
    settings: Settings = None,
    dialect: NetDialect = None,
    backend: Annotated[Backend, typer.Option(help="All give the same results.")] = "auto",
    jobs: Jobs = None,
    output: Annotated[
        Path | None,
        _option("FILE", "Write the best net. A front gives FILE-1, FILE-2, ...", "--output", "-o"),
    ] = None,
    front: Annotated[Path | None, _option("FILE", "Write the front: .csv or .xlsx.")] = None,
    plot: Annotated[Path | None, _option("FILE", "Plot the front: .png, .svg or .pdf.")] = None,
    history: Annotated[Path | None, _option("FILE", "Write the improvements as CSV.")] = None,
    as_json: AsJson = False,
) -> None:
    """Search for the best token orders and parameter values. Ctrl-C keeps the best so far."""
    from optimizers import printing
    from optimizers.choosing import choose_method
    from optimizers.search import Improvement
    from petri.compiler.native.cache import seconds_compiling

    if not order and not vary:
        raise petri.InputError("say what to decide: --order PLACE, --vary NAME=VALUES, or both.")
    if allow_unfinished and must_empty:
        raise petri.InputError("give --must-empty or --allow-unfinished, not both.")
    net = open_net(net_file, settings, output, history, front, plot, dialect=dialect, vary=vary)
    check_output(output, SAVED_FORMATS)
    check_output(history, ("csv",))
    check_output(front, TABLE_FORMATS)
    check_output(plot, _PLOT_FORMATS)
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
            order or (),
            vary=_parse_decisions(net, vary or []),
            minimize=minimize,
            maximize=maximize,
            require=require,
            must_empty=() if allow_unfinished else must_empty,
            pair_costs=pair_costs,
            replications=replications,
            until=until,
            max_firings=max_firings,
            warmup=warmup,
            backend=backend,
            jobs=jobs,
        )
        if (front or plot) and not problem.has_front:
            raise petri.InputError("--front and --plot need several objectives.")
        stop = replace(stop, time_limit=app.seconds_left_of(time_limit))

        def watch(search: "Search") -> None:
            note = f"best {printing.as_text(search.history[-1].best)}"
            show(
                search.progress,
                1,
                f"{len(search.front.rows)} points" if problem.has_front else note,
            )

        solution = optimizers.solve(problem, chosen, stop, seed, progress=watch)
    if as_json:
        print_json(printing.solution_data(problem, method, solution))
    else:
        printing.print_solution(problem, method, solution)
        if seconds := seconds_compiling() - compiled_before:
            print(describe_compiling(seconds))
    if history:
        write_table(history, Improvement._fields, solution.history)
    if front and solution.front:
        printing.write_front_table(front, solution.front)
    if plot and solution.front:
        printing.write_front_plot(plot, solution.front)
    if output:
        _save_nets(problem, solution, output, net_file)
    printing.warn_of_flaws(problem, solution)


def _parse_decisions(net: petri.Net, texts: list[str]) -> dict[str, Any]:
    """The values that `--vary` allows each parameter."""
    decisions: dict[str, Any] = parse_grid(net, texts)
    for name, values in decisions.items():
        is_one_text = len(values) == 1 and isinstance(values[0], str)
        ends = re.split(r"\s*\.\.\s*", values[0]) if is_one_text else []
        if len(ends) == 2:
            decisions[name] = optimizers.Between(*map(_number, ends))
    return decisions


def _number(text: str) -> Any:
    """Text that is no number stays, for `Between` to refuse."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def _save_nets(problem: "Problem", solution: "Solution", output: Path, net_file: Path) -> None:
    if not solution.front:
        petri.save_net(problem.reordered(solution.orders, solution.parameters), output)
    for number, point in enumerate(solution.front, start=1):
        numbered = output.with_stem(f"{output.stem}-{number}")
        protect_inputs(numbered, net_file)
        petri.save_net(problem.reordered(point.orders, point.parameters), numbered)

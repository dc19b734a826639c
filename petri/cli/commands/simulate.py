"""`petri simulate`"""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

import petri
from petri.cli.nets import NetFile, Settings, open_net
from petri.cli.support import AsJson, print_json, print_table
from petri.engine.results import Backend
from petri.errors import RunError, counted
from petri.formats.traces import trace_writer
from petri.net.model import checked

EXAMPLE = "petri simulate press.yaml --until 100 --trace firings.csv"

_MOST_TO_EXPLAIN = 20  # the interpreter may try every combination of tokens
_ENDINGS = {
    "dead": "nothing more can fire",
    "until": "the time limit was reached",
    "max_firings": "the firing limit was reached",
}


def simulate(
    net_file: NetFile,
    until: Annotated[float | None, typer.Option(metavar="T", help="Stop at this time.")] = None,
    max_firings: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after this many firings.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="A net with no random draw ignores the seed.")
    ] = None,
    settings: Settings = None,
    backend: Annotated[Backend, typer.Option(help="All give the same results.")] = "auto",
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each firing, as .csv or .jsonl.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run a net, and show its measures and its final marking."""
    net = open_net(net_file, settings, output=trace)
    try:
        with trace_writer(net, trace) if trace else nullcontext(False) as listener:
            run = petri.simulate(
                net,
                until=until,
                max_firings=max_firings,
                seed=seed,
                backend=backend,
                trace=listener,
            )
    except RunError as error:
        raise RunError(f"{net_file}: {error}") from None
    if as_json:
        keys = ("end_time", "firings", "stopped", "marking", "measures", "backend", "run_seconds")
        print_json({key: getattr(run, key) for key in keys})
    else:
        _print_run(net, run)


def _print_run(net: petri.Net, run: petri.Run) -> None:
    print(
        f"{net.name}: ended at time {run.end_time:.10g} after {counted(run.firings, 'firing')}; "
        f"{_ENDINGS[run.stopped]}.\n"
    )
    print_table(["place", "tokens"], ([name, f"{n:,}"] for name, n in run.marking.items()))
    if run.measures:
        print()
        values = {name: "none" if v is None else f"{v:.10g}" for name, v in run.measures.items()}
        print_table(["measure", "value"], values.items())
    listed = sum(len(place.listed) for place in checked(net).places.values())
    if (
        run.firings == 0
        and run.end_time == 0
        and run.stopped == "dead"
        and listed <= _MOST_TO_EXPLAIN
    ):
        print()
        simulation = petri.Simulation(net)
        for name in list(net.transitions)[:_MOST_TO_EXPLAIN]:
            print(f"{name} cannot fire: {simulation.why_not(name)}")
    print(f"\nRan in {run.run_seconds:.2g} s on the {run.backend} back end.")

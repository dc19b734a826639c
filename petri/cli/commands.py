"""The subcommands of `petri`."""

import warnings
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import petri
from petri.cli.support import AsJson, new_app, print_json, print_table, protect_inputs
from petri.engine.results import Backend
from petri.errors import InputError, RunError, counted
from petri.files.yaml_text import YamlTree
from petri.formats.net_file import read_net
from petri.formats.traces import trace_writer
from petri.net.model import checked

app = new_app("Check, run and draw timed Petri nets.")

NetFile = Annotated[Path, typer.Argument(metavar="NET", help="A net file, in YAML or JSON.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Override a parameter. May be repeated."),
]

_MOST_TO_EXPLAIN = 20  # the interpreter may try every combination of tokens
_ENDINGS = {
    "dead": "nothing more can fire",
    "until": "the time limit was reached",
    "max_firings": "the firing limit was reached",
}


@app.command(epilog="Example: petri check press.yaml")
def check(net_file: NetFile, settings: Settings = None, as_json: AsJson = False) -> None:
    """Check a net for mistakes, and count its parts."""
    net = _load(net_file, settings)
    arcs = (t.take + t.read + t.unless + t.reset + t.put for t in net.transitions.values())
    counts = {
        "places": len(net.places),
        "transitions": len(net.transitions),
        "arcs": sum(map(len, arcs)),
        "tokens": sum(place.initial_count for place in checked(net).places.values()),
    }
    if as_json:
        print_json(counts)
    else:
        parts = ", ".join(counted(count, name.removesuffix("s")) for name, count in counts.items())
        print(f"{net_file} is valid: {parts}.")


@app.command(epilog="Example: petri simulate press.yaml --until 100 --trace firings.csv")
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
    net = _load(net_file, settings, output=trace)
    try:
        with trace_writer(net, trace) if trace else nullcontext(False) as listener:
            run = petri.simulate(
                net, until=until, max_firings=max_firings, backend=backend, trace=listener
            )
    except RunError as error:
        raise RunError(f"{net_file}: {error}") from None
    if as_json:
        keys = ("end_time", "firings", "stopped", "marking", "measures", "backend", "run_seconds")
        print_json({key: getattr(run, key) for key in keys})
    else:
        _print_run(net, run)


@app.command(epilog="Example: petri draw press.yaml -o press.svg")
def draw(
    net_file: NetFile,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="A .svg, .png, .pdf or .dot file."),
    ],
    settings: Settings = None,
) -> None:
    """Draw a net with its initial marking."""
    petri.draw_net(_load(net_file, settings, output), output)
    print(f"Wrote {output}.")


@app.command(epilog="Example: petri source press.yaml --backend native")
def source(
    net_file: NetFile,
    backend: Annotated[Literal["python", "native"], typer.Option(help="Whose code.")] = "python",
) -> None:
    """Print the code that a net compiles to."""
    print(petri.CompiledNet(_load(net_file, None), backend).source(backend), end="")


@app.command(epilog="Example: petri schema > net.schema.json")
def schema() -> None:
    """Print the JSON Schema of net files, for an editor."""
    print_json(petri.net_schema())


def _load(path: Path, settings: list[str] | None, output: Path | None = None) -> petri.Net:
    net, token_files = read_net(path)
    protect_inputs(output, path, *token_files)
    for name, transition in net.transitions.items():
        is_limited = any(net.places[arc.place].capacity is not None for arc in transition.put)
        if not (transition.take or transition.reset or transition.unless or is_limited):
            warnings.warn(
                f"transition {name!r} takes no token, so once enabled it fires without end.",
                stacklevel=1,
            )
    try:
        values = dict(_parse_setting(net, setting) for setting in settings or ())
        return net.with_parameters(values) if values else net
    except InputError as error:
        where = f"{path} with --set {' --set '.join(settings or ())}"
        raise InputError(*(replace(p, file=where, line=None) for p in error.problems)) from None


def _parse_setting(net: petri.Net, setting: str) -> tuple[str, Any]:
    name, equals, text = setting.partition("=")
    if not equals:
        raise InputError("write it as NAME=VALUE.")
    name = name.strip()
    if isinstance(net.parameters.get(name), str):
        return name, text
    return name, float(text) if text.strip() in ("inf", "-inf") else YamlTree(text).data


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

"""`petri draw`: writes a still picture through `draw_net`, after a run if an option needs one."""

from pathlib import Path
from typing import Annotated

import typer

import petri
from petri.cli.net_input import NetDialect, NetFile, Settings, open_net
from petri.cli.options import MaxFirings, Seed, Until, Warmup
from petri.cli.support import about, check_output
from petri.draw.diagram.rendering import FORMATS
from petri.draw.run_text import ending
from petri.errors import InputError

EXAMPLE = "petri draw press.yaml -o press.svg"

_MOST_DIGITS = 18


def draw(
    net_file: NetFile,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="A .svg, .png, .pdf or .dot file."),
    ],
    compact: Annotated[
        bool, typer.Option("--compact", help="No expressions, and each part as one box.")
    ] = False,
    positions: Annotated[bool, typer.Option(help="Use the net's own, if it has them.")] = True,
    marking: Annotated[
        list[str] | None,
        typer.Option(metavar="PLACE=N", help="Draw these tokens and no others. May be repeated."),
    ] = None,
    runs: Annotated[
        bool, typer.Option("--run", help="Run it first: final marking, places shaded by load.")
    ] = False,
    until: Until = None,
    max_firings: MaxFirings = None,
    warmup: Warmup = 0.0,
    seed: Seed = None,
    settings: Settings = None,
    dialect: NetDialect = None,
) -> None:
    """Draw a net with its initial marking, another one, or the outcome of a run."""
    has_run_option = warmup or any(option is not None for option in (until, max_firings, seed))
    needs_run = bool(runs or has_run_option)
    net = open_net(net_file, settings, output, dialect=dialect, needs_values=needs_run)
    check_output(output, FORMATS)
    counts = dict(map(_parse_count, marking)) if marking else None
    run = None
    with about(net_file):
        if needs_run:
            run = petri.simulate(
                net, until=until, max_firings=max_firings, warmup=warmup, seed=seed
            )
        petri.draw_net(net, output, marking=counts, run=run, compact=compact, positions=positions)
    if run:
        print(ending(run))
    print(f"Wrote {output}.")


def _parse_count(text: str) -> tuple[str, int]:
    place, equals, count = text.rpartition("=")
    if not (equals and count.strip().isdecimal() and len(count) <= _MOST_DIGITS):
        raise InputError(f"--marking {text}: write it as PLACE=N, with a whole number from 0.")
    return place.strip(), int(count)

"""`petri replay`: writes the page that `save_replay` does, and says if it holds only a part."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from petri.cli.net_input import NetDialect, NetFile, Settings, open_net
from petri.cli.options import Compact, MaxFirings, Seed, Until
from petri.cli.support import about, check_output, progress_bar
from petri.draw.replay.replay_page import FORMATS, WINDOW, write_replay
from petri.engine.limits import Limits
from petri.net import pitfalls
from petri.net.model import checked

EXAMPLE = "petri replay queue.yaml --until 100 -o queue.html"


def replay(
    net_file: NetFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="An .html file.")],
    until: Until = None,
    max_firings: MaxFirings = None,
    seed: Seed = None,
    settings: Settings = None,
    dialect: NetDialect = None,
    window: Annotated[
        int, typer.Option(metavar="N", help="The most firings that the page holds.")
    ] = WINDOW,
    start: Annotated[
        float | None,
        typer.Option("--from", metavar="T", help="Hold the firings from this time, not the last."),
    ] = None,
    compact: Compact = False,
) -> None:
    """Run a net, and write one web page that plays the run back."""
    net = open_net(net_file, settings, output, dialect=dialect)
    check_output(output, FORMATS)
    pitfalls.warn(pitfalls.before_run(checked(net)))
    limits = Limits.checked(until, max_firings)
    with about(net_file), progress_bar("running") as progress:
        run, notice = write_replay(net, output, limits, seed, window, start, compact, progress)
    if notice:
        warnings.warn(notice, stacklevel=1)
    with_seed = "" if run.seed is None else f", with seed {run.seed}"
    print(f"Wrote {output}{with_seed}.")

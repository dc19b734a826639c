"""`petri play`: serves the token game of `petri.draw.replay.token_game` until Ctrl-C."""

import threading
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

import petri
from petri.cli.net_input import NetDialect, NetFile, Settings, open_net
from petri.cli.options import Compact, Seed
from petri.cli.support import about
from petri.formats.nets import read_net
from petri.net.streams import resolve_seed

EXAMPLE = "petri play press.yaml"


def play(
    net_file: NetFile,
    seed: Seed = None,
    settings: Settings = None,
    dialect: NetDialect = None,
    compact: Compact = False,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 picks a free one.")
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
) -> None:
    """Play the token game in a browser. Saving the net file redraws the page."""
    import webbrowser

    from petri.draw.replay.token_game.live_game import LiveGame
    from petri.draw.replay.token_game.server import GameServer

    def load() -> tuple[petri.Net, list[Path]]:
        with warnings.catch_warnings(action="ignore"):  # `open_net` gives them
            _, named_files = read_net(net_file, dialect=dialect)
        return open_net(net_file, settings, dialect=dialect), [net_file, *named_files]

    seed = resolve_seed(seed)
    with about(net_file):
        live_game = LiveGame(load, seed, compact)
    with GameServer(live_game, port) as server, suppress(KeyboardInterrupt):
        print(f"Playing {net_file} at {server.address}\nPress Ctrl-C to stop.", flush=True)
        if browser:  # which may not return until it is closed
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.serve_forever()
    print("\nStopped.")

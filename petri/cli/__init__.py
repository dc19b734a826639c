"""The `petri` command, and what it shares with `asrs`.

`app` builds a command from the modules in `commands`, and runs it under `signals` and
`standard_streams`. Subcommands take their net from `net_input`, and print through `runs` and
`support`.
"""

from importlib.metadata import entry_points

from petri.cli import commands
from petri.cli.app import modules_of, run_command

_PLUGINS = "petri.commands"
"""The entry point group through which other packages add modules like those in `commands`."""


def subcommands() -> dict[str, str]:
    plugins = {point.name: point.module for point in entry_points(group=_PLUGINS)}
    return {**plugins, **modules_of(commands)}


def main() -> None:
    run_command("petri", "Check, run, verify, optimise and draw timed Petri nets.", subcommands())

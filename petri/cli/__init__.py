"""The `petri` command."""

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

"""The `petri` command."""

from importlib.metadata import entry_points

from petri.cli import commands
from petri.cli.support import add_commands, modules_of, new_app, run_app

_PLUGINS = "petri.commands"
"""The entry point group through which other packages add modules like those in `commands`."""


def main() -> None:
    app = new_app("Check, run, verify, optimise and draw timed Petri nets.")
    plugins = {point.name: point.module for point in entry_points(group=_PLUGINS)}
    add_commands(app, {**plugins, **modules_of(commands)})
    run_app(app, "petri")

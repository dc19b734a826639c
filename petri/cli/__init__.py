"""The `petri` command."""

import pkgutil
from importlib import import_module
from importlib.metadata import entry_points

from petri.cli import commands
from petri.cli.support import new_app, run_app

_PLUGINS = "petri.commands"
"""The entry point group through which other packages add modules like those in `commands`."""


def main() -> None:
    app = new_app("Check, run, verify, optimise and draw timed Petri nets.")
    modules = {point.name: point.module for point in entry_points(group=_PLUGINS)}
    for own in pkgutil.iter_modules(commands.__path__):
        modules[own.name] = f"{commands.__name__}.{own.name}"
    for name in sorted(modules):
        module = import_module(modules[name])
        app.command(name, epilog=f"Example: {module.EXAMPLE}")(getattr(module, name))
    run_app(app, "petri")

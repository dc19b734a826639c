"""The `asrs` command."""

from asrs_models.cli import commands
from petri.cli.support import add_commands, modules_of, new_app, run_app


def main() -> None:
    app = new_app("Schedule the cranes of an automated storage and retrieval system (AS/RS).")
    add_commands(app, modules_of(commands))
    run_app(app, "asrs")

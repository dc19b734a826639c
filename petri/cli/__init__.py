"""The `petri` command."""

from petri.cli.commands import app
from petri.cli.support import run_app


def main() -> None:
    run_app(app, "petri")

"""The options that several subcommands share."""

from typing import Annotated, Any

import typer

Until = Annotated[float | None, typer.Option(metavar="T", help="Stop the run at this time.")]
MaxFirings = Annotated[
    int | None, typer.Option(metavar="N", help="Stop the run after this many firings.")
]
Warmup = Annotated[float, typer.Option(metavar="T", help="Observe only from this time on.")]
Seed = Annotated[
    int | None, typer.Option(metavar="S", help="Default: a fresh one, which is shown.")
]
Compact = Annotated[bool, typer.Option("--compact", help="Leave expressions out of the diagram.")]


def repeated(metavar: str, description: str) -> Any:
    """An option that may be given several times."""
    return typer.Option(metavar=metavar, help=f"{description} May be repeated.")

"""`petri source`: prints the module that the compiler generates for a net, and runs nothing."""

from typing import Annotated, Literal

import typer

import petri
from petri.cli.net_input import NetDialect, NetFile, open_net

EXAMPLE = "petri source press.yaml --backend native"


def source(
    net_file: NetFile,
    backend: Annotated[Literal["python", "native"], typer.Option(help="Whose code.")] = "python",
    dialect: NetDialect = None,
) -> None:
    """Print the code that a net compiles to."""
    net = open_net(net_file, None, dialect=dialect, needs_values=False)
    print(petri.CompiledNet(net, backend).source(backend), end="")

"""`petri source`"""

from typing import Annotated, Literal

import typer

import petri
from petri.cli.nets import NetFile, open_net

EXAMPLE = "petri source press.yaml --backend native"


def source(
    net_file: NetFile,
    backend: Annotated[Literal["python", "native"], typer.Option(help="Whose code.")] = "python",
) -> None:
    """Print the code that a net compiles to."""
    print(petri.CompiledNet(open_net(net_file, None), backend).source(backend), end="")

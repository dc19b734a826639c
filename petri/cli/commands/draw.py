"""`petri draw`"""

from pathlib import Path
from typing import Annotated

import typer

import petri
from petri.cli.nets import NetFile, Settings, open_net

EXAMPLE = "petri draw press.yaml -o press.svg"


def draw(
    net_file: NetFile,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="A .svg, .png, .pdf or .dot file."),
    ],
    settings: Settings = None,
) -> None:
    """Draw a net with its initial marking."""
    petri.draw_net(open_net(net_file, settings, output), output)
    print(f"Wrote {output}.")

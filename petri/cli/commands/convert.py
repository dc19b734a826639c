"""`petri convert`: reads a net in any known format, and saves it in that of the output's name."""

from pathlib import Path
from typing import Annotated

import typer

import petri
from petri.cli.net_input import NetDialect, NetFile, Settings, open_net
from petri.cli.support import check_output
from petri.formats.nets import SAVED_FORMATS

EXAMPLE = "petri convert mined.pnml mined.yaml"


def convert(
    net_file: NetFile,
    output: Annotated[Path, typer.Argument(metavar="OUT", help="A .yaml, .json or .pnml file.")],
    settings: Settings = None,
    dialect: NetDialect = None,
) -> None:
    """Write a net in another format."""
    check_output(output, SAVED_FORMATS, net_file)
    net = open_net(net_file, settings, output, dialect=dialect, needs_values=False)
    petri.save_net(net, output)
    print(f"Wrote {output}.")

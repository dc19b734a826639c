"""`petri schema`: prints `net_schema`, with which an editor completes and checks net files."""

import petri
from petri.cli.support import print_json

EXAMPLE = "petri schema > net.schema.json"


def schema() -> None:
    """Print the JSON Schema of net files, for an editor."""
    print_json(petri.net_schema())

"""Parameters whose names in another tool's file, such as `lambda`, are reserved words here.

A reader adds an underscore to such a name. `--set`, `--vary` and `load_net` take either spelling.
"""

import keyword
from collections.abc import Collection

from petri.net.expressions import FIRING_TIMES

_RESERVED = {*keyword.kwlist, *FIRING_TIMES, "inf"}  # readers write `servers: inf`


def usable_name(name: str) -> str:
    """The name of the parameter for what a file calls `name`."""
    return f"{name}_" if name in _RESERVED else name


def meant_parameter(name: str, parameters: Collection[str]) -> str:
    """Which of a net's parameters a user means. An unknown name stays, for the net to refuse."""
    if name not in parameters and usable_name(name) in parameters:
        return usable_name(name)
    return name

"""The tools that mean different things by the same PNML.

`load_net` and every command that opens a net take one of these names. The readers in `pnml` look
at it only where a file can be read two ways: `stochastic` for ProM and pm4py, and `token_classes`
for the versions of PIPE.
"""

from typing import Literal, get_args

from petri.errors import InputError, brief

Dialect = Literal["prom", "pm4py", "pipe", "pipe2"]


def check_dialect(dialect: object) -> None:
    known = get_args(Dialect)
    if dialect is not None and dialect not in known:
        raise InputError(f"dialect must be one of {', '.join(known)}, not {brief(dialect)}.")


def option_for(dialect: Dialect) -> str:
    """How a note tells the user to ask for another reading."""
    return f"--dialect {dialect} (in Python, dialect={dialect!r})"

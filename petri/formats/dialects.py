"""The tools that mean different things by the same PNML.

`load_net` and every command that opens a net take one of these names. The readers in `pnml` ask
for it only where a file can be read two ways.
"""

from typing import Literal, get_args

from petri.errors import InputError, brief

Dialect = Literal["prom", "pm4py", "pipe4", "pipe5"]


def check_dialect(dialect: object) -> None:
    known = get_args(Dialect)
    if dialect is not None and dialect not in known:
        raise InputError(f"dialect must be one of {', '.join(known)}, not {brief(dialect)}.")


def other_reading(dialect: Dialect) -> str:
    """The sentence that ends a note on a guess, and names the option that settles it."""
    return f"If that is wrong, give --dialect {dialect} (in Python, dialect={dialect!r})."

"""Calling the Graphviz library that pygraphviz's wheels carry, so that none need be installed.

The layouts ask it where nodes go, and `rendering` has it paint state spaces.
"""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_PNG_DOTS_PER_INCH = "144"


def run_graphviz(source: str, program: str, output: str) -> bytes:
    """What a Graphviz `program`, such as `dot`, makes of DOT text, in the format `output`."""
    import pygraphviz

    graph = pygraphviz.AGraph(string=source)
    if output == "png":
        graph.graph_attr["dpi"] = _PNG_DOTS_PER_INCH
    with quiet_standard_error(), warnings.catch_warnings(action="ignore"):
        return bytes(graph.draw(format=output, prog=program))


@contextmanager
def quiet_standard_error() -> Iterator[None]:
    """The font library writes remarks on the system's font set-up straight to the terminal."""
    original = _copy_of_standard_error()
    if original is None:
        yield
        return
    sink = os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(sink, 2)
        yield
    finally:
        os.dup2(original, 2)
        os.close(original)
        os.close(sink)


def _copy_of_standard_error() -> int | None:
    """None if it is closed. Its number may then be that of any file, which must be left alone."""
    if sys.__stderr__ is None:
        return None
    with suppress(AttributeError, OSError, ValueError):
        sys.stderr.flush()
    try:
        return os.dup(2)
    except OSError:
        return None

"""Diagrams as files, through the Graphviz library that pygraphviz's wheels carry."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from petri.draw.diagram import to_dot
from petri.files.text import FilePath, format_of, replacing, write_text
from petri.net.model import Net

_PNG_DOTS_PER_INCH = "144"


def draw_net(net: Net, path: FilePath) -> None:
    """Draw a net with its initial marking. The extension picks SVG, PNG, PDF or DOT."""
    kind = format_of(path, ("svg", "png", "pdf", "dot"))
    source = to_dot(net)
    if kind == "dot":
        write_text(path, source)
        return

    import pygraphviz

    graph = pygraphviz.AGraph(string=source)
    if kind == "png":
        graph.graph_attr["dpi"] = _PNG_DOTS_PER_INCH
    with _quiet_standard_error():
        picture = graph.draw(format=kind, prog=graph.graph_attr["layout"])
    with replacing(path) as draft:
        draft.write_bytes(picture)


@contextmanager
def _quiet_standard_error() -> Iterator[None]:
    """The font library writes remarks on the system's font set-up straight to the terminal."""
    sys.stderr.flush()
    original, sink = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(sink, 2)
        yield
    finally:
        os.dup2(original, 2)
        os.close(original)
        os.close(sink)

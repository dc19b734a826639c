"""From a net to a picture or a file: `draw_net`, and its steps through this package."""

from collections.abc import Mapping

from petri.draw.diagram.dot import to_dot
from petri.draw.diagram.elements import Diagram
from petri.draw.diagram.graphviz_library import quiet_standard_error, run_graphviz
from petri.draw.diagram.layout import arrange
from petri.draw.diagram.notation import diagram_of
from petri.draw.diagram.shapes import Picture, picture_of
from petri.draw.diagram.svg import to_svg
from petri.engine.run import Run
from petri.errors import InputError, brief, is_count
from petri.files.text import FilePath, format_of, replacing, write_text
from petri.net.model import Net, checked

FORMATS = ("svg", "png", "pdf", "dot")


def draw_net(
    net: Net,
    path: FilePath,
    *,
    marking: Mapping[str, int] | None = None,
    run: Run | None = None,
    compact: bool = False,
    positions: bool = True,
) -> None:
    """Draw a net. The extension picks SVG, PNG, PDF or DOT.

    It shows the initial marking, or else `marking`, in which places that are left out are empty.
    A `run` gives its final marking, and shades each place by its mean number of tokens.
    `compact` leaves out expressions and draws each part as one box.
    With `positions=False` the nodes are arranged afresh, even if the net has positions.
    """
    kind = format_of(path, FORMATS)
    if kind == "dot":
        diagram, means = _diagram(net, marking, run, compact)
        write_text(path, to_dot(diagram, means, positions))
        return
    picture = net_picture(net, marking, run, compact, positions)
    if kind == "svg":
        write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{to_svg(picture)}')
        return

    with quiet_standard_error():  # on its first start, matplotlib remarks on its font cache
        from petri.draw.diagram.painting import to_bytes

    _write_bytes(path, to_bytes(picture, kind))


def render(source: str, path: FilePath) -> None:
    """Write DOT text, or what Graphviz's `dot` paints from it, as the extension says."""
    kind = format_of(path, FORMATS)
    _write_bytes(path, source.encode() if kind == "dot" else run_graphviz(source, "dot", kind))


def _write_bytes(path: FilePath, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def net_picture(
    net: Net,
    marking: Mapping[str, int] | None = None,
    run: Run | None = None,
    compact: bool = False,
    positions: bool = True,
) -> Picture:
    """The shapes that `draw_net` paints, for the same arguments."""
    diagram, means = _diagram(net, marking, run, compact)
    return picture_of(arrange(diagram, positions), means)


def load_picture(net: Net, means: Mapping[str, float]) -> Picture:
    """The shapes of a net that is shaded as after a run, given the mean counts of its places."""
    marking = {name: place.initial_count for name, place in checked(net).places.items()}
    diagram = diagram_of(net, marking, compact=False, closes_parts=False, means=means)
    return picture_of(arrange(diagram, True), means)


def _diagram(
    net: Net, marking: Mapping[str, int] | None, run: Run | None, compact: bool
) -> tuple[Diagram, dict[str, float] | None]:
    """Check a user's marking and run. Gives the diagram, and the places' means in that run."""
    rules, means = checked(net), None
    if run is not None:
        if not isinstance(run, Run):
            raise InputError(f"run must be what simulate() returns, not {type(run).__name__}.")
        if run.marking.keys() != rules.places.keys():
            raise InputError("this run is of a net with other places.")
        # A run in which no time passed has no means.
        means = {name: place.mean for name, place in run.places.items() if place.mean is not None}
    if marking is None and run is not None:
        marking = run.marking
    elif marking is None:
        marking = {name: place.initial_count for name, place in rules.places.items()}
    if not isinstance(marking, Mapping):
        raise InputError(f"a marking gives places their counts, and cannot be {brief(marking)}.")
    for name, count in marking.items():
        rules.place(name)  # refuses an unknown name
        if not is_count(count):
            raise InputError(f"{name!r} needs a whole count of 0 or more, not {brief(count)}.")
    return diagram_of(net, marking, compact=compact, closes_parts=compact, means=means), means

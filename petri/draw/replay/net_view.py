"""What the scripts of the replay and of the game are told about a net, its tokens and its firings.

`web/net_view.js` shows it. In the JSON, the view's key is "stage", and that of token groups "lots".
"""

from pathlib import Path
from typing import Any

from petri.draw.diagram.layout import arrange
from petri.draw.diagram.notation import diagram_of
from petri.draw.diagram.shapes import DOT_RADIUS, DOTS, picture_of
from petri.draw.diagram.svg import to_svg
from petri.draw.replay.recording import TokenGroup
from petri.draw.run_text import firing_text, spelled
from petri.engine.run import Firing
from petri.errors import InputError
from petri.net.model import Net

WEB = Path(__file__).with_name("web")

_MOST_ELEMENTS = 30_000  # nodes and arcs


class NetView:
    """A net's diagram and names as `data` for a page, and its tokens and firings in those terms.

    Places and transitions go by their numbers: `p0` and `t0` are their ids in the diagram.
    """

    def __init__(self, net: Net, compact: bool = False) -> None:
        diagram = diagram_of(net, {}, compact=compact)
        size = len(diagram.nodes) + len(diagram.arcs)
        if size > _MOST_ELEMENTS:
            raise InputError(
                f"the net has {size:,} nodes and arcs, and a page can move {_MOST_ELEMENTS:,}. "
                "Use `petri draw` for a still picture."
            )
        self.places = {name: number for number, name in enumerate(net.places)}
        self.transitions = {name: number for number, name in enumerate(net.transitions)}
        self.data = {
            "name": net.name,
            "svg": to_svg(picture_of(arrange(diagram)), with_ids=True),
            "places": [
                {"name": name, "attributes": list(place.attributes)}
                for name, place in net.places.items()
            ],
            "transitions": list(net.transitions),
            "arcs": [
                [arc.kind, self.places[arc.place.name], self.transitions[arc.transition.name]]
                for arc in diagram.arcs
            ],
            "dots": [[(dot.real, dot.imag) for dot in dots] for dots in DOTS],
            "dotRadius": DOT_RADIUS,
        }

    def group(self, group: TokenGroup) -> dict[str, Any]:
        values = [spelled(group.values[name]) for name in group.place.attributes]
        data: dict[str, Any] = {"place": self.places[group.place.name], "values": values}
        if group.at is not None:
            data["at"] = group.at
        return data

    def firing(self, firing: Firing) -> dict[str, Any]:
        return {
            "transition": self.transitions[firing.transition],
            "start": firing.start,
            "end": firing.end,
            "text": firing_text(firing),
        }

"""What the scripts of the replay and of the game are told about a net, its tokens and firings."""

from collections.abc import Mapping
from typing import Any

from petri.draw.layout import arrange
from petri.draw.notation import sketch_net
from petri.draw.recording import Lot
from petri.draw.shapes import DOT_RADIUS, DOTS, picture_of
from petri.draw.svg import to_svg
from petri.engine.run import Firing
from petri.errors import InputError
from petri.net.model import Net
from petri.net.values import Value

MOST_ON_STAGE = 30_000  # nodes and arcs
_LONGEST_TEXT = 500


class Stage:
    """Places and transitions go by their numbers: `p0` and `t0` are their ids in the diagram."""

    def __init__(self, net: Net, compact: bool = False) -> None:
        sketch = sketch_net(net, {}, compact=compact)
        if (size := len(sketch.nodes) + len(sketch.arcs)) > MOST_ON_STAGE:
            raise InputError(
                f"the net has {size:,} nodes and arcs, and a page can move {MOST_ON_STAGE:,}. "
                "Use `petri draw` for a still picture."
            )
        self.places = {name: number for number, name in enumerate(net.places)}
        self.transitions = {name: number for number, name in enumerate(net.transitions)}
        self.data = {
            "name": net.name,
            "svg": to_svg(picture_of(arrange(sketch)), with_ids=True),
            "places": [
                {"name": name, "attributes": list(place.attributes)}
                for name, place in net.places.items()
            ],
            "transitions": list(net.transitions),
            "arcs": [
                [arc.kind, self.places[arc.place.name], self.transitions[arc.transition.name]]
                for arc in sketch.arcs
            ],
            "dots": [[(dot.real, dot.imag) for dot in dots] for dots in DOTS],
            "dotRadius": DOT_RADIUS,
        }

    def lot(self, lot: Lot) -> dict[str, Any]:
        values = [spelled(lot.values[name]) for name in lot.place.attributes]
        late = {} if lot.at is None else {"at": lot.at}
        return {"place": self.places[lot.place.name], "values": values, **late}

    def firing(self, firing: Firing) -> dict[str, Any]:
        return {
            "transition": self.transitions[firing.transition],
            "start": firing.start,
            "end": firing.end,
            "text": ", ".join(filter(None, (binding_text(firing.tokens), _listed(firing.values)))),
        }


def spelled(value: Value | None) -> str:
    """As text, because JavaScript would round large integers."""
    text = "none" if value is None else str(value)
    if isinstance(value, float):
        text = f"{value:.7g}" if abs(value) < 1e5 else f"{value:.12g}"
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."


def binding_text(tokens: Mapping[str, Mapping[str, Value]]) -> str:
    return ", ".join(f"{name} = {{{_listed(token, ':')}}}" for name, token in tokens.items())


def _listed(values: Mapping[str, Value], sign: str = " =") -> str:
    return ", ".join(f"{name}{sign} {spelled(value)}" for name, value in values.items())

"""Where the things of a sketch go."""

from petri.draw.layout.folding import fold
from petri.draw.layout.free import route_freely
from petri.draw.layout.layered import arrange_in_layers, suits_layers
from petri.draw.layout.positions import spread_by_springs, use_given_positions
from petri.draw.sketch import Sketch


def arrange(sketch: Sketch, positions: bool = True) -> Sketch:
    """Follow the net's positions if it has them. Else use layers, or for a large net springs."""
    if positions and use_given_positions(sketch):
        route_freely(sketch)
    elif suits_layers(sketch) and arrange_in_layers(sketch):
        fold(sketch)
    else:
        sketch.drop_frames()
        spread_by_springs(sketch)
        route_freely(sketch)
    return sketch

"""Where the elements of a diagram go. `arrange` takes one of two ways.

- In layers: `reading_order` sorts the nodes, `layered` has Graphviz place them, `curves` routes the
  arcs, and `folding` breaks a long diagram into rows.
- Freely: `positions` gives the nodes their centres, and `free_routing` does the rest.

Both find room for their texts through `label_placement`.
"""

from petri.draw.diagram.elements import Diagram
from petri.draw.diagram.layout.folding import fold
from petri.draw.diagram.layout.free_routing import route_freely
from petri.draw.diagram.layout.layered import arrange_in_layers, suits_layers
from petri.draw.diagram.layout.positions import spread_by_springs, use_given_positions


def arrange(diagram: Diagram, positions: bool = True) -> Diagram:
    """Follow the net's positions if it has them. Else use layers, or for a large net springs."""
    if positions and use_given_positions(diagram):
        route_freely(diagram)
    elif suits_layers(diagram) and arrange_in_layers(diagram):
        fold(diagram)
    else:
        diagram.drop_frames()
        spread_by_springs(diagram)
        route_freely(diagram)
    return diagram

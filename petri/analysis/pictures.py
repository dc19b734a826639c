"""A state space for people: as a networkx graph, and as a diagram."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from petri.analysis.exploring.search import Space
from petri.analysis.reports import size
from petri.analysis.rules.rule import Step
from petri.draw.diagram import dot_label
from petri.draw.rendering import FORMATS, render
from petri.draw.shapes import INK, MUTED, TIMED
from petri.errors import InputError
from petri.files.text import FilePath, format_of
from petri.net.values import Token

MOST_STATES_DRAWN = 200
MOST_EDGES_DRAWN = 600
MOST_EDGES_IN_NETWORKX = 5_000_000  # each takes several hundred bytes there

_INITIAL, _DEAD = TIMED, "#f9d7d3"
_FONT = {"fontname": "Helvetica", "fontcolor": INK, "fontsize": "10"}


def to_networkx(space: Space) -> Any:
    import networkx

    if (edges := space.explorer.edges) > MOST_EDGES_IN_NETWORKX:
        raise InputError(
            f"{edges:,} edges would fill memory as a networkx graph, which may have "
            f"{MOST_EDGES_IN_NETWORKX:,}. Ask with reach() and always(), or set max_states."
        )
    graph = networkx.MultiDiGraph()
    for state, (marking, tokens) in enumerate(_states(space)):
        graph.add_node(state, marking=marking, tokens=tokens, expanded=state < space.graph.expanded)
    for source, target, step in _edges(space):
        binding = {name: dict(token) for name, token in step.tokens.items()}
        graph.add_edge(source, target, transition=step.transition, tokens=binding)
    return graph


def draw_states(space: Space, path: FilePath) -> None:
    format_of(path, FORMATS)
    states, edges = space.explorer.states, space.explorer.edges
    if states > MOST_STATES_DRAWN or edges > MOST_EDGES_DRAWN:
        raise InputError(
            f"{size(states, edges)} are too many to draw: a "
            f"diagram holds {MOST_STATES_DRAWN} and {MOST_EDGES_DRAWN}. "
            "Limit the search, as with --max-states 50, to draw its beginning."
        )
    render(_to_dot(space), path)


def _to_dot(space: Space) -> str:
    import graphviz

    graph = graphviz.Digraph(
        graph_attr={"layout": "dot", "pad": "0.2", "nslimit": "5", "mclimit": "0.5"},
        node_attr={**_FONT, "shape": "box", "color": INK, "height": "0.3"},
        edge_attr={**_FONT, "color": MUTED, "fontcolor": MUTED, "arrowsize": "0.7"},
    )
    dead = space.graph.dead()
    for state, (marking, tokens) in enumerate(_states(space)):
        lines = [
            f"{place}: {' '.join(map(_values, tokens[place])) if place in tokens else count}"
            for place, count in marking.items()
        ]
        is_open = state >= len(dead)
        fill = _DEAD if not is_open and dead[state] else "white" if state else _INITIAL
        style = "rounded,filled,dashed" if is_open else "rounded,filled"
        label = dot_label(lines or ["(empty)"])
        graph.node(str(state), label, style=style, fillcolor=fill, penwidth="1" if state else "2")
    for source, target, step in _edges(space):
        tokens_bound = (_values(token) for token in step.tokens.values() if token)
        graph.edge(
            str(source), str(target), dot_label([" ".join([step.transition, *tokens_bound])])
        )
    return str(graph.source)


def _states(space: Space) -> Iterator[tuple[dict[str, int], dict[str, list[Token]]]]:
    """Each state's counts and its tokens with attributes, for the places that hold any."""
    explorer, places = space.explorer, space.rule.net.places
    for state, counts in enumerate(explorer.markings(np.arange(explorer.states))):
        tokens = {
            name: [places[name].token(values) for values in bag.elements()]
            for name, bag in explorer.bags(state).items()
            if bag
        }
        yield {name: n for name, n in zip(places, counts.tolist(), strict=True) if n}, tokens


def _edges(space: Space) -> Iterator[tuple[int, int, Step]]:
    graph = space.graph
    sources = np.repeat(np.arange(space.explorer.states), np.diff(graph.offsets))
    steps = map(space.rule.steps.__getitem__, graph.labels.tolist())
    return zip(sources.tolist(), graph.targets.tolist(), steps, strict=True)


def _values(token: Token) -> str:
    return f"<{','.join(map(str, token.values()))}>"

"""The places and transitions of a symmetric net, with their sorts and terms.

This is the step between the graph of XML elements and `unfolding`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from petri.errors import InputError, Problem
from petri.formats.flat_net import FlatNet, FlatNode, FlatTransition, unique_names
from petri.formats.notes import Notes
from petri.formats.pnml.markup import Element, child, count_in, label_of, problem, text_of
from petri.formats.pnml.pages import Arc, Graph
from petri.formats.pnml.symmetric import terms
from petri.formats.pnml.symmetric.declarations import Declarations, Variable, structure_of
from petri.formats.pnml.symmetric.limits import TooLarge, require_at_most
from petri.formats.pnml.symmetric.sorts import BOOLEAN, DOT, Sort
from petri.formats.pnml.symmetric.term_reader import TermReader
from petri.formats.pnml.symmetric.terms import Multiset, Term
from petri.net.declarations import ArcKind


@dataclass
class ColouredPlace:
    name: str
    node: FlatNode
    sort: Sort = DOT
    marking: Multiset = field(default_factory=dict)


@dataclass
class ColouredTransition:
    name: str
    node: FlatTransition
    guard: Term = field(default_factory=lambda: terms.constant(BOOLEAN, True))
    arcs: list[tuple[ArcKind, str, Term]] = field(default_factory=list)
    variables: list[Variable] = field(default_factory=list)


@contextmanager
def blaming(part: ColouredPlace | ColouredTransition) -> Iterator[None]:
    """Name the node in whatever goes wrong with its terms."""
    path = ("places" if isinstance(part, ColouredPlace) else "transitions", part.name)
    try:
        yield
    except TooLarge as error:
        raise InputError(Problem(str(error), path, line=part.node.line)) from None
    except ArithmeticError as error:
        raise InputError(Problem(f"cannot unfold: {error}.", path, line=part.node.line)) from None
    except RecursionError:
        message = "its terms nest too deeply, or it has too many variables."
        raise InputError(Problem(message, path, line=part.node.line)) from None


def read_coloured(
    graph: Graph, nodes: FlatNet, notes: Notes
) -> tuple[dict[str, ColouredPlace], list[ColouredTransition]]:
    declarations = Declarations(graph.pages)
    reader = TermReader(declarations, notes)
    places = {i: ColouredPlace(n, nodes.places[i]) for i, n in unique_names(nodes.places).items()}
    for id_, place in places.items():
        element = graph.places[id_]
        with blaming(place):
            label = _label(element, "type")
            if label is not None:
                place.sort = declarations.sort(structure_of(label))
            place.marking = _marking(element, place.sort, reader)
    transitions = {
        id_: ColouredTransition(name, nodes.transitions[id_])
        for id_, name in unique_names(nodes.transitions).items()
    }
    for arc in graph.arcs:
        transition = transitions[arc.transition]
        with blaming(transition):
            term = _inscription(arc, places[arc.place].sort, reader)
        transition.arcs += [(kind, arc.place, term) for kind in arc.kinds]
    for id_, transition in transitions.items():
        label = _label(graph.transitions[id_], "condition")
        if label is not None:
            with blaming(transition):
                transition.guard = reader.condition(label)
        used = set(transition.guard.variables)
        for _, _, term in transition.arcs:
            used |= term.variables
        transition.variables = [reader.variables[variable_id] for variable_id in sorted(used)]
    return places, list(transitions.values())


def _label(element: Element, name: str) -> Element | None:
    """A label, unless it is blank."""
    label = child(element, name)
    structure = child(label, "structure")
    has_term = structure is not None and len(structure) > 0
    return label if has_term or text_of(label) else None


def _marking(place: Element, sort: Sort, reader: TermReader) -> Multiset:
    label = _label(place, "hlinitialMarking")
    if label is None:
        count = count_in(place, label_of(place, "initialMarking") or "0", "an initial marking")
        if count and sort is not DOT:
            raise problem(place, "its tokens have colours, so it needs an <hlinitialMarking>.")
        return {0: count} if count else {}
    term = reader.multiset(label, sort)
    if term.variables:
        raise problem(label, "an initial marking cannot hold a variable.")
    return dict(term.evaluate({}))


def _inscription(arc: Arc, sort: Sort, reader: TermReader) -> Term:
    label = _label(arc.element, "hlinscription")
    if label is not None and "reset" not in arc.kinds:
        return reader.multiset(label, sort)
    text = label_of(arc.element, "inscription") or arc.element.get("weight", "1")
    weight = count_in(arc.element, text, "an arc's weight")
    if sort is DOT:
        return terms.constant(DOT, {0: weight} if weight else {}, is_multiset=True)
    if arc.kinds == ("reset",) or (arc.kinds == ("unless",) and weight == 1):
        require_at_most("places", sort.size)
        return terms.each_once(sort, sort.colours())
    raise problem(arc.element, "its place has colours, so this arc needs an <hlinscription>.")

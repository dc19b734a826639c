"""PIPE's arcs whose weights depend on the marking, and its transitions with infinite servers.

PIPE computes a weight from the marking before the firing, and cuts off its fraction. An input arc
asks for the uncut weight, and blocks while the weights of all its classes are 0.
"""

from collections.abc import Mapping

from petri.errors import brief
from petri.formats.flat_net import FlatTransition, VaryingArc
from petri.formats.marking_terms import Term, TokensIn, UnreadableError, bracketed, joined
from petri.formats.notes import Notes
from petri.formats.pnml.markup import problem
from petri.formats.pnml.pages import Arc
from petri.formats.pnml.pipe_expressions import PipePlaces, Translation, translate

_ENDLESS_SERVERS = "it has infinitely many servers and no input arc to limit them. It gets one."


def connect_varying(
    transition: FlatTransition, arc: Arc, weights: Mapping[str, int | str], places: PipePlaces
) -> None:
    """Add those of an arc's `weights`, by class, that are expressions."""
    if not set(arc.kinds) <= {"take", "put"}:
        raise problem(arc.element, "only an ordinary arc can have an expression as its weight.")
    varying = {
        places.parts[arc.place][name]: _translation(text, arc, places)
        for name, text in weights.items()
        if isinstance(text, str)
    }
    for kind in arc.kinds:
        for part, (term, is_whole) in varying.items():
            count = term if is_whole else ("int(", *term, ")")
            transition.varying_arcs.append(VaryingArc(kind, part, count))
            if arc.place in places.totals:
                transition.varying_arcs.append(VaryingArc(kind, places.totals[arc.place], count))
    if "take" in arc.kinds:
        _guard_input(transition, varying, has_fixed_weight=len(varying) < len(weights))


def _translation(text: str, arc: Arc, places: PipePlaces) -> Translation:
    try:
        return translate(text, places)
    except UnreadableError as error:
        raise problem(arc.element, f"cannot read the weight {brief(text)}: {error}.") from None


def _guard_input(
    transition: FlatTransition, weights: Mapping[str, Translation], has_fixed_weight: bool
) -> None:
    conditions = [transition.terms["guard"]] if "guard" in transition.terms else []
    if not has_fixed_weight:
        total = joined(" + ", [weight.term for weight in weights.values()])
        conditions.append((*total, " > 0"))
    for place, weight in weights.items():
        if not weight.is_whole:
            conditions.append((TokensIn(place), " >= ", *weight.term))
    if conditions:
        transition.terms["guard"] = joined(" and ", conditions)


def settle_servers(transition: FlatTransition, notes: Notes) -> None:
    """Mend a race with infinite servers whose fixed input arcs do not say how many are busy."""
    if "servers" not in transition.keys:
        return
    varying = [arc for arc in transition.varying_arcs if arc.kind == "take"]
    fixed = [*transition.weights("take").items(), *transition.weights("read").items()]
    if varying:
        # Exponential timers side by side are one timer with the sum of their rates.
        del transition.keys["servers"]
        shares: list[Term] = [(TokensIn(place), f" // {count}") for place, count in fixed]
        shares += [(TokensIn(arc.place), " // max(1, ", *arc.weight, ")") for arc in varying]
        degree = bracketed(shares[0]) if len(shares) == 1 else ("min(", *joined(", ", shares), ")")
        rate = transition.terms.get("rate") or (repr(transition.keys.pop("rate")),)
        transition.terms["rate"] = (*bracketed(rate), " * ", *degree)
    elif not fixed:
        del transition.keys["servers"]
        notes.add(_ENDLESS_SERVERS, "transition", transition.name)

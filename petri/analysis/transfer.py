"""Which verdicts also hold for the net as it runs, with its time, place order and priorities.

Those three only take choices away, so what *never* happens in the state space never happens in a
run. There are two exceptions, and this module looks for them.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from petri.analysis.rules.untimed import Untimed
from petri.errors import listed
from petri.net.checked import CheckedNet, CheckedTransition

_NEVERS = {"deadlock": False, "quasi_live": False, "live": False, "bounded": True, "one_safe": True}


def carry_over(
    untimed: Untimed, verdicts: Mapping[str, Any]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names of the verdicts that carry over, and sentences that say what was left out."""
    notes = ["Time, place order and priorities are left out: any enabled binding may fire."]
    places: dict[tuple[str, str], list[str]] = defaultdict(list)
    for (place, name), cause in untimed.dropped.items():
        places[name, cause].append(place)
    notes += [
        f"The attribute {name!r} of {listed('place', owners)} is left out: it depends on {cause}."
        for (name, cause), owners in places.items()
    ]
    if untimed.drawing:
        notes.append("Each outcome of a draw that decides what is put is followed.")
    if reason := blind_spot(untimed.timed):
        return (), (*notes, f"No verdict carries over to the timed net: {reason}")
    names = [name for name, value in _NEVERS.items() if verdicts[name] is value]
    if "live" in names and "quasi_live" not in names:
        names.remove("live")  # a run may avoid the markings that lose a transition
    notes.append(
        "What never happens here never happens in the timed net. What can happen here may not."
    )
    if reason := order_can_block(untimed.timed):
        notes.append(f"But the timed net can deadlock where this one does not: {reason}")
        names = [name for name in names if name != "deadlock"]
    return tuple(names), tuple(notes)


def blind_spot(net: CheckedNet) -> str | None:
    """Inhibitor and reset arcs do not see tokens that are on their way."""
    awaited = {name for name, place in net.places.items() if any(row[-1] for row in place.listed)}
    for transition in net.transitions:
        if not transition.is_instant:
            awaited.update(arc.place for arc in transition.outputs)
    for transition in net.transitions:
        watched = [("inhibitor", arc.place) for arc in transition.inhibitors]
        for kind, place in (*watched, *(("reset", place) for place in transition.resets)):
            if place in awaited:
                return (
                    f"there, the {kind} arc of {transition.name!r} misses tokens that are still "
                    f"on their way to {place!r}."
                )
    return None


def order_can_block(net: CheckedNet) -> str | None:
    for transition in net.transitions:
        if place := _tested_without_choice(net, transition):
            return f"{transition.name!r} tests a token of {place!r}, whose order limits its choice."
    return None


def _tested_without_choice(net: CheckedNet, transition: CheckedTransition) -> str | None:
    tested = {name for formula in transition.conditions() for name in formula.expression.tokens()}
    front_gone = set()
    for arc in transition.inputs:
        if arc.name is None:
            front_gone.add(arc.place)
        elif arc.name in tested and (
            arc.place in front_gone or net.places[arc.place].order == "strict"
        ):
            return arc.place
    return None

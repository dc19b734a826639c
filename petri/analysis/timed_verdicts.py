"""Which verdicts also hold for the net as it runs, with its time, place order and priorities.

Those three only take choices away, so what *never* happens in the state space never happens in a
run. There are two exceptions, and this module looks for them. `analyze` asks it about the verdicts,
and an `Analysis` about each answer.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from petri.analysis.rules.untimed import Untimed
from petri.errors import listed
from petri.net.checked import CheckedNet, CheckedTransition

# The value with which each verdict says that something never happens.
_NEVERS = {"deadlock": False, "quasi_live": False, "live": False, "bounded": True, "one_safe": True}


def carry_over(
    untimed: Untimed, verdicts: Mapping[str, Any]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names of the verdicts that carry over, and sentences that say what was left out."""
    notes = _what_is_left_out(untimed)
    if reason := _misses_coming_tokens(untimed.timed):
        notes.append(f"No verdict carries over to the timed net: {reason}")
        return (), tuple(notes)
    names = [name for name, value in _NEVERS.items() if verdicts[name] is value]
    if "live" in names and "quasi_live" not in names:
        names.remove("live")  # a run may avoid the markings that lose a transition
    notes.append(
        "What never happens here never happens in the timed net. What can happen here may not."
    )
    if reason := _order_can_block(untimed.timed):
        notes.append(f"But the timed net can deadlock where this one does not: {reason}")
        names = [name for name in names if name != "deadlock"]
    return tuple(names), tuple(notes)


def answer_carries_over(net: CheckedNet, is_about_counts: bool) -> bool:
    """Whether a condition that no state meets is never met in the timed net either."""
    if _misses_coming_tokens(net):
        return False
    return is_about_counts or not _order_can_block(net)


def _what_is_left_out(untimed: Untimed) -> list[str]:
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
    return notes


def _misses_coming_tokens(net: CheckedNet) -> str | None:
    """The first exception, in words: an inhibitor or reset arc sees no token that is on its way."""
    awaited = set()
    for name, place in net.places.items():
        if any(row[-1] for row in place.listed):  # a row ends in the token's `at`
            awaited.add(name)
    for transition in net.transitions:
        if not transition.is_instant:
            awaited.update(arc.place for arc in transition.outputs)
    for transition in net.transitions:
        arcs = [("inhibitor", arc.place) for arc in transition.inhibitors]
        arcs += [("reset", name) for name in transition.resets]
        for kind, name in arcs:
            if name in awaited:
                return (
                    f"there, the {kind} arc of {transition.name!r} misses tokens that are still "
                    f"on their way to {name!r}."
                )
    return None


def _order_can_block(net: CheckedNet) -> str | None:
    """The second exception, in words: place order may offer only a token that fails a test."""
    for transition in net.transitions:
        if place := _tested_without_choice(net, transition):
            return f"{transition.name!r} tests a token of {place!r}, whose order limits its choice."
    return None


def _tested_without_choice(net: CheckedNet, transition: CheckedTransition) -> str | None:
    """A place from which the transition tests a token, but may not choose among all of them."""
    tested: set[str] = set()
    for formula in transition.conditions():
        tested |= formula.expression.tokens()
    front_gone = set()  # an arc without a name uses the first tokens, whatever they carry
    for arc in transition.inputs:
        if arc.name is None:
            front_gone.add(arc.place)
        elif arc.name in tested:
            is_strict = net.places[arc.place].order == "strict"
            if is_strict or arc.place in front_gone:
                return arc.place
    return None

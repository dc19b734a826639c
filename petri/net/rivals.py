"""Finds the transitions that always lose a conflict, for the warnings in `pitfalls.py`.

A transition never fires if a rival is enabled whenever it is, and the firing rule always prefers
that rival. What is found here is certain. Not every transition that never fires is found.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from petri.net.arcs import NOTHING, Inhibitor
from petri.net.checked import CheckedNet, CheckedTransition

_MOST_RIVALS_TRIED = 50  # for each place, so that a large net is checked in linear time


class Conflict(NamedTuple):
    loser: CheckedTransition
    winner: CheckedTransition
    place: str


def sure_losers(net: CheckedNet) -> Iterator[Conflict]:
    """Each transition that can never win, with a rival that beats it."""
    users = Counter(place for transition in net.transitions for place in transition.needs)
    # A winner takes only from places that the loser needs, so it is filed under one of them.
    earlier: dict[str, list[CheckedTransition]] = defaultdict(list)
    first_weighted: dict[int, int] = {}  # its position, for each priority
    positions = {transition.name: number for number, transition in enumerate(net.transitions)}
    lasting = _lasting_tokens(net)

    def is_preferred(rival: CheckedTransition, transition: CheckedTransition) -> bool:
        if transition.weight is None or rival.priority > transition.priority:
            return True
        # It takes part in the draw that any enabled transition with a weight begins.
        return positions[rival.name] < first_weighted[transition.priority]

    for transition in net.transitions:
        if transition.weight is not None:
            first_weighted.setdefault(transition.priority, positions[transition.name])
        rivals = ((place, rival) for place in transition.needs for rival in earlier[place])
        for place, rival in rivals:
            if is_preferred(rival, transition) and _is_enabled_with(rival, transition, lasting):
                yield Conflict(transition, rival, place)
                break
        if transition.takes:
            rarest = min(transition.takes, key=users.__getitem__)
            if len(earlier[rarest]) < _MOST_RIVALS_TRIED:
                earlier[rarest].append(transition)


def _lasting_tokens(net: CheckedNet) -> dict[str, int]:
    """The plain tokens that are there from the start, in the places that nothing empties."""
    emptied: set[str] = set()
    for transition in net.transitions:
        emptied.update(transition.takes, transition.resets)
    return {name: place.counted for name, place in net.places.items() if name not in emptied}


def _is_enabled_with(
    rival: CheckedTransition, transition: CheckedTransition, lasting: dict[str, int]
) -> bool:
    """Whether each condition of the rival follows from those of the transition."""
    for place, needed in rival.needs.items():
        if needed.value > max(transition.needs.get(place, NOTHING).value, lasting.get(place, 0)):
            return False
    for place, room in rival.rooms.items():
        other = transition.rooms.get(place)
        if other is None or other.is_reset != room.is_reset or other.most_held > room.most_held:
            return False
    for arc in rival.inhibitors:
        if not any(_blocks_sooner(other, arc) for other in transition.inhibitors):
            return False
    if rival.conditions() and rival.inputs != transition.inputs[: len(rival.inputs)]:
        return False  # the same words could be about other tokens
    if rival.guard is None:
        return True
    return transition.guard is not None and transition.guard.expression == rival.guard.expression


def _blocks_sooner(arc: Inhibitor, other: Inhibitor) -> bool:
    """Whether an inhibitor arc blocks whenever another does."""
    if arc.place != other.place or arc.count.value > other.count.value:
        return False
    if arc.where is None:
        return True
    is_alike = other.where is not None and other.where.expression == arc.where.expression
    return is_alike and other.name == arc.name

"""Which tokens are unfinished work, so that a run that gets stuck does not pass as a quick one.

Work starts in the ordered places and flows along the arcs, until it reaches a place that no
transition empties. Two kinds of place on its way hold something else:

- A resource starts with tokens, which come back to it.
- A machine's state is a plain token that waits: whatever takes it needs earlier work too.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from petri.net.checked import CheckedNet, CheckedTransition


class UnfinishedWork(NamedTuple):
    batches: dict[str, int]
    """For each place, the fewest tokens that a transition takes. A smaller rest may stay."""
    is_finite: bool
    """Whether it is all there from the start, so that a run cut short should have less left."""


def find_unfinished_work(net: CheckedNet, ordered: Sequence[str]) -> UnfinishedWork:
    arcs = _Flow(net)
    sources = [name for name in ordered if arcs.takers[name]]
    if all(arcs.givers[name] for name in sources):
        # The ordered tokens may be the resources, and then the work starts elsewhere.
        sources += [
            name
            for name, place in net.places.items()
            if place.initial_count and arcs.takers[name] and not arcs.givers[name]
        ]
    work, front, seen = list(sources), sources, set(sources)
    while front:
        reached = [name for name in arcs.after(front) if name not in seen]
        seen.update(reached)
        front = [name for name in reached if arcs.holds_work(name, work)]
        work += front
    has_source = any(not arcs.givers[name] for name in sources)
    is_fed_by_work = all(_takes_any(giver, work) for name in work for giver in arcs.givers[name])
    batches = {name: 1 if name in ordered else arcs.least_taken(name) for name in work}
    return UnfinishedWork(batches, has_source and is_fed_by_work)


class _Flow:
    def __init__(self, net: CheckedNet) -> None:
        self._places = net.places
        self.takers: defaultdict[str, list[CheckedTransition]] = defaultdict(list)
        self.givers: defaultdict[str, list[CheckedTransition]] = defaultdict(list)
        for transition in net.transitions:
            for name in transition.takes:
                self.takers[name].append(transition)
            for arc in transition.outputs:
                self.givers[arc.place].append(transition)

    def after(self, places: Iterable[str]) -> list[str]:
        outputs = (arc for name in places for taker in self.takers[name] for arc in taker.outputs)
        return list(dict.fromkeys(arc.place for arc in outputs))

    def least_taken(self, place: str) -> int:
        return min(taker.takes[place].value for taker in self.takers[place])

    def holds_work(self, name: str, earlier: Sequence[str]) -> bool:
        place, takers = self._places[name], self.takers[name]
        if all(taker.gives_back(name) for taker in takers):
            return False
        only_waits = all(_takes_any(taker, earlier) for taker in takers)
        if place.initial_count and self._is_on_a_cycle(name):
            # A buffer with a few jobs in it is on a cycle too, if its free slots are tokens.
            alike = (self._places[other].attributes == place.attributes for other in earlier)
            return bool(place.attributes) and any(alike) and not only_waits
        return bool(place.attributes) or not only_waits

    def _is_on_a_cycle(self, name: str) -> bool:
        front, seen = [name], set()
        while front and name not in seen:
            front = [other for other in self.after(front) if other not in seen]
            seen.update(front)
        return name in seen


def _takes_any(transition: CheckedTransition, places: Sequence[str]) -> bool:
    return any(name in places for name in transition.needs)

"""The random pick among enabled transitions that have a weight: step 2 of the firing rule."""

from collections.abc import Iterable, Iterator

from petri.engine.enabling import Enabling
from petri.engine.events import Selection
from petri.net.distributions import takes_over
from petri.net.expressions import stream_of
from petri.net.streams import Streams

Pick = tuple[Enabling, Selection]
"""A transition, with the tokens that it would fire on."""


def draw_by_weight(
    first: Pick, in_order: Iterable[Enabling], time: float, streams: Streams
) -> Pick:
    """The transition that fires, given the `first` enabled one of those `in_order`.

    Each enabled rival in turn takes over with its share of the weights so far. That gives each its
    share of the total, in one pass.
    """
    pick = first
    if first[0].transition.weight is None:
        return pick
    total = first[0].weight(time)
    for rival, selection in weighted_rivals(first[0], in_order, time):
        weight = rival.weight(time)
        total += weight
        if takes_over(streams[stream_of("weight", rival.transition.name).name], weight, total):
            pick = rival, selection
    return pick


def weighted_rivals(first: Enabling, in_order: Iterable[Enabling], time: float) -> Iterator[Pick]:
    """The enabled transitions after `first` that have its priority, and a weight."""
    for rival in _later_with_same_priority(first, in_order):
        if rival.transition.weight is None:
            continue
        selection = rival.first_selection(time)
        if selection is not None:
            yield rival, selection


def _later_with_same_priority(first: Enabling, in_order: Iterable[Enabling]) -> Iterator[Enabling]:
    remaining = iter(in_order)
    for enabling in remaining:
        if enabling is first:
            break
    for enabling in remaining:
        if enabling.transition.priority != first.transition.priority:
            return
        yield enabling

"""The random pick among enabled transitions that have a weight."""

from collections.abc import Iterable
from itertools import dropwhile, islice

from petri.engine.enabling import Enabling
from petri.engine.events import Selection
from petri.net.distributions import takes_over
from petri.net.expressions import stream_of
from petri.net.streams import Streams


def draw_by_weight(
    pick: tuple[Enabling, Selection], in_order: Iterable[Enabling], time: float, streams: Streams
) -> tuple[Enabling, Selection]:
    """From the first enabled one on, each rival takes over with its share of the weights so far."""
    first = pick[0].transition
    if (total := first.weight) is None:
        return pick
    for rival in islice(dropwhile(lambda other: other.transition is not first, in_order), 1, None):
        name, weight = rival.transition.name, rival.transition.weight
        if rival.transition.priority != first.priority:
            break
        if weight is not None:
            for selection in islice(rival.selections(time), 1):
                total += weight
                if takes_over(streams[stream_of("weight", name).name], weight, total):
                    pick = rival, selection
    return pick

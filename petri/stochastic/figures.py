"""The figures of places and transitions, given the probability of each tangible state."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from petri.analysis.exploring.explorer import Array
from petri.stochastic.chain import Chain
from petri.stochastic.numerics.rates import told_from_zero

_COUNTS_AT_ONCE = 2**20


class Flows(NamedTuple):
    """What happens in a unit of time."""

    starts: Counter[str]  # by transition
    completions: Counter[str]
    arrivals: Counter[str]  # by place


def flows_of(chain: Chain, probabilities: Array) -> Flows:
    flows = Flows(Counter(), Counter(), Counter())
    rates = chain.event_rates(probabilities).tolist()
    for event, rate in zip(chain.graph.events, rates, strict=True):
        if not event.is_end:
            flows.starts[event.transition] += rate
        if event.completes:
            flows.completions[event.transition] += rate
        for place, count in event.arrivals:
            flows.arrivals[place] += count * rate
    return flows


def means_of(chain: Chain, probabilities: Array) -> dict[str, float]:
    """The mean count of each place, those of running firings too."""
    places = list(chain.graph.model.net.places)
    means, rows = np.zeros(len(places)), max(1, _COUNTS_AT_ONCE // max(1, len(places)))
    for first in range(0, len(probabilities), rows):
        stretch = slice(first, first + rows)
        means += probabilities[stretch] @ chain.graph.counts(chain.tangible[stretch], places)
    return dict(zip(places, map(told_from_zero, means), strict=True))


def distribution_of(chain: Chain, probabilities: Array, place: str) -> dict[int, float]:
    """The probability of each count that a place can have."""
    counts, which = chain.graph.evaluate(lambda held: held.count(place), [place], chain.tangible)
    chances = np.bincount(which, probabilities)
    by_count = zip(counts, map(told_from_zero, chances), strict=True)
    return {count: chance for count, chance in by_count if chance}

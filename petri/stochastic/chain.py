"""The Markov chain of a net: its tangible states, the rates between them, and its distributions.

It removes the vanishing states from a `WeightedGraph`, and hands the rest to `numerics`.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from petri.analysis.exploring.explorer import Array
from petri.errors import RunError
from petri.stochastic import refusals
from petri.stochastic.edges import WeightedGraph
from petri.stochastic.numerics.elimination import Reduction
from petri.stochastic.numerics.long_run import long_run, times_until_leaving
from petri.stochastic.numerics.rates import (
    PASSING,
    NotConverged,
    Rates,
    Report,
    Solved,
    as_rates,
    closed_classes,
    exit_rates,
)
from petri.stochastic.numerics.transient import at_time
from petri.stochastic.rules.exponentials import SIMULATE

_THREADS = ThreadpoolController()


class Chain:
    """`tangible` has the graph's number of each of the chain's states."""

    def __init__(self, graph: WeightedGraph, report: Report) -> None:
        self.graph, self._report = graph, report
        self._all_rates = _matrix(graph)
        self._first = np.zeros(graph.states)
        self._first[0] = 1
        self._reduction = reduction = Reduction(self._all_rates, self._first)
        if graph.is_vanishing.any():
            self._refuse_timeless_loops()
        while (is_vanishing := graph.is_vanishing[reduction.states]).any():
            report(f"removing {np.count_nonzero(is_vanishing):,} vanishing states")
            if not reduction.remove_some(is_vanishing):
                raise RunError("a loop of instant transitions is left too seldom to compute.")
        assert reduction.start is not None
        self.tangible, self.rates, self.start = reduction.states, reduction.rates, reduction.start
        self._latest = 0.0, Solved(self.start, 0.0)  # a later time goes on from here

    @cached_property
    def classes(self) -> Array:
        return closed_classes(self.rates)

    def distribution(self, time: float | None) -> Solved:
        """The probability of each tangible state at a time, or in the long run for `None`."""
        with _solving():
            if time is None:
                return self._long_run
            since, known = self._latest if self._latest[0] <= time else (0.0, Solved(self.start, 0))
            later = at_time(
                self.rates, known.values, time - since, lambda: self._long_run, self._report
            )
        self._latest = time, Solved(later.values, later.residual + known.residual)
        return self._latest[1]

    def event_rates(self, probabilities: Array) -> Array:
        """How often each of the graph's events happens in a unit of time."""
        graph = self.graph
        # For a vanishing state, this is how often it is entered.
        presence = self._reduction.expand(probabilities)
        rates = np.zeros(len(graph.events))
        for states, edges in graph.stretches():
            flows = np.repeat(presence[states], graph.degrees(states)) * graph.weights[edges]
            rates += np.bincount(graph.graph.labels[edges], flows, minlength=len(rates))
        return rates

    def time_to(self, is_goal: Array) -> tuple[float, float]:
        """The mean time until one of some states of the graph is reached, and the residual."""
        with _solving():
            times = times_until_leaving(self._all_rates, self._first, ~is_goal, self._report)
        if times is None:
            return math.inf, 0.0
        return float(times.values[self.tangible].sum()), times.residual

    def generator(self) -> Any:
        return sparse.csr_array(self.rates - sparse.diags_array(exit_rates(self.rates)))

    def marking(self, state: int) -> dict[str, int]:
        model = self.graph.model
        places = [name for name in model.net.places if name not in model.wanted.without]
        counts = self.graph.counts(self.tangible[[state]], places)[0].tolist()
        return {name: count for name, count in zip(places, counts, strict=True) if count}

    @cached_property
    def _long_run(self) -> Solved:
        return long_run(self.rates, self.start, self.classes, self._report)

    def _refuse_timeless_loops(self) -> None:
        graph, classes = self.graph, closed_classes(self._all_rates)
        with_time = np.unique(classes[~graph.is_vanishing])
        is_timeless = (classes != PASSING) & ~np.isin(classes, with_time)
        if is_timeless.any():
            is_member = classes == classes[is_timeless.argmax()]
            labels = graph.graph.labels[np.repeat(is_member, np.diff(graph.graph.offsets))]
            names = (graph.events[label].transition for label in np.unique(labels).tolist())
            raise refusals.timeless(dict.fromkeys(names))


def _matrix(graph: WeightedGraph) -> Rates:
    """A vanishing state is taken for one that is left at the rate 1."""
    offsets = graph.graph.offsets
    if offsets[-1] < 2**31:  # or SciPy would widen the targets too
        offsets = offsets.astype(np.int32)
    entries = graph.weights, graph.graph.targets, offsets
    return as_rates(sparse.csr_array(entries, shape=(graph.states, graph.states)))


@contextmanager
def _solving() -> Iterator[None]:
    """A solver that does not converge ends in an error, never in a figure."""
    try:
        # On a busy machine, the threads of BLAS make its many small calls several times slower.
        with _THREADS.limit(limits=1, user_api="blas"):
            yield
    except NotConverged as reason:
        raise RunError(
            f"the chain could not be solved: {reason}. Make very fast transitions instant, give "
            f"the places lower capacities, {SIMULATE}."
        ) from None

"""Matrices of rates, the classes of their states, and what a solver gives back."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

Vector = NDArray[Any]
Rates = Any
"""A `scipy.sparse.csc_array`: the entry in row i and column j is the rate from state i to j."""
Report = Callable[[str], object]
"""Is told now and then how far the work has come."""

FLOOR = 1e-50
"""The solvers may get the probability of a state wrong if it is smaller."""
LEAST_FIGURE = 1e-40
"""A figure that adds up many such states is right only if it is well above the floor."""

PASSING = -1
"""The class of a state that the chain leaves for good."""


class Solved(NamedTuple):
    values: Vector
    residual: float


class NotConverged(Exception):
    """A method has not come to its accuracy within its limit. The argument says how it ended."""


def told_from_zero(figure: float) -> float:
    """A figure, or 0 if it is too small to be sure of its digits."""
    return float(figure) if figure >= LEAST_FIGURE else 0.0


def as_rates(matrix: Any) -> Rates:
    """Any sparse matrix with one entry for each pair of states, and none from a state to itself."""
    rates = matrix.tocsc()
    rates.sum_duplicates()
    if rates.diagonal().any():
        rates.data[rates.indices == targets_of(rates)] = 0
    rates.eliminate_zeros()
    return rates


def targets_of(rates: Rates) -> Vector:
    """The column of each entry. Its row is in `rates.indices`."""
    columns = np.arange(rates.shape[1], dtype=rates.indices.dtype)
    return np.repeat(columns, np.diff(rates.indptr))


def exit_rates(rates: Rates) -> Vector:
    return np.asarray(rates @ np.ones(rates.shape[1]))


def closed_classes(rates: Rates) -> Vector:
    """For each state, the number of its closed class from 0 on, or else `PASSING`."""
    if _each_follows_an_earlier(rates) and all_lead_to_the_first(rates):
        return np.zeros(rates.shape[0], int)  # hot path: this spares the far slower search below
    count, components = csgraph.connected_components(rates.T, connection="strong")
    sources = components[rates.indices]
    is_closed = np.ones(count, bool)
    is_closed[sources[sources != components[targets_of(rates)]]] = False
    numbers = np.where(is_closed, np.cumsum(is_closed) - 1, PASSING)
    return np.asarray(numbers[components])


def all_lead_to_the_first(rates: Rates) -> bool:
    """Whether state 0 can be reached from every state."""
    reached = csgraph.breadth_first_order(rates.T, 0, return_predecessors=False)
    return len(reached) == int(rates.shape[0])


def _each_follows_an_earlier(rates: Rates) -> bool:
    """If so, every state can be reached from state 0. A search numbers its states that way."""
    if not np.diff(rates.indptr)[1:].all():
        return False
    first_sources = rates.indices[rates.indptr[1:-1]]
    return bool((first_sources < np.arange(1, rates.shape[0])).all())


def among(rates: Rates, states: Vector) -> Rates:
    """The rates between some of the states, which are listed in rising order."""
    return rates if len(states) == rates.shape[0] else rates[:, states][states, :]


def imbalance(rates: Rates, exits: Vector, probabilities: Vector) -> float:
    """The largest difference between a state's inflow and its outflow, as a share of the outflow.

    A state with a probability below `FLOOR` counts as if it had that.
    """
    difference = (rates.T @ probabilities) / exits - probabilities
    return float(np.max(np.abs(difference) / np.maximum(probabilities, FLOOR)))

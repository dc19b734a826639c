"""The real vectors that GA, PSO and WOA move, one key for each token (the paper's Figure 7)."""

from optimizers.arrays import Floats
from optimizers.search import Search

LARGEST_KEY = 4.0
"""Keys start between 0 and this. The paper names no range; this is the width of its velocities."""


def random_keys(search: Search, population: int) -> Floats:
    return search.rng.uniform(0, LARGEST_KEY, (population, search.segments[-1].stop))


def fitness(search: Search, keys: Floats) -> Floats:
    """The cost of the ordering that each row of keys stands for."""
    return search.evaluate(search.ranked(keys))

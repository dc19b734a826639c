"""The methods `exact`, `milp` and `nearest`, which choose by the pair costs alone.

`assignment.py` makes their choice, and the net then gives its figure.
"""

from optimizers.assignment import assign, assign_by_milp, assign_nearest
from optimizers.search import Search


def exact(search: Search) -> None:
    _run(search, assign(search.problem.require_pair_costs("exact")))


def milp(search: Search) -> None:
    _run(search, assign_by_milp(search.problem.require_pair_costs("milp"), search.stop.time_limit))


def nearest(search: Search) -> None:
    _run(search, assign_nearest(search.problem.require_pair_costs("nearest")))


def _run(search: Search, partners: list[int]) -> None:
    """Evaluate the first place's tokens in their declared order, each with its partner."""
    search.evaluate([*range(len(partners)), *partners])

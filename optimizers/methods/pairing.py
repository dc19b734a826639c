"""Methods that choose by the pair costs alone. The net then gives the figure of their choice."""

from optimizers.assignment import assign, assign_by_milp, assign_nearest
from optimizers.search import Search


def exact(search: Search) -> None:
    _run(search, assign(search.problem.require_pair_costs("exact")))


def milp(search: Search) -> None:
    _run(search, assign_by_milp(search.problem.require_pair_costs("milp"), search.stop.time_limit))


def nearest(search: Search) -> None:
    _run(search, assign_nearest(search.problem.require_pair_costs("nearest")))


def _run(search: Search, partners: list[int]) -> None:
    search.evaluate([*range(len(partners)), *partners])

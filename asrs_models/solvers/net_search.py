"""The paper's methods on one aisle: the optimisers order the tokens of the sequencing net."""

from functools import cache

import numpy as np

import optimizers
from asrs_models.bins import Bin
from asrs_models.choices import Objective
from asrs_models.dispatching.command_costs import NONE
from asrs_models.dispatching.dual_commands import AislePlan
from asrs_models.nets.sequencing import PLACES, sequencing_net
from asrs_models.requests import Request
from asrs_models.solvers.aisle_problem import AisleProblem
from asrs_models.tasks import Visit
from asrs_models.warehouse import Warehouse
from optimizers.arrays import Floats
from optimizers.assignment import MOST_MILP_ROWS, assign_by_milp
from petri import InputError

MOST_DP_PAIRS = 2_000


def search(
    problem: AisleProblem, method: str, objective: Objective, stop: "optimizers.Stop", seed: int
) -> tuple[AislePlan, "optimizers.Solution"]:
    warehouse = problem.aisle.costs.warehouse
    figures = {
        "time": "total_time",
        "energy": "kwh" if warehouse.energy else "energy_cost",
        "makespan": "end_time",
        "tardiness": "tardiness",
    }
    distances = None
    if method == "iwoa-dp":  # its distance is the empty leg
        _require_size(problem, method, MOST_DP_PAIRS)
        distances = _padded(
            problem, problem.estimates(problem.storages, problem.retrievals).legs()[1]
        )
    net = sequencing_net(problem.visits(), warehouse, objective)
    ordering = optimizers.Problem(net, PLACES, minimize=figures[objective], pair_costs=distances)
    solution = optimizers.solve(ordering, method, stop, seed)
    return _as_plan(problem, *solution.orders.values()), solution


def by_milp(problem: AisleProblem, time_limit: float | None) -> AislePlan:
    _require_size(problem, "milp", MOST_MILP_ROWS)
    costs = _padded(problem, problem.estimates(problem.storages, problem.retrievals).whole())
    partners = assign_by_milp(costs, time_limit)
    return problem.by_release(_as_plan(problem, list(range(len(partners))), partners))


def _require_size(problem: AisleProblem, method: str, most: int) -> None:
    if max(problem.shape) > most:
        raise InputError(
            f"the method {method!r} takes at most {most:,} requests of a kind in an aisle, not "
            f"{max(problem.shape):,}. Use the method 'auto'."
        )


def _padded(problem: AisleProblem, table: Floats) -> Floats:
    """A square table, with the missing half of a single command repeated on the shorter side."""
    rows, columns = (np.minimum(np.arange(max(problem.shape)), size) for size in problem.shape)
    return table[rows[:, None], columns]


def _as_plan(problem: AisleProblem, storages: list[int], retrievals: list[int]) -> AislePlan:
    return [
        (s if s < problem.shape[0] else NONE, r if r < problem.shape[1] else NONE)
        for s, r in zip(storages, retrievals, strict=True)
    ]


@cache
def warm_up() -> None:
    """Compile what the searches need in the paper's warehouse, so that no timed run pays for it."""
    visit = Visit(Request(type="storage", id="1"), Bin(1, 1, 1, 1), 0.0)
    net = sequencing_net([[visit] * 2] * 2, Warehouse(), "time")
    problem = optimizers.Problem(net, PLACES, pair_costs=np.eye(2), backend="native")
    for method in ("iwoa-dp", "exact"):
        optimizers.solve(problem, method, optimizers.Stop(iterations=1))

"""The solver of the paper's methods: `optimizers` orders the tokens of each aisle's net.

The net is `nets.sequencing`, in which the k-th storage goes with the k-th retrieval. The two orders
that the search finds are therefore a plan.
"""

from dataclasses import replace
from functools import cache

import numpy as np

import optimizers
from asrs_models.bins import Bin
from asrs_models.choices import Objective
from asrs_models.dispatching.dual_commands import AislePlan
from asrs_models.evaluation.schedule_result import Convergence
from asrs_models.nets.sequencing import PLACES, sequencing_net
from asrs_models.requests import Request
from asrs_models.solvers.aisle_problem import AisleProblem
from asrs_models.solvers.interface import BatchProblem, SolverOutput
from asrs_models.tasks import Visit
from asrs_models.warehouse import Warehouse
from optimizers.stop import Stop

MOST_DP_PAIRS = 2_000


def by_net_search(method: str, problem: BatchProblem) -> SolverOutput:
    """`method` is one of `optimizers`. After Ctrl-C, the aisles still to come run as in FCFS."""
    objective = problem.batch.objective
    plans, seeds = problem.plans_of(problem.batch.fcfs), problem.seeds()
    searches: list[Convergence] = []
    for share in problem.shares():
        number = share.number
        stop = Stop(iterations=problem.stop.iterations, time_limit=problem.seconds_for(share))
        aisle, seed = problem.aisles[number], seeds[number]
        try:
            plans[number], solution = search(aisle, method, objective, stop, seed)
        except KeyboardInterrupt:  # before this aisle's first evaluation
            if not searches:
                raise
            searches[-1] = replace(searches[-1], interrupted=True)
        else:
            searches.append(_convergence(number, solution))
        if searches[-1].interrupted:
            break
    return SolverOutput(method, problem.carry_out(plans), seed=problem.seed, searches=searches)


def search(
    aisle: AisleProblem, method: str, objective: Objective, stop: Stop, seed: int
) -> tuple[AislePlan, "optimizers.Solution"]:
    warehouse = aisle.aisle.costs.warehouse
    measures = {
        "time": "total_time",
        "energy": "kwh" if warehouse.energy else "energy_cost",
        "makespan": "end_time",
        "tardiness": "tardiness",
    }
    distances = None
    if method == "iwoa-dp":
        aisle.require_size(method, MOST_DP_PAIRS)
        _, empty_legs = aisle.command_costs(aisle.storages, aisle.retrievals).legs()
        distances = aisle.padded(empty_legs)
    net = sequencing_net(*aisle.visits(), warehouse, objective)
    ordering = optimizers.Problem(net, PLACES, minimize=measures[objective], pair_costs=distances)
    solution = optimizers.solve(ordering, method, stop, seed)
    storages, retrievals = solution.orders.values()
    return aisle.plan_of_padded(storages, retrievals), solution


def _convergence(crane: int, solution: "optimizers.Solution") -> Convergence:
    return Convergence(
        crane=crane,
        evaluations=solution.evaluations,
        interrupted=solution.stopped == "interrupted",
        history=tuple((point.evaluations, point.best or 0.0) for point in solution.history),
    )


@cache
def warm_up() -> None:
    """Compile what the searches need in the paper's warehouse, so that no timed run pays for it."""
    visit = Visit(Request(type="storage", id="1"), Bin(1, 1, 1, 1), 0.0)
    net = sequencing_net([visit, visit], [visit, visit], Warehouse(), "time")
    problem = optimizers.Problem(net, PLACES, pair_costs=np.eye(2), backend="native")
    for method in ("iwoa-dp", "exact"):
        optimizers.solve(problem, method, Stop(iterations=1))

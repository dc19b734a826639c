"""The solvers of the methods `exact` and `milp`.

Where the running order does not matter, an aisle is one assignment problem. Where it does, a few
requests can be searched through by `exhaustive`. Neither sees the racks change, so with a stock
their schedule is not proven, and is set beside those of `heuristics`.
"""

from typing import NoReturn

from asrs_models.solvers import exhaustive
from asrs_models.solvers.command_window import CommandWindow
from asrs_models.solvers.heuristics import best_with_stock, dispatched_candidates
from asrs_models.solvers.interface import BatchProblem, SolverOutput, warn_the_caller
from optimizers.assignment import MOST_MILP_ROWS, assign_by_milp
from petri import InputError

MOST_CELLS = 5_000**2
"""Of one assignment. Its matrix then takes 200 MB."""

_MOST_SETS_FOR_AUTO: int = 2 * 2**exhaustive.MOST_REQUESTS  # exhaustion heeds no time limit


def by_assignment(problem: BatchProblem) -> SolverOutput:
    aisles, has_stock = problem.aisles, problem.batch.stock is not None
    best = problem.carry_out({n: aisle.assigned(MOST_CELLS) for n, aisle in aisles.items()})
    split = [str(n) for n, aisle in aisles.items() if aisle.parts(MOST_CELLS) > 1]
    if split:
        warn_the_caller(
            f"aisle {', '.join(split)}: there are more than {MOST_CELLS:,} possible "
            "pairs, so the requests were split by release time, and each part paired alone."
        )
    if has_stock:
        best = best_with_stock(problem, best, *dispatched_candidates(problem))
    elif split:
        best = problem.best_of(best, problem.batch.fcfs)
    return SolverOutput("exact", best, is_proven=not has_stock and not split)


def by_milp(problem: BatchProblem) -> SolverOutput:
    """The assignment as an integer program, which a time limit may cut short."""
    plans = {}
    for share in problem.shares():
        aisle, time_limit = problem.aisles[share.number], problem.seconds_for(share)
        aisle.require_size("milp", MOST_MILP_ROWS)
        costs = aisle.command_costs(aisle.storages, aisle.retrievals).whole()
        partners = assign_by_milp(aisle.padded(costs), time_limit)
        plan = aisle.plan_of_padded(range(len(partners)), partners)
        plans[share.number] = aisle.by_release(plan)
    return SolverOutput("milp", problem.carry_out(plans))


def refuse_milp(problem: BatchProblem) -> NoReturn:
    _refuse(problem, "'milp' chooses no order")


def is_quick_to_exhaust(problem: BatchProblem) -> bool:
    sizes = [aisle.size for aisle in problem.aisles.values()]
    if max(sizes, default=0) > exhaustive.MOST_REQUESTS:
        return False
    sets_of_jobs = sum(2**size for size in sizes)
    return sets_of_jobs <= _MOST_SETS_FOR_AUTO


def by_exhaustion(problem: BatchProblem) -> SolverOutput:
    batch, most = problem.batch, exhaustive.MOST_REQUESTS
    largest = max((aisle.size for aisle in problem.aisles.values()), default=0)
    if largest > most:
        _refuse(problem, f"'exact' takes at most {most} requests an aisle, not {largest:,}")
    plans = {}
    for number, fcfs_plan in problem.plans_of(batch.fcfs).items():
        window = CommandWindow(problem.aisles[number], fcfs_plan)
        plans[number] = window.in_aisle(exhaustive.best_plan(window, batch.objective))
    best = problem.carry_out(plans)
    if batch.stock is not None:
        best = best_with_stock(problem, best, *dispatched_candidates(problem))
    best = problem.best_of(best, batch.fcfs)
    return SolverOutput("exact", best, is_proven=batch.stock is None)


def _refuse(problem: BatchProblem, limit: str) -> NoReturn:
    objective = problem.batch.objective
    raise InputError(f"the {objective} depends on the order, and there {limit}. Use 'auto'.")

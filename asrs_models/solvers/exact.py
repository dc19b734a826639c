"""The solvers of the methods `exact` and `milp`.

Where the running order does not matter, an aisle is one assignment problem. Where it does, a few
requests can be searched through by `exhaustive`. Neither sees the racks change, nor knows a crane
that carries several loads or waits in the aisle. There `best_first` proves the optimum of a small
batch, and a larger one gets the best of some simple schedules.
"""

from time import perf_counter
from typing import NoReturn

from asrs_models.evaluation.request_batch import Candidate
from asrs_models.solvers import exhaustive
from asrs_models.solvers.best_first.search import search_best_first, why_not_searched
from asrs_models.solvers.command_window import CommandWindow
from asrs_models.solvers.heuristics import simple_start
from asrs_models.solvers.interface import BatchProblem, SolverOutput, warn_the_caller
from optimizers.assignment import MOST_MILP_ROWS, assign_by_milp
from petri import InputError

MOST_CELLS = 5_000**2
"""Of one assignment. Its matrix then takes 200 MB."""

_MOST_SETS_FOR_AUTO: int = 2 * 2**exhaustive.MOST_REQUESTS  # exhaustion heeds no time limit
_COMMANDS_FOR_EXACT = 1_000_000
_SHARE_OF_THE_TIME = 0.5  # of a limit, so that a search that is cut short leaves some to anneal


def by_exact_methods(problem: BatchProblem) -> SolverOutput:
    batch = problem.batch
    if batch.is_an_assignment:
        return by_assignment(problem)
    if not batch.pairs_suffice and (limit := why_not_searched(batch)):
        raise InputError(
            "the method 'exact' is exact for a crane with one shuttle and one speed, which returns "
            f"to its station. For others it {limit}. Use 'auto'."
        )
    output = as_far_as_it_goes(problem, _COMMANDS_FOR_EXACT)
    if not batch.pairs_suffice and not output.is_proven:
        warn_the_caller("the exact search was too long, and was cut short. 'auto' may find more.")
    return output


def as_far_as_it_goes(problem: BatchProblem, most_commands: int) -> SolverOutput:
    """For a batch that is no mere assignment. A small one's search may try so many commands."""
    batch = problem.batch
    if batch.order_matters:
        return _by_exhaustion(problem)
    best = simple_start(problem, _assigned(problem))
    if why_not_searched(batch):
        return SolverOutput("exact", best)
    budget, began = problem.budget(most_commands).part(1, _SHARE_OF_THE_TIME), perf_counter()
    best, is_proven = search_best_first(batch, best, budget)
    problem.searched += perf_counter() - began
    return SolverOutput("exact", best, is_proven)


def by_assignment(problem: BatchProblem) -> SolverOutput:
    best = _assigned(problem)
    if all(aisle.parts(MOST_CELLS) == 1 for aisle in problem.aisles.values()):
        return SolverOutput("exact", best, is_proven=True)
    return SolverOutput("exact", problem.best_of(best, problem.batch.fcfs))


def _assigned(problem: BatchProblem) -> Candidate:
    aisles = problem.aisles
    if split := [str(n) for n, aisle in aisles.items() if aisle.parts(MOST_CELLS) > 1]:
        warn_the_caller(
            f"aisle {', '.join(split)}: there are more than {MOST_CELLS:,} possible "
            "pairs, so the requests were split by release time, and each part paired alone."
        )
    return problem.carry_out({n: aisle.assigned(MOST_CELLS) for n, aisle in aisles.items()})


def by_milp(problem: BatchProblem) -> SolverOutput:
    """The assignment as an integer program, which a time limit may cut short."""
    if problem.batch.order_matters:
        _refuse(problem, "'milp' chooses no order")
    plans = {}
    for share in problem.shares():
        aisle, time_limit = problem.aisles[share.number], problem.seconds_for(share)
        aisle.require_size("milp", MOST_MILP_ROWS)
        costs = aisle.command_costs(aisle.storages, aisle.retrievals).whole()
        partners = assign_by_milp(aisle.padded(costs), time_limit)
        plan = aisle.plan_of_padded(range(len(partners)), partners)
        plans[share.number] = aisle.by_release(plan)
    return SolverOutput("milp", problem.carry_out(plans))


def is_quick_to_exhaust(problem: BatchProblem) -> bool:
    sizes = [aisle.size for aisle in problem.aisles.values()]
    if max(sizes, default=0) > exhaustive.MOST_REQUESTS:
        return False
    sets_of_jobs = sum(2**size for size in sizes)
    return sets_of_jobs <= _MOST_SETS_FOR_AUTO


def _by_exhaustion(problem: BatchProblem) -> SolverOutput:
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
        best = simple_start(problem, best)
    best = problem.best_of(best, batch.fcfs)
    return SolverOutput("exact", best, is_proven=batch.stock is None)


def _refuse(problem: BatchProblem, limit: str) -> NoReturn:
    objective = problem.batch.objective
    raise InputError(f"the {objective} depends on the order, and there {limit}. Use 'auto'.")

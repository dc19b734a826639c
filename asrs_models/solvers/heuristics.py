"""Schedules by simple rules: the methods `fcfs` and `nearest`, and fallbacks for other solvers.

A plan is made before any load moves, whereas a rule sees the racks change. With a stock a rule may
therefore do better, so the solvers of `auto` set their schedule beside those of the rules.
"""

from asrs_models.dispatching.carrying_out import run_plan
from asrs_models.dispatching.dispatcher import DispatchRules
from asrs_models.evaluation.request_batch import Candidate
from asrs_models.inventory.aisle import Aisle
from asrs_models.solvers.aisle_problem import AisleProblem
from asrs_models.solvers.interface import BatchProblem, SolverOutput
from asrs_models.tasks import Task

_NEAREST = DispatchRules("nearest", block=1_000)
_REOPTIMIZE = DispatchRules("reoptimize", block=20)
_MOST_FOR_NEAREST = 3_000  # requests; beyond these it takes too long for a mere fallback
_CELLS = 500**2  # of the assignment that gives a first plan


def by_fcfs(problem: BatchProblem) -> SolverOutput:
    return SolverOutput("fcfs", problem.batch.fcfs)


def by_nearest(problem: BatchProblem) -> SolverOutput:
    return SolverOutput("nearest", problem.batch.dispatched(_NEAREST))


def simple_schedules(problem: BatchProblem, *more: Candidate) -> list[Candidate]:
    """`more`, or else an assignment, and then the schedule of each dispatching policy."""
    batch, aisles = problem.batch, problem.aisles.items()
    candidates = [*more, batch.fcfs, batch.dispatched(_REOPTIMIZE)]
    if len(batch.requests) <= _MOST_FOR_NEAREST:
        candidates.append(batch.dispatched(_NEAREST))
    # These two know nothing of what must wait for what, which a long stocked batch cannot afford.
    if not more and (batch.stock is None or len(batch.requests) <= _MOST_FOR_NEAREST):
        candidates.append(problem.carry_out({n: each.assigned(_CELLS) for n, each in aisles}))
        if batch.order_matters:
            candidates.append(problem.carry_out({n: each.by_due_time() for n, each in aisles}))
    return candidates


def simple_start(problem: BatchProblem, *more: Candidate) -> Candidate:
    """The best of the simple schedules. If it leaves jobs, emptying bins first may serve more."""
    best = problem.best_of(*simple_schedules(problem, *more))
    if best.inventory.undone_jobs():
        return problem.best_of(best, problem.batch.candidate(_retrievals_first))
    return best


def _retrievals_first(_: int, aisle: Aisle) -> list[Task]:
    problem = AisleProblem(aisle)
    return run_plan(aisle, problem.jobs(problem.retrievals_first()), keep_order=False)

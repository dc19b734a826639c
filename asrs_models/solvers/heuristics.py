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


def by_fcfs(problem: BatchProblem) -> SolverOutput:
    return SolverOutput("fcfs", problem.batch.fcfs)


def by_nearest(problem: BatchProblem) -> SolverOutput:
    return SolverOutput("nearest", problem.batch.dispatched(_NEAREST))


def dispatched_candidates(problem: BatchProblem) -> list[Candidate]:
    """The schedule of each dispatching policy."""
    batch = problem.batch
    candidates = [batch.fcfs, batch.dispatched(_REOPTIMIZE)]
    if len(batch.requests) <= _MOST_FOR_NEAREST:
        candidates.append(batch.dispatched(_NEAREST))
    return candidates


def best_with_stock(problem: BatchProblem, *candidates: Candidate) -> Candidate:
    """The best of these. If that leaves jobs undone, emptying bins first may serve more."""
    best = problem.best_of(*candidates)
    if best.inventory.undone_jobs():
        return problem.best_of(best, problem.batch.candidate(_retrievals_first))
    return best


def _retrievals_first(_: int, aisle: Aisle) -> list[Task]:
    problem = AisleProblem(aisle)
    return run_plan(aisle, problem.jobs(problem.retrievals_first()), keep_order=False)

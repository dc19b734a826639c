"""The solvers of `auto` and `local-search`, where no assignment is the whole answer.

Both start from the best of some simple schedules. `auto` first tries to solve a small batch
exactly. What is left is annealed: through the net, or for a long timed batch by the `shortcut`.
"""

from asrs_models.evaluation.request_batch import Candidate
from asrs_models.evaluation.schedule_result import reaches_the_bound
from asrs_models.solvers import exact
from asrs_models.solvers.heuristics import simple_start
from asrs_models.solvers.interface import BatchProblem, SolverOutput, warn_the_caller
from asrs_models.solvers.net_search import by_net_search
from asrs_models.solvers.routing.annealing import anneal, is_worth_annealing
from asrs_models.solvers.shortcut.annealer import anneal_by_shortcut

MOST_THROUGH_THE_NET = 80
"""Requests in a timed batch. A longer one takes the shortcut, if that knows its kind of crane."""
MOST_STOCKED_THROUGH_THE_NET = 200
"""With a stock the net keeps its lead for longer, as it also chooses the loads and the bins."""

_COMMANDS_FOR_AUTO = 300_000  # that the exact search may try: a few seconds' worth


def by_the_best_way(problem: BatchProblem) -> SolverOutput:
    batch = problem.batch
    if batch.is_an_assignment:
        return exact.by_assignment(problem)
    is_exhaustible = (
        batch.order_matters and batch.pairs_suffice and exact.is_quick_to_exhaust(problem)
    )
    if batch.order_matters and not is_exhaustible:
        return _annealed(problem, simple_start(problem))
    output = exact.as_far_as_it_goes(problem, _COMMANDS_FOR_AUTO)
    if output.is_proven or not is_worth_annealing(problem):
        return output
    if reaches_the_bound(batch, output.candidate):
        return output
    return _annealed(problem, output.candidate)


def by_local_search(problem: BatchProblem) -> SolverOutput:
    if problem.batch.is_an_assignment:
        return by_net_search("local-search", problem)
    return _annealed(problem, simple_start(problem))


def _annealed(problem: BatchProblem, start: Candidate) -> SolverOutput:
    batch = problem.batch
    if problem.stop.iterations:
        warn_the_caller("the annealer has no iterations: give it a time limit.")
    most = MOST_THROUGH_THE_NET if batch.stock is None else MOST_STOCKED_THROUGH_THE_NET
    takes_the_shortcut = batch.order_matters and batch.pairs_suffice and len(batch.requests) > most
    found, searches = (anneal_by_shortcut if takes_the_shortcut else anneal)(problem, start)
    best = problem.best_of(found, start)
    return SolverOutput("local-search", best, seed=problem.seed, searches=searches)

"""`solve`, and the table of its methods.

`solve` checks the requests into a `RequestBatch`, gives that to the solver in the method's row, and
has `evaluation` make a `Result` of the schedule that comes back.
"""

from collections.abc import Iterable
from functools import partial
from time import perf_counter
from typing import NamedTuple, get_args

from asrs_models.choices import Method, Objective, Pick
from asrs_models.evaluation.request_batch import RequestBatch
from asrs_models.evaluation.schedule_result import Result, result_of
from asrs_models.requests import Request
from asrs_models.solvers.annealing import by_annealing
from asrs_models.solvers.exact import (
    by_assignment,
    by_exhaustion,
    by_milp,
    is_quick_to_exhaust,
    refuse_milp,
)
from asrs_models.solvers.heuristics import by_fcfs, by_nearest
from asrs_models.solvers.interface import BatchProblem, Solver, SolverOutput
from asrs_models.solvers.net_search import by_net_search
from asrs_models.stock import Load
from asrs_models.warehouse import Warehouse
from optimizers.stop import Stop
from petri.errors import require_known
from petri.net.streams import resolve_seed


class MethodRow(NamedTuple):
    """How a method schedules a batch."""

    solver: Solver
    if_order_matters: Solver | None = None
    """Takes over where the objective depends on the running order, and not on the pairing alone."""
    uses_chance: bool = True
    """Whether another seed may give another schedule, so that `compare` repeats the method."""


def _by_exhaustion_or_annealing(problem: BatchProblem) -> SolverOutput:
    if is_quick_to_exhaust(problem):
        return by_exhaustion(problem)
    return by_annealing(problem)


METHODS: dict[Method, MethodRow] = {
    "auto": MethodRow(by_assignment, if_order_matters=_by_exhaustion_or_annealing),
    "exact": MethodRow(by_assignment, if_order_matters=by_exhaustion, uses_chance=False),
    "milp": MethodRow(by_milp, if_order_matters=refuse_milp, uses_chance=False),
    "fcfs": MethodRow(by_fcfs, uses_chance=False),
    "random": MethodRow(partial(by_net_search, "random")),
    "nearest": MethodRow(by_nearest, uses_chance=False),
    "ga": MethodRow(partial(by_net_search, "ga")),
    "pso": MethodRow(partial(by_net_search, "pso")),
    "woa": MethodRow(partial(by_net_search, "woa")),
    "iwoa": MethodRow(partial(by_net_search, "iwoa")),
    "iwoa-dp": MethodRow(partial(by_net_search, "iwoa-dp")),
    "local-search": MethodRow(partial(by_net_search, "local-search"), by_annealing),
}
"""A row for each name in `choices.Method`, which stands apart so that `--help` loads no solver."""


def solve(
    requests: Iterable[Request],
    warehouse: Warehouse | None = None,
    *,
    stock: Iterable[Load] | None = None,
    method: Method = "auto",
    objective: Objective = "time",
    pick: Pick = "oldest",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
) -> Result:
    """Schedule a batch of `requests` in `warehouse`, or in the paper's.

    The method `auto` is exact for the `objective` where the problem allows it, and searches where
    not. With a `stock`, open bins are chosen and blocking loads relocated, and `pick` says which
    load a retrieval gets that names only its sku.

    A search runs for `time_limit` seconds, or else for a fixed count, so that a `seed` repeats it.
    `iterations` replaces the 500 of the paper's methods. Ctrl-C ends a search with its best so far.

    >>> import asrs_models as asrs
    >>> result = asrs.solve(asrs.paper_requests())
    >>> result.method, len(result.commands)
    ('exact', 15)
    """
    require_known("method", method, get_args(Method))
    stop = Stop(iterations=iterations, time_limit=time_limit)
    began = perf_counter()
    batch = RequestBatch(requests, warehouse, stock, objective, pick)

    row = METHODS[method]
    solver = row.solver
    if batch.order_matters and row.if_order_matters:
        solver = row.if_order_matters
    output = solver(BatchProblem(batch, stop, resolve_seed(seed), began))
    return result_of(
        batch,
        output.candidate,
        output.method,
        is_proven=output.is_proven,
        seed=output.seed,
        searches=output.searches,
    )

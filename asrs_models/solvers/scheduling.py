"""`solve`, and the table of its methods.

`solve` checks the requests into a `RequestBatch`, gives that to the solver in the method's row, and
has `evaluation` make a `Result` of the schedule that comes back.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple, get_args

from asrs_models.choices import TIMED, Method, Objective, Pick
from asrs_models.evaluation.request_batch import RequestBatch
from asrs_models.evaluation.schedule_result import Result, TradeOff, result_of
from asrs_models.requests import Request
from asrs_models.solvers.exact import by_exact_methods, by_milp
from asrs_models.solvers.heuristics import by_fcfs, by_nearest
from asrs_models.solvers.interface import BatchProblem, Solver, warn_the_caller
from asrs_models.solvers.net_search import by_net_search
from asrs_models.solvers.routing.fronts import front_of
from asrs_models.solvers.searching import by_local_search, by_the_best_way
from asrs_models.stock import Load
from asrs_models.warehouse import Warehouse
from optimizers.checks import require_count
from optimizers.stop import Stop
from petri.errors import InputError, counted, require_known
from petri.net.streams import resolve_seed

_USUAL_SEED = 1  # with no clock, `auto` gives the same schedule every time


class MethodRow(NamedTuple):
    """How a method schedules a batch."""

    solver: Solver
    uses_chance: bool = True
    """Whether another seed may give another schedule, so that `compare` repeats the method."""
    chooses_loads: bool = True
    """Whether it chooses among equally old loads. A simple rule takes the first that is listed."""
    beats_fcfs: bool = False
    """Whether it falls back on FCFS, should that be better."""


METHODS: dict[Method, MethodRow] = {
    "auto": MethodRow(by_the_best_way, beats_fcfs=True),
    "exact": MethodRow(by_exact_methods, uses_chance=False, beats_fcfs=True),
    "milp": MethodRow(by_milp, uses_chance=False),
    "fcfs": MethodRow(by_fcfs, uses_chance=False, chooses_loads=False),
    "random": MethodRow(partial(by_net_search, "random")),
    "nearest": MethodRow(by_nearest, uses_chance=False, chooses_loads=False),
    "ga": MethodRow(partial(by_net_search, "ga")),
    "pso": MethodRow(partial(by_net_search, "pso")),
    "woa": MethodRow(partial(by_net_search, "woa")),
    "iwoa": MethodRow(partial(by_net_search, "iwoa")),
    "iwoa-dp": MethodRow(partial(by_net_search, "iwoa-dp")),
    "local-search": MethodRow(by_local_search),
}
"""A row for each name in `choices.Method`, which stands apart so that `--help` loads no solver."""


def solve(
    requests: Iterable[Request],
    warehouse: Warehouse | None = None,
    *,
    stock: Iterable[Load] | None = None,
    method: Method = "auto",
    objective: Objective | Sequence[Objective] = "time",
    pick: Pick = "oldest",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    point: int = 1,
) -> Result:
    """Schedule a batch of `requests` in `warehouse`, or in the paper's.

    The method `auto` is exact for the `objective` where the problem allows it, and searches where
    not. With a `stock`, open bins are chosen and blocking loads relocated, and `pick` says which
    load a retrieval gets that names only its sku.

    A list of objectives gives a `front` of trade-offs, in the order of the first. The result is the
    schedule with the number `point` among them, counted from 1.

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
    require_count("point", point)
    given: Any = objective if isinstance(objective, list | tuple) else [objective]
    for each in given:
        require_known("objective", each, get_args(Objective))
    objectives: list[Objective] = list(dict.fromkeys(given))
    if not objectives:
        raise InputError("name at least one objective.")
    batch = RequestBatch(requests, warehouse, stock, objectives[0], pick)
    if len(objectives) > 1:
        if method not in ("auto", "local-search"):
            raise InputError(
                f"the method {method!r} follows one objective. For a front, use 'auto'."
            )
        problem = BatchProblem(
            _timed(batch, objectives).for_a_search(), stop, resolve_seed(seed), began
        )
        return _with_front(batch, problem, objectives, point)
    if point > 1:
        raise InputError("a point is one of a front, which takes several objectives.")

    row = METHODS[method]
    if seed is None and method == "auto" and not batch.order_matters:
        seed = _USUAL_SEED
    to_solve = batch.for_a_search() if row.chooses_loads else batch
    problem = BatchProblem(to_solve, stop, resolve_seed(seed), began)
    output = row.solver(problem)
    best = output.candidate
    if row.beats_fcfs and to_solve is not batch:
        best = problem.best_of(best, batch.fcfs)
    return result_of(
        batch,
        best,
        output.method,
        is_proven=output.is_proven and best is output.candidate,
        seed=output.seed,
        searches=output.searches,
    )


def _timed(batch: RequestBatch, objectives: list[Objective]) -> RequestBatch:
    """The same batch with its costs in seconds, which keeps the order that a plan gives."""
    timed = [objective for objective in objectives if objective in TIMED] or ["time"]
    options = [
        RequestBatch(batch.requests, batch.warehouse, batch.stock, each, batch.pick)
        for each in timed
    ]
    return max(options, key=lambda option: option.order_matters)


def _with_front(
    batch: RequestBatch, problem: BatchProblem, objectives: list[Objective], point: int
) -> Result:
    if problem.stop.iterations:
        warn_the_caller("the search for a front has no iterations: give it a time limit.")
    candidates = front_of(problem, objectives)
    if point > len(candidates):
        warn_the_caller(
            f"the front has only {counted(len(candidates), 'point')}. This is its last."
        )
    front = [
        TradeOff(values={each: totals.value(each) for each in objectives}, commands=commands)
        for totals, commands in (candidate.execution for candidate in candidates)
    ]
    chosen = candidates[min(point, len(candidates)) - 1]
    return replace(result_of(batch, chosen, "local-search", seed=problem.seed), front=tuple(front))

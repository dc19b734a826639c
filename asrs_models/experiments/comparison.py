"""`compare`: several methods on the same requests.

Each run is a call of `solve`, perhaps in another process, of which a `Trial` keeps the figures.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from time import perf_counter
from typing import Any, get_args

from asrs_models.choices import Method, Objective, Pick
from asrs_models.evaluation.request_batch import RequestBatch
from asrs_models.requests import Request
from asrs_models.solvers.scheduling import METHODS, solve
from asrs_models.stock import Load
from asrs_models.totals import Totals
from asrs_models.warehouse import Warehouse
from optimizers.checks import require_count
from optimizers.stop import Stop
from petri.errors import InputError, brief, require_known
from petri.net.streams import replication_seeds, resolve_seed
from petri.workers import Workers

DEFAULT_METHODS: tuple[Method, ...] = (
    "fcfs",
    "nearest",
    "random",
    "ga",
    "woa",
    "pso",
    "iwoa",
    "iwoa-dp",
    "local-search",
    "auto",
)


@dataclass(frozen=True, kw_only=True)
class Trial(Totals):
    """One run of one method."""

    method: str
    seed: int | None
    """With which `solve` repeats it."""
    lower_bound: float
    optimal: bool
    unserved: int
    seconds: float
    evaluations: int
    history: tuple[tuple[int, float], ...] = field(repr=False)
    """For one crane: the evaluations spent and the objective, at each improvement."""
    _fcfs: Totals | None = field(default=None, repr=False, compare=False)


def run_trial(method: Method, seed: int, *given: Any, **options: Any) -> Trial:
    """`given` and `options` are the other arguments of `solve`."""
    began = perf_counter()
    result = solve(*given, method=method, seed=seed, **options)
    if any(search.interrupted for search in result.searches):
        raise KeyboardInterrupt  # a run that was cut short must not pass as a finished one
    return Trial(
        **{name: getattr(result, name) for name in Totals.__dataclass_fields__},
        method=method,
        seed=result.seed,
        lower_bound=result.lower_bound,
        optimal=result.optimal,
        unserved=len(result.unserved),
        seconds=perf_counter() - began,
        evaluations=sum(search.evaluations for search in result.searches),
        history=result.searches[0].history if len(result.searches) == 1 else (),
        _fcfs=result.fcfs,
    )


def compare(
    requests: Iterable[Request],
    warehouse: Warehouse | None = None,
    *,
    stock: Iterable[Load] | None = None,
    methods: Sequence[Method] = DEFAULT_METHODS,
    runs: int = 1,
    objective: Objective = "time",
    pick: Pick = "oldest",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Trial]:
    """Solve with each method: `runs` times with those that draw random numbers, on common seeds."""
    if isinstance(methods, str) or not methods:
        raise InputError(f"methods must list at least one method, not {brief(methods)}.")
    for method in methods:
        require_known("method", method, get_args(Method))
    require_count("runs", runs)
    Stop(iterations=iterations, time_limit=time_limit)  # refuses bad limits before any work starts
    batch = RequestBatch(requests, warehouse, stock, objective, pick)
    seeds = replication_seeds(resolve_seed(seed), runs)
    tasks = []
    for method in dict.fromkeys(methods):
        own_seeds = seeds if METHODS[method].uses_chance else seeds[:1]
        tasks += [(method, own) for own in own_seeds]
    options = {
        "objective": objective,
        "pick": pick,
        "time_limit": time_limit,
        "iterations": iterations,
        "stock": batch.stock,
    }
    work = partial(_run, (batch.requests, batch.warehouse), options)
    trials: dict[int, Trial] = {}
    with Workers(jobs, cluster) as workers:
        for position, trial in workers.as_finished(work, tasks):
            trials[position] = trial
            if progress:
                progress(len(trials), len(tasks))
    return [trials[position] for position in sorted(trials)]


def _run(given: tuple[Any, ...], options: dict[str, Any], task: tuple[Method, int]) -> Trial:
    return run_trial(*task, *given, **options)

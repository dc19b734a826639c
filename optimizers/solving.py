"""`solve`: running a method on a problem. Start reading here.

It picks the limits, gives the method a `Search`, and makes a `Solution` of the best candidate.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from optimizers.arrays import Orderings
from optimizers.methods import METHODS, Method
from optimizers.problem import Problem
from optimizers.search import Improvement, LimitReached, Search, Stopped
from optimizers.stop import Stop
from petri import InputError
from petri.errors import brief, require_known
from petri.net.streams import replication_seeds, resolve_seed
from petri.studies.estimates import Estimate, estimate

_DEFAULT_STOP = Stop(iterations=500)  # that of the paper's Table 1
_LEAST_FRESH_REPLICATIONS = 100
_LEAST_SHARE_FINISHED = 0.5  # of the fresh runs, for the estimate to leave out the others


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The best orderings that a search found."""

    best: float | None
    """The objective; `None` if the measure has no value. For a random net, `estimate.mean`."""
    orders: dict[str, list[int]]
    """For each place, indexes into its initial tokens."""
    unfinished: float
    """Tokens that these orderings leave in the problem's `must_empty` places, on average."""
    estimate: Estimate | None
    """For a random net: the objective on seeds that the search did not see, without jams."""
    evaluations: int
    iterations: int
    seconds: float
    stopped: Stopped
    seed: int
    history: tuple[Improvement, ...] = field(repr=False)
    """The iterations that found something better."""


def solve(
    problem: Problem,
    method: str | Method = "local-search",
    stop: Stop | None = None,
    seed: int | None = None,
    *,
    progress: Callable[[Search], None] | None = None,
) -> Solution:
    """Search until `stop`, or else the method's own default. Ctrl-C returns the best so far.

    `progress` is called with the search after each batch of evaluations.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {brief(problem)}.")
    if stop is not None and not isinstance(stop, Stop):
        raise InputError(f"expected a Stop, such as Stop(iterations=100), not {brief(stop)}.")
    if not callable(method):
        require_known("method", method, tuple(METHODS))
        method = METHODS[method]
    seed = resolve_seed(seed)
    default = method.default_stop(problem) if hasattr(method, "default_stop") else _DEFAULT_STOP
    if stop is None or stop == Stop():
        stop = default
    # A method that cools or contracts needs an end to aim for, even if the stop foretells none.
    foretells_an_end = replace(stop, no_improvement=None) != Stop()
    pace = stop if foretells_an_end else default
    search = Search(problem, stop, pace, seed, progress)
    try:
        method(search)
    except LimitReached:
        pass
    except KeyboardInterrupt:
        if search.best is None:
            raise
        search.stopped = "interrupted"
    return _solution(search, seed)


def _solution(search: Search, seed: int) -> Solution:
    problem, best, seconds = search.problem, search.best, search.seconds
    if best is None:
        raise InputError("the method evaluated nothing. It must call search.evaluate(candidates).")
    fresh, unfinished = None, best.rank[0]
    if problem.net.is_random:
        fresh, unfinished = _on_fresh_seeds(problem, best.row, seed)
    return Solution(
        best=fresh.mean if fresh else best.value,
        orders=problem.split(best.row),
        unfinished=unfinished,
        estimate=fresh,
        evaluations=search.evaluations,
        iterations=search.iteration,
        seconds=seconds,
        stopped=search.stopped,
        seed=seed,
        history=tuple(search.history),
    )


def _on_fresh_seeds(problem: Problem, row: Orderings, seed: int) -> tuple[Estimate, float]:
    """The winner's objective and its mean unfinished work, on seeds that the search did not see.

    It was picked for doing well on the search's seeds, which flatters it there.
    """
    count = max(problem.replications, _LEAST_FRESH_REPLICATIONS)
    seeds = replication_seeds(seed, count, first=problem.replications)
    scores = problem.score(row.reshape(1, -1), seeds)
    values, left = scores.values[0], scores.unfinished[0]
    is_finished = left == 0  # a run that jams ends early, and would flatter the mean
    if is_finished.mean() >= _LEAST_SHARE_FINISHED:
        values = values[is_finished]
    return estimate(values), float(left.mean())

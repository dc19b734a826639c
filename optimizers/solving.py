"""`solve`: running a method on a problem. Start reading here.

It picks the limits, gives the method a `Search`, and makes a `Solution` of what it found.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter

import numpy as np

from optimizers import finalists
from optimizers.finalists import Sample
from optimizers.methods import METHODS, Method
from optimizers.problem import Problem
from optimizers.ranks import FIRST_OBJECTIVE, MISS, Candidate, Front, objective_value
from optimizers.search import LimitReached, Search
from optimizers.solution import Point, Solution
from optimizers.stop import Stop
from petri import InputError
from petri.errors import brief, require_known
from petri.net.streams import replication_seeds, resolve_seed

_DEFAULT_STOP = Stop(iterations=500)  # that of the paper's Table 1
_SHARE_FOR_THE_RACE = 0.7  # of the time that is left after the search


def solve(
    problem: Problem,
    method: str | Method = "local-search",
    stop: Stop | None = None,
    seed: int | None = None,
    *,
    progress: Callable[[Search], None] | None = None,
) -> Solution:
    """Search until `stop`, or else the method's own default. Ctrl-C returns the best so far.

    Args:
        problem: What to decide, and what counts as good.
        method: The name of a method, or any function or object that takes a `Search`.
        stop: The limits of the search.
        seed: Repeats a search, unless a time limit paces it. By default, a fresh one.
        progress: Called with the search after each batch of evaluations.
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
    problem, seconds = search.problem, search.seconds
    if search.best is None:
        raise InputError("the method evaluated nothing. It must call search.evaluate(candidates).")
    front, fresh_runs = search.front.candidates(), 0
    if not problem.net.is_random:  # a rank does not tell the figures behind it
        samples = finalists.run_on(problem, [front[0].row], [0])
    elif problem.has_front and (fresh_runs := _fresh_runs_for_a_front(search)):
        seeds = replication_seeds(seed, fresh_runs, first=problem.replications)
        samples = _unbeaten(problem, finalists.run_on(problem, [each.row for each in front], seeds))
        front = [Candidate(tuple(each.without_jams().rank(problem)), each.row) for each in samples]
    else:
        samples = _confirmed_winner(search, seed)
    winner = samples[0].without_jams()
    objective, *others = winner.estimates(problem)
    margins = others[len(problem.goals.objectives) - 1 :]
    unmet, uncertain = [], []
    for goal, margin in zip(problem.goals.requirements, margins, strict=True):
        if margin.mean is None or margin.mean > 0:
            unmet.append(goal.text)
        if margin.low is not None and margin.high is not None and margin.low <= 0 < margin.high:
            uncertain.append(goal.text)
    feasible = [each for each in front if problem.has_front and not each.rank[MISS]]
    return Solution(
        best=objective.mean,
        orders=problem.decisions.orders(winner.row),
        unfinished=float(samples[0].unfinished.mean()),
        estimate=objective if problem.net.is_random else None,
        evaluations=search.evaluations,
        iterations=search.iteration,
        seconds=seconds,
        stopped=search.stopped,
        seed=seed,
        history=tuple(search.history),
        parameters=problem.decisions.varied(winner.row),
        figures={name: _or_none(mean[0]) for name, mean in winner.means().items()},
        unmet=tuple(unmet),
        uncertain=tuple(uncertain),
        front=tuple(_point(problem, each, fresh_runs) for each in feasible),
    )


def _confirmed_winner(search: Search, seed: int) -> list[Sample]:
    """Runs of a random net's best candidate, on seeds that the search did not see.

    It was picked for doing well on the search's seeds, which flatters it there.
    """
    problem, winner = search.problem, search.front.candidates()[0].row
    now, seconds_left = perf_counter(), _seconds_left(search)
    seeds, used = partial(replication_seeds, seed), problem.replications
    if search.shortlist.is_kept and search.stopped != "interrupted":
        deadline = now + _SHARE_FOR_THE_RACE * seconds_left
        winner, raced = finalists.race(problem, search.shortlist.finalists(), seeds, deadline)
        used = max(used, raced)
    fresh = seeds(max(problem.replications, finalists.LEAST_FRESH_RUNS), used)
    return finalists.run_on(problem, [winner], fresh, now + seconds_left)


def _fresh_runs_for_a_front(search: Search) -> int:
    """For each point. It is 0 if the time allows fewer than the search itself made."""
    runs = search.problem.replications
    affordable = runs * _seconds_left(search) / (search.seconds_a_row * len(search.front.rows))
    if affordable < runs or search.stopped == "interrupted":
        return 0
    return int(min(affordable, max(runs, finalists.LEAST_FRESH_RUNS)))


def _seconds_left(search: Search) -> float:
    return (search.stop.time_limit or math.inf) - search.seconds


def _unbeaten(problem: Problem, samples: list[Sample]) -> list[Sample]:
    """Those that none beats in the fresh runs, best in the first objective first."""
    front = Front(len(problem.goals.objectives))
    for number, sample in enumerate(samples):
        front.add(sample.without_jams().rank(problem), np.array([number]))
    return [samples[each.row[0]] for each in front.candidates()]


def _point(problem: Problem, candidate: Candidate, fresh_runs: int) -> Point:
    costs = zip(problem.goals.objectives, candidate.rank[FIRST_OBJECTIVE:], strict=True)
    return Point(
        values={goal.text: objective_value(cost, goal.sign) for goal, cost in costs},
        orders=problem.decisions.orders(candidate.row),
        parameters=problem.decisions.varied(candidate.row),
        fresh_runs=fresh_runs,
    )


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else float(value)

"""A search in progress, as a method sees it. It counts, keeps the best, and ends the method.

`solve` makes one, and calls the method with it. It stands between the method and the `Problem`, so
that no method needs to know the limits or the direction of the objective.
"""

from collections.abc import Callable, Iterable, Iterator
from time import perf_counter
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from optimizers.arrays import Floats, Orderings
from optimizers.finalists import Shortlist, runs_after_search
from optimizers.problem import Problem
from optimizers.ranks import (
    FIRST_OBJECTIVE,
    MISS,
    UNFINISHED,
    WORST,
    Candidate,
    Front,
    objective_value,
)
from optimizers.stop import Stop
from petri import InputError
from petri.net.streams import replication_seeds

Stopped = Literal[
    "iterations", "evaluations", "time_limit", "no_improvement", "finished", "interrupted"
]

_SECONDS_AT_A_TIME = 0.2  # a slow population is run in parts, to keep the time limit
_SECONDS_TO_FORECAST = 0.05
_LEAST_SECONDS = 1e-5  # of a batch, which may be too quick for the clock
_MOST_SHARE_KEPT = 0.4  # of a time limit, for the runs that follow the search of a random net
# In units of the first objective that was seen.
_PENALTY = 1e6  # of an unfinished token
_PENALTY_OF_A_MISS = 1e3  # of the requirements; it doubles as the miss grows

LARGEST_KEY = 4.0
"""Real keys start between 0 and this. The paper names no range; it is that of its velocities."""


class Improvement(NamedTuple):
    """A point of the convergence history."""

    iteration: int
    evaluations: int
    seconds: float
    best: float | None


class Finding(NamedTuple):
    """A candidate, with the count of evaluations and the iteration at which it was evaluated."""

    evaluation: int
    iteration: int
    rank: Floats
    row: Orderings


class LimitReached(BaseException):
    """Ends a method wherever it is. An `except Exception` in the method lets it through."""


class Search:
    """What a method is given. It loops over `iterations()`, and calls `evaluate` on candidates."""

    def __init__(
        self,
        problem: Problem,
        stop: Stop,
        pace: Stop,
        seed: int,
        watcher: Callable[["Search"], None] | None = None,
    ) -> None:
        self.problem = problem
        self.segments = problem.segments
        self.rng = np.random.default_rng(seed)
        self.iteration = 0
        self.evaluations = 0
        self.history: list[Improvement] = []
        self.stopped: Stopped = "finished"
        self.best: Candidate | None = None
        """With several objectives, the best in the first."""
        self.front = Front(len(problem.goals.objectives))
        self.shortlist = Shortlist(problem)
        self.stop = stop
        self.pace = pace
        """The limits by which `progress` is measured."""
        self.seeds = replication_seeds(seed, problem.replications)
        self._watcher = watcher
        self._began = perf_counter()
        self._improved_at = 0  # the iteration in which the front last changed
        self.seconds_a_row = 0.0
        self._rows_at_a_time = 1
        self._units: Floats | None = None

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    @property
    def progress(self) -> float:
        """The share of the search that is over, from 0 to 1."""
        return self.progress_at(self.iteration, self.evaluations, self.seconds)

    def progress_at(self, iteration: int, evaluations: int, seconds: float) -> float:
        """What `progress` will be in some iteration."""
        if self.stop.time_limit:  # the search has only a part of it
            seconds *= self.stop.time_limit / (self.stop.time_limit - self._kept())
        return self.pace.share_used(max(0, iteration - 1), evaluations, seconds)

    def declared(self) -> Orderings:
        """One row, with tokens and parameters as the net lists them."""
        return self.problem.decisions.declared()[np.newaxis]

    def shuffled(self, rows: int) -> Orderings:
        """Uniformly random rows."""
        return self.ranked(LARGEST_KEY * self.rng.random((rows, self.problem.decisions.width)))

    def ranked(self, keys: Floats) -> Orderings:
        """Rank-order decoding: in each segment, the token with the smallest key goes first.

        Whatever is varied has one key, which goes through its values as it rises from 0 to 4.
        """
        decisions = self.problem.decisions
        parts = [keys[:, segment].argsort(kind="stable") for segment in self.segments]
        if decisions.value_counts.size:
            positions = keys[:, decisions.valued] / LARGEST_KEY * decisions.value_counts
            parts.append(positions.clip(0, decisions.value_counts - 1).astype(np.int64))
        return np.hstack(parts)

    def iterations(self) -> Iterator[int]:
        """Count from 1, for as long as the limits allow."""
        stop = self.stop
        while True:
            if self.iteration == stop.iterations:
                self._end("iterations")
            if stop.no_improvement and self.iteration - self._improved_at >= stop.no_improvement:
                self._end("no_improvement")
            self._check_budget()
            self.iteration += 1
            yield self.iteration

    def sure_iterations(self, evaluations_in_each: int, most: int) -> int:
        """How many whole iterations, this one included, no limit but that of time can cut short."""
        stop, done = self.stop, self.iteration - 1
        counts = [most]
        if stop.iterations:
            counts.append(stop.iterations - done)
        if stop.no_improvement:
            counts.append(self._improved_at + stop.no_improvement - done)
        if stop.evaluations:
            counts.append((stop.evaluations - self.evaluations) // evaluations_in_each)
        return min(counts)

    def evaluate(self, candidates: ArrayLike) -> Floats:
        """Run the net for each row. A lower cost is better, also where the problem maximises.

        With several objectives, each row has a cost for each of them.
        """
        ranks = self.ranks(candidates)
        costs = ranks[:, FIRST_OBJECTIVE:]
        if self._units is None and len(ranks):
            first = abs(costs[0])
            self._units = np.where((first > 0) & (first < WORST), first, 1.0)
        miss = ranks[:, MISS]
        penalties = _PENALTY * ranks[:, UNFINISHED]
        penalties += _PENALTY_OF_A_MISS * ((miss > 0) + miss / (1 + miss))
        if self._units is not None:
            costs = costs + np.outer(penalties, self._units)
        return costs if self.problem.has_front else costs[:, 0]

    def ranks(self, candidates: ArrayLike) -> Floats:
        """`evaluate`, but it gives the rank of each row: see `ranks.py`."""
        rows, width = np.atleast_2d(np.asarray(candidates)), self.problem.decisions.width
        if rows.ndim != 2 or rows.shape[1] != width:
            raise InputError(f"candidates need the shape (rows, {width}), not {rows.shape}.")
        ranks, done = np.empty((len(rows), self.front.ranks.shape[1])), 0
        while done < len(rows):
            self._check_budget()
            count = self._rows_at_a_time
            if self.stop.evaluations:
                count = min(count, self.stop.evaluations - self.evaluations)
            part, began = rows[done : done + count], self.seconds
            self._forecast()
            ranks[done : done + count] = own = self.problem.ranks(part, self.seeds)
            self.record(self._findings(part, own), len(part), self.seconds - began)
            done += len(part)
        return ranks

    def record(self, findings: Iterable[Finding], evaluations: int, seconds: float) -> None:
        """Count some evaluations, and keep what they found. The findings come in their order."""
        for finding in findings:
            self.shortlist.add(finding.rank, finding.row)
            if self.front.add(finding.rank, finding.row):
                self._improved_at = finding.iteration
                self._keep_if_best(finding)
        self.evaluations += evaluations
        self.seconds_a_row = (seconds + _LEAST_SECONDS) / evaluations
        # It at most doubles, as a few quick rows say little about the next.
        affordable = 1 + int(_SECONDS_AT_A_TIME / self.seconds_a_row)
        self._rows_at_a_time = min(affordable, 2 * max(self._rows_at_a_time, evaluations))
        if self._watcher:
            self._watcher(self)

    def seconds_left(self) -> float:
        """Before the time limit ends the search. They are infinite if there is none."""
        return (self.stop.time_limit or np.inf) - self.seconds - self._kept()

    def _findings(self, rows: Orderings, ranks: Floats) -> Iterator[Finding]:
        """Those rows that could be worth keeping."""
        numbers: Iterable[int] = range(len(rows))
        if not self.problem.has_front and not self.shortlist.is_kept:
            winner = int(np.lexsort(ranks.T[::-1])[0])  # `lexsort` goes by its last key first
            is_better = self.best is None or tuple(ranks[winner].tolist()) < self.best.rank
            numbers = [winner] if is_better else []
        for number in numbers:
            evaluation = self.evaluations + number + 1
            yield Finding(evaluation, self.iteration, ranks[number], rows[number])

    def _keep_if_best(self, finding: Finding) -> None:
        rank = tuple(finding.rank.tolist())
        if self.best is not None and rank >= self.best.rank:
            return
        self.best = Candidate(rank, finding.row.copy())
        value = objective_value(rank[FIRST_OBJECTIVE], self.problem.goals.objectives[0].sign)
        if self.history and self.history[-1].iteration == finding.iteration:
            self.history.pop()  # one point for each iteration
        self.history.append(Improvement(finding.iteration, finding.evaluation, self.seconds, value))

    def _forecast(self) -> None:
        """Tell the runs how long the search will go on, so that `auto` can go native in time."""
        seconds, progress = self.seconds, self.progress
        if seconds > _SECONDS_TO_FORECAST and progress > 0:
            self.problem.runs.seconds_to_come = seconds / progress - seconds

    def _kept(self) -> float:
        """The seconds of the time limit that are kept for the runs after the search."""
        if not self.stop.time_limit or not self.problem.net.is_random:
            return 0.0
        runs = runs_after_search(self.problem, len(self.front.rows))
        needed = runs * self.seconds_a_row / len(self.seeds)
        return min(needed, _MOST_SHARE_KEPT * self.stop.time_limit)

    def _check_budget(self) -> None:
        if self.evaluations == self.stop.evaluations:
            self._end("evaluations")
        if self.evaluations and self.seconds_left() <= 0:
            self._end("time_limit")

    def _end(self, reason: Stopped) -> None:
        self.stopped = reason
        raise LimitReached

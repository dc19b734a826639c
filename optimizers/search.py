"""A search in progress, as a method sees it. It counts, keeps the best, and ends the method.

`solve` makes one, and calls the method with it. It stands between the method and the `Problem`, so
that no method needs to know the limits or the direction of the objective.
"""

from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from optimizers.arrays import Floats, Orderings
from optimizers.problem import Problem, Scores
from optimizers.stop import Stop
from petri import InputError
from petri.net.streams import replication_seeds

Stopped = Literal[
    "iterations", "evaluations", "time_limit", "no_improvement", "finished", "interrupted"
]

_SECONDS_AT_A_TIME = 0.2  # a slow population is run in parts, to keep the time limit
_SECONDS_TO_FORECAST = 0.05
_SECONDS_WORTH_COMPILING = 4.0
_LEAST_SECONDS = 1e-5  # of a batch, which may be too quick for the clock
_PENALTY = 1e6  # of an unfinished token, in units of the first objective that was seen
_WORST = 1e300


class Improvement(NamedTuple):
    """A point of the convergence history."""

    iteration: int
    evaluations: int
    seconds: float
    best: float | None


class Best(NamedTuple):
    """The best candidate so far, with the value of its objective."""

    rank: tuple[float, float]  # unfinished tokens, then the objective as a figure to lower
    row: Orderings
    value: float | None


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
        self.best: Best | None = None
        self.stop = stop
        self._pace = pace
        self._seeds = replication_seeds(seed, problem.replications)
        self._watcher = watcher
        self._began = perf_counter()
        self._rows_at_a_time = 1
        self._penalty = 0.0

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    @property
    def progress(self) -> float:
        """The share of the search that is over, from 0 to 1."""
        iterations_done = max(0, self.iteration - 1)
        return self._pace.share_used(iterations_done, self.evaluations, self.seconds)

    def declared(self) -> Orderings:
        """One row, with all tokens in the order in which the net lists them."""
        row = np.concatenate([np.arange(size) for size in self.problem.sizes.values()])
        return row[np.newaxis]

    def shuffled(self, rows: int) -> Orderings:
        """Uniformly random rows."""
        return self.ranked(self.rng.random((rows, self.segments[-1].stop)))

    def ranked(self, keys: Floats) -> Orderings:
        """Rank-order decoding: in each segment, the token with the smallest key goes first."""
        return np.hstack([keys[:, segment].argsort(kind="stable") for segment in self.segments])

    def iterations(self) -> Iterator[int]:
        """Count from 1, for as long as the limits allow."""
        stop = self.stop
        while True:
            improved_at = self.history[-1].iteration if self.history else 0
            if self.iteration == stop.iterations:
                self._end("iterations")
            if stop.no_improvement and self.iteration - improved_at >= stop.no_improvement:
                self._end("no_improvement")
            self._check_budget()
            self.iteration += 1
            yield self.iteration

    def evaluate(self, candidates: ArrayLike) -> Floats:
        """Run the net for each row. A lower cost is better, also where the problem maximises."""
        rows = np.atleast_2d(np.asarray(candidates))
        if rows.ndim != 2 or rows.shape[1] != self.segments[-1].stop:
            wanted = f"(rows, {self.segments[-1].stop})"
            raise InputError(f"candidates need the shape {wanted}, not {rows.shape}.")
        costs, done = np.empty(len(rows)), 0
        while done < len(rows):
            self._check_budget()
            count = self._rows_at_a_time
            if self.stop.evaluations:
                count = min(count, self.stop.evaluations - self.evaluations)
            part = rows[done : done + count]
            costs[done : done + count] = self._record(part, self._timed_scores(part))
            done += len(part)
            if self._watcher:
                self._watcher(self)
        return costs

    def _timed_scores(self, rows: Orderings) -> Scores:
        """Score some rows, and learn how many to take next and whether native code would pay."""
        began, progress = self.seconds, self.progress
        can_forecast = began > _SECONDS_TO_FORECAST and progress > 0
        if can_forecast and began / progress > _SECONDS_WORTH_COMPILING:
            self.problem.expect_long_search()
        scores = self.problem.score(rows, self._seeds)
        rows_a_second = len(rows) / (self.seconds - began + _LEAST_SECONDS)
        self._rows_at_a_time = 1 + int(rows_a_second * _SECONDS_AT_A_TIME)
        return scores

    def _record(self, rows: Orderings, scores: Scores) -> Floats:
        """Count the evaluations, keep the best, and give the cost of each row."""
        values, unfinished = _mean_by_row(scores.values), scores.unfinished.mean(axis=1)
        signed = -values if self.problem.maximizes else values
        signed = np.fmax(np.fmin(signed, _WORST), -_WORST)  # a measure with no value is the worst
        if not self._penalty:
            first = abs(signed[0])
            unit = first if 0 < first < _WORST else 1.0
            self._penalty = _PENALTY * unit
        costs: Floats = signed + self._penalty * unfinished
        winner = int(np.lexsort((signed, unfinished))[0])  # `lexsort` goes by its last key first
        rank = float(unfinished[winner]), float(signed[winner])
        found_at = self.evaluations + winner + 1
        self.evaluations += len(rows)
        if self.best is None or rank < self.best.rank:
            value = None if np.isnan(values[winner]) else float(values[winner])
            self.best = Best(rank, rows[winner].copy(), value)
            if self.history and self.history[-1].iteration == self.iteration:
                self.history.pop()  # one point for each iteration
            self.history.append(Improvement(self.iteration, found_at, self.seconds, value))
        return costs

    def _check_budget(self) -> None:
        stop = self.stop
        if self.evaluations == stop.evaluations:
            self._end("evaluations")
        if stop.time_limit and self.seconds >= stop.time_limit and self.evaluations:
            self._end("time_limit")

    def _end(self, reason: Stopped) -> None:
        self.stopped = reason
        raise LimitReached


def _mean_by_row(values: Floats) -> Floats:
    """Each row's mean, over the replications in which the measure has a value."""
    if values.shape[1] == 1:
        return values[:, 0]
    with np.errstate(invalid="ignore"):
        means: Floats = np.nansum(values, axis=1) / (~np.isnan(values)).sum(axis=1)
    return means

"""Choosing a schedule."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from time import perf_counter
from typing import get_args

from asrs_models.choices import Method, Objective, Pick
from asrs_models.dispatching.carrying_out import follow
from asrs_models.dispatching.dispatcher import DispatchRules
from asrs_models.dispatching.dual_commands import AislePlan
from asrs_models.evaluation.request_batch import Candidate, RequestBatch
from asrs_models.evaluation.schedule_result import Convergence, Result
from asrs_models.inventory.aisle import Aisle
from asrs_models.requests import Request, has_dues, has_releases
from asrs_models.solvers import exhaustive, net_search
from asrs_models.solvers.aisle_problem import AisleProblem
from asrs_models.solvers.annealing import DEFAULT_MOVES, Annealer, AnnealingBudget
from asrs_models.solvers.command_window import CommandWindow
from asrs_models.stock import Load
from asrs_models.tasks import Task
from asrs_models.warehouse import Warehouse
from optimizers.stop import Stop
from petri import InputError
from petri.errors import require_known
from petri.net.streams import replication_seeds, resolve_seed

MOST_CELLS = 5_000**2
"""Of one assignment. Its matrix then takes 200 MB."""

_CELLS_FOR_A_START = 500**2
_MOST_SETS_FOR_AUTO = 2 * 2**exhaustive.MOST_REQUESTS  # exhaustion heeds no time limit
_NEAREST = DispatchRules("nearest", block=1_000)
_REOPTIMIZE = DispatchRules("reoptimize", block=20)
_MOST_FOR_NEAREST = 3_000  # requests; beyond these it takes too long for a mere trial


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
    """Make a schedule. `auto` is exact where the problem allows it, and searches where not.

    A search runs for `time_limit` seconds, or else for a fixed count, so that a seed repeats it.
    `iterations` replaces the 500 of the paper's methods. Ctrl-C ends a search with its best so far.
    """
    require_known("method", method, get_args(Method))
    stop = Stop(iterations=iterations, time_limit=time_limit)
    began = perf_counter()
    solver = _Solver(RequestBatch(requests, warehouse, stock, objective, pick), stop, seed, began)
    return solver.solve(method)


class _Solver:
    def __init__(self, batch: RequestBatch, stop: Stop, seed: int | None, began: float) -> None:
        self._batch = batch
        self._stop = stop
        self._seed = resolve_seed(seed)
        self._began = began
        self._searches: list[Convergence] = []
        # With no release times, the least makespan is the least busy time of each crane.
        self._order_matters = (batch.objective == "makespan" and has_releases(batch.requests)) or (
            batch.objective == "tardiness" and has_dues(batch.requests)
        )

    def solve(self, method: str) -> Result:
        batch = self._batch
        if method == "fcfs":
            return batch.judge(method, batch.fcfs)
        if method == "nearest":
            return batch.judge(method, batch.dispatched(_NEAREST))
        if not self._order_matters:
            if method in ("auto", "exact"):
                return self._by_assignment()
            if method == "milp":
                return batch.judge(method, self._by_milp())
        elif method in ("auto", "exact", "milp"):
            sizes = [sum(problem.shape) for problem in self._sketches.values()]
            largest = max(sizes, default=0)
            if largest <= exhaustive.MOST_REQUESTS and method != "milp":
                is_quick = sum(2**size for size in sizes) <= _MOST_SETS_FOR_AUTO
                if is_quick or method == "exact":
                    return self._by_exhaustion()
            if method != "auto":
                raise InputError(_beyond(method, batch.objective, largest))
        if method in ("auto", "local-search") and self._order_matters:
            method, candidate = "local-search", self._by_annealing()
        else:
            candidate = self._by_search(method)
        return batch.judge(method, candidate, seed=self._seed, searches=self._searches)

    @cached_property
    def _sketches(self) -> dict[int, AisleProblem]:
        aisles = sorted(self._batch.allocated().aisles.items())
        return {
            n: AisleProblem(aisle, self._batch.fcfs.of_aisle(n))
            for n, aisle in aisles
            if aisle.jobs
        }

    def _following(self, plans: dict[int, AislePlan]) -> Candidate:
        def run(number: int, aisle: Aisle) -> list[Task]:
            return follow(aisle, AisleProblem(aisle).jobs(plans[number]), self._order_matters)

        return self._batch.candidate(run)

    def _trials(self) -> list[Candidate]:
        """Schedules that follow the racks as they change."""
        batch = self._batch
        rules = [_REOPTIMIZE]
        if len(batch.requests) <= _MOST_FOR_NEAREST:
            rules.append(_NEAREST)
        return [batch.fcfs, *map(batch.dispatched, rules)]

    def _best_with_stock(self, candidates: list[Candidate]) -> Candidate:
        best = self._batch.best_of(candidates)
        if any(not job.done for aisle in best.inventory.aisles.values() for job in aisle.jobs):
            cautious = self._batch.candidate(lambda _, aisle: _making_room(aisle))
            return self._batch.best_of([best, cautious])
        return best

    def _by_milp(self) -> Candidate:
        sketches = self._sketches
        shares = ((number, self._seconds(share)) for number, _, share in self._shares())
        return self._following({n: net_search.by_milp(sketches[n], limit) for n, limit in shares})

    def _seconds(self, share_of_rest: float) -> float | None:
        limit = self._stop.time_limit
        return limit and max(1e-3, (self._began + limit - perf_counter()) * share_of_rest)

    def _by_assignment(self) -> Result:
        batch = self._batch
        best = self._following(
            {n: problem.assigned(MOST_CELLS) for n, problem in self._sketches.items()}
        )
        if split := [n for n, problem in self._sketches.items() if problem.parts(MOST_CELLS) > 1]:
            warnings.warn(
                f"aisle {', '.join(map(str, split))}: there are more than {MOST_CELLS:,} possible "
                "pairs, so the requests were split by release time, and each part paired alone.",
                stacklevel=4,
            )
        if batch.stock is not None:  # the assignment did not see the racks change
            best = self._best_with_stock([best, *self._trials()])
        elif split:
            best = batch.best_of([best, batch.fcfs])
        return batch.judge("exact", best, is_proven=batch.stock is None and not split)

    def _by_exhaustion(self) -> Result:
        batch, plans = self._batch, {}
        for number, problem in self._sketches.items():
            window = CommandWindow(problem, problem.plan_of(batch.fcfs.of_aisle(number)))
            plans[number] = window.in_aisle(exhaustive.best_plan(window, batch.objective))
        best = self._following(plans)
        if batch.stock is not None:
            best = self._best_with_stock([best, *self._trials()])
        best = batch.best_of([best, batch.fcfs])
        return batch.judge("exact", best, is_proven=batch.stock is None)

    def _by_annealing(self) -> Candidate:
        batch, annealers = self._batch, {}
        if self._stop.iterations:
            warnings.warn("the annealer has no iterations: give it a time limit.", stacklevel=4)
        began = perf_counter()
        _ = batch.fcfs.execution
        # Running and judging the result takes about twice as long as this did, so save the time.
        reserve = 2 * (perf_counter() - began) + (began - self._began)
        trials = self._trials()
        for (number, problem), seed in zip(self._sketches.items(), self._seeds(), strict=True):
            starts = [problem.plan_of(trial.of_aisle(number)) for trial in trials]
            if batch.stock is None:  # these two know nothing of what must wait for what
                starts += [problem.assigned(_CELLS_FOR_A_START), problem.by_due_time()]
            annealers[number] = Annealer(problem, starts, batch.objective, seed)
        bounds = batch.bounds(batch.fcfs)
        least = {number: bounds.of_aisle(number) for number in annealers}
        limit = self._stop.time_limit
        budget = AnnealingBudget(DEFAULT_MOVES, self._began + limit - reserve if limit else None)
        is_interrupted = False
        try:
            if budget.compile_if_time_allows():
                for number, share, share_of_rest in self._shares():
                    annealers[number].run(budget.part(share, share_of_rest), least[number])
        except KeyboardInterrupt:
            is_interrupted = True
        self._searches += [
            Convergence(
                crane=n, evaluations=a.moves, interrupted=is_interrupted, history=tuple(a.history)
            )
            for n, a in annealers.items()
        ]
        found = self._following({number: annealer.plan for number, annealer in annealers.items()})
        if batch.stock is None:
            return batch.best_of([found, batch.fcfs])
        return self._best_with_stock([found, *trials])

    def _by_search(self, method: str) -> Candidate:
        batch = self._batch
        plans = {
            n: problem.plan_of(batch.fcfs.of_aisle(n)) for n, problem in self._sketches.items()
        }
        for (number, _, share_of_rest), seed in zip(self._shares(), self._seeds(), strict=True):
            stop = Stop(iterations=self._stop.iterations, time_limit=self._seconds(share_of_rest))
            problem = self._sketches[number]
            try:
                plans[number], found = net_search.search(
                    problem, method, batch.objective, stop, seed
                )
            except KeyboardInterrupt:  # before this aisle's first evaluation
                if not self._searches:
                    raise
                self._searches[-1] = replace(self._searches[-1], interrupted=True)
                break
            is_interrupted = found.stopped == "interrupted"
            history = tuple((point.evaluations, point.best or 0.0) for point in found.history)
            self._searches.append(
                Convergence(
                    crane=number,
                    evaluations=found.evaluations,
                    interrupted=is_interrupted,
                    history=history,
                )
            )
            if is_interrupted:
                break
        return self._following(plans)

    def _seeds(self) -> list[int]:
        return replication_seeds(self._seed, len(self._sketches))

    def _shares(self) -> Iterator[tuple[int, float, float]]:
        """Each aisle, with its share of all jobs, and of those of the aisles still to come."""
        left = total = sum(sum(problem.shape) for problem in self._sketches.values())
        for number, problem in self._sketches.items():
            yield number, sum(problem.shape) / total, sum(problem.shape) / left
            left -= sum(problem.shape)


def _making_room(aisle: Aisle) -> list[Task]:
    problem = AisleProblem(aisle)
    return follow(aisle, problem.jobs(problem.making_room()), keep_order=False)


def _beyond(method: str, objective: Objective, largest: int) -> str:
    reach = f"takes at most {exhaustive.MOST_REQUESTS} requests an aisle, not {largest:,}"
    if method == "milp":
        reach = "chooses no order"
    return f"the {objective} depends on the order, and there {method!r} {reach}. Use 'auto'."

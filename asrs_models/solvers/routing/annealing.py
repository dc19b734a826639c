"""Improving a schedule by annealing through the net: crane by crane, and window by window."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from asrs_models.choices import TIMED, Objective
from asrs_models.dispatching.carrying_out import run_plan
from asrs_models.evaluation.request_batch import Candidate, RequestBatch
from asrs_models.evaluation.schedule_result import Convergence
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.jobs import Job, JobPair
from asrs_models.inventory.replaying import jobs_by_request, replay, take_back
from asrs_models.nets.routes import CraneState, RouteFigures
from asrs_models.requests import has_dues
from asrs_models.schedules import Command, seconds_late
from asrs_models.solvers.interface import Annealed, BatchProblem, Budget
from asrs_models.solvers.routing.budgets import DEFAULT_VISITS, for_window, stop_for
from asrs_models.solvers.routing.window import Window
from asrs_models.solvers.routing.window_search import Goal, WindowSearch
from asrs_models.tasks import Task, Visit, trips_of, with_release_of_what_follows
from asrs_models.warehouse import Warehouse
from petri.net.streams import replication_seeds

_LONGEST_WINDOW = 300  # requests that are searched together

_AsItRan = tuple[Task, Command]


def figure_for(objective: Objective, warehouse: Warehouse) -> str:
    """The measure of the net. With no energy model, the paper's index follows the busy time."""
    if objective == "energy" and warehouse.energy:
        return "kwh"
    return objective if objective in TIMED else "busy"


def is_worth_annealing(problem: BatchProblem) -> bool:
    """Without a time limit, the windows of a very long batch would each get too few runs."""
    requests = len(problem.batch.requests)
    window = min(_LONGEST_WINDOW, max((aisle.size for aisle in problem.aisles.values()), default=0))
    if problem.stop.time_limit or not window:
        return window > 0
    budget = problem.budget(DEFAULT_VISITS * window / requests)
    return stop_for(for_window(budget, window, problem.batch), window) is not None


def anneal(problem: BatchProblem, start: Candidate) -> Annealed:
    """After Ctrl-C, what is still to come runs as in `start`."""
    batch, seeds = problem.batch, problem.seeds()
    bound = batch.lower_bound(start) if batch.order_matters else None
    budget = problem.budget(DEFAULT_VISITS)
    shares = {share.number: share for share in problem.shares()}
    searches: list[Convergence] = []

    def tasks_of(number: int, aisle: Aisle) -> list[Task]:
        crane = _CraneSearch(batch, aisle, any(search.interrupted for search in searches))
        least = bound.of_aisle(number) if bound else None
        _, of_all, of_the_rest = shares[number]
        tasks = crane.run(
            _as_it_ran(start, number), budget.part(of_all, of_the_rest), seeds[number], least
        )
        searches.append(crane.convergence(number))
        return tasks

    found = batch.candidate(tasks_of)
    for position, search in enumerate(searches):
        if not search.history:  # its windows knew only their own part of the objective
            first, last = (_value_of(each, search.crane, batch) for each in (start, found))
            searches[position] = replace(search, history=((0, first), (search.evaluations, last)))
    return Annealed(found, searches)


def _as_it_ran(candidate: Candidate, crane: int) -> list[_AsItRan]:
    commands = (command for command in candidate.execution.commands if command.crane == crane)
    return list(zip(candidate.of_aisle(crane), commands, strict=True))


def _value_of(candidate: Candidate, crane: int, batch: RequestBatch) -> float:
    """One crane's part of the objective."""
    done = _as_it_ran(candidate, crane)
    if batch.objective == "makespan":
        return max((command.end for _, command in done), default=0.0)
    if batch.objective == "tardiness":
        return sum(
            seconds_late(each, visit.request) for task, each in done for visit in task.visits
        )
    if batch.costs.energy:
        return sum(command.kwh or 0.0 for _, command in done)
    return batch.objective_factor * sum(command.end - command.start for _, command in done)


class _CraneSearch:
    """Takes one aisle through its work. Each window is searched, and then carried out."""

    def __init__(self, batch: RequestBatch, aisle: Aisle, is_interrupted: bool) -> None:
        self._batch, self._aisle, self._jobs = batch, aisle, jobs_by_request(aisle)
        self._is_interrupted = is_interrupted
        self._crane = CraneState(0.0, aisle.position)
        self._figure = figure_for(batch.objective, batch.warehouse)
        if batch.objective in TIMED and not batch.order_matters:
            self._figure = "busy"
        self._searches: list[WindowSearch] = []
        self._is_one_window = False

    def run(
        self, start: list[_AsItRan], budget: Budget, seed: int, least: float | None
    ) -> list[Task]:
        """A lone window's search ends early if it reaches `least`."""
        parts = _windows([task for task, _ in start])
        seeds = replication_seeds(seed, len(parts))
        self._is_one_window = len(parts) == 1
        done: list[Task] = []
        waiting: list[JobPair] = []
        later, is_as_at_the_start = start, True
        for number, tasks in enumerate(parts):
            later = later[len(tasks) :]
            if self._batch.stock is not None and not is_as_at_the_start:
                tasks, waiting = self._by_the_rules([*waiting, *map(self._pair_of, tasks)])
            goal = self._goal(later)._replace(least=least if self._is_one_window else None)
            part = budget.part(1 / len(parts), 1 / (len(parts) - number))
            improved = self._improved(tasks, goal, part, seeds[number])
            is_as_at_the_start = is_as_at_the_start and improved == tasks
            replay(self._aisle, improved, self._jobs)
            done += improved
        undone = (job for job in self._aisle.jobs_by_release() if not job.done)
        alone = [(job, None) if job.is_storage else (None, job) for job in undone]
        return with_release_of_what_follows(done + run_plan(self._aisle, alone, keep_order=True))

    def convergence(self, crane: int) -> Convergence:
        """It has a history only if one window's goal was the crane's whole objective."""
        history = self._searches[0].history if self._searches and self._is_one_window else []
        factor = self._batch.objective_factor
        return Convergence(
            crane=crane,
            evaluations=sum(search.runs for search in self._searches),
            interrupted=self._is_interrupted,
            history=tuple((runs, factor * value) for runs, value in history),
        )

    def _pair_of(self, task: Task) -> JobPair:
        def job(visit: Visit | None) -> Job | None:
            return self._jobs[id(visit.request)] if visit else None

        return job(task.storage), job(task.retrieval)

    def _by_the_rules(self, plan: list[JobPair]) -> tuple[list[Task], list[JobPair]]:
        """The tasks that would carry a plan out, and what they would leave of it."""
        plan = [pair for pair in plan if any(pair)]
        tasks = run_plan(self._aisle, plan, keep_order=self._batch.order_matters)
        left = [(_unless_done(storage), _unless_done(retrieval)) for storage, retrieval in plan]
        take_back(self._aisle, tasks, self._jobs)
        return tasks, left

    def _goal(self, later: Sequence[_AsItRan]) -> Goal:
        """With what the window owes to the `later` commands."""
        if self._figure == "tardiness" and (delayed := _late_before_a_pause(later)):
            return Goal({"tardiness": 1.0, "makespan": float(delayed)})
        if self._batch.may_slow_down and has_dues(self._batch.requests):
            is_awaited = has_dues(visit.request for task, _ in later for visit in task.visits)
            return Goal({"kwh": 1.0}, ["tardiness", "makespan"] if is_awaited else ["tardiness"])
        return Goal({self._figure: 1.0})

    def _improved(self, tasks: list[Task], goal: Goal, budget: Budget, seed: int) -> list[Task]:
        requests = sum(len(task.visits) for task in tasks)
        if not requests or self._is_interrupted:
            return tasks
        budget = for_window(budget, requests, self._batch)
        figures = RouteFigures(
            *(name in (*goal.weights, *goal.kept) for name in RouteFigures._fields)
        )
        # With a clock, the next window must know when this one ends, whether or not it is searched.
        if not (figures.makespan or figures.tardiness or stop_for(budget, requests)):
            return tasks
        window = Window(self._aisle, tasks, self._jobs, self._crane, figures, self._batch.pick)
        self._searches.append(search := WindowSearch(window, goal))
        search.run(budget, seed)
        self._is_interrupted = search.is_interrupted
        if search.best is None:
            return tasks
        self._crane = search.best.crane
        return search.best.tasks


def _unless_done(job: Job | None) -> Job | None:
    return None if job is None or job.done else job


def _windows(tasks: Sequence[Task]) -> list[list[Task]]:
    """Whole commands, in as few windows as they fit, of about equal length."""
    trips = list(trips_of(tasks))
    count = math.ceil(sum(len(task.visits) for task in tasks) / _LONGEST_WINDOW)
    size = math.ceil(len(trips) / count) if count else 1
    return [list(chain(*trips[first : first + size])) for first in range(0, len(trips), size)]


def _late_before_a_pause(later: Sequence[_AsItRan]) -> int:
    """How many late requests a delay would make later still, before the crane next waits."""
    late, free = 0, math.inf
    for task, command in later[:_LONGEST_WINDOW]:
        if command.start > free:
            break
        late += sum(seconds_late(command, visit.request) > 0 for visit in task.visits)
        free = command.end
    return late

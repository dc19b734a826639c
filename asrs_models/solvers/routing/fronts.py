"""The solver for several objectives: the schedules that none beats in all of them.

`optimizers` finds a front for each crane, with all its work as one window. Their points are
combined into schedules of the whole warehouse, and the figures come from running those.
"""

from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

import optimizers
from asrs_models.choices import Objective
from asrs_models.evaluation.request_batch import Candidate, RequestBatch
from asrs_models.inventory.aisle import Aisle
from asrs_models.inventory.replaying import jobs_by_request, replay
from asrs_models.nets.routes import REQUESTS, CraneState, RouteFigures
from asrs_models.solvers.heuristics import simple_schedules
from asrs_models.solvers.interface import BatchProblem, Budget
from asrs_models.solvers.routing.annealing import figure_for
from asrs_models.solvers.routing.budgets import DEFAULT_VISITS, for_window, stop_for
from asrs_models.solvers.routing.window import Window
from asrs_models.tasks import Task, with_release_of_what_follows
from optimizers.arrays import Floats
from optimizers.ranks import FIRST_OBJECTIVE, Front
from petri import InputError

MOST_POINTS = 50
MOST_OF_A_KIND = 300
_DECIMALS = 7  # sums of the same legs in another order differ only in later ones


class _Point(NamedTuple):
    values: Floats
    tasks: dict[int, list[Task]]  # by aisle


def front_of(problem: BatchProblem, objectives: Sequence[Objective]) -> list[Candidate]:
    """By the first objective. After Ctrl-C, the aisles still to come get a simple schedule."""
    for aisle in problem.aisles.values():
        if max(aisle.shape) > MOST_OF_A_KIND:
            raise InputError(
                f"a front takes at most {MOST_OF_A_KIND} requests of a kind in an aisle, not "
                f"{max(aisle.shape):,}. Give one objective, or fewer requests."
            )
    batch, simple = problem.batch, simple_schedules(problem)
    start = problem.best_of(*simple)
    budget, seeds = problem.budget(DEFAULT_VISITS, schedules=MOST_POINTS), problem.seeds()
    points = [_Point(np.zeros(len(objectives)), {n: start.of_aisle(n) for n in problem.aisles})]
    takes_the_largest = np.array([objective == "makespan" for objective in objectives])
    for number, of_all, of_the_rest in problem.shares():
        search = _AisleSearch(batch, problem.aisles[number].aisle, objectives)
        own = search.run(start.of_aisle(number), budget.part(of_all, of_the_rest), seeds[number])
        combined = [
            _Point(
                np.where(
                    takes_the_largest, np.maximum(point.values, values), point.values + values
                ),
                point.tasks | {number: tasks},
            )
            for point in points
            for values, tasks in own
        ]
        if combined:
            points = [combined[index] for index in _spread([point.values for point in combined])]
        if search.is_interrupted:
            break

    # Among the simple ones is the assignment, which is the exact end of the front for busy time.
    candidates = [*(_carried_out(batch, point) for point in points), *simple]
    fewest_unserved = min(len(candidate.unserved) for candidate in candidates)
    candidates = [each for each in candidates if len(each.unserved) == fewest_unserved]
    totals = [candidate.execution.totals for candidate in candidates]
    figures = [np.array([each.value(objective) for objective in objectives]) for each in totals]
    return [candidates[index] for index in _spread(figures)]


def _carried_out(batch: RequestBatch, point: _Point) -> Candidate:
    def tasks_of(number: int, aisle: Aisle) -> list[Task]:
        replay(aisle, point.tasks[number], jobs_by_request(aisle))
        return with_release_of_what_follows(point.tasks[number])

    return batch.candidate(tasks_of)


class _AisleSearch:
    def __init__(self, batch: RequestBatch, aisle: Aisle, objectives: Sequence[Objective]) -> None:
        self._batch, self._aisle = batch, aisle
        self._goals = [figure_for(objective, batch.warehouse) for objective in objectives]
        self.is_interrupted = False

    def run(self, start: list[Task], budget: Budget, seed: int) -> list[tuple[Floats, list[Task]]]:
        """Some points of the aisle's front. There are none if the net cannot follow the start."""
        aisle, goals = self._aisle, self._goals
        if not start:
            return []
        figures = RouteFigures(*(name in goals for name in RouteFigures._fields))
        crane = CraneState(0.0, aisle.position)
        window = Window(aisle, start, jobs_by_request(aisle), crane, figures, self._batch.pick)
        problem = window.problem(goals, (), budget.backend, window.net)
        if budget.deadline:  # each point must be turned into commands in the end
            began = perf_counter()
            window.outcome(problem.reordered({REQUESTS: range(window.size)}))
            kept = min(MOST_POINTS * (perf_counter() - began), budget.seconds_left() / 2)
            budget = replace(budget, deadline=budget.deadline - kept)
        stop = stop_for(for_window(budget, window.size, self._batch), window.size)
        solution = optimizers.solve(problem, stop=stop or optimizers.Stop(evaluations=1), seed=seed)
        self.is_interrupted = solution.stopped == "interrupted"
        if solution.unfinished:
            return []
        found = [(point.values, point.orders, point.parameters) for point in solution.front]
        found = found or [(solution.figures, solution.orders, solution.parameters)]
        values = [np.array([each[goal] for goal in goals]) for each, _, _ in found]
        points = []
        for index in _spread(values):
            _, orders, choices = found[index]
            outcome = window.outcome(problem.reordered(orders, choices))
            assert outcome is not None
            points.append((values[index], outcome.tasks))
        return points


def _spread(figures: Sequence[Floats]) -> list[int]:
    """The indexes of at most `MOST_POINTS` that none beats, in the order of the first objective.

    Of too many, it keeps the best in each objective, and then always the farthest from those kept.
    """
    front = Front(len(figures[0]))
    for index, values in enumerate(figures):
        front.add(np.append(np.zeros(FIRST_OBJECTIVE), values.round(_DECIMALS)), np.array([index]))
    unbeaten = [int(candidate.row[0]) for candidate in front.candidates()]
    if len(unbeaten) <= MOST_POINTS:
        return unbeaten
    values = np.array([figures[index] for index in unbeaten])
    spans = np.ptp(values, axis=0)
    scaled = values / np.where(spans > 0, spans, 1.0)
    kept = set(values.argmin(axis=0).tolist())
    distances = np.min([np.linalg.norm(scaled - scaled[each], axis=1) for each in kept], axis=0)
    while len(kept) < MOST_POINTS:
        kept.add(farthest := int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(scaled - scaled[farthest], axis=1))
    return [unbeaten[position] for position in sorted(kept)]

"""For any candidate, the net that is searched agrees with the net that times a schedule."""

import os
import random

import numpy as np
import pytest

import asrs_models as asrs
from asrs_models.evaluation.request_batch import RequestBatch
from asrs_models.inventory.replaying import jobs_by_request, replay
from asrs_models.nets.routes import CraneState, RouteFigures
from asrs_models.solvers.routing.window import Window
from asrs_models.tasks import with_release_of_what_follows
from tests.support import sweep
from tests.support.random_warehouses import any_batch
from tests.support.stock_checker import check

ROUNDS = int(os.environ.get("PETRI_TEST_ROUNDS", 16))


def walk(problem, rng, steps=120):
    """The candidates of a random walk that do not get stuck."""
    decisions, row = problem.decisions, problem.decisions.declared()
    for _ in range(steps):
        other, position = row.copy(), rng.randrange(decisions.width)
        if position < decisions.valued.start:
            swapped = [position, rng.randrange(decisions.valued.start)]
            other[swapped] = other[swapped[::-1]]
        else:
            other[position] = rng.randrange(
                decisions.value_counts[position - decisions.valued.start]
            )
        if not problem.runs.sample(other[np.newaxis], [0]).unfinished.any():
            row = other
            yield row


@pytest.mark.parametrize("seed", sweep(range(ROUNDS), quick=3))
def test_any_candidate_is_a_schedule_with_the_same_figures(seed):
    requests, warehouse, stock = any_batch(seed, aisles=1, preset="pallet")
    batch = RequestBatch(requests, warehouse, stock, "tardiness", "oldest")
    aisle = batch.allocated().aisles[1]
    crane, all_figures = CraneState(0.0, aisle.position), RouteFigures(True, True, True)
    window = Window(
        aisle, batch.fcfs.schedule, jobs_by_request(aisle), crane, all_figures, "oldest"
    )
    problem = window.problem(["busy"], (), "python", window.net)
    rows = list(walk(problem, random.Random(seed)))
    if not rows:  # only a relocation that the net does not know may keep it from starting
        assert any(task.relocation and not task.visits for task in batch.fcfs.schedule)
    for row in rows[::-25]:
        net = problem.reordered(problem.decisions.orders(row), problem.decisions.varied(row))
        outcome = window.outcome(net)

        def tasks_of(_, fresh, tasks=outcome.tasks):
            replay(fresh, tasks, jobs_by_request(fresh))
            return with_release_of_what_follows(tasks)

        totals, commands = batch.candidate(tasks_of).execution
        expected = {"busy": totals.total_time, "kwh": totals.energy.kwh}
        expected |= {"makespan": totals.makespan, "tardiness": totals.tardiness}
        assert outcome.figures == pytest.approx(expected, abs=1e-6)
        if not batch.fcfs.unserved:
            check(
                asrs.evaluate(requests, commands, warehouse, stock=stock),
                requests,
                warehouse,
                stock,
            )

"""The annealer makes the same steps in Python and in native code, on any number of cores."""

import numpy as np
import pytest

import petri
from optimizers import LocalSearch, Problem, Stop, solve
from optimizers.methods.annealing import chains, native_rounds
from petri.compiler.native.modules import load_entry
from tests.support import job_shops, net_of, public_data
from tests.support.one_machine import late_jobs, random_jobs

JOBS = random_jobs(12, seed=2)
IN_TURN = """
    places:
      jobs:
        attributes: {n: int}
        order: strict
        tokens: [{n: 3}, {n: 2}, {n: 0}, {n: 1}, {n: 7}, {n: 5}, {n: 6}, {n: 4}]
      turn: {attributes: {n: int}, tokens: [{n: 0}]}
    transitions:
      do:
        take: [{from: jobs, as: job}, {from: turn, as: turn}]
        guard: job.n <= turn.n + 1
        duration: 1 + job.n * turn.n
        put: {to: turn, token: {n: turn.n + 1}}
"""
WORK = ", ".join(f"{{work: {job % 7 + 1}, machine: 0, pace: 1}}" for job in range(22))
TWO_MACHINES = """
    places:
      jobs:
        attributes: {work: int, machine: int, pace: float}
        order: strict
        tokens: [WORK]
      machines: {attributes: {id: int}, tokens: [{id: 0}, {id: 1}]}
    transitions:
      do:
        take: [{from: jobs, as: job}, {from: machines, as: machine}]
        guard: machine.id == job.machine
        duration: job.work / job.pace
        put: {to: machines, token: machine}
    measures:
      wear: {transition: do, sum: end + 9 * job.pace}
""".replace("WORK", WORK)
CASES = {
    "choices": (
        net_of(TWO_MACHINES),
        {"minimize": "wear", "vary": {"jobs.machine": [0, 1], "jobs.pace": [0.5, 1, 2]}},
    ),
    "choices that stall": (net_of(TWO_MACHINES), {"vary": {"jobs.machine": [0, 1, 2]}}),
    "a choice elsewhere": (net_of(TWO_MACHINES), {"vary": {"machines.id": [[0, 2], [1, 3]]}}),
    "a measure": (late_jobs(JOBS), {"minimize": "tardiness"}),
    "raised": (late_jobs(JOBS), {"maximize": "mean_wait"}),
    "arithmetic": (late_jobs(JOBS), {"minimize": "max(flow / 7, -abs(latest - 3)) * min(pi, 4)"}),
    "no value": (late_jobs(JOBS), {"minimize": "flow / (latest - 40)"}),
    "requirements": (
        late_jobs(JOBS),
        {"minimize": "weighted", "require": ["flow < 760", "tardiness <= 150 or latest == 3"]},
    ),
    "a front": (late_jobs(JOBS), {"minimize": ["flow", "tardiness", "weighted"]}),
    "random": (late_jobs(JOBS, "exponential(job.work)"), {"minimize": "latest", "replications": 9}),
    "cut short": (late_jobs(JOBS), {"minimize": "flow", "until": 60}),
    "few firings": (late_jobs(JOBS), {"maximize": "weighted", "max_firings": 5}),
    "jams": (net_of(IN_TURN), {}),
}


@pytest.fixture
def native_steps(monkeypatch):
    """The iterations that ran in native code. Its kernel is at hand, so that it is used at once."""
    load_entry(*native_rounds.kernel_code())
    counts, run = [], native_rounds.NativeRounds.run

    def counting(self, passing):
        has_run = run(self, passing)
        counts.append(len(passing) * has_run)
        return has_run

    monkeypatch.setattr(native_rounds.NativeRounds, "run", counting)
    monkeypatch.setattr(chains, "_STEPS_FOR_A_PAIR", 0.5)  # so that there are several chains
    return counts


def warm_problem(net, **options):
    """After a first run, which may have to compile, and would make the next ones look slow."""
    problem = Problem(net, "jobs", **options)
    solve(problem, "fcfs")
    return problem


def outcome(solution):
    history = [(point.iteration, point.evaluations, point.best) for point in solution.history]
    counts = solution.evaluations, solution.iterations, solution.stopped
    return (
        solution.best,
        solution.orders,
        solution.parameters,
        solution.front,
        solution.unmet,
        history,
        counts,
    )


@pytest.mark.parametrize("case", CASES)
def test_a_seed_gives_one_result_on_any_back_end_and_cores(case, native_steps):
    net, options = CASES[case]
    outcomes = [
        outcome(solve(problem, LocalSearch(moves=8), Stop(evaluations=1203), seed=1))
        for backend, jobs in (("python", 1), ("native", 1), ("native", 3))
        for problem in [warm_problem(net, backend=backend, jobs=jobs, **options)]
    ]
    assert outcomes[0] == outcomes[1] == outcomes[2]
    assert sum(native_steps) == 2 * (1202 // (4 * 8))


@pytest.mark.parametrize("stop", [Stop(iterations=37), Stop(no_improvement=9)], ids=str)
def test_limits_on_iterations_end_both_at_the_same_step(stop, native_steps):
    python, native = (
        solve(
            warm_problem(late_jobs(JOBS), minimize="flow", backend=backend),
            LocalSearch(moves=8),
            stop,
            1,
        )
        for backend in ("python", "native")
    )
    assert outcome(python) == outcome(native)
    assert sum(native_steps) == native.iterations


def test_an_error_deep_in_a_native_search_is_worded_by_python(native_steps):
    # It takes an order that begins as the best one does.
    first, second, *_ = sorted(JOBS, key=lambda job: job[0] / job[2])
    net = late_jobs(JOBS, f"-1 if start == {first[0]} and job.due == {second[1]} else job.work")
    messages = []
    for backend in ("python", "native"):
        with pytest.raises(petri.RunError, match=r"duration is -1.*The order was") as error:
            solve(warm_problem(net, minimize="weighted", backend=backend), seed=1)
        messages.append(str(error.value))
    assert messages[0] == messages[1]
    assert 0 in native_steps


def test_a_goal_that_the_kernel_cannot_compute_stays_in_python(native_steps):
    problem = Problem(late_jobs(JOBS), "jobs", minimize="sqrt(flow)", backend="native")
    shortest_first = np.cumsum(sorted(work for work, *_ in JOBS)).sum()
    assert solve(problem, stop=Stop(evaluations=3000), seed=1).best == np.sqrt(shortest_first)
    assert not native_steps


@pytest.mark.wide
def test_a_public_flow_shop():
    work = job_shops.read_flow_shop(public_data("shops") / "flow-ta011.txt")
    problem = Problem(job_shops.flow_shop(work), "jobs", backend="native")
    solution = solve(problem, stop=Stop(evaluations=2_000_000), seed=1)
    assert solution.best == job_shops.flow_shop_makespan(work, solution.orders["jobs"])
    assert 1582 <= solution.best <= 1.007 * 1582

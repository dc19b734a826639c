"""An attribute of each token as a decision."""

import json
from itertools import permutations, product

import pytest

import petri
from optimizers import NSGA2, Between, Problem, Stop, solve
from tests.support import net_of

TIMES = [[4, 7], [5, 2], [3, 9], [8, 3], [6, 6], [2, 5], [9, 4]]
SHOP = f"""
    parameters: {{times: {TIMES}, set_up: 0}}
    places:
      jobs:
        attributes: {{id: int, machine: int, mode: str}}
        order: strict
        tokens: [{", ".join(f"{{id: {n}, machine: 0, mode: slow, at: {n % 2}}}" for n in range(7))}]
      machines: {{attributes: {{id: int}}, tokens: [{{id: 0}}, {{id: 1}}]}}
    transitions:
      run:
        take: [{{from: jobs, as: job}}, {{from: machines, as: machine}}]
        guard: machine.id == job.machine
        duration: set_up + times[job.id][machine.id] / (2 if job.mode == 'fast' else 1)
        put: {{to: machines, token: machine}}
    measures:
      hurried: {{transition: run, count: job.mode == 'fast'}}
"""


def makespan(order, machines):
    """A job starts no sooner than the one before it, as the place is strict."""
    free, start = [0, 0], 0
    for job in order:
        start = max(start, job % 2, free[machines[job]])
        free[machines[job]] = start + TIMES[job][machines[job]]
    return max(free)


@pytest.mark.parametrize("method", ["local-search", "ga", NSGA2(population=12)], ids=str)
def test_each_job_gets_its_own_machine(method):
    problem = Problem(net_of(SHOP), vary={"jobs.machine": Between(0, 1)}, backend="python")
    solution = solve(problem, method, Stop(evaluations=300), seed=1)
    assert solution.best == min(makespan(range(7), each) for each in product((0, 1), repeat=7))
    assert solution.best == makespan(range(7), solution.parameters["jobs.machine"])


def test_choices_go_with_an_order_and_may_differ_by_token():
    allowed = [[1], [0], [0, 1], [1, 0], [0, 1], [0], [1]]
    problem = Problem(net_of(SHOP), "jobs", vary={"jobs.machine": allowed}, backend="python")
    solution = solve(problem, stop=Stop(evaluations=4000), seed=1)
    candidates = product(permutations(range(7)), product(*allowed))
    assert solution.best == min(makespan(*candidate) for candidate in candidates)
    net = problem.reordered(solution.orders, solution.parameters)
    assert petri.simulate(net).end_time == solution.best


def test_text_is_chosen_beside_a_parameter():
    vary = {"set_up": [2, 1], "jobs.mode": ["slow", "fast"]}
    problem = Problem(net_of(SHOP), vary=vary, require="hurried <= 2", backend="python")
    solution = solve(problem, seed=1)
    longest = ["fast" if first >= 8 else "slow" for first, _ in TIMES]
    assert solution.parameters == {"set_up": 1, "jobs.mode": longest}


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"jobs.machin": [0]}, "Did you mean 'machine'"),
        ({"job.machine": [0]}, "no parameter 'job.machine'"),
        ({"jobs.machine": 3}, "a list of values or a range, not 3"),
        ({"jobs.machine": []}, "at least one value"),
        ({"jobs.machine": [[0], [1]]}, "one for each of the 7 tokens, not 2"),
        ({"jobs.machine": [0.5]}, "a value of 'jobs.machine' must be"),
        ({"jobs.mode": Between(0, 1)}, "no number"),
        ({"jobs.machine": range(10**9)}, "at most 1,000,000"),
    ],
)
def test_mistakes(vary, message):
    with pytest.raises(petri.InputError, match=message):
        Problem(net_of(SHOP), vary=vary)


def test_the_command_saves_the_choices(command):
    petri.save_net(net_of(SHOP), "shop.yaml")
    words = ("petri", "optimize", "shop.yaml", "--vary")
    found = json.loads(command(*words, "jobs.machine=0..1", "-o", "best.yaml", "--json").out)
    machines = found["parameters"]["jobs.machine"]
    assert petri.simulate(petri.load_net("best.yaml")).end_time == makespan(range(7), machines)
    line = f"Attribute jobs.machine = {' '.join(map(str, machines))}"
    assert line in command(*words, "jobs.machine=0,1").out

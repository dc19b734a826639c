"""The problem interface, the stop rules and `petri optimize`."""

import csv
import json
from itertools import permutations

import numpy as np
import pytest

import optimizers
import petri
from optimizers import Problem, Stop, solve
from tests.support import job_shops, net_of, public_data

GENERAL = ["local-search", "random", "ga", "pso", "woa", "iwoa"]
WORK = [7, 2, 9, 4, 1, 8, 3, 6, 5, 10]
SHORTEST_FIRST = sum(np.cumsum(sorted(WORK)))  # Smith's rule gives the least sum of ends


def one_machine(work=WORK, duration="job.work"):
    net = petri.NetBuilder()
    net.place("jobs", attributes={"work": float}, tokens=[{"work": w} for w in work])
    net.place("machine", tokens=1)
    run = net.transition("run").take("jobs", "job").take("machine").duration(duration)
    net.measure("flow", run.put("machine"), sum="end")
    return net.build()


def flow(work=WORK, **options):
    return Problem(one_machine(work), "jobs", minimize="flow", backend="python", **options)


@pytest.mark.parametrize("method", GENERAL)
def test_a_method_reports_what_its_order_gives_and_repeats_with_its_seed(method):
    first, again, other = (
        solve(flow(), method, Stop(evaluations=1500), seed) for seed in (1, 1, 2)
    )
    assert first.best == sum(np.cumsum([WORK[i] for i in first.orders["jobs"]]))
    assert SHORTEST_FIRST <= first.best < 1.15 * SHORTEST_FIRST
    assert (first.evaluations, first.stopped) == (1500, "evaluations")
    trail = [
        [(point.evaluations, point.best) for point in s.history] for s in (first, again, other)
    ]
    assert trail[0] == trail[1] != trail[2]
    bests = [point.best for point in first.history]
    assert bests == sorted(set(bests), reverse=True)
    assert bests[-1] == first.best


def test_local_search_finds_smiths_order_and_its_reverse():
    stop = Stop(evaluations=6000)
    assert solve(flow(), stop=stop, seed=1).best == SHORTEST_FIRST
    longest = Problem(one_machine(), "jobs", maximize="flow", backend="python")
    assert solve(longest, stop=stop, seed=1).best == sum(np.cumsum(sorted(WORK)[::-1]))


def test_few_tokens_are_tried_in_every_order():
    solution = solve(flow([3, 1, 2, 5]))
    assert (solution.orders, solution.evaluations) == ({"jobs": [1, 2, 0, 3]}, 24)
    assert solution.stopped == "finished"


def test_each_limit_ends_the_search():
    by_iterations = solve(flow(), "ga", Stop(iterations=3), 1)
    assert (by_iterations.iterations, by_iterations.evaluations) == (3, 60 + 3 * 60)
    stale = solve(flow(), "pso", Stop(no_improvement=4), 1)
    assert (stale.stopped, stale.iterations - stale.history[-1].iteration) == ("no_improvement", 4)
    timed = solve(flow(), "woa", Stop(time_limit=0.05), 1)
    assert timed.stopped == "time_limit"
    assert timed.seconds >= 0.05
    assert solve(flow(), "random", seed=1).evaluations == 500  # Table 1
    assert solve(flow(), "ga", Stop(time_limit=1e-9)).evaluations == 1


def test_ctrl_c_keeps_the_best_so_far():
    def press_ctrl_c(search):
        if search.iteration == 5:
            raise KeyboardInterrupt

    solution = solve(flow(), "random", seed=3, progress=press_ctrl_c)
    assert solution.stopped == "interrupted"
    assert solution.orders == solve(flow(), "random", Stop(iterations=5), 3).orders


def test_a_function_is_a_method():
    def rotate(search):
        for iteration in search.iterations():
            search.evaluate(np.roll(search.declared(), iteration))

    solution = solve(flow([2, 3, 4, 1]), rotate, Stop(iterations=4))
    assert solution.orders == {"jobs": [3, 0, 1, 2]}
    with pytest.raises(petri.InputError, match="evaluated nothing"):
        solve(flow(), lambda search: None)
    with pytest.raises(petri.InputError, match="must hold each of 0 to 9 once"):
        solve(flow(), lambda search: search.evaluate([0] * 10))


# A job holds one tool while it waits for the other. Jobs of both kinds at once block each other.
HOLD_AND_WAIT = """
    places:
      jobs: {attributes: {kind: int}, order: strict, tokens: [{kind: 0}, {kind: 1}, {kind: 0}]}
      a: {tokens: 1}
      b: {tokens: 1}
      has_a: {}
      has_b: {}
      done: {}
    transitions:
      get_a: {take: [{from: jobs, as: j}, a], guard: j.kind == 0, duration: 1, put: has_a}
      get_b: {take: [{from: jobs, as: j}, b], guard: j.kind == 1, duration: 1, put: has_b}
      a_then_b: {take: [has_a, b], duration: 5, put: [a, b, done], priority: 1}
      b_then_a: {take: [has_b, a], duration: 5, put: [a, b, done], priority: 1}
"""


def test_the_work_of_a_deadlock_counts_as_unfinished():
    problem = Problem(net_of(HOLD_AND_WAIT), "jobs")
    assert problem.must_empty == ("jobs", "has_a", "has_b")
    # Every order ends in a deadlock, but one job can be done before it.
    solution = solve(problem)
    assert (solution.best, solution.unfinished) == (7, 2)
    assert solve(Problem(net_of(HOLD_AND_WAIT), "jobs", must_empty=())).best == 1


@pytest.mark.parametrize("method", GENERAL)
def test_an_order_that_gets_stuck_does_not_win_by_ending_early(method):
    net = net_of("""
        places:
          jobs: {attributes: {n: int}, order: strict, tokens: [{n: 3}, {n: 2}, {n: 0}, {n: 1}]}
          turn: {attributes: {n: int}, tokens: [{n: 0}]}
        transitions:
          do:
            take: [{from: jobs, as: job}, {from: turn, as: turn}]
            guard: job.n == turn.n
            duration: 1
            put: {to: turn, token: {n: turn.n + 1}}
    """)
    solution = solve(Problem(net, "jobs", backend="python"), method, Stop(evaluations=400), 1)
    assert (solution.best, solution.orders, solution.unfinished) == (4, {"jobs": [2, 3, 1, 0]}, 0)


def test_the_state_that_a_machine_ends_in_is_no_unfinished_work():
    net = net_of("""
        places:
          jobs: {attributes: {red: bool}, order: strict, tokens: [{red: false}, {red: true}, {red: false}]}
          white: {tokens: 1}
          red: {}
        transitions:
          white: {take: [{from: jobs, as: j}, white], guard: not j.red, duration: 1, put: white}
          red: {take: [{from: jobs, as: j}, red], guard: j.red, duration: 1, put: red}
          to_red: {take: white, read: {from: jobs, as: j}, guard: j.red, duration: 2, put: red}
          to_white: {take: red, read: {from: jobs, as: j}, guard: not j.red, duration: 9, put: white}
    """)  # noqa: E501
    solution = solve(Problem(net, "jobs"))
    assert (solution.best, solution.unfinished, solution.orders["jobs"][-1]) == (5, 0, 1)


IN_TURN = """
    places:
      jobs: {attributes: {k: int}, order: strict, tokens: [{k: 2}, {k: 1}, {k: 3}]}
      buffer: {attributes: {k: int}, order: strict, tokens: [{k: 0}]}
      slots: {tokens: 3}
      next: {attributes: {k: int}, tokens: [{k: 0}]}
      tick: {tokens: TICKS}
    transitions:
      cut: {take: [{from: jobs, as: j}, slots], put: {to: buffer, token: j}}
      pack:
        take: [{from: buffer, as: j}, {from: next, as: n}]
        guard: j.k == n.k
        duration: 10
        put: [slots, {to: next, token: {k: j.k + 1}}]
      shift: {take: tick, duration: 480, put: tick}
    measures:
      flow: {transition: pack, sum: end}
"""


@pytest.mark.parametrize("ticks", [0, 1])
def test_a_jam_counts_in_a_buffer_that_starts_with_work_and_while_a_clock_ticks(ticks):
    net = net_of(IN_TURN.replace("TICKS", str(ticks)))
    solution = solve(Problem(net, "jobs", minimize="flow", until=1000))
    assert (solution.orders, solution.best) == ({"jobs": [1, 0, 2]}, 10 + 20 + 30 + 40)


def test_scrap_that_waits_for_a_full_bin_and_a_last_tool_are_no_unfinished_work():
    net = net_of("""
        places:
          jobs: {attributes: {k: int}, tokens: [{k: 0}, {k: 1}, {k: 0}, {k: 1}]}
          cold: {tokens: 1}
          tool: {attributes: {k: int}}
          scrap: {}
          done: {attributes: {k: int}}
        transitions:
          first: {take: [{from: jobs, as: j}, cold], duration: 1, put: {to: tool, token: j}}
          later:
            take: [{from: jobs, as: j}, {from: tool, as: t}]
            duration: 1 + 20 * (t.k != j.k)
            put: [{to: tool, token: j}, {to: done, token: t}, {to: scrap, when: t.k != j.k}]
          empty: {take: {from: scrap, count: 3}}
    """)
    solution = solve(Problem(net, "jobs"))
    assert (solution.best, solution.unfinished) == (4 + 20, 0)


def test_jams_on_the_fresh_seeds_are_reported_and_do_not_flatter_the_estimate():
    net = net_of("""
        places:
          jobs: {attributes: {k: int}, tokens: [{k: 1}, {k: 2}]}
          machine: {tokens: 1}
        transitions:
          work:
            take: [{from: jobs, as: j}, machine]
            duration: j.k
            put: {to: machine, when: j.k == 2 or bernoulli(0.8)}
    """)
    solution = solve(Problem(net, "jobs"), "fcfs", seed=1)
    assert (solution.best, solution.unfinished) == (3, pytest.approx(0.2, abs=0.1))


COSTS = np.random.default_rng(5).integers(1, 99, (6, 6))


def two_places(costs=COSTS):
    net = petri.NetBuilder()
    net.parameter("cost", costs)
    for place in ("left", "right"):
        net.place(place, attributes={"i": int}, tokens=[{"i": i} for i in range(len(costs))])
    pair = net.transition("pair").take("left", "a").take("right", "b")
    net.measure("total", pair, sum="cost[a.i][b.i]")
    return net.build()


@pytest.mark.parametrize("method", ["exact", "milp", "iwoa-dp", "local-search"])
def test_two_places_are_ordered_together(method):
    problem = Problem(
        two_places(), ["left", "right"], minimize="total", pair_costs="cost", backend="python"
    )
    solution = solve(problem, method, Stop(evaluations=5000), 1)
    assert solution.best == min(COSTS[range(6), p].sum() for p in permutations(range(6)))
    assert solution.best == COSTS[solution.orders["left"], solution.orders["right"]].sum()


def test_a_random_net_is_searched_on_common_seeds_and_judged_on_fresh_ones():
    net = one_machine([4, 1, 3, 2], duration="exponential(job.work)")
    problem = Problem(net, "jobs", minimize="flow", replications=40, backend="python")
    solution = solve(problem, seed=2)
    assert solution.orders == {"jobs": [1, 3, 2, 0]}
    assert solution.estimate.low < 1 + 3 + 6 + 10 < solution.estimate.high
    assert solution.best == solution.estimate.mean != solution.history[-1].best

    def twice(search):
        first, second = search.evaluate(search.declared().repeat(2, axis=0))
        assert first == second

    assert solve(problem, twice).evaluations == 2


def test_an_error_in_a_run_names_the_order():
    problem = Problem(one_machine([1, 2], duration="job.work - start"), "jobs")
    with pytest.raises(petri.RunError, match=r"duration is -1.*The order was \{'jobs': \[1, 0\]\}"):
        solve(problem)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Problem(one_machine(), "job"), "Did you mean 'jobs'"),
        (lambda: Problem(one_machine(), "machine"), "all alike"),
        (lambda: Problem(one_machine(), []), "at least one place"),
        (lambda: Problem(one_machine(), ["jobs", "jobs"]), "named twice"),
        (lambda: Problem(one_machine(), "jobs", minimize="flwo"), "Did you mean 'flow'"),
        (lambda: Problem(one_machine(), "jobs", minimize="flow", maximize="flow"), "not both"),
        (lambda: flow(pair_costs=[[1]]), "two ordered places"),
        (lambda: solve(flow(), "iwoa-dp"), "needs two ordered places and their pair costs"),
        (lambda: solve(flow(), "gaa"), "Did you mean 'ga'"),
        (lambda: solve(flow(), "ga", 100), "expected a Stop"),
        (lambda: Stop(iterations=0), "iterations must be a whole number from 1 on"),
        (lambda: Stop(time_limit=float("nan")), "time limit must be seconds above 0"),
        (lambda: optimizers.GA(mutation_rate=2), "mutation_rate must be a number from 0 to 1"),
        (lambda: optimizers.assign([[1], [2]]), "each row needs a column"),
        (lambda: optimizers.assign([[float("nan")]]), "must be finite"),
    ],
)
def test_mistakes(make, message):
    with pytest.raises(petri.InputError, match=message):
        make()


def test_the_command_and_its_files(command, tmp_path):
    petri.save_net(one_machine(), "net.yaml")
    words = ("petri", "optimize", "net.yaml", "--order", "jobs", "--minimize", "flow", "--seed", 1)
    more = ("--method", "ga", "--option", "population=10", "--iterations", 4)
    found = json.loads(
        command(*words, *more, "-o", "best.yaml", "--history", "h.csv", "--json").out
    )
    assert (found["evaluations"], found["stopped"], found["seed"]) == (50, "iterations", 1)
    assert petri.simulate(petri.load_net("best.yaml")).measures["flow"] == found["best"]
    history = list(csv.DictReader((tmp_path / "h.csv").read_text().splitlines()))
    assert float(history[-1]["best"]) == found["best"]
    assert "Did you mean 'population'" in command(*words, "--method=ga", "--option=popul=3").err
    assert "also an input" in command(*words, "-o", "net.yaml").err

    (tmp_path / "mine.py").write_text(
        "def back(search):\n  search.evaluate(search.declared()[:, ::-1])"
    )
    assert "9 8 7 6 5 4 3 2 1 0" in command(*words, "--method", "mine.py:back").out
    assert "Did you mean 'back'" in command(*words, "--method", "mine.py:bak").err


def test_the_command_warns_of_unfinished_work(command):
    petri.save_net(net_of(HOLD_AND_WAIT), "net.yaml")
    result = command("petri", "optimize", "net.yaml", "--order", "jobs")
    assert "leaves 2 token(s) in jobs, has_a, has_b" in result.err
    result = command("petri", "optimize", "net.yaml", "--order", "jobs", "--allow-unfinished")
    assert ("Best end_time: 1\n" in result.out, result.err) == (True, "")


def test_the_shipped_job_shop_against_brute_force():
    net = petri.load_net(job_shops.EXAMPLE)
    route, work = net.parameters["route"], net.parameters["work"]
    turns = [token["job"] for token in net.places["turns"].tokens]
    best = min(job_shops.makespan(route, work, order) for order in set(permutations(turns)))
    assert petri.simulate(net).end_time == job_shops.makespan(route, work, turns) == 30
    problem = Problem(net, "turns", backend="python")
    assert solve(problem, stop=Stop(evaluations=3000), seed=1).best == best == 14


@pytest.mark.wide
@pytest.mark.parametrize(("name", "optimum"), [("ft06", 55), ("la01", 666)])
def test_public_job_shops(name, optimum):
    route, work = job_shops.read_instance(public_data("jobshop") / f"{name}.txt")
    net = job_shops.job_shop(route, work)
    solution = solve(Problem(net, "turns", backend="native"), seed=1)
    turns = [net.places["turns"].tokens[i]["job"] for i in solution.orders["turns"]]
    assert solution.best == job_shops.makespan(route, work, turns) == optimum

"""`only`, the time limit, what the portfolio fills in, and which formulas hold with time."""

import math
import threading
from itertools import count

import pytest

import petri
from petri.analysis import analyze, deadlines, inquiry
from petri.analysis.exploring import search
from petri.analysis.search_options import VERDICTS
from tests.support import LOCKS, net_of
from tests.support.brute_force import random_net, reachability_graph, verdicts_of


def switches(number, can_jam=False):
    """It has 2**number markings. If it can jam, it does so once all switches are on."""
    net = petri.NetBuilder()
    jam = net.transition("jam")
    net.place("never")
    for n in range(number):
        net.place(f"off{n}", tokens=1)
        net.place(f"on{n}")
        net.transition(f"up{n}").take(f"off{n}").put(f"on{n}")
        net.transition(f"down{n}").take(f"on{n}").put(f"off{n}")
        jam.take(f"on{n}")
    if not can_jam:
        jam.take("never")
    return net.build()


@pytest.fixture
def ample_effort(monkeypatch):
    """The portfolio then ends when it has settled all goals, however slow the machine is."""
    monkeypatch.setattr(inquiry, "_LEAST_EFFORT", 100)
    monkeypatch.setattr(inquiry, "_MOST_EFFORT", 100)


def test_the_portfolio_fills_in_what_the_search_leaves_open(ample_effort):
    net = switches(12, can_jam=True)
    found = analyze(net, max_states=1000, always="on0 + off0 <= 1", ctl="EF never > 0")
    assert (found.states, found.stopped) == (1000, "max_states")
    assert (found.deadlock, found.live, found.reversible) == (True, False, False)
    assert found.witnesses["deadlock"].replay().bindings() == []
    assert (found.quasi_live, found.one_safe, found.bounded) == (True, True, True)
    assert found.bounds == {name: int(name != "never") for name in net.places}
    assert (found.max_tokens_in_place, found.max_tokens_per_marking) == (1, 12)
    assert [answer.holds for answer in found.answers.values()] == [True, False]
    methods = [found.methods["deadlock"], *(answer.method for answer in found.answers.values())]
    assert not {"search", None} & set(methods)
    later = found.reach(" + ".join(f"on{n}" for n in range(12)) + " == 12")
    assert later.witness.marking == {f"on{n}": 1 for n in range(12)}


def test_a_dead_transition_is_found_without_all_states(ample_effort):
    found = analyze(switches(12), max_states=1000)
    assert (found.dead_transitions, found.live, found.deadlock) == (("jam",), False, False)
    assert "deadlock" in found.carries_over


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 80), marks=pytest.mark.wide)])
def test_what_the_portfolio_adds_is_that_of_brute_force(seeds, ample_effort):
    added = 0
    for net in map(random_net, seeds):
        graph = reachability_graph(net, limit=40)
        if graph is None or len(graph) < 3:
            continue
        expected, found = verdicts_of(net, graph), analyze(net, max_states=2)
        expected["dead_transitions"] = tuple(
            t for t in net.transitions if t in expected["dead_transitions"]
        )
        for name in expected.keys() - {"states", "edges", "bounds"}:
            assert getattr(found, name) in (None, expected[name]), (net.name, name)
        assert all(
            found.bounds[place] in (None, most) for place, most in expected["bounds"].items()
        )
        added += found.bounded is True
    assert added > len(seeds) / 6


def test_with_one_question_the_search_stops_at_its_answer(search_alone):
    net = switches(40)
    for question in ({"reach": "on3 + on7 == 2"}, {"ltl": "F on0 == 1"}, {"ctl": "EX EX on0 == 1"}):
        found = analyze(net, only="questions", backend="python", **question)
        (answer,) = found.answers.values()
        assert (found.stopped, answer.method) == ("answered", "search")
        assert found.states <= 64_000 and answer.witness.steps


def test_only_deadlock_on_a_net_too_large_to_list():
    found = analyze(switches(60, can_jam=True), only="deadlock", backend="python")
    assert (found.stopped, found.deadlock, found.live) == ("answered", True, None)
    assert found.witnesses["deadlock"].replay().bindings() == []


@pytest.mark.parametrize("verdict", VERDICTS)
def test_one_verdict_alone_is_what_it_is_among_all(verdict):
    net = net_of("""
        places: {i: {tokens: 1}, a: {}, b: {}, o: {}}
        transitions: {x: {take: i, put: a}, y: {take: a, put: o}, j: {take: [a, b], put: [b, o]},
          k: {take: [i, a], put: b}}
        final_markings: [{o: 1}]
    """)
    found = analyze(net, only=verdict)
    assert getattr(found, verdict) == getattr(analyze(net), verdict) is not None
    assert (found.deadlock is None) == (verdict != "deadlock")


def test_at_the_time_limit_what_is_known_is_given(monkeypatch, search_alone):
    """The clock jumps to near the limit once the search has found 4,000 states."""
    clock = [0.0]
    monkeypatch.setattr(deadlines, "perf_counter", lambda: clock[0])

    def progress(states, edges):
        clock[0] = 8.0 * (states >= 4000)

    asked = {"reach": ["on0 == 1", "never == 1"], "ltl": ["G F on0 == 1", "G F never == 0"]}
    found = analyze(switches(40), time_limit=10, progress=progress, backend="python", **asked)
    assert (found.stopped, found.states, found.deadlock) == ("time_limit", 4000, None)
    assert [answer.holds for answer in found.answers.values()] == [True, None, False, None]
    clock[0] = 100.0
    assert found.reach("on1 + on2 == 2").holds  # a later question has no limit


def test_a_compilation_that_never_ends_does_not_hold_up_the_search(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(search.EXPLORE, "is_loaded", lambda: False)
    monkeypatch.setattr(search.EXPLORE, "load", release.wait)
    try:
        found = analyze(net_of(LOCKS), backend="native", time_limit=600)
    finally:
        release.set()
    assert (found.backend, found.states, found.deadlock) == ("python", 4, True)


def test_work_that_cannot_pause_is_left_behind_at_the_deadline(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(deadlines, "perf_counter", count().__next__)
    monkeypatch.setattr(deadlines, "_LONGEST_WAIT", 0)
    with pytest.raises(deadlines.OutOfTime):
        deadlines.Deadline.after(5).run(release.wait)
    release.set()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"only": "deadlok"}, "Did you mean 'deadlock'"),
        ({"only": "questions"}, "none is asked"),
        *(({"time_limit": limit}, "seconds above 0") for limit in (0, math.nan, "5", True)),
        ({"fair": "yes"}, "true or false"),
        ({"formulas": 3}, "paths of files"),
        ({"ctl": "AF a > 0", "ltl": "AF a > 0"}, "could not be told apart"),
    ],
)
def test_wrong_arguments(arguments, message):
    with pytest.raises(petri.InputError, match=message):
        analyze(net_of(LOCKS), **arguments)


SHOP = """
    places: {jobs: {tokens: 2}, done: {}}
    transitions: {work: {take: jobs, put: done, TIMING}}
"""


@pytest.mark.parametrize(
    ("timing", "logic", "formula", "carries_over"),
    [
        ("rate: 2", "ltl", "F done == 2", True),
        ("rate: 2", "ctl", "AF AG done == 2", True),
        ("rate: 2", "ctl", "not EG done < 2", True),
        ("rate: 2", "ctl", "AG EF done == 2", False),  # timing may rule out the run
        ("rate: 2", "ltl", "X done == 1", False),
        ("duration: 3", "ltl", "F jobs == 0", True),
        ("duration: 3", "ltl", "F(done == 1 and jobs == 1)", False),  # both start at once
        ("duration: 3", "ltl", "F G dead()", False),
        ("duration: 3", "ltl", "G jobs + done == 2", True),  # as for `always`
        ("duration: 3, servers: 1, speed: count(jobs)", "ltl", "F jobs == 0", False),  # may stall
    ],
)
def test_which_formulas_hold_in_the_timed_net(timing, logic, formula, carries_over):
    answer = getattr(analyze(net_of(SHOP.replace("TIMING", timing))), logic)(formula)
    assert (answer.holds, answer.carries_over) == (True, carries_over)


def test_fairness_does_not_carry_over_as_a_priority_can_starve_a_transition():
    net = net_of("""
        places: {job: {tokens: 1}, phone: {tokens: 1}}
        transitions: {work: {take: job}, chat: {take: phone, put: phone, priority: 1}}
    """)
    answer = analyze(net).ltl("F job == 0", fair=True)
    assert (answer.holds, answer.carries_over) == (True, False)
    assert petri.Simulation(net).run(max_firings=50).marking["job"] == 1


def test_under_fairness_a_running_firing_ends():
    found = analyze(
        net_of("""
        places: {job: {tokens: 1}, done: {}, boss: {tokens: 1}}
        transitions:
          work: {take: job, duration: 5, put: done}
          watch: {take: boss, guard: running(work) > 0, rate: 1, put: boss}
    """)
    )
    assert not found.ltl("F done == 1") and found.ltl("F done == 1", fair=True)


def test_an_infinite_net_gets_the_answers_that_its_first_states_prove():
    net = net_of("{places: {pile: {}}, transitions: {add: {put: pile}, drop: {take: pile}}}")
    found = analyze(net, max_states=50)
    lasso = found.ltl("F pile == 3").witness
    assert lasso.loop_from is not None and lasso.replay().marking["pile"] < 3
    assert found.ltl("F pile == 1").holds and found.ctl("EG pile < 2").holds
    assert found.ctl("AG EF pile == 0").holds is found.ltl("G F pile > 0").holds is None


ORDERS = """
    places: {idle: {tokens: 1}, waiting: {}, radio: {tokens: 1}, done: {}, songs: {}}
    transitions:
      order: {take: idle, put: waiting}
      serve: {take: waiting, put: [idle, done]}
      play: {read: radio, put: songs}
"""


@pytest.mark.parametrize("only", [None, "questions"])
def test_places_that_only_count_do_not_hide_the_answer_to_a_formula(only):
    served, counted = "G(waiting > 0 implies F(idle == 1))", "G F(done % 2 == 0 or done % 2 == 1)"
    found = analyze(net_of(ORDERS), ltl=[served, counted], ctl="AG EF idle == 1", only=only)
    assert found.formulas == {"AG EF idle == 1": True, served: False, counted: None}
    witness = found.answers[served].witness
    assert [step.transition for step in witness.steps[witness.loop_from :]] == ["play"]
    assert witness.replay().marking["waiting"] == 1
    assert found.ltl(served, fair=True).method == "search without counters"
    assert found.ltl(served, fair=True).holds


@pytest.mark.parametrize(
    "take",
    [[{"from": "p", "as": name} for name in "abcde"], {"from": "p", "up_to": 30, "as": "a"}],
)
def test_the_time_limit_holds_among_the_bindings_of_one_marking(take):
    """There are over 10**8 bindings, and none is enabled."""
    guard = "a.n + b.n + c.n + d.n + e.n < 0" if isinstance(take, list) else "sum(a.n) < 0"
    place = {"attributes": {"n": "int"}, "tokens": [{"n": n} for n in range(60)]}
    net = petri.Net(places={"p": place}, transitions={"t": {"take": take, "guard": guard}})
    found = analyze(net, time_limit=0.1)
    assert (found.stopped, found.deadlock) == ("time_limit", None)
    assert analyze(net, only="questions", reach="p == 60").answers["reach p == 60"].holds


def test_what_is_enabled_does_not_carry_over_before_a_token_has_come():
    net = net_of("{places: {a: {tokens: [{at: 5}]}, b: {}}, transitions: {t: {take: a, put: b}}}")
    assert petri.Simulation(net).why_not("t")
    answer = analyze(net).always("b == 1 or enabled(t)")
    assert answer.holds and not answer.carries_over

"""What each method of the portfolio is for, on nets whose answers are plain by hand."""

import numpy as np
import pytest
import scipy.optimize

import petri
from petri.analysis.portfolio import Outcome, Portfolio, Reach, searches, walks
from petri.analysis.portfolio.agenda import Agenda
from petri.analysis.portfolio.equation.refinements import Refinements
from petri.analysis.portfolio.scheduling import METHODS
from petri.analysis.questions import read_question
from tests.petri.analysis.portfolio.cases import goals_of, rule_of, run, settle
from tests.support import LOCKS, net_of, run_python

REFUTED = Outcome(False, "state equation", None)


def philosophers(size, is_one_left_handed):
    net = petri.NetBuilder("philosophers")
    for number in range(size):
        for name, tokens in {"fork": 1, "thinks": 1, "waits": 0, "eats": 0}.items():
            net.place(f"{name}{number}", tokens=tokens)
    for n in range(size):
        first, second = f"fork{n}", f"fork{(n + 1) % size}"
        if is_one_left_handed and n == 0:
            first, second = second, first
        net.transition(f"begin{n}").take(f"thinks{n}").take(first).put(f"waits{n}")
        net.transition(f"eat{n}").take(f"waits{n}").take(second).put(f"eats{n}")
        net.transition(f"end{n}").take(f"eats{n}").put(f"thinks{n}").put(first).put(second)
    return net.build()


def test_a_walk_finds_a_deadlock_and_is_cut_to_its_needed_moves():
    (outcome,) = settle(philosophers(30, False), ["dead()"], "walks")
    assert (outcome.value, len(outcome.labels)) == (True, 30)


@pytest.mark.parametrize("method", ["stubborn sets", "state equation"])
def test_freedom_from_deadlock_is_proved_among_too_many_markings_to_list(method):
    assert settle(philosophers(25, True), ["dead()"], method, steps=500) == [
        Outcome(False, method, None)
    ]


def test_a_bound_is_a_limit_of_the_state_equation_that_a_walk_meets():
    eating = tuple(f"eats{number}" for number in range(11))  # in fractions, 5.5 could eat
    (outcome,) = settle(philosophers(11, True), [eating], "walks", "state equation")
    assert (outcome.value, outcome.method, len(outcome.labels)) == (5, "state equation", 10)


def test_walks_repeat_moves_to_reach_large_counts():
    net = net_of("""
        places: {a: {tokens: 20000}, b: {}, c: {}}
        transitions: {on: {take: a, put: b}, back: {take: b, put: a}, off: {take: a, put: c}}
    """)
    (outcome,) = settle(net, ["b == 19999"], "walks")
    assert (outcome.value, len(outcome.labels)) == (True, 19999)


def test_a_trap_proves_mutual_exclusion(monkeypatch):
    net = net_of("""
        places:
          {idle1: {tokens: 1}, in1: {}, out1: {tokens: 1}, idle2: {tokens: 1}, in2: {},
           out2: {tokens: 1}}
        transitions:
          enter1: {take: [idle1, out1], read: out2, put: in1}
          leave1: {take: in1, put: [idle1, out1]}
          enter2: {take: [idle2, out2], read: out1, put: in2}
          leave2: {take: in2, put: [idle2, out2]}
    """)
    assert settle(net, ["in1 + in2 == 2"], "state equation") == [REFUTED]
    monkeypatch.setattr(Refinements, "traps", lambda *_: [])
    assert settle(net, ["in1 + in2 == 2"], "state equation") == [None]


def test_a_siphon_proves_that_two_moves_wait_for_each_other(monkeypatch):
    net = net_of("""
        places: {hen: {}, egg: {}, laid: {}}
        transitions: {lay: {take: hen, put: [egg, laid]}, hatch: {take: egg, put: hen}}
    """)
    assert settle(net, ["laid > 0"], "state equation") == [REFUTED]
    monkeypatch.setattr(Refinements, "siphons", lambda *_: [])
    assert settle(net, ["laid > 0"], "state equation") == [None]


def test_the_state_equation_counts_in_whole_firings():
    net = net_of("""
        places: {a: {tokens: 7}, b: {}}
        transitions: {t: {take: {from: a, count: 2}, put: {to: b, count: 2}}}
    """)
    assert settle(net, ["b == 3", "a == 0"], "state equation") == [REFUTED] * 2


@pytest.mark.parametrize("method", METHODS)
def test_each_outcome_of_a_draw_is_a_move(method):
    net = net_of("""
        places: {coin: {tokens: 1}, won: {}}
        transitions: {toss: {take: coin, put: {to: won, count: "choice([1, 3])"}}}
    """)
    outcomes = settle(net, ["won == 1", "won == 3", "won > 3"], method, steps=30)
    expected = {"walks": [True, True, None], "state equation": [None, None, False]}
    assert [each and each.value for each in outcomes] == expected.get(method, [True, True, False])


def leaking_loop(weight):
    """Each round leaves one more token in `a`, which is lost in HiGHS's tolerances: at 10**11,
    it has been seen to call `a == weight + 1` infeasible.
    """
    return net_of(f"""
        places: {{a: {{tokens: {weight}}}, b: {{}}}}
        transitions:
          there: {{take: {{from: a, count: {weight}}}, put: {{to: b, count: {weight + 1}}}}}
          back: {{take: {{from: b, count: {weight + 1}}}, put: {{to: a, count: {weight + 1}}}}}
    """)


@pytest.mark.parametrize("weight", [10**6, 10**9, 10**11])
def test_huge_weights_give_no_false_refutation(weight):
    net, questions = leaking_loop(weight), [f"a == {weight + 1}", f"a + b >= {weight + 3}"]
    assert settle(net, questions, "state equation") == [None, None]
    assert [len(outcome.labels) for outcome in settle(net, questions, *METHODS)] == [2, 5]


def test_a_solver_that_calls_everything_infeasible_proves_nothing(monkeypatch):
    random = np.random.default_rng(0)

    def lie(costs, rows, limits, **_):
        prices = scipy.optimize.OptimizeResult(marginals=-random.integers(0, 3, len(limits)) / 2)
        return scipy.optimize.OptimizeResult(status=2 * int(costs[0] > 0), fun=1.0, ineqlin=prices)

    monkeypatch.setattr(scipy.optimize, "linprog", lie)
    for _ in range(20):
        assert settle(net_of(LOCKS), ["dead()", "a == 0"], "state equation") == [None, None]


def test_counts_that_would_overflow_leave_the_answer_open():
    net = net_of("""
        places: {a: {}, b: {tokens: 1}}
        transitions: {up: {put: {to: a, count: 1000000000000}}, other: {take: b}}
    """)
    questions = ["b - 100000 * a > 5", ("a",)]  # in 64 bits, it would hold after 93 firings
    assert settle(net, questions, "walks", steps=10) == [None, None]
    assert settle(net, questions, "stubborn sets", steps=200)[1] is None


@pytest.mark.parametrize("both", ["cleared > 0 and used > 0", "used > 0 and cleared > 0"])
@pytest.mark.parametrize(
    ("tokens", "arcs", "end"),
    [(1, "read: p, put: used", 0), (0, "put: [p, used]", 0), (0, "put: [p, used]", 1)],
)
def test_stubborn_sets_try_a_reset_before_and_after_its_rival(both, tokens, arcs, end):
    net = net_of(f"""
        places:
          {{p: {{tokens: {tokens}}}, a: {{tokens: 1}}, b: {{tokens: 1}}, cleared: {{}}, used: {{}}}}
        transitions: {{clear: {{take: a, reset: p, put: cleared}}, use: {{take: b, {arcs}}}}}
    """)
    (outcome,) = settle(net, [f"{both} and p == {end}"], "stubborn sets")
    assert outcome.value is True


def test_a_search_that_fills_its_memory_refutes_nothing(monkeypatch):
    monkeypatch.setattr(searches, "MOST_BYTES", 10**5)
    net = net_of("{places: {a: {}}, transitions: {t: {put: a}}}")
    rule = rule_of(net)
    portfolio = Portfolio(rule, goals_of(net, rule, ["a > 1000000"]), ["stubborn sets"])
    assert run(portfolio, 1_000) == [None]
    assert not portfolio.advance(0)


def test_walks_give_up_in_the_end(monkeypatch):
    monkeypatch.setattr(walks, "_PATIENCE", 10**5)
    net = net_of(LOCKS)
    rule = rule_of(net)
    portfolio = Portfolio(rule, goals_of(net, rule, ["a == 2"]), ["walks"])
    assert run(portfolio, 1_000) == [None]
    assert not portfolio.advance(0)


def test_goals_that_are_dropped_or_not_linear_stay_open():
    net = net_of(LOCKS)
    rule = rule_of(net)
    goals = goals_of(net, rule, ["a * b == 2", "a % 2 == 1", "a > 0.5", "a == 2", "b == 2"])
    never_fails = Reach(read_question(net, rule.untimed, "a <= 1"), wanted=False)
    portfolio = Portfolio(rule, [*goals, never_fails])
    portfolio.drop(3)
    values = [outcome and outcome.value for outcome in run(portfolio, 1_000)]
    assert values == [None, None, None, None, False, False]
    assert not portfolio.advance(0)


@pytest.mark.parametrize("moves", [["finish a"], ["lock a"]])
def test_a_false_witness_is_never_given_out(moves):
    net = net_of(LOCKS)
    rule = rule_of(net)
    agenda = Agenda(rule, goals_of(net, rule, ["dead()"]))
    list(agenda.read_goals())
    names = [step.transition for step in rule.steps]
    with pytest.raises(AssertionError, match="witness"):
        agenda.reached(*agenda.open_targets(), list(map(names.index, moves)), "a guess")


def test_a_tiny_net_needs_no_compiler_and_highs_is_silent():
    printed = run_python(f"""
        import sys
        from tests.petri.analysis.portfolio.cases import settle
        from tests.support import net_of
        net = net_of({LOCKS!r})
        print(settle(net, ["dead()"], "walks")[0].value, "llvmlite" in sys.modules)
        print(settle(net, ["a == 2"], "state equation")[0].value)
    """)
    assert printed == "True False\nFalse"

"""Each method of the portfolio, alone, against brute force."""

import os
from collections import Counter

import pytest

from petri.analysis.portfolio import Portfolio, searches, shortening, walks
from petri.analysis.portfolio.hot_loops import HotLoop
from tests.petri.analysis.portfolio.cases import case_of, end_of, goals_of, rule_of, run, value_in
from tests.support import sweep

ROUNDS = int(os.environ.get("PETRI_PORTFOLIO_ROUNDS", 3))
SEEDS_IN_A_ROUND = 40


def shares_decided(round_, methods, steps, one_by_one=False):
    """Check all outcomes. Gives the share decided of what needs a method, by kind of answer."""
    asked, decided = Counter(), Counter()
    seeds = range(round_ * SEEDS_IN_A_ROUND, (round_ + 1) * SEEDS_IN_A_ROUND)
    for case in filter(None, map(case_of, seeds)):
        rule = rule_of(case.net)
        goals = goals_of(case.net, rule, case.questions)
        lots = [[goal] for goal in goals] if one_by_one else [goals]
        outcomes = [each for lot in lots for each in run(Portfolio(rule, lot, methods), steps)]
        for question, outcome in zip(case.questions, outcomes, strict=True):
            expected = max(value_in(case, marking, question) for marking in case.graph)
            if outcome:
                assert outcome.value == expected, (case.net.name, question, outcome)
                assert (outcome.labels is None) == (expected is False)
            if outcome and outcome.labels is not None:
                assert value_in(case, end_of(case, rule, outcome.labels), question) == expected
            if not outcome or outcome.method not in ("structure", "initial marking"):
                kind = "bound" if isinstance(question, tuple) else expected
                asked[kind] += 1
                decided[kind] += outcome is not None
    assert min(asked[kind] for kind in (True, False, "bound")) >= 20
    return {kind: decided[kind] / asked[kind] for kind in asked}


@pytest.fixture
def short_stretches(monkeypatch):
    """Walks that can find nothing more would else use up long stretches, and searches pause."""
    monkeypatch.setattr(HotLoop, "stretch", lambda _: 300)


@pytest.fixture(params=["python", "machine code"])
def loops(request, monkeypatch, short_stretches):
    for loop in (walks.WALK, searches.SEARCH, shortening.SHORTEN):
        if request.param == "python":
            monkeypatch.setattr(loop, "_compiled", None)
        else:
            loop.compile()


@pytest.mark.parametrize("round_", sweep(range(ROUNDS)))
def test_walks_find_what_is_reachable_and_refute_nothing(round_, loops):
    shares = shares_decided(round_, ["walks"], steps=25)
    assert shares[True] > 0.9
    assert shares[False] == shares["bound"] == 0


@pytest.mark.parametrize("one_by_one", [False, True])
@pytest.mark.parametrize("round_", sweep(range(ROUNDS)))
def test_stubborn_sets_decide_every_goal_of_a_finite_net(round_, one_by_one, loops):
    shares = shares_decided(round_, ["stubborn sets"], 10_000, one_by_one)
    assert set(shares.values()) == {1}


@pytest.mark.parametrize("round_", sweep(range(ROUNDS)))
def test_the_state_equation_refutes_most_of_what_is_out_of_reach(round_):
    shares = shares_decided(round_, ["state equation"], steps=150)
    assert shares[False] > 0.7
    assert shares[True] == 0


@pytest.mark.parametrize("round_", sweep(range(ROUNDS), quick=0))
def test_walks_meet_the_bounds_of_the_state_equation(round_, short_stretches):
    assert shares_decided(round_, ["walks", "state equation"], steps=300)["bound"] > 0.5

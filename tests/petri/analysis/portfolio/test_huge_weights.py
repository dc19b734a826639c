"""Random nets whose weights are huge and nearly equal, so that floating point confuses them."""

from random import Random

import pytest

import petri
from tests.petri.analysis.portfolio.cases import settle
from tests.support import sweep

PLACES = "abc"


def random_moves(random, unit):
    """The tokens that each move takes and puts, by place."""

    def weight():
        return random.randint(1, 2) * unit + random.randint(-1, 1)

    pairs = (random.sample(PLACES, 2) for _ in range(4))
    return [({source: weight()}, {target: weight()}) for source, target in pairs]


def some_markings(initial, moves):
    """Reachable markings, in exact arithmetic."""
    markings = [initial]
    for marking in markings:
        for takes, puts in moves:
            after = {p: marking[p] - takes.get(p, 0) + puts.get(p, 0) for p in PLACES}
            if min(after.values()) >= 0 and after not in markings and len(markings) < 60:
                markings.append(after)
    return markings


def net_with(initial, moves):
    net = petri.NetBuilder("huge weights")
    for place, tokens in initial.items():
        net.place(place, tokens=tokens)
    for number, (takes, puts) in enumerate(moves):
        ((source, taken),), ((target, put),) = takes.items(), puts.items()
        net.transition(f"t{number}").take(source, count=taken).put(target, count=put)
    return net.build()


@pytest.mark.parametrize("unit", sweep([10**11, 10**9, 10**7, 10**5]))
def test_the_state_equation_refutes_no_marking_that_is_reached(unit):
    tried = 0
    for seed in range(20):
        random = Random(seed)
        initial, moves = dict.fromkeys(PLACES, 2 * unit), random_moves(random, unit)
        reached = some_markings(initial, moves)[1:][-2:]
        questions = [" and ".join(f"{p} == {n}" for p, n in each.items()) for each in reached]
        outcomes = settle(net_with(initial, moves), questions, "state equation", steps=20)
        assert outcomes == [None] * len(questions), seed
        tried += len(questions)
    assert tried > 30


def test_huge_weights_that_balance_still_give_a_proof():
    unit = 10**11 + 3
    moves = [({"a": unit}, {"b": 2 * unit}), ({"b": 2 * unit}, {"a": unit})]
    net = net_with({"a": 3 * unit, "b": 0}, moves)
    (outcome,) = settle(net, [f"b > {6 * unit}"], "state equation")
    assert outcome.value is False

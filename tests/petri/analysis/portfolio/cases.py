"""Random nets and goals, with their answers by brute force, and ways to run one method alone."""

from functools import cache
from random import Random
from typing import NamedTuple

import petri
from petri.analysis.portfolio import Bound, Portfolio, Reach
from petri.analysis.questions import read_question
from petri.analysis.rules.plain import PlainRule
from petri.analysis.rules.untimed import Untimed
from petri.net.model import checked
from tests.support.brute_force import random_net, reachability_graph


class Case(NamedTuple):
    net: petri.Net
    graph: object  # by brute force
    questions: list  # conditions, which are Python too, and tuples of places to bound


def rule_of(net):
    return PlainRule(Untimed(checked(net)))


def goals_of(net, rule, questions):
    return [
        Bound(each)
        if isinstance(each, tuple)
        else Reach(read_question(net, rule.untimed, each), True)
        for each in questions
    ]


def run(portfolio, steps):
    """A number of steps in place of seconds, so that a slow machine gets as far as a fast one."""
    for _ in range(steps):
        if not portfolio.advance(0):
            break
    return portfolio.outcomes


def settle(net, questions, *methods, steps=2_000):
    rule = rule_of(net)
    return run(Portfolio(rule, goals_of(net, rule, questions), methods), steps)


def concurrent_net(seed):
    """Small processes that meet at shared places, so that stubborn sets leave moves out."""
    random, net = Random(seed), petri.NetBuilder(f"concurrent {seed}")
    shared = ["s0", "s1"]
    for name in shared:
        net.place(name, tokens=random.randrange(2), capacity=random.choice([2, 2, 3, None]))
    for process in "abc":
        size = random.randint(2, 3)
        for stage in range(size):
            net.place(f"{process}{stage}", tokens=int(stage == 0))
        for number in range(random.randint(size - 1, size + 1)):
            stage = number % size
            following = random.randrange(size) if number >= size else (stage + 1) % size
            transition = net.transition(f"{process}_{number}")
            transition.take(f"{process}{stage}").put(f"{process}{following}")
            for place in shared:
                kind = random.choice(["take", "put", "put", "read", "unless", "reset", *[None] * 8])
                if kind:
                    getattr(transition, kind)(place)
                if kind == "reset" and random.random() < 0.5:
                    transition.put(place)
    return net.build()


def random_condition(random, net, depth):
    if depth:
        parts = [random_condition(random, net, random.randrange(depth)) for _ in range(3)]
        joined = random.choice([" and ", " and ", " or "]).join(parts[: random.randint(2, 3)])
        return f"{random.choice(['', '', '', 'not '])}({joined})"
    first, second = (random.choice(list(net.places)) for _ in range(2))
    symbol = random.choice(["<", "<=", "==", "==", "!=", ">=", ">", ">"])
    return random.choice(
        [
            *[f"{first} {symbol} {random.randrange(3)}"] * 4,
            f"{first} {symbol} {second}",
            f"2 * {first} + {second} * {random.randint(-3, 3)} - 1 {symbol} {random.randrange(4)}",
            f"0 < {first} <= -{second} + 2",
            f"enabled({random.choice(list(net.transitions))!r})",
            f"not enabled({random.choice(list(net.transitions))!r})",
            f"({first} > 0 if {second} > 0 else dead())",
        ]
    )


@cache
def case_of(seed):
    """`None` if the net has too many markings for brute force."""
    net = concurrent_net(seed) if seed % 2 else random_net(seed)
    if not petri.analyze(net, max_states=100, backend="python").complete:
        return None
    random = Random(seed)
    conditions = [random_condition(random, net, depth) for depth in (0, 1, 1, 2, 2, 3)]
    sums = [tuple(random.sample(list(net.places), size)) for size in (1, 2)]
    return Case(net, reachability_graph(net, limit=100), ["dead()", *conditions, *sums])


def value_in(case, marking, question):
    """The truth of a condition, or the sum of some places, in a marking of the brute force."""
    counts = dict(zip(case.net.places, map(len, marking), strict=True))
    if isinstance(question, tuple):
        return sum(counts[place] for place in question)
    enabled = {name for *_, name in case.graph.out_edges(marking, data="transition")}
    return eval(question, {"enabled": enabled.__contains__, "dead": lambda: not enabled}, counts)


def end_of(case, rule, labels):
    """Where a witness leads in the graph of the brute force."""
    marking = next(iter(case.graph))
    for label in labels:
        edges = case.graph.out_edges(marking, data="transition")
        (marking,) = {end for _, end, name in edges if name == rule.steps[label].transition}
    return marking

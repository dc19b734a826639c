"""Batches of a flow line run on code of their own, which must agree with the interpreter."""

import math
import os
import random

import numpy as np
import pytest

import petri
from petri.compiler.planning.flow_lines import flow_line
from petri.net.model import checked
from tests.support import net_of, sweep
from tests.support.job_shops import flow_shop, flow_shop_makespan, job_shop, makespan

ATTRIBUTES = {"k": "int", "w": "float", "ok": "bool"}
ROUNDS = int(os.environ.get("PETRI_TEST_ROUNDS", 12))


def random_line(seed):
    """Stages with machines, assembly, branches, release times and draws. Tokens may overtake."""
    rng = random.Random(seed)

    def tokens(count, is_late):
        times = [rng.choice([0, 0, 1, 2.5, 30]) * is_late for _ in range(count)]
        return [
            {
                "k": rng.randint(0, 3),
                "w": rng.choice([0, 0.5, 2]),
                "ok": rng.random() < 0.7,
                "at": at,
            }
            for at in times
        ]

    order = rng.choice(["strict", "strict", "fifo"])
    jobs = tokens(6, is_late=rng.random() < (0.6 if order == "strict" else 0.2))
    places = {"jobs": {"attributes": ATTRIBUTES, "order": order, "tokens": jobs}, "done": {}}
    transitions, measures, open_queues = {}, {}, ["jobs"]
    while open_queues and len(transitions) < 4:
        name = f"t{len(transitions)}"
        stage = transitions[name] = {"priority": rng.randint(0, 1), "put": []}
        stage["take"] = [{"from": open_queues.pop(0), "as": "job"}]
        times = ["job.w + job.k", "job.k * (start < 3)", "exponential(1 + job.w)", "u"]
        if open_queues and rng.random() < 0.4:
            stage["take"].append({"from": open_queues.pop(), "as": "other"})
            times.append("other.w")
        if rng.random() < 0.25:
            places[f"{name}_parts"] = {"tokens": rng.randint(4, 7)}
            stage["take"].append(f"{name}_parts")
        limit = rng.choice(["machine", "machine", "set-up", "set-up", "servers", "none"])
        if limit == "machine":
            places[f"{name}_machine"] = {"tokens": 1}
            stage["take"].append(f"{name}_machine")
            stage["put"].append(f"{name}_machine")
        elif limit == "set-up":
            places[f"{name}_machine"] = {"attributes": ATTRIBUTES, "tokens": tokens(1, True)}
            stage["take"].append({"from": f"{name}_machine", "as": "last"})
            stage["put"].append({"to": f"{name}_machine", "token": "job"})
            times += ["job.w + 2 * (last.k != job.k) + last.ok"] * 3
        elif limit == "servers":
            stage["servers"] = 1
        else:
            times = [0, 0, 1.5, 1.5, "job.w"]
        stage |= {"let": {"u": "uniform(0, 1) + job.k"}, "duration": rng.choice(times)}
        for branch in range(rng.choice([1, 1, 2])):
            open_queues.append(queue := f"{name}_out{branch}")
            first = tokens(rng.choice([0, 0, 0, 2]), is_late=rng.random() < 0.2)
            order = rng.choice(["fifo", "strict"])
            places[queue] = {"attributes": ATTRIBUTES, "order": order, "tokens": first}
            changed = {"k": "randint(0, 3)", "w": "duration / 2", "ok": "not job.ok"}
            when = rng.choice([None, None, None, "job.ok", "bernoulli(0.8)"])
            stage["put"].append({"to": queue, "token": rng.choice(["job", changed]), "when": when})
        if rng.random() < 0.3:
            stage["put"].append({"to": "done", "when": "job.k > 0"})
        value = rng.choice(["end - job.w", "start", "duration + uniform(0, 1)"])
        figures = [{"sum": value}, {"mean": value}, {"max": value}, {"quantile": 0.5, "of": value}]
        measures[name] = {"transition": name, "when": rng.choice([None, "job.k > 1"])}
        measures[name] |= rng.choice(figures)
    listed = rng.sample(list(transitions.items()), len(transitions))
    return petri.Net(places=places, transitions=dict(listed), measures=measures)


def random_bookings(seed):
    """Turns that pick tokens of two tables by key. Some orders stall, and some nets break the rules
    of a table, with two tokens of one key or a key far out."""
    rng = random.Random(seed)
    is_unruly = rng.random() < 0.3
    times = [0, 0, 0, 1.5, 9]

    def table(keys):
        tokens = [{"k": k, "w": rng.choice([0, 0.5, 2]), "at": rng.choice(times)} for k in keys]
        order = rng.choice(["fifo", "lifo", {"by": "w"}])
        return {"attributes": {"k": "int", "w": "float"}, "tokens": tokens, "order": order}

    turns = [{"k": rng.randint(0, 3), "w": rng.choice([0, 1]), "at": at} for at in [*times, 0]]
    extra = rng.choice([[0], [-1], [10**6]]) if is_unruly else []
    places = {
        "jobs": {"attributes": {"k": "int", "w": "float"}, "order": "strict", "tokens": turns},
        "parts": table(rng.sample(range(4), 4) + extra),
        "tools": table(rng.sample(range(5), rng.choice([4, 5, 5]))),
        "made": {"attributes": {"w": "float"}},
        "done": {},
    }
    take = [{"from": "jobs", "as": "job"}, {"from": "parts", "as": "part"}]
    take.append({"from": "tools", "as": "tool"})
    guard = ["part.k == job.k", rng.choice(["route[part.k] == tool.k", "tool.k == job.k"])]
    put = [
        {"to": "parts", "token": {"k": "part.k", "w": "part.w + tool.w"}},
        {"to": "tools", "token": {"k": "tool.k", "w": "end"}},
        {"to": "made", "token": {"w": "part.w"}, "when": rng.choice([None, "tool.w > 0"])},
    ]
    put[0]["when"] = rng.choice([None, None, "part.w < 2"])
    if rng.random() < 0.5:
        take.append({"from": "tools", "as": "spare"})
        guard.append(f"spare.k == {rng.choice(['(tool.k + 1) % 5', '4'])}")
        key = rng.choice(["spare.k", "spare.k", "job.k" if is_unruly else "spare.k"])
        put.append({"to": "tools", "token": {"k": key, "w": "tool.w"}})
    if rng.random() < 0.4:
        guard.insert(rng.randint(1, len(guard)), "part.w < 3 + 9 * job.w")
    rng.shuffle(take)
    book = {"take": take, "guard": " and ".join(guard), "put": put}
    book["duration"] = rng.choice([0, "part.w + job.w", "exponential(1)"])
    book["servers"] = rng.choice([None, None, 1])
    ship = {"take": {"from": "made", "as": "part"}, "duration": "part.w", "put": "done"}
    return petri.Net(
        parameters={"route": [rng.randint(0, 4) for _ in range(4)]},
        places=places,
        transitions={"book": book, "ship": ship},
        measures={"m": {"transition": "book", "sum": "end * part.w + tool.w"}},
    )


def records(compiled, orders, **limits):
    batch = compiled.evaluate({"jobs": orders}, seed=range(len(orders)), **limits)
    rows = batch.records()
    return [{k: None if v is not None and v != v else v for k, v in row.items()} for row in rows]


def uses_the_line(compiled):
    return "def check_limits" in compiled._backends.program("native", "evaluate", True).source


@pytest.mark.parametrize("random_net", [random_line, random_bookings])
@pytest.mark.parametrize("seed", sweep(range(ROUNDS)))
def test_random_lines_agree_with_the_interpreter(seed, random_net):
    net = random_net(seed)
    assert flow_line(checked(net))
    orders = np.random.default_rng(seed).random((25, 6)).argsort()
    expected = records(petri.CompiledNet(net, "interpreter"), orders)
    assert records(petri.CompiledNet(net, "native"), orders) == expected


def test_a_job_shop_stays_on_the_line():
    rng = np.random.default_rng(1)
    route, work = rng.random((4, 3)).argsort().tolist(), rng.integers(1, 9, (4, 3)).tolist()
    compiled = petri.CompiledNet(job_shop(route, work), "native")
    orders = rng.random((30, 12)).argsort()
    makespans = compiled.evaluate({"turns": orders}).end_time.tolist()
    assert makespans == [makespan(route, work, order % 4) for order in orders]
    assert uses_the_line(compiled)


@pytest.mark.wide
def test_a_flow_shop_gives_the_textbook_makespan_and_leaves_limits_to_the_general_code():
    work = np.random.default_rng(1).integers(0, 9, (6, 2)).tolist()
    net, orders = flow_shop(work), np.random.default_rng(2).random((30, 6)).argsort()
    compiled = petri.CompiledNet(net, "native")
    makespans = compiled.evaluate({"jobs": orders}, until=1000).end_time.tolist()
    assert makespans == [flow_shop_makespan(work, order) for order in orders]
    assert uses_the_line(compiled)
    for limits in ({"until": math.floor(np.median(makespans))}, {"max_firings": 12}):
        compiled = petri.CompiledNet(net, "native")
        expected = records(petri.CompiledNet(net, "interpreter"), orders, **limits)
        assert records(compiled, orders, **limits) == expected
        assert not uses_the_line(compiled)


LINE = """
    places: {a: {tokens: 3}, b: {}, m: {tokens: 1}, c: {}}
    transitions:
      first: {take: [a, m], duration: 1, put: [b, m]}
      second: {take: b, duration: 2, put: c}
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("m: {tokens: 1}", "m: {tokens: 2}"),
        ("take: b,", "take: [b, m],"),
        ("take: b,", "take: b, read: c,"),
        ("take: b,", "take: {from: b, count: 2},"),
        ("take: b,", "take: b, servers: 2,"),
        ("take: b,", "take: b, guard: count(a) > 0,"),
        ("duration: 2", "duration: count(a)"),
        ("duration: 2", "delay: 2"),
        ("put: c", "put: a"),
        ("put: c", "put: b"),
        ("take: [a, m]", "take: m"),
        ("b: {}", "b: {capacity: 1}"),
        ("b: {}", "b: {order: lifo}"),
    ],
)
def test_a_net_in_which_tokens_compete_or_circle_is_no_flow_line(old, new):
    (loop,) = flow_line(checked(net_of(LINE)))
    assert [stage.transition.name for stage in loop] == ["first", "second"]
    assert flow_line(checked(net_of(LINE.replace(old, new)))) is None


BOOKING = """
    places:
      turns: {attributes: {k: int}, order: strict, tokens: [{k: 0}, {k: 1}]}
      tools: {attributes: {k: int, w: float}, tokens: [{k: 0, w: 0}, {k: 1, w: 1}]}
    transitions:
      use:
        take: [{from: turns, as: turn}, {from: tools, as: tool}]
        guard: tool.k == turn.k
        put: {to: tools, token: tool}
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("order: strict", "order: fifo"),
        ("tool.k == turn.k", "tool.k >= turn.k"),
        ("tool.k == turn.k", "tool.w == turn.k"),
        ("tool.k == turn.k", "tool.w > 0 and tool.k == turn.k"),
        ("tool.k == turn.k", "tool.k == turn.k or turn.k > 0"),
        ("as: tool}]", "as: tool}, tools]"),
        ("token: tool}", "token: tool}\n      scrap: {take: tools}"),
    ],
)
def test_a_guard_that_leaves_a_choice_makes_no_table(old, new):
    ((stage,),) = flow_line(checked(net_of(BOOKING)))
    assert stage.tables == {"tools": "k"}
    assert flow_line(checked(net_of(BOOKING.replace(old, new)))) is None

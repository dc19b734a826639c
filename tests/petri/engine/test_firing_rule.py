"""The firing rule on every back end. Each expected value is worked out from the rule by hand."""

import pytest

import petri
from tests.support import TWO_MACHINES, fired, net_of


def run(text, backend, **limits):
    return petri.simulate(net_of(text), backend=backend, trace=True, **limits)


def test_two_machines(backend):
    result = petri.simulate(petri.load_net(TWO_MACHINES), backend=backend, trace=True)
    assert (result.end_time, result.firings, result.stopped) == (17, 2, "dead")
    assert result.measures == {"energy": 42}
    assert result.marking == {"waiting": 0, "machine": 2, "operator": 1, "done": 2}
    assert result.tokens("done") == [{"id": 1, "finished": 5}, {"id": 2, "finished": 17}]
    assert result.trace[1] == petri.Firing(
        "process", 10, 17, {"job": {"id": 2, "kind": 1, "work": 3}, "m": {"kind": 0}}, {"change": 4}
    )
    assert result.backend == backend


@pytest.mark.parametrize(
    ("limits", "end", "firings", "stopped", "waiting", "done"),
    [
        ({"until": 0}, 0, 1, "until", 1, 0),
        ({"until": 5}, 5, 1, "until", 1, 1),
        ({"until": 9.5}, 9.5, 1, "until", 1, 1),
        ({"until": 10}, 10, 2, "until", 0, 1),
        ({"until": 17}, 17, 2, "dead", 0, 2),
        ({"until": 99}, 17, 2, "dead", 0, 2),
        ({"max_firings": 0}, 0, 0, "max_firings", 2, 0),
        ({"max_firings": 2}, 10, 2, "max_firings", 0, 1),
        ({"max_firings": 3}, 17, 2, "dead", 0, 2),
    ],
)
def test_limits(backend, limits, end, firings, stopped, waiting, done):
    result = petri.simulate(petri.load_net(TWO_MACHINES), backend=backend, **limits)
    assert (result.end_time, result.firings, result.stopped) == (end, firings, stopped)
    assert (result.marking["waiting"], result.marking["done"]) == (waiting, done)


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("fifo", [(0, 2), (2, 3), (4, 4), (6, 1)]),
        ("lifo", [(0, 3), (2, 4), (4, 1), (6, 2)]),
        ("{by: rank}", [(0, 3), (2, 4), (4, 1), (6, 2)]),
        ("strict", [(3, 1), (5, 2), (7, 3), (9, 4)]),
    ],
)
def test_orders(backend, order, expected):
    text = f"""
        places:
          jobs:
            attributes: {{id: int, rank: float}}
            order: {order}
            tokens:
              - {{id: 1, rank: -9, at: 3}}
              - {{id: 2, rank: 5}}
              - {{id: 3, rank: -1.5}}
              - {{id: 4, rank: 2, at: 1}}
          server: {{tokens: 1}}
        transitions:
          serve: {{take: [{{from: jobs, as: job}}, server], duration: 2, put: server}}
    """
    assert [firing[1:] for firing in fired(run(text, backend), "job.id")] == expected


def test_priority_then_declaration_then_delivery_in_scheduling_order(backend):
    text = """
        places:
          go: {tokens: 1}
          also: {tokens: 1}
          out: {attributes: {who: str}, tokens: [{who: initial, at: 2}]}
        transitions:
          low: {take: go, priority: -1}
          second: {take: also, duration: 2, put: {to: out, token: {who: "'second'"}}}
          loser: {take: also}
          first: {take: go, priority: 3, duration: 2, put: {to: out, token: {who: "'first'"}}}
    """
    result = run(text, backend)
    assert fired(result) == [("first", 0), ("second", 0)]
    assert [token["who"] for token in result.tokens("out")] == ["initial", "first", "second"]


def test_arcs_are_tried_in_order_and_share_no_token(backend):
    text = """
        places:
          p: {attributes: {v: int}, tokens: [{v: 5}, {v: 1}, {v: 5}, {v: 4}, {v: 2}, {v: 3}]}
        transitions:
          t:
            take: [{from: p, count: 1}, {from: p, as: a}]
            read: {from: p, as: b}
            guard: a.v + b.v == 6
            let: {pair: 10 * a.v + b.v}
    """
    result = run(text, backend)
    assert fired(result, "pair") == [("t", 0, 15), ("t", 0, 42)]
    assert result.tokens("p") == [{"v": 2}, {"v": 3}]


def test_a_guard_cannot_reach_past_the_front_of_a_strict_place(backend):
    text = """
        places: {p: {attributes: {v: int}, order: strict, tokens: [{v: 0}, {v: 1}]}}
        transitions: {t: {take: {from: p, as: x}, guard: x.v == 1}}
    """
    assert run(text, backend).firings == 0


def test_later_arrivals_stand_behind_late_tokens_of_a_strict_place(backend):
    text = """
        places:
          go: {tokens: 1}
          line: {attributes: {v: int}, order: strict, tokens: [{v: 1, at: 5}]}
        transitions:
          add: {take: go, put: {to: line, token: {v: 2}}}
          pair: {take: [{from: line, as: a}, {from: line, as: b}], let: {v: 10 * a.v + b.v}}
    """
    assert run(text, backend).trace[-1][1:] == (5, 5, {"a": {"v": 1}, "b": {"v": 2}}, {"v": 12})
    assert run(text, backend, until=1).tokens("line") == [{"v": 1, "at": 5}, {"v": 2}]


def test_inhibitors_count_only_available_and_matching_tokens(backend):
    text = """
        places:
          jobs: {attributes: {id: int}, tokens: [{id: 1}, {id: 2}, {id: 3, at: 9}]}
          locks: {attributes: {id: int}, tokens: [{id: 1}, {id: 1}, {id: 2}, {id: 2, at: 1}]}
          key: {tokens: [{at: 4}]}
          stop: {tokens: [{at: 8}]}
        transitions:
          work:
            take: {from: jobs, as: job}
            unless: [stop, {from: locks, as: lock, where: lock.id == job.id, count: 2}]
          unlock: {take: [key, locks]}
    """
    assert fired(run(text, backend), "job.id") == [
        ("work", 0, 2),
        ("unlock", 4, None),
        ("work", 4, 1),
    ]


def test_reset_removes_available_tokens_and_makes_room(backend):
    text = """
        places:
          go: {tokens: 1}
          p: {attributes: {v: int}, capacity: 3, tokens: [{v: 1}, {v: 2, at: 7}, {v: 3}]}
        transitions:
          wipe: {take: go, reset: p, put: {to: p, token: {v: 9}, count: 2}}
    """
    assert [token["v"] for token in run(text, backend).tokens("p")] == [9, 9, 2]


def test_capacity_counts_what_running_firings_will_put(backend):
    text = """
        parameters: {size: 2}
        places: {raw: {tokens: 4}, buffer: {capacity: size}, server: {tokens: 1}}
        transitions:
          make: {take: raw, duration: 3, put: buffer}
          use: {take: [buffer, server], duration: 10, put: server}
    """
    starts = [start for name, start in fired(run(text, backend)) if name == "make"]
    assert starts == [0, 0, 3, 13]


def test_conditional_and_counted_puts_and_measures(backend):
    text = """
        places:
          lots: {attributes: {n: int}, tokens: [{n: 3}, {n: 0}, {n: 2}]}
          items: {attributes: {share: float}}
          empty: {}
          never: {}
        transitions:
          split:
            take: {from: lots, as: lot}
            duration: lot.n
            put:
              - {to: items, token: {share: 6 / lot.n}, count: lot.n}
              - {to: empty, when: lot.n == 0}
          idle: {take: never}
        measures:
          total: {transition: split, sum: lot.n}
          usual: {transition: split, mean: end - start + 1}
          least: {transition: split, min: duration}
          most: {transition: split, max: lot.n > 2}
          no_sum: {transition: idle, sum: 1}
          no_mean: {transition: idle, mean: 1}
          no_max: {transition: idle, max: 1}
    """
    result = run(text, backend)
    assert [token["share"] for token in result.tokens("items")] == [3, 3, 2, 2, 2]
    assert result.marking["empty"] == 1
    assert list(result.measures.values()) == [5, 8 / 3, 0, 1, 0, None, None]


def test_only_a_due_token_moves_the_clock(backend):
    text = "{places: {p: {tokens: 1}}, transitions: {sink: {take: p, duration: 5}}}"
    result = run(text, backend)
    assert (result.end_time, result.trace[0].end) == (0, 5)


def guarded(tokens, order="fifo"):
    net = petri.NetBuilder()
    place = net.place("p", attributes={"v": int}, tokens=tokens, order=order)
    net.transition("t").take(place, "x").guard("100 // x.v == 1")
    return net.build()


@pytest.mark.wide
def test_only_the_last_of_100_000_tokens_passes_the_guard(backend):
    net = guarded([{"v": 1}] * 99_999 + [{"v": 99}])
    assert fired(petri.simulate(net, backend=backend, trace=True), "x.v") == [("t", 0, 99)]


def test_the_only_token_that_passes_arrives_later(backend):
    net = guarded([{"v": 1}, {"v": 99, "at": 7}, {"v": 2, "at": 3}])
    assert fired(petri.simulate(net, backend=backend, trace=True), "x.v") == [("t", 7, 99)]


def test_a_sorted_place_offers_no_token_before_its_time(backend):
    net = guarded([{"v": 60, "at": 5}, {"v": 90}, {"v": 70, "at": 2}], order={"by": "v"})
    trace = fired(petri.simulate(net, backend=backend, trace=True), "x.v")
    assert trace == [("t", 0, 90), ("t", 2, 70), ("t", 5, 60)]


def test_an_error_in_a_guard_is_reported_as_itself(backend):
    seen = []
    with pytest.raises(petri.RunError) as error:
        net = guarded([{"v": 99}, {"v": 0, "at": 4}])
        petri.simulate(net, backend=backend, trace=seen.append)
    assert str(error.value) == (
        "transition 't', guard: division by zero, in '100 // x.v == 1' at time 4, with x = {v: 0}."
    )
    assert [firing.tokens for firing in seen] == [{"x": {"v": 99}}]


def test_an_error_that_the_rule_never_reaches_is_not_raised(backend):
    net = guarded([{"v": 99}, {"v": 0}])
    assert petri.simulate(net, backend=backend, max_firings=1).firings == 1


def test_an_index_hides_no_error_that_comes_before_its_equality(backend):
    text = """
        places:
          left: {attributes: {id: int}, tokens: [{id: 1}]}
          right: {attributes: {id: int, n: int}, tokens: [{id: 2, n: 0}, {id: 1, n: 1}]}
        transitions:
          t:
            take: [{from: left, as: a}, {from: right, as: b}]
            guard: 1 / b.n > 0 and a.id == b.id
    """
    with pytest.raises(petri.RunError, match=r"division by zero.*b = \{id: 2, n: 0\}"):
        run(text, backend)


def test_an_index_hides_no_error_in_its_own_key(backend):
    text = """
        places:
          left: {attributes: {id: int}, tokens: [{id: 1}]}
          right: {attributes: {n: int, ok: bool}, tokens: [{n: 0, ok: false}]}
        transitions:
          t:
            take: [{from: left, as: a}, {from: right, as: b}]
            guard: a.id == 6 // b.n and b.ok
    """
    with pytest.raises(petri.RunError, match="guard: division by zero"):
        run(text, backend)


def test_a_token_that_breaks_an_inhibitor_is_noticed_as_it_arrives(backend):
    text = """
        places:
          jobs: {attributes: {n: int}, tokens: [{n: 6}]}
          locks: {attributes: {n: int}, order: lifo, tokens: [{n: 1}, {n: 0, at: 2}]}
        transitions:
          t: {take: {from: jobs, as: job}, unless: {from: locks, as: x, where: job.n / x.n > 1}}
    """
    with pytest.raises(petri.RunError, match=r"unless 1, where: division by zero.* at time 2, "):
        run(text, backend)


def test_a_token_can_be_reset_to_make_room_only_once_it_has_arrived(backend):
    text = """
        places: {go: {tokens: 1}, p: {capacity: 1, tokens: [{at: 3}]}}
        transitions: {t: {take: go, reset: p, put: p}}
    """
    assert fired(run(text, backend)) == [("t", 3)]


@pytest.mark.wide
@pytest.mark.parametrize(
    ("guard", "pairs"),
    [
        ("a.ok == b.ok", [(0, 1), (1, 0)]),
        ("a.id % 2 == b.id", [(0, 0), (1, 1)]),
        ("a.x * 0 == b.x * 0", [(1, 0)]),  # inf * 0 is NaN, which equals nothing
    ],
)
def test_keys_of_every_type(backend, guard, pairs):
    text = f"""
        places:
          left:
            attributes: &shape {{id: int, ok: bool, x: float}}
            tokens: [{{id: 0, ok: true, x: .inf}}, {{id: 1, ok: false, x: -1}}]
          right:
            attributes: *shape
            tokens: [{{id: 0, ok: false, x: 1}}, {{id: 1, ok: true, x: .inf}}]
        transitions:
          t: {{take: [{{from: left, as: a}}, {{from: right, as: b}}], guard: {guard}}}
    """
    assert [(f.tokens["a"]["id"], f.tokens["b"]["id"]) for f in run(text, backend).trace] == pairs


def test_any_text_may_name_things(backend):
    nasty = ["a'\"\\\n#", "run", "memory", "入库", "1", "SIZE"]
    net = petri.NetBuilder(nasty[0])
    net.parameter("now", nasty[0])
    net.parameter("memory", 2)
    for position, name in enumerate(nasty[:3]):
        net.place(name, attributes={"due": str}, tokens=[{"due": nasty[0]}] * (position == 0))
    net.place(nasty[3], tokens=1)
    step = net.transition(nasty[0]).take(nasty[0], "token").take(nasty[3], "élan")
    step.guard(f"token.due == now == {nasty[0]!r}").let(firings="memory", größe="firings + 1")
    step.duration("größe").put("run", "token")
    net.transition(nasty[4]).take("run", "event").put("memory", "event")
    net.measure(nasty[5], step, sum="firings")
    result = petri.simulate(net.build(), backend=backend)
    assert (result.end_time, result.measures) == (3, {"SIZE": 2})
    assert result.tokens("memory") == [{"due": nasty[0]}]

"""Verdicts on small nets whose answers are known."""

import math
from math import comb

import networkx as nx
import pytest

import petri
from asrs_models import Request, crane_net
from petri.analysis import analyze, invariants
from petri.analysis.exploring import search
from tests.support import LOCKS, net_of, run_python

# Each round doubles the tokens, and no marking covers an earlier one in a way that proves it.
DOUBLER = """
    places: {a: {tokens: 1}, b: {}, there: {tokens: 1}, back: {}}
    transitions:
      double: {take: a, read: there, put: [b, b]}
      turn: {take: there, unless: a, put: back}
      return: {take: b, read: back, put: a}
      turn again: {take: back, unless: b, put: there}
"""


@pytest.fixture(params=["python", "native"])
def explorer(request):
    return request.param


def ring(places, tokens):
    net = petri.NetBuilder()
    for number in range(places):
        net.place(f"p{number}", tokens=tokens * (number == 0))
        net.transition(f"t{number}").take(f"p{number}").put(f"p{(number + 1) % places}")
    return net.build()


def names(witness):
    return [step.transition for step in witness.steps]


def test_a_deadlock_comes_with_a_shortest_sequence_that_replays(explorer):
    found = analyze(net_of(LOCKS), backend=explorer)
    assert (found.states, found.edges, found.deadlock, found.live) == (4, 6, True, False)
    witness = found.witnesses["deadlock"]
    assert sorted(names(witness)) == ["lock a", "lock b"]
    assert witness.marking == {"has a": 1, "has b": 1}
    simulation = witness.replay()
    assert (simulation.time, simulation.step(), witness.obstacle) == (2, None, None)


@pytest.mark.parametrize(("places", "tokens"), [(200, 2), (3, 300), (70, 1)])
def test_wide_markings_and_counts_that_outgrow_their_fields(places, tokens):
    found = analyze(ring(places, tokens), backend="native")
    assert found.states == comb(places + tokens - 1, tokens)
    assert found.edges == places * comb(places + tokens - 2, tokens - 1)
    assert set(found.bounds.values()) == {tokens}
    assert (found.live, found.reversible, found.deadlock) == (True, True, False)


def test_huge_counts_are_exact(explorer):
    net = net_of("""
        places: {a: {tokens: 1000}, b: {}}
        transitions: {t: {take: a, put: {to: b, count: 1000000000000}}}
    """)
    found = analyze(net, backend=explorer)
    assert (found.states, found.max_tokens_in_place) == (1001, 10**15)
    assert len(found.reach("b - a == 2 * 10**12 - 998").witness.steps) == 2
    with pytest.raises(petri.RunError, match="overflow"):
        found.reach("b * b < 0")


def test_counts_never_wrap_around():
    net = net_of("{places: {a: {}}, transitions: {t: {put: {to: a, count: 1000000000000}}}}")
    found = analyze(net, max_states=10**7, backend="native")
    assert (found.stopped, found.states) == ("tokens", 2**61 // 10**12 + 2)


@pytest.mark.parametrize("text", ["places: {}", "places: {a: {tokens: 2}}"])
def test_a_net_without_transitions(text, explorer):
    found = analyze(net_of(text), backend=explorer)
    assert (found.states, found.edges, found.deadlock, found.reversible) == (1, 0, True, True)
    assert found.witnesses["deadlock"].steps == ()


def test_an_infinite_net_gets_a_loop_and_the_bounds_of_its_other_places(explorer):
    net = net_of("""
        places: {start: {tokens: 1}, maker: {}, made: {}, shelf: {capacity: 3}, never: {}}
        transitions:
          begin: {take: start, put: maker}
          make: {take: maker, put: [maker, made]}
          shelve: {take: made, put: shelf}
          idle: {take: never}
    """)
    found = analyze(net, backend=explorer)
    assert (found.complete, found.stopped, found.bounded) == (False, "infinite", False)
    assert found.bounds == {"start": 1, "maker": 1, "made": math.inf, "shelf": 3, "never": 0}
    assert (found.dead_transitions, found.live, found.deadlock) == (("idle",), False, False)
    witness = found.witnesses["bounded"]
    assert (names(witness), witness.loop_from) == (["begin", "make"], 1)


@pytest.mark.parametrize(
    "brake",
    [
        "{}}, transitions: {t: {put: a, unless: {from: a, count: 5000}}",
        "{capacity: 5000}}, transitions: {t: {put: a}",
    ],
)
def test_growth_that_ends_is_not_called_unbounded(brake, explorer, search_alone):
    net = net_of(f"{{places: {{a: {brake}}}}}")
    assert analyze(net, max_states=2000, backend=explorer).bounded is None
    assert analyze(net, backend=explorer).bounds == {"a": 5000}


def rings_beside_a_long_loop(capacity):
    """The loop gains a token in 30 firings, by when the rings have billions of markings."""
    net = petri.NetBuilder()
    net.place("pile", capacity=capacity)
    for name in "abcdefghijklmnop":
        for n in range(30):
            net.place(f"{name}{n}", tokens=int(n == 0))
            step = net.transition(f"{name}{n} on").take(f"{name}{n}").put(f"{name}{(n + 1) % 30}")
        if name > "h":
            step.put("pile")
    return net.build()


@pytest.mark.wide
def test_growth_is_found_far_beyond_the_states_explored(search_alone):
    found = analyze(rings_beside_a_long_loop(None), backend="native")
    assert (found.stopped, found.bounds["pile"]) == ("infinite", math.inf)
    assert found.states <= 64_000
    witness = found.witnesses["bounded"]
    simulation = witness.replay()
    before = simulation.marking
    for step in witness.steps[witness.loop_from :]:
        simulation.fire(step.transition)
    assert simulation.marking == before | {"pile": before["pile"] + 1}
    limited = analyze(rings_beside_a_long_loop(1000), max_states=64_000, backend="native")
    assert limited.bounded is None


@pytest.mark.parametrize("attributes", ["{}", "{n: int}"])
def test_a_place_that_only_counts_does_not_hide_the_verdicts(attributes, search_alone):
    text = """
        places: {idle: {tokens: 2}, busy: {}, done: {attributes: ATTRIBUTES}}
        transitions:
          begin: {take: idle, put: busy, unless: UNLESS}
          finish: {take: busy, put: [idle, {to: done, token: TOKEN}]}
    """.replace("ATTRIBUTES", attributes).replace("TOKEN", attributes.replace("int", "1"))
    found = analyze(net_of(text.replace("UNLESS", "[]")), max_states=100)
    assert (found.complete, found.deadlock, found.live) == (False, False, True)
    assert found.bounds == {"idle": 2, "busy": 2, "done": math.inf}
    # Once a transition looks at the place, a deadlock lies beyond the limit.
    watched = net_of(text.replace("UNLESS", "{from: done, count: 500}"))
    assert analyze(watched, max_states=100).deadlock is None


def test_places_that_never_change_still_count_and_decide(explorer):
    net = net_of("""
        places: {table: {tokens: 7}, a: {tokens: 2}, b: {}}
        transitions:
          go: {take: [a, table], put: [b, table]}
          greedy: {take: b, read: {from: table, count: 8}}
          shy: {take: b, unless: table}
    """)
    found = analyze(net, backend=explorer)
    assert (found.states, found.dead_transitions) == (3, ("greedy", "shy"))
    assert (found.max_tokens_in_place, found.max_tokens_per_marking) == (7, 9)
    assert (found.bounds, found.stable_marking) == ({"table": 7, "a": 2, "b": 2}, True)
    assert found.witnesses["deadlock"].marking == {"table": 7, "b": 2}


def test_a_source_that_numbers_its_jobs_is_unbounded_unless_the_number_stops_it():
    text = """
        parameters: {table: [1, 2, 3]}
        places: {source: {attributes: {n: int}, tokens: [{n: 0}]}, jobs: {attributes: {n: int}}}
        transitions:
          arrive:
            take: {from: source, as: s}
            guard: GUARD
            put: [{to: source, token: {n: s.n + 1}}, {to: jobs, token: {n: "JOB"}}]
    """

    def bounded(guard, job):
        net = net_of(text.replace("GUARD", guard).replace("JOB", job))
        return analyze(net, max_states=3).bounded

    assert bounded("true", "s.n") is False
    assert bounded("s.n < 100", "s.n") is bounded("true", "table[s.n]") is None


def test_a_source_rules_out_deadlock_in_an_infinite_net(search_alone):
    text = "{places: {s: {tokens: 1}, a: {}}, transitions: {t: {take: s, put: [s, a]}STOP}}"
    assert analyze(net_of(text.replace("STOP", "")), max_states=1).deadlock is False
    assert analyze(net_of(text.replace("STOP", ", u: {take: s}")), max_states=1).deadlock is None


def test_memory_limits_a_search_that_finds_no_end(explorer, monkeypatch, search_alone):
    monkeypatch.setattr(search, "DEFAULT_BYTES", 10**6)
    monkeypatch.setattr(search, "DEFAULT_BYTES_IN_PYTHON", 10**6)
    found = analyze(net_of(DOUBLER), backend=explorer)
    assert (found.complete, found.stopped, found.bounded) == (False, "memory", None)
    assert (found.deadlock, found.live, found.max_tokens_in_place) == (None, None, None)
    assert (found.quasi_live, found.one_safe) == (True, False)


def test_progress_is_reported_and_can_end_the_search(explorer):
    seen = []

    def progress(states, edges):
        seen.append(states)
        if states > 20_000:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analyze(net_of(DOUBLER), backend=explorer, progress=progress)
    assert len(seen) > 2 and seen == sorted(seen)


def test_a_small_net_does_not_load_the_compiler_and_a_large_one_does():
    assert run_python("""
        import sys
        from petri.analysis import analyze
        from petri.analysis.exploring import search
        from tests.petri.analysis.test_analysis import ring
        search._BEFORE_LOADING = search._BEFORE_COMPILING = 60
        print(analyze(ring(5, 3)).backend, "numba" in sys.modules)
        search._BEFORE_LOADING = search._BEFORE_COMPILING = 0.01
        found = analyze(ring(10, 10))
        print(found.backend, found.states)
    """).split() == ["python", "False", "native", str(comb(19, 10))]


@pytest.mark.parametrize(
    "arguments", [{"max_states": 0}, {"max_states": 2.5}, {"backend": "fast"}, {"progress": True}]
)
def test_wrong_arguments(arguments):
    with pytest.raises(petri.InputError):
        analyze(net_of(LOCKS), **arguments)


def test_the_graph_for_networkx(monkeypatch):
    graph = analyze(ring(3, 1)).graph()
    assert nx.is_isomorphic(graph, nx.cycle_graph(3, nx.MultiDiGraph))
    assert graph.nodes[0] == {"marking": {"p0": 1}, "tokens": {}, "expanded": True}
    assert graph.edges[0, 1, 0] == {"transition": "t0", "tokens": {}}
    monkeypatch.setattr("petri.analysis.labelled_graph.MOST_EDGES_IN_NETWORKX", 2)
    with pytest.raises(petri.InputError, match="3 edges would fill memory"):
        analyze(ring(3, 1)).graph()


def test_the_crane_is_conserved_and_ends_only_when_all_tasks_are_closed():
    requests = [
        Request(type=kind, id=str(n), rack=rack, column=n, tier=n, depth=1)
        for rack, kind in enumerate(("storage", "retrieval"), start=1)
        for n in (1, 2, 3)
    ]
    net = crane_net(requests, [(str(n), str(n)) for n in (1, 2, 3)])
    assert "Crane + Using_Crane = 1" in map(str, invariants(net).places)

    found = analyze(net)
    # The crane is free and any tasks are closed, or it holds one and any of the other two are.
    assert (found.complete, found.states, found.edges) == (True, 2**3 + 3 * 2**2, 2 * 3 * 2**2)
    answer = found.always("not dead() or Closed_task == 3")
    assert (answer.holds, answer.carries_over) == (True, True)
    assert found.witnesses["deadlock"].replay().time == petri.simulate(net).end_time
    assert any("'end' of place 'Closed_task'" in note for note in found.notes)

    out_of_turn = found.reach("count(Closed_task, storage == '2') == 1").witness
    assert "place order" in out_of_turn.obstacle
    with pytest.raises(petri.RunError, match="firing 1, T1"):
        out_of_turn.replay()
    with pytest.raises(petri.BackendError, match="plain nets only"):
        analyze(net, backend="native")


def test_equal_tokens_make_one_binding_and_a_count_takes_any():
    net = net_of("""
        places: {a: {attributes: {v: int}, tokens: [{v: 1}, {v: 1}, {v: 2}, {v: 3}]}}
        transitions: {one: {take: {from: a, as: x}}, two: {take: {from: a, count: 2}}}
    """)
    first = [name for *_, name in analyze(net).graph().out_edges(0, data="transition")]
    assert first == ["one"] * 3 + ["two"] * 4  # 1, 2, 3, and 11, 12, 13, 23


def test_priorities_are_left_out():
    net = net_of("""
        places: {a: {tokens: 1}}
        transitions: {high: {take: a, priority: 1}, low: {take: a}}
    """)
    assert analyze(net).edges == 2


INSPECTION = """
    places: {new: {tokens: 2}, made: {attributes: {size: TYPE}}, good: {}, bad: {}}
    transitions:
      make: {take: new, duration: exponential(1), put: {to: made, token: {size: "SIZE"}}}
      check:
        take: {from: made, as: part}
        let: {ok: "OK"}
        put: [{to: good, when: ok}, {to: bad, when: not ok}]
"""


def inspection(size, ok, kind="float"):
    return net_of(INSPECTION.replace("TYPE", kind).replace("SIZE", size).replace("OK", ok))


@pytest.mark.parametrize(
    ("size", "ok", "good", "bad"),
    [
        ("end", "bernoulli(0.9)", 2, 2),
        ("normal(0, 1)", "bernoulli(1)", 2, 0),
        ("randint(1, 1000000)", "bernoulli(0.5) and bernoulli(0)", 0, 2),
        ("randint(1, 3)", "part.size < 3", 2, 2),
        ("randint(1, 3)", "part.size > 3", 0, 2),
        ("choice([1, 5], [1, 0])", "part.size == 1", 2, 0),
        ("choice([1, 5])", "part.size == 1", 2, 2),
        ("binomial(3, 0.5)", "part.size == 3", 2, 2),
        ("binomial(3, 0.5)", "0 <= part.size <= 3", 2, 0),
        ("binomial(3, 0)", "part.size == 0", 2, 0),
        ("binomial(3, 1)", "part.size == 3", 2, 0),
        ("poisson(3)", "binomial(200, 0.5) == 0", 2, 2),
    ],
)
def test_each_outcome_of_a_deciding_draw_is_followed(size, ok, good, bad):
    found = analyze(inspection(size, ok))
    assert (found.bounds["good"], found.bounds["bad"]) == (good, bad)
    assert found.always("new + made + good + bad == 2").holds
    assert found.reach(f"bad == {bad}").witness.replay().marking["bad"] == bad


@pytest.mark.parametrize("other_place", ["{}", "{attributes: {k: int}, tokens: [{k: 1}]}"])
@pytest.mark.parametrize(
    ("closed", "count", "is_blocked"), [("true", 3, True), ("true", 4, False), ("false", 1, False)]
)
def test_an_inhibitor_counts_tokens_whose_attributes_are_left_out(
    other_place, closed, count, is_blocked
):
    net = net_of(f"""
        parameters: {{closed: {closed}}}
        places:
          log: {{attributes: {{t: float}}, tokens: [{{t: 0}}, {{t: 0}}, {{t: 0}}]}}
          ready: {{tokens: 1}}
          other: {other_place}
        transitions:
          go:
            take: ready
            unless: {{from: log, as: entry, where: closed, count: {count}}}
            put: {{to: log, token: {{t: end}}}}
    """)
    firings = 0 if is_blocked else 1
    assert analyze(net).edges == petri.simulate(net).firings == firings


def test_a_witness_that_needs_too_much_luck_says_so():
    witness = analyze(inspection("1", "bernoulli(1e-12)")).reach("good == 1").witness
    assert "a draw fell otherwise" in witness.obstacle


@pytest.mark.parametrize(
    ("size", "ok", "message"),
    [
        ("end", "part.size < 5", "transition 'check', put 1, when: 'ok' depends on the clock"),
        ("1", "start < 5", "depends on the clock"),
        ("duration", "part.size < 5", "depends on a continuous draw"),
        ("1", "uniform(0, 1) < 0.5", "depends on a continuous draw"),
        ("1", "beta(1, 2) < 0.5", "depends on a continuous draw"),
        ("poisson(2)", "part.size < 5", "depends on a draw with no largest outcome"),
        ("1", "geometric(0.5) < 5", "depends on a draw with no largest outcome"),
        ("binomial(10**12, 0.5)", "part.size < 5", "more than 10,000 ways"),
        ("randint(1, 1000000)", "part.size < 5", "more than 10,000 ways"),
    ],
)
def test_a_decision_by_the_clock_or_a_continuous_draw_is_refused(size, ok, message):
    with pytest.raises(petri.InputError, match=message):
        analyze(inspection(size, ok))


def test_an_expression_fails_only_if_its_transition_fires():
    text = """
        parameters: {n: 0}
        places: {a: {tokens: TOKENS}}
        transitions: {t: {take: a, let: {k: 1 // n}, put: {to: a, count: k}}}
    """
    assert analyze(net_of(text.replace("TOKENS", "0"))).states == 1
    with pytest.raises(petri.RunError, match=r"division by zero.*in a reachable marking"):
        analyze(net_of(text.replace("TOKENS", "1")))


def test_an_inhibitor_that_misses_tokens_on_their_way_voids_the_carry_over():
    text = """
        places: {a: {tokens: 2}, b: {}}
        transitions: {t: {take: a, unless: b, duration: TIME, put: b}}
    """
    instant, timed = (net_of(text.replace("TIME", time)) for time in "01")
    assert analyze(instant).always("b <= 1").carries_over
    assert petri.simulate(timed).marking["b"] == 2
    answer = analyze(timed).always("b <= 1")
    assert (answer.holds, answer.carries_over, analyze(timed).carries_over) == (True, False, ())


def test_a_strict_place_can_deadlock_the_timed_net_alone():
    net = net_of("""
        places: {a: {attributes: {v: int}, order: strict, tokens: [{v: 0}, {v: 1}]}}
        transitions: {t: {take: {from: a, as: x}, guard: x.v == 1, put: {to: a, token: x}}}
    """)
    found = analyze(net)
    assert petri.simulate(net).stopped == "dead"
    assert (found.deadlock, found.carries_over) == (False, ("bounded",))
    assert not found.always("not dead()").carries_over


def workflow(transitions, start=1):
    places = f"{{i: {{tokens: {start}}}, a: {{}}, b: {{}}, o: {{}}}}"
    return net_of(f"{{places: {places}, transitions: {{{transitions}}}}}")


SPLIT, CHOOSE = "s: {take: i, put: [a, b]}", "x: {take: i, put: a}, y: {take: i, put: b}"
JOIN, MERGE = "j: {take: [a, b], put: o}", "m: {take: a, put: o}, n: {take: b, put: o}"


@pytest.mark.parametrize("start", [1, 0, 2])
@pytest.mark.parametrize(
    ("transitions", "sound", "reason", "steps"),
    [
        (f"{SPLIT}, {JOIN}", True, "can always end", None),
        (f"{CHOOSE}, {MERGE}, again: {{take: a, put: b}}", True, "can always end", None),
        (f"{SPLIT}, {MERGE}", False, "while others remain", 2),
        (f"{CHOOSE}, {JOIN}", False, "never ends", 1),
        (f"{CHOOSE}, {MERGE}, {JOIN}", False, "'j' can never fire", None),
        (f"{SPLIT}, {JOIN}, more: {{take: a, put: [a, b]}}", False, "while others remain", 3),
        (f"{SPLIT}, m: {{take: a, put: o}}", None, "not a workflow net", None),
        (f"{SPLIT}, {JOIN}, drop: {{take: a}}", None, "'drop' is on no path", None),
    ],
)
def test_soundness(transitions, sound, reason, steps, start):
    found = analyze(workflow(transitions, start), max_states=500)
    assert (found.sound, reason in found.soundness) == (sound, True)
    witness = found.witnesses.get("sound")
    assert (witness and len(witness.steps)) == steps
    assert not witness or witness.replay().firings == steps


def test_an_unbounded_workflow_that_counts_its_tokens_is_not_called_unsound():
    net = net_of("""
        places: {i: {tokens: 1}, open: {attributes: {n: int}}, items: {}, o: {}}
        transitions:
          begin: {take: i, put: {to: open, token: {n: 0}}}
          add: {take: {from: open, as: c}, put: [items, {to: open, token: {n: c.n + 1}}]}
          remove: {take: [{from: open, as: c}, items], put: {to: open, token: {n: c.n - 1}}}
          close: {take: {from: open, as: c}, guard: c.n == 0, put: o}
    """)
    found = analyze(net, max_states=50)
    assert (found.bounded, found.sound) == (False, None)


def test_final_markings():
    def with_final(transitions, *finals):
        return analyze(workflow(transitions).model_copy(update={"final_markings": finals}))

    assert with_final(f"{SPLIT}, {MERGE}", {"o": 2}).can_finish
    assert with_final(f"{CHOOSE}, {JOIN}", {"a": 1}, {"b": 1}).can_finish
    found = with_final(f"{CHOOSE}, {JOIN}", {"a": 1})
    assert (found.can_finish, names(found.witnesses["can_finish"])) == (False, ["y"])


def test_a_final_marking_that_a_run_passes_through_counts_only_until_it_is_left():
    net = workflow("x: {take: i, put: a}, y: {take: a, put: b}")
    found = analyze(net.model_copy(update={"final_markings": [{"a": 1}]}))
    assert (found.can_finish, found.witnesses["can_finish"].marking) == (False, {"b": 1})


ODD_NAMES = net_of("""
    parameters: {most: 1, both: 0}
    places:
      in tray: {tokens: 2}
      完成: {}
      both: {}
      fork[1,2]: {tokens: 1, unfolded_from: fork}
      fork[2,2]: {tokens: 1, unfolded_from: fork}
      line.jobs: {attributes: {id: int, left: float}, tokens: [{id: 1, left: 0}, {id: 2, left: 0}]}
    transitions:
      do it: {take: in tray, put: 完成}
      stamp:
        take: [完成, {from: line.jobs, as: j}]
        put: {to: line.jobs, token: {id: j.id, left: end}}
""")


@pytest.mark.parametrize(
    ("condition", "firings"),
    [
        ('count("in tray") < most', 2),
        ("完成 in (2, 3)", 2),
        ("fork == 2 and fork[1, 2] == 1 and count('fork[2,2]') == 1", 0),
        ("count(line.jobs, id > most) == 1 and line.jobs / 4 == 0.5", 0),
        ("enabled(stamp) and not enabled('do it')", 2),
        ("dead()", 4),
        ("true", 0),
        ("count('both') > 0", None),
    ],
)
def test_conditions(condition, firings):
    answer = analyze(ODD_NAMES).reach(condition)
    assert (bool(answer), answer.witness and len(answer.witness.steps)) == (
        firings is not None,
        firings,
    )


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("in tray > 0", r"Write count\('in tray'\)"),
        ("frok > 0", "Did you mean 'fork'"),
        ("fork[9] > 0", "there is no place 'fork.9.'"),
        ("fork", "Compare it with something"),
        ("fork = 1", "Compare with '=='"),
        ("both == 0", "both a place and a parameter"),
        ("fork is 1", "'fork is 1' is not allowed"),
        ("dead", r"write dead\(\)"),
        ("enabled(stomp)", "Did you mean 'stamp'"),
        ("line.jobs.id == 1", r"write count\(line.jobs, id == ...\)"),
        ("count(line.jobs, left > 0) > 0", "'left' depends on the clock"),
        ("count(fork, id > 0) > 0", "no attributes"),
        ("bernoulli(0.5)", "random draw"),
        ("__import__('os')", "unknown function"),
        ("fork) or (fork", "cannot read"),
        ("-" * 5000 + "fork", "nests"),
        ("", "empty"),
        (3, "is text"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_wrong_conditions(condition, message):
    with pytest.raises(petri.InputError, match=message):
        analyze(ODD_NAMES).always(condition)


def test_conditions_name_the_places_and_parameters_of_modules():
    net = net_of("""
        modules:
          station:
            parameters: {servers: 1}
            ports: [input]
            places: {input: {}, idle: {tokens: servers}, busy: {}}
            transitions: {begin: {take: [input, idle], put: busy}}
        places: {raw: {tokens: 3}}
        parts: {saw: {module: station, ports: {input: raw}, parameters: {servers: 2}}}
    """)
    found = analyze(net)
    assert found.always("saw.idle + saw.busy == saw.servers")
    assert not found.always("enabled(saw.begin)")


def test_an_incomplete_search_answers_only_what_it_has_seen(search_alone):
    found = analyze(ring(10, 1), max_states=4)
    assert (found.reach("p3 == 1").holds, found.always("p3 == 0").holds) == (True, False)
    assert found.reach("dead()").holds is found.always("p0 <= 1").holds is None
    with pytest.raises(petri.InputError, match="unknown"):
        bool(found.always("p0 <= 1"))

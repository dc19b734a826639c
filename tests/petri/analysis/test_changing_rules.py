"""Races, counts, batches, profiles, servers, speeds and interruptions, on nets counted by hand."""

import json
import math
from math import comb

import pytest

import petri
from petri.analysis import analyze, incidence_matrix, invariants, report_data
from tests.support import net_of

PRESS = """
    places: {machine: {tokens: 1}, broken: {}}
    transitions:
      work: {take: machine, duration: 5, put: machine}
      fail: {interrupt: work, rate: 10, put: broken}
      repair: {take: broken, duration: 20, put: machine}
"""


def loop(keys, profiles="{}"):
    """One token that goes round, as long as `keys` let it."""
    return net_of(f"""
        profiles: {profiles}
        places: {{p: {{tokens: 1}}, empty: {{}}}}
        transitions: {{t: {{take: p, put: p, {keys}}}}}
    """)


def laws(net):
    return [str(law) for law in invariants(net).places]


@pytest.mark.parametrize("backend", ["python", "native"])
def test_a_stochastic_net_has_the_markings_of_its_underlying_net(backend):
    net = net_of("""
        places: {a: {tokens: 4}, b: {}, c: {}}
        transitions:
          one: {take: a, rate: 2 * count(a), put: b}
          two: {take: b, delay: 3, servers: inf, put: c}
          three: {take: c, weight: 1 + count(a), put: a}
        measures:
          busy: {time_mean: count(a) > running(three)}
          waits: {transition: two, mean: start, by: count(c), at: end}
    """)
    found = analyze(net, backend=backend)
    assert (found.states, found.edges, found.live) == (comb(6, 2), 3 * comb(5, 2), True)
    assert found.carries_over == ("deadlock", "bounded")
    assert found.reach("c == 4").witness.replay().marking == {"a": 0, "b": 0, "c": 4}


@pytest.mark.parametrize(
    "keys",
    [
        "rate: 0",
        "rate: count(empty)",
        "rate: 1, servers: 0",
        "rate: 1, servers: count(empty)",
        "delay: 1, servers: 0",
        "duration: 1, servers: 0",
        "duration: 1, servers: count(empty)",
    ],
)
def test_without_a_rate_or_a_server_nothing_fires(keys):
    found = analyze(loop(keys))
    assert (found.edges, found.dead_transitions) == (0, ("t",))
    assert "quasi_live" in found.carries_over


@pytest.mark.parametrize(
    ("keys", "goes_on"),
    [
        ("duration: 1, speed: 0", False),
        ("duration: 1, speed: count(empty)", False),
        ("duration: 1, speed: once", False),
        ("duration: 1, servers: once", False),
        ("duration: 1, guard: day > 0 and night > 0", False),
        ("delay: 1, servers: count(empty)", False),
        ("rate: once", False),
        ("duration: 1, speed: 1 / running(t)", True),
        ("duration: 1, speed: 'max(0.5, count(empty) - 1)'", True),
        ("duration: 1, speed: day", True),
        ("duration: 1, servers: day", True),
        ("duration: 1, servers: once + 1", True),
        ("rate: day", True),
    ],
)
def test_freedom_from_deadlock_carries_over_only_if_no_wait_is_for_good(keys, goes_on):
    profiles = """{
        once: {steps: [[0, 1], [3, 0]]},
        day: {every: 4, steps: [[0, 1], [2, 0]]},
        night: {every: 4, steps: [[0, 0], [2, 1]]}}"""
    net = loop(keys, " ".join(profiles.split()))
    found = analyze(net)
    assert found.deadlock is False
    assert ("deadlock" in found.carries_over) == found.reach("dead()").carries_over == goes_on
    assert (petri.simulate(net, until=50, seed=1).stopped != "dead") == goes_on


def test_what_a_profile_enables_is_not_said_to_be_always_enabled():
    net = loop("duration: 1, guard: day > 0", "{day: {every: 4, steps: [[0, 1], [2, 0]]}}")
    answer = analyze(net).always("enabled(t)")
    assert (answer.holds, answer.carries_over) == (True, False)


def test_a_timer_that_runs_out_as_its_server_goes_is_not_missed():
    net = net_of("""
        places: {crew: {tokens: 1}, job: {tokens: 1}, gone: {}, late: {}}
        transitions:
          leave: {take: crew, delay: 2, put: gone}
          finish: {take: job, delay: 2, servers: count(crew), put: {to: late, count: count(gone)}}
    """)
    assert petri.simulate(net).marking["late"] == analyze(net).bounds["late"] == 1


def test_a_token_whose_rate_is_0_can_hold_the_only_timer():
    net = net_of("""
        places: {p: {attributes: {r: int}, tokens: [{r: 0}, {r: 1}]}}
        transitions: {t: {take: {from: p, as: x}, rate: x.r, put: {to: p, token: x}}}
    """)
    found = analyze(net)
    assert (found.edges, found.deadlock, "deadlock" in found.carries_over) == (1, False, False)
    assert petri.simulate(net, until=50).stopped == "dead"


def test_a_rate_that_the_marking_does_not_tell_is_no_reason_to_refuse():
    net = net_of("""
        places: {new: {tokens: 2}, jobs: {attributes: {r: float}}}
        transitions:
          make: {take: new, put: {to: jobs, token: {r: exponential(1)}}}
          serve: {take: {from: jobs, as: job}, rate: job.r / count(jobs)}
    """)
    assert analyze(net).states == comb(4, 2)


def test_a_firing_sees_one_value_of_a_profile():
    net = net_of("""
        profiles: {level: {steps: [[0, 1], [5, 3], [9, 7]]}}
        places: {go: {tokens: 1}, out: {}}
        transitions: {t: {take: go, guard: 1 < level < 7, put: {to: out, count: level}}}
    """)
    found = analyze(net)
    assert (found.states, found.bounds["out"]) == (2, 3)
    assert found.witnesses["deadlock"].replay().time == 5


@pytest.mark.parametrize("backend", ["python", "native"])
def test_a_guard_that_compares_a_count_with_a_number_keeps_a_net_plain(backend):
    net = net_of("""
        parameters: {room: 5}
        places: {queue: {}}
        transitions:
          arrive: {rate: 1, guard: room > count(queue), put: queue}
          serve: {take: queue, rate: 1, guard: 2 < count(queue) <= 4}
    """)
    found = analyze(net, backend=backend)
    assert (found.states, found.edges, found.deadlock) == (6, 5 + 2, True)


def test_growth_that_a_count_ends_is_no_proof_of_unboundedness():
    net = net_of("""
        places: {done: {}}
        transitions: {make: {rate: 1, guard: count(done) * count(done) < 1500 * 1500, put: done}}
    """)
    assert analyze(net, max_states=100).bounded is None
    assert analyze(net).bounds == {"done": 1500}
    with pytest.raises(petri.BackendError, match="'make' depend on counts"):
        analyze(net, backend="native")


def test_a_place_that_a_guard_counts_is_no_counter():
    net = net_of("""
        places: {done: {}, once: {tokens: 1}}
        transitions:
          make: {rate: 1, put: done}
          cheer: {take: once, guard: count(done) // 2 == 1000}
    """)
    assert analyze(net, max_states=100).dead_transitions is None


def test_a_count_misses_the_tokens_that_are_on_their_way():
    net = net_of("""
        places: {parts: {tokens: 3}, shelf: {}}
        transitions: {make: {take: parts, guard: count(shelf) == 0, duration: 1, put: shelf}}
    """)
    found = analyze(net)
    assert found.bounds == {"parts": 3, "shelf": 3, "running(make)": 3}
    assert petri.simulate(net).marking["shelf"] == 3
    assert "bounded" in found.carries_over


@pytest.mark.parametrize("looks", ["take: p, guard: count(p) == 1", "take: {from: p, up_to: 2}"])
def test_nothing_carries_over_if_a_count_misses_late_tokens(looks):
    net = net_of(f"""
        places: {{p: {{tokens: [{{at: 0}}, {{at: 1}}]}}, q: {{}}}}
        transitions: {{t: {{{looks}, put: q}}}}
    """)
    found = analyze(net)
    assert found.bounds["q"] < petri.simulate(net).marking["q"] == 2
    assert found.carries_over == ()


def test_a_batch_is_as_large_as_in_a_run_and_holds_any_tokens():
    net = net_of("""
        places:
          stop: {attributes: {kg: int}, tokens: [{kg: 1}, {kg: 2}, {kg: 4}, {kg: 8}]}
          aboard: {attributes: {kg: int}}
          load: {}
        transitions:
          go:
            take: {from: stop, up_to: 3, as: riders}
            put: [{to: aboard, each: riders}, {to: load, count: sum(r.kg for r in riders)}]
    """)
    found = analyze(net)
    assert (found.states, found.edges) == (1 + 4 + 1, 4 + 4)
    assert found.always("load == 0 or 7 <= load <= 15 and aboard >= 3")
    assert laws(net) == ["stop + aboard = 4"]


def test_counts_from_the_binding_that_match_keep_an_invariant():
    net = net_of("""
        places:
          cars: {attributes: {need: int}, tokens: [{need: 30}, {need: 50}, {need: 40}]}
          fuel: {tokens: 100}
          sold: {}
        transitions:
          fill:
            take: [{from: cars, as: car}, {from: fuel, count: car.need}]
            put: {to: sold, count: car.need}
    """)
    found = analyze(net)
    assert (found.states, found.bounds["sold"]) == (2**3 - 1, 90)
    assert laws(net) == ["fuel + sold = 100"]
    assert incidence_matrix(net) == [[-1], [None], [None]]


def test_an_interruption_takes_a_running_firing_and_its_outputs():
    net = net_of(PRESS)
    found = analyze(net)
    assert (found.states, found.edges, found.live) == (3, 4, True)
    assert found.always("machine + running(work) + broken == 1").carries_over
    assert not found.reach("running(work) == 1 and enabled(work)")
    assert found.reach("broken == 1").witness.replay().marking == {"machine": 0, "broken": 1}
    assert laws(net) == ["machine + broken = 1"]
    assert incidence_matrix(net) == [[0, -1, 1], [0, 1, -1]]
    with pytest.raises(petri.InputError, match="a firing of 'repair' is one step"):
        found.reach("running(repair) == 1")


def test_running_firings_keep_to_their_servers_and_hold_their_room():
    net = net_of("""
        places: {jobs: {tokens: 5}, out: {capacity: 3}}
        transitions:
          work: {take: jobs, servers: 2, duration: 1, put: out}
          skip: {take: jobs, guard: running(work) == 2, put: out}
    """)
    found = analyze(net)
    # Each pair of running and finished firings, with at most 2 running and 3 in all.
    assert (found.states, found.bounds["running(work)"]) == (4 + 3 + 2, 2)
    witness = found.witnesses["deadlock"]
    assert witness.marking == {"jobs": 2, "out": 3}
    steps = json.loads(json.dumps(report_data.to_data(found)))["witnesses"]["deadlock"]["steps"]
    assert steps[-1] == {"transition": "work", "tokens": {}, "is_end": True}


def test_an_interrupted_batch_can_be_put_back():
    net = net_of("""
        places:
          raw: {attributes: {n: int}, tokens: [{n: 1}, {n: 2}]}
          baked: {attributes: {n: int}}
        transitions:
          bake: {take: {from: raw, up_to: 2, as: load}, duration: 5, put: {to: baked, each: load}}
          spoil: {interrupt: {transition: bake, as: cut}, rate: 1, put: {to: raw, each: cut.load}}
    """)
    found = analyze(net)
    assert (found.states, found.edges) == (3, 3)
    assert laws(net) == ["raw + baked = 2"]


def test_a_workflow_is_sound_only_if_an_interruption_hands_the_case_on():
    def workflow(put):
        return net_of(f"""
            places: {{new: {{tokens: 1}}, closed: {{}}}}
            transitions:
              handle: {{take: new, duration: 5, put: closed}}
              cancel: {{interrupt: handle, delay: 3, put: {put}}}
        """)

    assert analyze(workflow("closed")).sound is True
    assert analyze(workflow("[closed, closed]")).sound is False


def test_a_server_that_can_be_interrupted_does_not_hide_a_growing_counter():
    net = net_of(
        PRESS.replace("broken: {}", "broken: {}, done: {}").replace(
            "5, put: machine", "5, put: [machine, done]"
        )
    )
    found = analyze(net, max_states=200)
    assert found.bounds == {"machine": 1, "broken": 1, "done": math.inf, "running(work)": 1}
    assert (found.deadlock, found.live) == (False, True)


@pytest.mark.parametrize(
    ("transitions", "message"),
    [
        (
            "t: {take: p, duration: 2}, "
            "u: {interrupt: {transition: t, as: cut}, guard: cut.remaining > 1}",
            "'u', guard: 'cut.remaining > 1' depends on the clock",
        ),
        (
            "t: {take: p, duration: 2, speed: 2, put: {to: p, count: count(p)}}",
            "at the end of a firing with a speed.*read it in a 'let'",
        ),
    ],
)
def test_a_decision_that_only_the_clock_could_tell_is_refused(transitions, message):
    net = net_of(f"{{places: {{p: {{tokens: 1}}}}, transitions: {{{transitions}}}}}")
    with pytest.raises(petri.InputError, match=message):
        analyze(net)

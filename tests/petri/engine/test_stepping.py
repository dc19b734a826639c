"""Playing a net by hand."""

import pytest

import petri
from tests.support import TWO_MACHINES, net_of

CHOICE = """
    places:
      jobs: {attributes: {id: int}, tokens: [{id: 1}, {id: 2}, {id: 3}]}
      done: {attributes: {id: int}}
    transitions:
      work:
        take: {from: jobs, as: job}
        guard: job.id != 2
        duration: 4
        put: {to: done, token: job}
      drop: {take: jobs, priority: 1}
"""


def test_bindings_come_in_the_order_of_the_firing_rule():
    simulation = petri.Simulation(net_of(CHOICE))
    assert [*map(str, simulation.bindings())] == [
        "drop()",
        "work(job = {id: 1})",
        "work(job = {id: 3})",
    ]
    assert [b.tokens for b in simulation.bindings("work", limit=1)] == [{"job": {"id": 1}}]


def test_fire_a_chosen_binding_then_move_the_clock():
    simulation = petri.Simulation(net_of(CHOICE))
    firing = simulation.fire(simulation.bindings("work")[1])
    assert (firing.tokens, firing.end, simulation.time) == ({"job": {"id": 3}}, 4, 0)
    assert simulation.marking == {"jobs": 2, "done": 0}
    assert simulation.advance()
    assert (simulation.time, simulation.tokens("done")) == (4, [{"id": 3}])
    assert not simulation.advance()


def test_an_outdated_binding_is_refused():
    simulation = petri.Simulation(net_of(CHOICE))
    binding = simulation.bindings("work")[0]
    simulation.fire("drop")
    with pytest.raises(petri.InputError, match="from another marking"):
        simulation.fire(binding)


def test_step_and_run_go_on_from_where_they_are():
    net = petri.load_net(TWO_MACHINES)
    simulation = petri.Simulation(net)
    assert simulation.step().end == 5
    halfway = simulation.run(until=7)
    assert (halfway.end_time, simulation.measures) == (7, {"energy": 17.5})
    assert simulation.step().start == 10
    assert simulation.step() is None
    assert (simulation.time, simulation.firings) == (17, 2)
    assert halfway.tokens("waiting") == [{"id": 2, "kind": 1, "work": 3, "at": 10}]
    assert petri.Simulation(net).marking["waiting"] == 2
    with pytest.raises(petri.InputError, match="the clock is at 17"):
        simulation.run(until=3)


def test_a_failed_firing_changes_nothing():
    text = "{places: {p: {attributes: {n: int}, tokens: [{n: 0}]}}, transitions: {t: %s}}"
    simulation = petri.Simulation(net_of(text % "{take: {from: p, as: x}, duration: 1 / x.n}"))
    with pytest.raises(petri.RunError):
        simulation.step()
    assert (simulation.marking, simulation.firings) == ({"p": 1}, 0)


@pytest.mark.parametrize(
    ("transition", "reason"),
    [
        ("{take: {from: two, count: 3}}", "it needs 3 token(s) from 'two', which has 2."),
        ("{take: soon}", "it needs 1 token(s) from 'soon', which has 0. 1 more will arrive later."),
        ("{take: line}", "the token whose turn it is is not available until time 5."),
        ("{unless: two}", "'two' holds 2 available token(s), and its inhibitor arc blocks at 1."),
        ("{put: two}", "'two' has no room for 1 more: its capacity is 2, it holds 2"),
        ("{take: {from: ids, as: x}, guard: x.n > 9}", "guard 'x.n > 9' is false for x = {n: 1}"),
        (
            "{take: {from: ids, as: x}, unless: {from: ids, as: y, where: y.n == x.n}}",
            "'ids' holds token(s) where y.n == x.n for x = {n: 1}",
        ),
    ],
)
def test_why_not(transition, reason):
    net = net_of(f"""
        places:
          two: {{tokens: 2, capacity: 2}}
          soon: {{tokens: [{{at: 1}}]}}
          line: {{order: strict, tokens: [{{at: 5}}, {{}}]}}
          ids: {{attributes: {{n: int}}, tokens: [{{n: 1}}]}}
        transitions: {{t: {transition}, fine: {{take: two}}}}
    """)
    simulation = petri.Simulation(net)
    assert reason in simulation.why_not("t")
    assert simulation.why_not("fine") is None
    with pytest.raises(petri.InputError, match="'t' is not enabled"):
        simulation.fire("t")


def test_unknown_names_get_a_suggestion():
    simulation = petri.Simulation(net_of(CHOICE))
    with pytest.raises(petri.InputError, match="Did you mean 'work'"):
        simulation.why_not("wrok")
    with pytest.raises(petri.InputError, match="Did you mean 'done'"):
        simulation.tokens("Done")


def test_a_controller_puts_tokens():
    net = net_of("""
        places: {jobs: {attributes: {n: int}, capacity: 3}, go: {}}
        transitions: {t: {take: [{from: jobs, as: job}, go], duration: 1, put: go}}
        """)
    simulation = petri.Simulation(net)
    simulation.put("jobs", {"n": 1}, at=5)
    simulation.put("jobs", {"n": 2})
    simulation.put("go")
    (binding,) = simulation.bindings()
    simulation.put("jobs", {"n": 3}, at=0)
    assert simulation.next_time == 5
    with pytest.raises(petri.InputError, match="another marking"):
        simulation.fire(binding)
    with pytest.raises(petri.InputError, match="its capacity is 3"):
        simulation.put("jobs", {"n": 4})
    run = simulation.run(trace=True)
    assert [(f.start, f.tokens["job"]["n"]) for f in run.trace] == [(0, 2), (1, 3), (5, 1)]
    assert (simulation.next_time, run.places["jobs"].mean_stay) == (None, 1 / 3)
    for token, at, message in [
        ({"n": 1}, 2, "the clock is at 6"),
        ({"n": "a"}, None, "n: must be a whole number"),
        (None, None, "'n' is missing"),
    ]:
        with pytest.raises(petri.InputError, match=message):
            simulation.put("jobs", token, at=at)

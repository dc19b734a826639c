"""What `petri.markov` says of nets that it cannot solve, and of wrong arguments."""

import pytest

import petri
from tests.support import net_of

pytestmark = pytest.mark.filterwarnings("ignore::petri.errors.ModelWarning")


def with_transition(keys, place="{tokens: 1}", more=""):
    return net_of(f"{{places: {{p: {place}}}, transitions: {{t: {{{keys}}}}}, {more}}}")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("duration: 2", "duration: '2' is no exponential time"),
        ("delay: 'uniform(1, 2)'", "delay: 'uniform.1, 2.' is no exponential time"),
        ("duration: 'gamma(2, 1)'", "exponential transitions in a row"),
        ("duration: 1 + exponential(1)", "no exponential time"),
        ("duration: 1 / exponential(1)", "no exponential time"),
        ("let: {x: exponential(1)}, duration: x * x", "depends on a continuous draw"),
        ("duration: 'exponential(uniform(1, 2))'", "depends on a continuous draw"),
        ("duration: exponential(1 + start)", "depends on the clock"),
        ("duration: exponential(1), put: {to: p, when: duration > 1}", "when: .* continuous draw"),
        ("rate: 1, put: {to: p, count: poisson(1)}", "no largest outcome"),
        ("rate: shift", "rate: 'shift' depends on the profile 'shift'"),
        ("rate: 1, guard: shift > 1", "guard: .* the profile 'shift'"),
    ],
)
def test_other_times_name_their_transition_and_offer_a_simulation(keys, message):
    net = with_transition(f"take: p, {keys}", more="profiles: {shift: [[0, 1], [5, 2]]}")
    with pytest.raises(petri.InputError, match=f"transition 't'.*{message}.*petri simulate"):
        petri.markov(net)


@pytest.mark.parametrize(
    ("net", "message"),
    [
        (
            with_transition("take: p, rate: 1", "{tokens: [{at: 2}]}"),
            "place 'p': a token comes 'at'",
        ),
        (with_transition("take: p, put: p"), "no more time passes once 't'"),
        (with_transition("take: p, delay: 0"), "delay: it can wait for a time of 0"),
        (
            with_transition("take: p, rate: 1, put: {to: p, count: 2}"),
            "place 'p': it has no bound.* 't' .*'capacity'.*petri simulate",
        ),
        (
            with_transition("read: p, duration: exponential(1)"),
            "transition 't': its running firings have no bound.*'servers'",
        ),
        (
            with_transition(
                "take: {from: p, as: a}, rate: 1 + a.id % 2, put: {to: p, token: {id: a.id + 1}}",
                "{attributes: {id: int}, tokens: [{id: 1}]}",
            ),
            "the values of 'id' have no end",
        ),
        (
            with_transition("take: p, rate: 1, put: {to: p, count: 'randint(1, 3)'}"),
            "no bound.*a guard, such as count",
        ),
        (
            with_transition(
                "take: {from: p, as: a}, rate: 1 + a.c, put: {to: p, token: {c: a.c, came: end}}",
                "{attributes: {c: int, came: float}, order: {by: [c, came]}}",
            ),
            "place 'p', order: the key 'came' depends on the clock",
        ),
        (petri.load_example("mmc-queue"), "place 'queue': it has no bound"),
        pytest.param(petri.load_example("assembly"), "no bound", marks=pytest.mark.wide),
    ],
)
def test_a_net_without_a_finite_chain_is_refused(net, message):
    with pytest.raises(petri.InputError, match=message):
        petri.markov(net)


@pytest.mark.parametrize(
    ("stop", "states"),
    [
        ("unless: {from: p, count: 1500}", 1501),
        ("guard: count(p) + count(p) < 3000", 1501),
        ("guard: count(p) < count(limit)", 1201),
        ("guard: count(p) != 1100", 1101),
    ],
)
def test_a_high_bound_is_not_taken_for_none(stop, states):
    net = net_of(f"""
        places: {{p: {{}}, limit: {{tokens: 1200}}}}
        transitions: {{come: {{rate: 1, put: p, {stop}}}, go: {{rate: 1, take: p}}}}
    """)
    solved = petri.markov(net, backend="python")
    assert solved.places["p"].mean == pytest.approx((states - 1) / 2)


def test_an_instant_transition_can_bound_what_the_untimed_net_lets_grow():
    net = net_of("""
        places: {p: {}}
        transitions: {come: {rate: 1, put: p}, clear: {take: {from: p, count: 1400}}}
    """)
    assert petri.analyze(net).bounded is False
    assert petri.markov(net, backend="python").places["p"].mean == pytest.approx(1399 / 2)


def test_a_limit_names_the_fullest_places():
    net = with_transition("take: p, rate: 1", "{tokens: 50}")
    with pytest.raises(petri.InputError, match=r"after 20 states.*'p' 50.*--max-states"):
        petri.markov(net, max_states=20)


def test_a_question_that_needs_every_count_of_a_counter_is_refused():
    solved = petri.markov(with_transition("rate: 3, put: p"))
    assert solved.transitions["t"].throughput == 3
    for condition in ("p % 2 == 0", "p - p > 4", "p > p"):
        with pytest.raises(petri.InputError, match="only compare its count with a number"):
            solved.probability(condition)
    with pytest.raises(petri.InputError, match="'p' has no bound"):
        solved.distribution("p")


def test_a_failing_expression_is_an_error_only_where_a_run_would_compute_it():
    text = """
        places: {p: {tokens: 1}, q: {}}
        transitions:
          go: {take: p, rate: 1, put: q}
          back: {take: q, put: p}
          look: {rate: 1 / count(p)}
    """
    assert petri.markov(net_of(text)).transitions["look"].throughput == 1
    with pytest.raises(petri.RunError, match=r"'look', rate: division by zero.*reachable marking"):
        petri.markov(net_of(text.replace("take: q,", "take: q, rate: 1,")))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": -1}, "finite number of 0 or more"),
        ({"at": "soon"}, "finite number of 0 or more"),
        ({"max_states": 0}, "max_states must be"),
        ({"backend": "nativ"}, "Did you mean 'native'"),
        ({"progress": True}, "must be a function"),
        ({"vary": {"mechanic": [1]}}, "Did you mean 'mechanics'"),
        ({"vary": {"machines": [3, 99]}, "max_states": 50}, "in the scenario machines=99"),
    ],
)
def test_wrong_arguments(options, message):
    with pytest.raises(petri.InputError, match=message):
        petri.markov(petri.load_example("machine-repair"), **options)

"""`petri.markov` against closed forms, and against the published answers for GreatSPN's files."""

import csv
import math
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx

import petri
from tests.support import closed_forms, net_of, public_data

REPAIRABLE = """
    parameters: {units: 3, failing: 1.0e-3, mending: 2.0}
    places: {up: {tokens: units}, down: {}}
    transitions:
      fail: {take: up, rate: failing, servers: inf, put: down}
      repair: {take: down, rate: mending, put: up}
"""


def exact(value):
    return approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "serve",
    [
        "{take: queue, rate: 0.8, servers: 3}",
        "{take: queue, delay: exponential(1.25), servers: 3}",
        "{take: queue, rate: '0.8 * min(3, count(queue))'}",
    ],
)
def test_mmck_as_a_race(serve):
    solved = petri.markov(
        net_of(f"""
        places: {{queue: {{capacity: 9}}}}
        transitions: {{arrive: {{rate: 2, put: queue}}, serve: {serve}}}
        """)
    )
    shares = closed_forms.birth_death(lambda _: 2, lambda n: 0.8 * min(n, 3), states=9)
    mean, throughput = shares @ np.arange(10), 2 * (1 - shares[-1])
    assert solved.distribution("queue") == exact(dict(enumerate(shares)))
    assert solved.places["queue"] == petri.PlaceFigures(exact(mean), exact(mean / throughput))
    assert solved.transitions["serve"].throughput == exact(throughput)
    assert solved.probability("queue == 9") == exact(shares[-1])
    assert (solved.states, solved.vanishing_states) == (10, 0)


@pytest.mark.parametrize(
    "time", ["exponential(1.25)", "2.5 * exponential(1) / 2", "exponential(1.25) if open else 0"]
)
def test_mmck_with_durations_and_attributes_that_decide_nothing(time):
    solved = petri.markov(
        net_of(f"""
        parameters: {{open: true}}
        places:
          next: {{attributes: {{id: int}}, tokens: [{{id: 1}}]}}
          queue: {{attributes: {{id: int, came: float, size: float}}, capacity: 6}}
          done: {{}}
        transitions:
          arrive:
            take: {{from: next, as: last}}
            rate: 2
            put:
              - {{to: next, token: {{id: last.id + 1}}}}
              - {{to: queue, token: {{id: last.id, came: end, size: "uniform(0, 1)"}}}}
          serve:
            take: {{from: queue, as: job}}
            servers: 3
            let: {{work: "{time}"}}
            duration: work
            put: done
        measures:
          wait: {{transition: serve, mean: start - job.came}}
          served: {{transition: serve, count: true}}
          busy: {{transition: serve, sum: duration}}
          square: {{transition: serve, mean: duration * duration}}
          alone: {{transition: arrive, mean: running(serve) == 0}}
          inside: {{time_mean: count(queue) + running(serve), by: running(serve) == 3}}
        """)
    )
    shares = closed_forms.birth_death(lambda _: 2, lambda n: 0.8 * min(n, 3), states=9)
    inside, throughput = shares * np.arange(10), 2 * (1 - shares[-1])
    assert solved.states == 10
    assert solved.transitions["serve"].mean_running == exact(1.25 * throughput)
    assert solved.places["queue"].mean_stay == exact(inside.sum() / throughput - 1.25)
    assert solved.per_time == exact({"served": throughput, "busy": 1.25 * throughput})
    assert solved.measures == {
        "wait": None,
        "square": None,
        "alone": exact(shares[0] / (1 - shares[-1])),
        "inside": exact(inside.sum()),
        "inside[false]": exact(inside[:3].sum() / shares[:3].sum()),
        "inside[true]": exact(inside[3:].sum() / shares[3:].sum()),
    }
    assert solved.places["done"].mean is None
    assert "'done'" in solved.notes[0] and "depends on the clock" in solved.notes[1]


def test_machine_repair():
    net = petri.load_example("machine-repair")
    table = petri.markov(net, vary={"machines": [4, 10], "mechanics": [1, 2, 3]})
    assert len(table.scenarios) == 6
    for row in table.records():
        running = closed_forms.machines_running(row["machines"], row["mechanics"], 10, 2)
        assert row["run.mean_running"] == exact(running)
    shares = closed_forms.birth_death(lambda n: (10 - n) / 10, lambda n: min(n, 2) / 2, states=10)
    idle = {2: shares[0], 1: shares[1], 0: shares[2:].sum()}
    assert table.scenarios[4].distribution("idle") == exact(idle)


def test_the_production_line_as_it_stands():
    throughput = petri.markov(petri.load_example("production-line")).transitions["ship"].throughput
    machines = [(1.0, 0.05, 4.0), (1.0, 0.1, 4.0), (0.8, 0.05, 4.0)]
    assert round(throughput, 4) == 0.5387
    assert throughput == exact(closed_forms.line_throughput(machines, room=2))


@pytest.mark.parametrize("units", [3, 8])
def test_rare_failures_keep_their_digits(units):
    solved = petri.markov(net_of(REPAIRABLE).with_parameters({"units": units}))
    failing, weights, time_up, time = Fraction(1, 1000), [Fraction(1)], Fraction(0), Fraction(0)
    for down in range(units):
        weights.append(weights[-1] * (units - down) * failing / 2)
        time_up = (1 + 2 * time_up) / ((units - down) * failing)  # until one more is down
        time += time_up
    unavailability = float(weights[-1] / sum(weights))
    assert unavailability < 1e-9
    assert solved.probability("up == 0") == exact(unavailability)
    assert solved.time_to("up == 0") == exact(float(time))


@pytest.mark.parametrize("time", [0, 1e-6, 0.7, 30, 5e3, 1e12])
def test_independent_units_at_a_time(time):
    net = net_of(REPAIRABLE.replace("rate: mending,", "rate: mending, servers: inf,"))
    solved = petri.markov(net, at=time)
    down = -1e-3 / 2.001 * math.expm1(-2.001 * time)
    assert solved.probability("up == 0") == exact(down**3)
    assert solved.places["down"] == petri.PlaceFigures(exact(3 * down), None)
    assert solved.transitions["repair"].throughput == exact(6 * down)
    assert solved.at(None).probability("up == 0") == exact((1e-3 / 2.001) ** 3)


def test_a_fast_part_does_not_spoil_a_slow_one_at_a_late_time():
    net = net_of("""
        places: {sound: {tokens: 1}, tick: {tokens: 1}, tock: {}}
        transitions:
          wear: {take: sound, rate: 1.0e-9}
          there: {take: tick, rate: 1.0e6, put: tock}
          back: {take: tock, rate: 1.0e6, put: tick}
    """)
    assert petri.markov(net, at=2e9).places["sound"].mean == exact(math.exp(-2))


def test_gamblers_ruin_has_two_closed_classes():
    solved = petri.markov(
        net_of("""
        places: {mine: {tokens: 3}, yours: {tokens: 7}}
        transitions:
          win: {take: yours, read: mine, rate: 2, put: mine}
          lose: {take: mine, read: yours, rate: 3, put: yours}
        """)
    )
    wins = (1 - 1.5**3) / (1 - 1.5**10)
    assert solved.distribution("mine") == {0: exact(1 - wins), 10: exact(wins)}
    assert solved.time_to("dead()") == exact(3 - 10 * wins)  # the drift is 1 a unit of time
    assert solved.time_to("mine == 10") == solved.time_to("mine == 11") == math.inf
    assert solved.time_to("mine == 3") == 0
    assert "2 closed classes" in solved.notes[0] and "probability 1." in solved.notes[1]


def test_closed_classes_are_weighted_by_an_instant_loop_at_the_start():
    solved = petri.markov(
        net_of("""
        places: {a: {tokens: 1}, b: {}, left: {}, far: {}, right: {}}
        transitions:
          go_left: {take: a, weight: 1, put: left}
          pass: {take: a, weight: 2, put: b}
          go_right: {take: b, weight: 1, put: right}
          back: {take: b, weight: 3, put: a}
          out: {take: left, rate: 1, put: far}
          home: {take: far, rate: 3, put: left}
        """)
    )
    left = (1 / 3) / (1 - 2 / 3 * 3 / 4)
    means = {name: place.mean for name, place in solved.places.items() if place.mean}
    assert means == exact({"left": left * 3 / 4, "far": left / 4, "right": 1 - left})
    assert solved.at(0).places["left"].mean == exact(left)


def test_an_instant_loop_counts_each_of_its_rounds():
    solved = petri.markov(
        net_of("""
        places: {idle: {tokens: 1}, trying: {}}
        transitions:
          begin: {take: idle, rate: 5, put: trying}
          again: {take: trying, weight: 1.0e12, put: trying}
          succeed: {take: trying, weight: 1, put: idle}
          never: {take: trying, weight: 100, priority: -1}
        """)
    )
    throughputs = {name: each.throughput for name, each in solved.transitions.items()}
    assert throughputs == {"begin": exact(5), "again": exact(5e12), "succeed": exact(5), "never": 0}


def test_classes_under_preemptive_priority():
    """The urgent class sees a queue of its own, and an interrupted job starts afresh."""
    solved = petri.markov(
        net_of("""
        places: {urgent: {capacity: 3}, normal: {capacity: 4}, server: {tokens: 1}}
        transitions:
          call: {rate: 0.5, put: urgent}
          come: {rate: 0.4, guard: count(normal) < 3, put: normal}
          rush: {take: [urgent, server], duration: exponential(1), put: server, priority: 1}
          work: {take: [normal, server], duration: exponential(1), put: server}
          preempt: {read: urgent, interrupt: work, put: [normal, server]}
        """)
    )
    shares = closed_forms.birth_death(lambda _: 0.5, lambda _: 1, states=4)
    work, figures = solved.transitions["work"], solved.transitions
    assert figures["rush"].mean_running == exact(1 - shares[0])
    assert work.completion_rate == exact(figures["come"].throughput)
    assert work.throughput - work.completion_rate == exact(0.5 * work.mean_running)


def test_a_condition_on_an_attribute_gets_a_chain_that_has_it():
    solved = petri.markov(
        net_of("""
        places: {queue: {attributes: {rush: bool, came: float}, capacity: 4}}
        transitions:
          arrive: {rate: 1, put: {to: queue, token: {rush: bernoulli(0.3), came: end}}}
          serve: {take: queue, rate: 2}
        """)
    )
    shares = closed_forms.birth_death(lambda _: 1, lambda _: 2, states=4)
    assert solved.states == 5
    assert solved.probability("count(queue, rush) == 0") == exact(shares @ 0.7 ** np.arange(5))
    with pytest.raises(petri.InputError, match="a value that depends on the clock"):
        solved.probability("count(queue, came > 1) == 0")


def test_a_counter_is_counted_as_far_as_a_condition_needs():
    """Ten machines that never rest make a Poisson process."""
    net = net_of("""
        places: {idle: {tokens: 10}, done: {}}
        transitions:
          work: {take: idle, duration: exponential(1), put: [idle, done]}
    """)
    solved = petri.markov(net, at=0.3)
    assert solved.time_to("done >= 3") == exact(0.3)
    assert solved.probability("3 <= done") == exact(1 - math.exp(-3) * (1 + 3 + 4.5))
    assert solved.probability("done == 2 and idle == 0") == exact(4.5 * math.exp(-3))


def test_a_condition_that_holds_for_an_instant_gets_a_warning():
    """A cold standby: no unit runs at the very start, and for an instant after each failure."""
    solved = petri.markov(
        net_of("""
        places: {spare: {tokens: 2}, down: {}}
        transitions:
          run: {take: spare, servers: 1, duration: exponential(100), put: down}
          repair: {take: down, servers: 1, duration: exponential(1), put: spare}
        """)
    )
    assert solved.time_to("running(run) == 0", lasting=True) == exact((2 * 0.01 + 1) / 0.01**2)
    with pytest.warns(petri.ModelWarning, match="takes 10200 on average"):
        assert solved.time_to("running(run) == 0") == 0


def test_the_generator_lists_the_rates_between_markings():
    solved = petri.markov(net_of(REPAIRABLE).with_parameters({"units": 2}))
    assert [solved.marking(state).get("down", 0) for state in range(3)] == [0, 1, 2]
    rates = [[-0.002, 0.002, 0], [2, -2.001, 0.001], [0, 2, -2]]
    assert solved.generator().toarray() == approx(np.array(rates))
    assert solved.probabilities @ solved.generator() == approx(0, abs=1e-15)


def _published():
    rows = csv.DictReader((public_data("corpus/gspn") / "expected.csv").read_text().splitlines())
    return list(rows)


@pytest.mark.parametrize("size", ["small", pytest.param("large", marks=pytest.mark.wide)])
def test_published_answers(size):
    small = {
        "kanban.pnpro N=1",
        "polling3.pnpro",
        "philosophers.4.PNPRO",
        "readers-writers.pnpro K=5",
    }
    rows = [
        row
        for row in _published()
        if (f"{row['file']} {row['set']}".strip() in small) == (size == "small")
    ]
    assert len(rows) >= 5
    for row in rows:
        name, _, value = row["set"].partition("=")
        path = public_data("corpus/gspn") / row["file"]
        net = petri.load_net(path, parameters={name: int(value)} if name else None)
        figure, _, time = row["figure"].partition(" at ")
        solved = petri.markov(net, at=float(time) if time else None)
        if figure == "throughput":
            found = solved.transitions[row["of"]].throughput
        else:
            found = getattr(solved, figure)(row["of"])
        assert found == approx(float(row["value"]), rel=1e-6), row

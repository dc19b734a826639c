"""The solvers on queues that do not interact, whose distribution is a product of known ones."""

import math

import numpy as np
import pytest
from pytest import approx

import petri
from petri.stochastic.numerics import stationary, transient


def queues(loads, capacity, paces=None):
    net = petri.NetBuilder()
    for number, (load, pace) in enumerate(zip(loads, paces or [1] * len(loads), strict=True)):
        queue = net.place(f"q{number}", capacity=capacity)
        net.transition(f"arrive{number}").rate(load * pace).put(queue)
        net.transition(f"serve{number}").take(queue).rate(pace)
    return net.build()


def geometric(load, capacity):
    logs = np.arange(capacity + 1) * math.log(load)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def wide(*values):
    return pytest.param(*values, marks=pytest.mark.wide)


@pytest.mark.parametrize(
    ("loads", "capacity", "paces"),
    [
        ([0.01], 1_500, None),  # its tail underflows
        ([100.0], 1_500, None),
        ([1.0], 5_000, None),
        ([0.5, 1.2], 20, [1, 1e-12]),
        wide([0.5, 0.9, 1.3], 25, None),
        wide([0.5, 0.9, 1.3], 25, [1, 1e-6, 1e-12]),  # sweeps alone never get there
        wide([1e-3] * 13, 1, None),
        wide([1e-4] * 6 + [0.9] * 2, 3, [1e-3] * 6 + [100, 100]),
        wide([0.99, 1.01], 120, None),
    ],
)
def test_rare_and_common_counts_are_right_to_seven_digits(loads, capacity, paces):
    solved = petri.markov(queues(loads, capacity, paces))
    assert solved.residual <= 1e-10
    for number, load in enumerate(loads):
        found = solved.distribution(f"q{number}")
        for count, share in enumerate(geometric(load, capacity)):
            assert found.get(count, 0) == approx(share, rel=1e-7, abs=1e-40)


@pytest.mark.wide
def test_a_rare_overflow_among_many_states():
    solved = petri.markov(queues([0.1, 0.9, 1.1], 15))
    time_up = time = 0
    for _ in range(15):
        time_up = (1 + time_up) / 0.1
        time += time_up
    assert time > 1e15
    assert solved.time_to("q0 == 15") == approx(time, rel=1e-7)


@pytest.mark.wide
def test_a_late_time_ends_at_the_long_run():
    solved = petri.markov(queues([0.5, 0.7, 1.3], 15), at=1e9)
    assert solved.probability("q1 == 15") == approx(geometric(0.7, 15)[-1], rel=1e-7)


@pytest.mark.wide
def test_no_figure_is_given_if_the_iteration_does_not_converge(monkeypatch):
    for limit in (
        "_SWEEPS_BEFORE_ELIMINATING",
        "MOST_SWEEPS",
        "_MOST_ENTRIES",
        "_MOST_DENSE_STATES",
    ):
        monkeypatch.setattr(stationary, limit, 1)
    with pytest.raises(petri.RunError, match=r"could not be solved: the residual is still 0\.\d"):
        petri.markov(queues([0.5, 0.9, 1.3], 15))


def test_no_figure_is_given_for_a_time_that_takes_too_many_steps(monkeypatch):
    for limit in ("MOST_STATES_SQUARED", "MOST_WORK"):
        monkeypatch.setattr(transient, limit, 1)
    with pytest.raises(petri.RunError, match="has not settled after 20,000"):
        petri.markov(queues([0.5, 0.5], 2, [1, 1e-9]), at=1e8)

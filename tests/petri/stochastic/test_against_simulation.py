"""On random nets, the chain's two rules agree, and the simulator's intervals cover their values."""

import numpy as np
import pytest
from scipy.integrate import simpson

import petri
from petri.stochastic import edges
from petri.stochastic.reports import figures_of
from petri.stochastic.rules.countable import NotCounted
from tests.support import sweep
from tests.support.stochastic_nets import random_stochastic_net

MOST_STATES = 1_200
SINCE, UNTIL = 1, 4

pytestmark = pytest.mark.filterwarnings("ignore::petri.errors.ModelWarning")


def small_solutions(seeds, with_attributes, **options):
    for seed in seeds:
        net = random_stochastic_net(seed, with_attributes)
        try:
            yield seed, net, petri.markov(net, max_states=MOST_STATES, **options)
        except petri.InputError as error:
            assert "limit of states" in str(error)


def rule_of(solved):
    return solved._chains.main.graph.space.rule


@pytest.mark.parametrize("seeds", sweep([range(6), range(6, 40)]), ids=str)
def test_the_table_of_moves_agrees_with_the_interpreter(seeds, monkeypatch):
    def refuse(model):
        raise NotCounted

    counted = [
        (seed, net, solved)
        for seed, net, solved in small_solutions(seeds, False, backend="python")
        if isinstance(rule_of(solved), edges.CountedRule)
    ]
    assert len(counted) >= len(seeds) / 2
    monkeypatch.setattr(edges, "CountedRule", refuse)
    for seed, net, solved in counted:
        stepped = petri.markov(net)
        for time in (None, 0.5):
            expected = pytest.approx(figures_of(stepped.at(time)), abs=1e-9)
            assert figures_of(solved.at(time)) == expected, seed


@pytest.mark.wide
def test_native_code_finds_the_same_chain():
    compared = 0
    for seed, net, solved in small_solutions(range(60), False, backend="python"):
        if getattr(rule_of(solved), "is_all_in_table", False):
            native = petri.markov(net, backend="native")
            assert native.vanishing_states == solved.vanishing_states, seed
            assert (native.generator() != solved.generator()).nnz == 0, seed
            compared += 1
    assert compared >= 20


def errors_of_simulation(seed, net, solved, replications):
    """For each figure, how many half-widths of its 95% interval the estimate is off.

    Both sides give means over a span of time, so that no warm-up can bias them.
    """
    study = petri.replicate(
        net, replications, warmup=SINCE, until=UNTIL, seed=seed, backend="python", jobs=1
    )
    times = np.linspace(SINCE, UNTIL, 13)
    over_time = [figures_of(solved.at(time)) for time in times]
    estimates = {f"{name}.mean": each.mean for name, each in study.places.items()}
    for name, each in study.transitions.items():
        estimates |= {
            f"{name}.throughput": each.throughput,
            f"{name}.mean_running": each.mean_running,
        }
    for name, estimate in study.measures.items():
        estimates[f"{name}.per_time" if name in solved.per_time else name] = estimate
    for name in over_time[0]:
        if over_time[0][name] is None:
            continue
        total = simpson([figures[name] for figures in over_time], x=times)
        exact = total if name.endswith(".per_time") else total / (UNTIL - SINCE)
        mean, low, high, _ = estimates[name]
        if exact > 0.05 and high - low > 1e-9:  # an interval needs enough events to be fair
            yield (mean - exact) / (high - mean)
        else:
            assert mean == pytest.approx(exact, abs=0.06), (seed, name)


@pytest.mark.parametrize("with_attributes", [False, True])
@pytest.mark.parametrize("seeds", sweep([range(1, 5), range(5, 45)]), ids=str)
def test_intervals_cover_the_exact_values_at_their_rate(seeds, with_attributes):
    errors = np.abs(
        [
            error
            for case in small_solutions(seeds, with_attributes)
            for error in errors_of_simulation(*case, replications=250)
        ]
    )
    assert len(errors) >= 5 * len(seeds)
    assert errors.max() < 2.2  # 4.3 standard errors
    # The figures of one net go together, so three count as one.
    spread = np.sqrt(0.05 * 0.95 / (len(errors) / 3))
    assert np.mean(errors <= 1) == pytest.approx(0.95, abs=3 * spread)

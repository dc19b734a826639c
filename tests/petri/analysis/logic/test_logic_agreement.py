"""CTL, LTL and fair LTL on random nets, against brute force and against runs with time."""

import os
from collections import Counter
from random import Random

import networkx as nx
import pytest

import petri
from petri.analysis import analyze
from petri.analysis.logic import checking
from tests.support import temporal_brute_force as oracle
from tests.support.brute_force import marking_of, random_net, reachability_graph

MANY = int(os.environ.get("PETRI_ANALYSIS_SEEDS", 260))
SWEEPS = [
    (range(50), "python"),
    pytest.param(range(50, MANY), "python", marks=pytest.mark.wide),
    pytest.param(range(0, 100, 2), "native", marks=pytest.mark.wide),
]


@pytest.fixture(autouse=True)
def small_rounds(monkeypatch):
    """These nets would all be checked in a single round."""
    monkeypatch.setattr(checking, "_FIRST_ROUND", 2)


def small_nets(seeds, backend):
    """Each with its graph, its analysis, and one that is cut short. Odd seeds have attributes."""
    for seed in seeds:
        net, random = random_net(seed, attributes=seed % 2), Random(seed)
        found = analyze(net, max_states=30, backend=backend)
        if found.complete and found.states > 2:
            part = analyze(net, max_states=random.randrange(1, found.states), backend=backend)
            yield net, reachability_graph(net, limit=30), found, part, random


def markings_along(witness):
    """The markings of a witness, as the interpreter finds them."""
    for length in range(len(witness.steps) + 1):
        simulation = petri.Simulation(witness._net)
        for step in witness.steps[:length]:
            simulation.fire(step.transition)
        yield marking_of(simulation)


def any_way_on(graph, markings, random):
    """A run that begins with these markings, and the position at which its loop begins."""
    run, first = list(markings), len(markings) - 1
    while True:
        after = random.choice(list(graph[run[-1]]) or run[-1:])
        if after in run[first:]:
            return run, run.index(after, first)
        run.append(after)


def assert_violates(net, graph, formula, witness, fair, random):
    markings, loop_from = list(markings_along(witness)), witness.loop_from
    assert marking_of(witness.replay()) == markings[-1]
    if loop_from is None:
        runs = [any_way_on(graph, markings, random) for _ in range(3)]
    else:
        assert markings[loop_from] == markings[-1] and loop_from < len(witness.steps)
        fired = [step.transition for step in witness.steps[loop_from:]]
        assert not fair or oracle.is_fair(graph, markings[loop_from:], fired)
        runs = [(markings[:-1], loop_from)]
    assert not any(oracle.holds_on_lasso(net, graph, formula, *run) for run in runs)


def is_plain(net):
    return not any(place.attributes for place in net.places.values())


@pytest.mark.parametrize(("seeds", "backend"), SWEEPS)
def test_ltl_is_that_of_brute_force(seeds, backend):
    seen = Counter()
    for net, graph, found, part, random in small_nets(seeds, backend):
        place = random.choice(list(net.places))
        formulas = [oracle.random_formula(random, net, depth, "ltl") for depth in (1, 2, 2, 3)]
        for formula in [*formulas, ("G", ("F", f"{place} == {random.randrange(2)}"))]:
            text, truths = oracle.spelled(formula), []
            for fair in (False, True):
                truths.append(oracle.ltl_holds(net, graph, formula, fair))
                whole, partial = found.ltl(text, fair=fair), part.ltl(text, fair=fair)
                assert whole.holds == truths[-1], (net.name, text, fair)
                assert partial.holds in (None, truths[-1]), (net.name, text, fair)
                seen.update([("whole", whole.holds), ("part", partial.holds)])
                for answer in (whole, partial):
                    if answer.holds is False and is_plain(net):
                        assert_violates(net, graph, formula, answer.witness, fair, random)
                        seen["loop"] += answer.witness.loop_from is not None
            seen["fairness matters"] += truths[0] != truths[1]
    assert len(+seen) == 7, seen


@pytest.mark.parametrize(("seeds", "backend"), SWEEPS)
def test_ctl_is_that_of_brute_force(seeds, backend):
    seen = Counter()
    for net, graph, found, part, random in small_nets(seeds, backend):
        for depth in (1, 1, 1, 2, 2, 3, 3, 4):
            formula = oracle.random_formula(random, net, depth, "ctl")
            text = oracle.spelled(formula)
            truth = next(iter(graph)) in oracle.ctl_markings(net, graph, formula)
            whole, partial = found.ctl(text), part.ctl(text)
            assert whole.holds == truth and partial.holds in (None, truth), (net.name, text)
            seen.update([("whole", whole.holds), ("part", partial.holds)])
            has_run = formula[0] == ("E" if truth else "A")
            assert whole.witness or not has_run, (net.name, text)
            for answer in (whole, partial):
                if not (answer.witness and is_plain(net)):
                    continue
                assert answer.witness.replay().firings == len(answer.witness.steps)
                if has_run and depth == 1 and formula[1][0] != "X":  # the run alone shows it
                    path = ("not", formula[1]) if truth else formula[1]
                    assert_violates(net, graph, path, answer.witness, False, random)
                    seen["run"] += 1
    assert len(+seen) == 6, seen


def run_with_time(net):
    """The markings of a run after each firing, if it ends."""
    simulation = petri.Simulation(net)
    markings = [marking_of(simulation)]
    while simulation.step() and len(markings) < 30:
        markings.append(marking_of(simulation))
    return [*markings, marking_of(simulation)] if len(markings) < 30 else None


@pytest.mark.parametrize(
    "seeds", [range(60), pytest.param(range(60, MANY), marks=pytest.mark.wide)]
)
def test_a_formula_that_is_said_to_carry_over_holds_in_the_timed_run(seeds):
    tested = 0
    for seed in seeds:
        net, random = random_net(seed, attributes=seed % 2, timed=True), Random(seed)
        found, markings = analyze(net, max_states=60, backend="python"), run_with_time(net)
        if not (found.complete and markings):
            continue
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(markings)
        for _ in range(8):
            formula = ("F", oracle.random_formula(random, net, random.randrange(3), "ltl"))
            text = oracle.spelled(formula)
            is_about_counts = "dead" not in text and "enabled" not in text
            if is_about_counts and found.ltl(text).carries_over:
                assert oracle.holds_on_lasso(net, graph, formula, markings, len(markings) - 1), seed
                tested += 1
    assert tested > len(seeds) / 10

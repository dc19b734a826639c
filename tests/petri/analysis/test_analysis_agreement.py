"""The analysis against brute force and published answers, and one explorer against the other."""

import csv
import math
import os
from collections import Counter
from dataclasses import replace
from random import Random

import networkx as nx
import pytest

import petri
from petri.analysis import analyze, invariants
from tests.support import public_data
from tests.support.brute_force import marking_of, random_net, reachability_graph, verdicts_of

SEEDS = range(int(os.environ.get("PETRI_ANALYSIS_SEEDS", 150)))
CONTEST_KEYS = (
    *("states", "edges", "max_tokens_in_place", "max_tokens_per_marking"),
    *("deadlock", "live", "quasi_live", "one_safe", "stable_marking"),
)


def verdict(found, name):
    value = getattr(found, name)
    return Counter(value) if name == "dead_transitions" and value is not None else value


def finite_nets(attributes):
    for seed in SEEDS:
        net = random_net(seed, attributes)
        if analyze(net, max_states=120, backend="python").complete:
            yield net, reachability_graph(net, limit=120)


@pytest.mark.parametrize("attributes", [False, True])
def test_verdicts_are_those_of_brute_force(attributes, search_alone):
    seen = set()
    for net, graph in finite_nets(attributes):
        expected, found = verdicts_of(net, graph), analyze(net, backend="python")
        assert {name: verdict(found, name) for name in expected} == expected, net.name
        seen |= {(name, value) for name, value in expected.items() if isinstance(value, bool)}

        distances = nx.shortest_path_length(graph, next(iter(graph)))
        if found.deadlock:
            witness = found.witnesses["deadlock"]
            assert len(witness.steps) == min(distances[m] for m in graph if not graph.out_degree(m))
            assert witness.obstacle or not graph.out_degree(marking_of(witness.replay()))
        for name in ("live", "reversible"):
            if (witness := found.witnesses.get(name)) and not witness.obstacle:
                end = marking_of(witness.replay())
                ahead = graph.subgraph(nx.descendants(graph, end) | {end})
                fired = {transition for *_, transition in ahead.edges(data="transition")}
                assert (
                    fired < set(net.transitions)
                    if name == "live"
                    else 0 not in map(distances.get, ahead)
                )

        for condition in ("p0 + 1 == 2 * p1", "max(p0, p1) // 2 == 1 and p0 != 3"):
            counts = {m: {"p0": len(m[0]), "p1": len(m[1])} for m in graph}
            hits = [distances[m] for m in graph if eval(condition, counts[m])]
            answer = found.reach(condition)
            assert answer.holds == bool(hits) != found.always(f"not ({condition})").holds
            assert not hits or len(answer.witness.steps) == min(hits)

        for invariant in invariants(net).places + invariants(net).place_basis:
            weights = [invariant.weights.get(name, 0) for name in net.places]
            totals = {sum(w * len(t) for w, t in zip(weights, m, strict=True)) for m in graph}
            assert totals == {invariant.total}, net.name

        for limit in {1, 2, len(graph) // 2, len(graph) - 1} & set(range(1, len(graph))):
            partial = analyze(net, max_states=limit, backend="python")
            assert (partial.complete, partial.states) == (False, limit)
            for name in expected.keys() - {"states", "edges", "bounds"}:
                assert verdict(partial, name) in (None, expected[name]), (net.name, name, limit)
            assert set(partial.bounds.values()) == {None}
        assert analyze(net, max_states=len(graph), backend="python").complete
    assert len(seen) == 13  # each verdict turned up both ways, but for `bounded`


def assert_not_met(answer):
    """Of an infinite net, only the search without counters can tell that no marking meets it."""
    assert answer.holds is (False if answer.method == "search without counters" else None)


@pytest.mark.wide
@pytest.mark.parametrize("attributes", [False, True])
def test_a_proof_of_unboundedness_can_be_repeated_in_the_interpreter(attributes, search_alone):
    proved = 0
    for seed in SEEDS:
        net = random_net(seed, attributes)
        found = analyze(net, max_states=150, backend="python")
        if found.bounded is not False or found.witnesses["bounded"].obstacle:
            continue
        witness, proved = found.witnesses["bounded"], proved + 1
        simulation = witness.replay()
        for _ in range(6 * (not attributes)):
            before = simulation.marking
            for step in witness.steps[witness.loop_from :]:
                simulation.fire(step.transition)
            assert all(simulation.marking[place] >= count for place, count in before.items())
            assert simulation.marking != before

        # What a longer search meets stays within the bounds, and reaches the finite ones.
        states = analyze(net, max_states=1500, backend="python")
        assert not states.complete
        for place, bound in found.bounds.items():
            if bound not in (None, math.inf):
                assert states.reach(f"{place} == {bound}").holds, net.name
                assert_not_met(states.reach(f"{place} > {bound}"))
        for name in found.dead_transitions or ():
            assert_not_met(states.reach(f"enabled({name})"))
    assert proved >= 10


@pytest.mark.wide
def test_the_explorers_find_the_same_graph_wherever_they_stop(search_alone):
    for seed in SEEDS:
        net = random_net(seed)
        for limit in (1, Random(seed).randint(2, 40), 1200):
            python, native = (
                analyze(net, max_states=limit, backend=b) for b in ("python", "native")
            )
            assert native.backend == "native"
            assert replace(native, backend="python") == python, net.name
            if limit < 100:
                assert nx.utils.graphs_equal(native.graph(), python.graph())


def test_what_is_said_to_carry_over_holds_in_runs_of_timed_nets(search_alone):
    checked = Counter()
    for seed in SEEDS:
        net = random_net(seed, attributes=seed % 2, timed=True)
        found = analyze(net, max_states=300, backend="python")
        if not found.carries_over:
            continue
        simulation, fired = petri.Simulation(net), set()
        for _ in range(60):
            if firing := simulation.step():
                fired.add(firing.transition)
            for place, count in simulation.marking.items():
                assert "bounded" not in found.carries_over or count <= found.bounds[place], net.name
        assert firing or "deadlock" not in found.carries_over, net.name
        assert fired.isdisjoint(found.dead_transitions or ()), net.name
        checked.update(found.carries_over)
    assert min(checked[name] for name in ("bounded", "deadlock", "quasi_live")) >= 5


def contest_models():
    for folder in ("mcc-pt", "mcc-col"):
        with public_data(f"corpus/{folder}/expected.csv").open(encoding="utf-8") as table:
            for row in csv.DictReader(table):
                if "LARGE" not in row["note"] and row["states"].isdigit():
                    yield public_data(f"corpus/{folder}/{row['file']}"), row


@pytest.mark.wide
def test_contest_models_give_the_published_answers():
    for path, row in contest_models():
        net = petri.load_net(path)
        for backend in ("native", "python") if int(row["states"]) < 10_000 else ("native",):
            found = analyze(net, backend=backend)
            answers = {key: str(getattr(found, key)).lower() for key in CONTEST_KEYS}
            assert answers == {key: row[key] for key in CONTEST_KEYS}, path.name
        if found.deadlock:
            assert found.witnesses["deadlock"].replay().bindings() == []

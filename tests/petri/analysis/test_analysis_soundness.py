"""Random nets whose rules change as they run: the analysis against the interpreter."""

import os
from collections import Counter

import pytest

import petri
from petri.analysis import analyze, invariants
from petri.engine.events import Listener
from petri.engine.simulation import interpreter_of
from tests.petri.analysis.changing_nets import changing_net
from tests.support.brute_force import moves_in_any_order

MANY = int(os.environ.get("PETRI_ANALYSIS_SEEDS", 1500))
SWEEPS = [range(120), pytest.param(range(120, MANY), marks=pytest.mark.wide)]


def analysed(seeds, timed, max_states):
    for seed in seeds:
        net = changing_net(seed, timed)
        try:
            yield net, analyze(net, max_states=max_states, backend="python")
        except petri.InputError as error:
            assert "at the end of a firing with a speed" in str(error), net.name


@pytest.mark.parametrize("seeds", SWEEPS)
def test_without_durations_the_state_space_is_that_of_brute_force(seeds):
    compared = 0
    for net, found in analysed(seeds, timed=False, max_states=25):
        if not found.complete or found.max_tokens_in_place > 4:
            continue
        graph, markings = found.graph(), {}
        for state, node in graph.nodes(data=True):
            markings[state] = tuple(
                tuple(sorted((token["v"],) for token in node["tokens"].get(name, ())))
                or ((),) * node["marking"].get(name, 0)
                for name in net.places
            )
        edges = graph.edges(data="transition")
        moves = {(markings[source], name, markings[target]) for source, target, name in edges}
        assert moves == moves_in_any_order(net, limit=25), net.name
        compared += bool(moves)
    assert compared > len(seeds) / 3


class UnderWay(Listener):
    def __init__(self):
        self.firings = {}

    def started(self, running):
        self.firings[running.number] = running

    def ended(self, running):
        del self.firings[running.number]

    interrupted = ended

    def counts(self, marking, split=()):
        """A marking with the outputs of running firings. `None` if those are not known yet."""
        counts = Counter(marking)
        for running in self.firings.values():
            transition = running.transition
            if f"running({transition.name})" in split:
                counts[f"running({transition.name})"] += 1
            elif not transition.speed:
                for delivery in running.deliveries:
                    counts[delivery.place] += delivery.count
            elif any(arc.when or not arc.fixed_count for arc in transition.outputs):
                return None
            else:
                for arc in transition.outputs:
                    counts[arc.place] += arc.fixed_count.value
        return counts


def moments_of_a_run(net, seed):
    """After each firing: its transition, the marking, and what runs. At a deadlock: `None`."""
    simulation, under_way = petri.Simulation(net, seed=seed), UnderWay()
    interpreter = interpreter_of(simulation)
    interpreter.listeners.append(under_way)
    for _ in range(40):
        firing = interpreter.step(until=200)
        if firing is None and interpreter.next_time() is not None:
            return  # a delay is longer than the spells in which its transition is enabled
        yield firing and firing.transition, simulation.marking, under_way
        if firing is None or sum(simulation.marking.values()) > 200:
            return


@pytest.mark.parametrize("seeds", SWEEPS)
def test_no_run_contradicts_what_is_said_to_hold_in_the_timed_net(seeds):
    tested = Counter()
    for net, found in analysed(seeds, timed=True, max_states=250):
        laws = invariants(net).place_basis
        nodes = found.graph().nodes(data="marking")
        reachable = {frozenset(marking.items()) for _, marking in nodes}
        covers_runs = found.complete and found.always("p0 >= 0").carries_over
        never_dead = "deadlock" in found.carries_over or found.reach("dead()").carries_over
        dead = found.dead_transitions if "quasi_live" in found.carries_over else ()
        for seed in (1, 2):
            for fired, marking, under_way in moments_of_a_run(net, seed):
                assert fired not in dead, net.name
                assert fired or not never_dead, net.name
                if "bounded" in found.carries_over:
                    known = (name for name in marking if found.bounds[name] is not None)
                    assert all(marking[name] <= found.bounds[name] for name in known), net.name
                if covers_runs and (counts := under_way.counts(marking, split=found.bounds)):
                    assert frozenset((+counts).items()) in reachable, net.name
                if counts := under_way.counts(marking):
                    for law in laws:
                        total = sum(counts[name] * weight for name, weight in law.weights.items())
                        assert total == law.total, net.name
        is_split = len(found.bounds) > len(net.places)
        tested.update([*found.carries_over, *["split"] * (is_split and covers_runs)])
        tested["invariants"] += bool(laws)
    kinds = ("bounded", "deadlock", "quasi_live", "split", "invariants")
    assert min(tested[kind] for kind in kinds) > len(seeds) / 25, tested


@pytest.mark.parametrize("seeds", SWEEPS)
def test_what_a_short_search_proves_a_longer_one_does_not_refute(seeds):
    proved = 0
    for net, short in analysed(seeds, timed=True, max_states=12):
        if short.bounded is not False:
            continue
        proved += 1
        longer = analyze(net, max_states=400, backend="python")
        assert not longer.complete, net.name
        assert short.deadlock is not False or not longer.deadlock, net.name
        for name in short.dead_transitions or ():
            assert not longer.reach(f"enabled({name})").holds, net.name
        for name, bound in short.bounds.items():
            if isinstance(bound, int):
                count = name if name.startswith("running") else f"count({name})"
                assert not longer.reach(f"{count} > {bound}").holds, net.name
    assert proved > len(seeds) / 25


@pytest.mark.parametrize("seeds", SWEEPS)
def test_a_witness_replays_or_says_why_not(seeds):
    replayed = 0
    for _, found in analysed(seeds, timed=True, max_states=60):
        witness = found.witnesses.get("deadlock")
        if witness and not witness.obstacle:
            marking = witness.replay().marking
            assert {name: count for name, count in marking.items() if count} == witness.marking
            replayed += bool(witness.steps)
    assert replayed > len(seeds) / 10

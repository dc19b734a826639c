"""Compiled code matches the interpreter on random nets: trace, tokens, measures and errors."""

import ast
import os
from collections import Counter

import pytest

import petri
from petri.compiler.native.dialect import NativeDialect
from petri.compiler.native.program import NativeProgram
from petri.net.model import checked
from tests.support import sweep
from tests.support.random_nets import CHANGING, limits_for, outcome, random_net

NATIVE_STRUCTURES = int(os.environ.get("PETRI_TEST_ROUNDS", 12))


def assert_agreement(structure, data_seeds, backends):
    for data in data_seeds:
        net, limits = random_net(structure, data), limits_for(data)
        if structure >= CHANGING:  # its profiles may step for ever with no firing
            limits = {"until": 50} | limits
        expected = outcome(net, "interpreter", **limits)
        for backend in backends:
            assert outcome(net, backend, **limits) == expected, (structure, data, backend)


@pytest.mark.parametrize("first", sweep(range(0, 600, 20), quick=2))
def test_python_back_end(first):
    for structure in range(first, first + 20):
        assert_agreement(structure, range(5), ["python"])


# Structure 2007 hashes keys that LLVM can partly predict, which exposes any undefined overflow.
@pytest.mark.parametrize("structure", sweep([2007, *range(1000, 1000 + NATIVE_STRUCTURES)]))
def test_all_back_ends(structure):
    assert_agreement(structure, range(20), ["python", "native"])


@pytest.mark.parametrize("first", sweep(range(CHANGING, CHANGING + 600, 20)))
def test_python_back_end_on_nets_that_change(first):
    for structure in range(first, first + 20):
        assert_agreement(structure, range(4), ["python"])


@pytest.mark.wide
@pytest.mark.parametrize("structure", range(CHANGING, CHANGING + NATIVE_STRUCTURES))
def test_all_back_ends_on_nets_that_change(structure):
    assert_agreement(structure, range(20), ["python", "native"])


@pytest.mark.parametrize("structure", range(CHANGING + 700, CHANGING + 720))
def test_a_batch_gives_what_single_runs_give(structure):
    net, limits = random_net(structure), {"until": 6, "max_firings": 40}
    try:
        runs = [petri.simulate(net, seed=seed, backend="interpreter", **limits) for seed in (1, 2)]
    except petri.RunError:
        with pytest.raises(petri.RunError):
            petri.CompiledNet(net, "python").evaluate(seed=[1, 2], **limits)
        return
    batch = petri.CompiledNet(net, "python").evaluate(seed=[1, 2], **limits)
    for run, row in zip(runs, batch.records(), strict=True):
        assert (row["end_time"], row["stopped"]) == (run.end_time, run.stopped)
        assert {name: row[name] for name in run.measures} == run.measures


@pytest.mark.wide
def test_the_nets_that_change_use_every_word_in_a_run():
    used = Counter()
    for structure in range(CHANGING, CHANGING + 300):
        net = random_net(structure)
        trace = outcome(net, "python", max_firings=60, until=50)["trace"]
        used["interrupted"] += any(line.startswith("Interrupted") for line in trace)
        for name, transition in net.transitions.items():
            if any(f"transition={name!r}" in line for line in trace):
                used.update(key for key, value in transition if value)
                used["up_to"] += any(arc.up_to for arc in transition.take)
                used["each"] += any(arc.each for arc in transition.put)
    words = ("interrupted", "interrupt", "servers", "speed", "delay", "rate", "up_to", "each")
    assert min(used[word] for word in words) >= 10, used


@pytest.mark.wide
@pytest.mark.parametrize("structure", [*range(1014, 1017), CHANGING + 5])
def test_native_code_that_is_split_into_parts(structure, monkeypatch):
    monkeypatch.setattr(NativeDialect, "most_in_one_function", 0)
    assert_agreement(structure, range(20), ["native"])


@pytest.mark.parametrize("first", sweep(range(CHANGING + 3000, CHANGING + 3200, 20), quick=1))
def test_code_that_is_split_is_valid_even_where_a_part_is_empty(first, monkeypatch):
    monkeypatch.setattr(NativeDialect, "most_in_one_function", 0)
    for structure in range(first, first + 20):
        program = NativeProgram(checked(random_net(structure)), speculates=True, observes=True)
        assert ast.parse(program.source).body


@pytest.mark.wide
def test_the_random_nets_both_run_long_and_fail():
    outcomes = [outcome(random_net(seed), "python", max_firings=60) for seed in range(600)]
    errors = " ".join(result.get("error", "") for result in outcomes)
    assert sum(len(result["trace"]) == 60 for result in outcomes) > 80
    assert all(where in errors for where in ("guard:", "where:", "let,", "duration:", "put "))

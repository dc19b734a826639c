"""`petri markov`, and the views of its results in a notebook."""

import csv
import json
import math
from pathlib import Path

import pytest
from pytest import approx

import petri
from tests.support import MARKUP

MACHINE = """
parameters: {failing: 1.0}
places: {up: {tokens: 1}, down: {}}
transitions:
  fail: {take: up, rate: failing, put: down}
  repair: {take: down, rate: 3, put: up}
measures:
  working: {time_mean: count(up)}
  failures: {transition: fail, count: true}
"""


@pytest.fixture
def markov(command):
    Path("machine.yaml").write_text(MACHINE)
    return lambda *words: command("petri", "markov", "machine.yaml", *words)


def test_json_has_the_figures_and_the_answers_by_condition_as_typed(markov):
    questions = ("--probability", "down==1", "--time-to", "down == 1", "--time-to", "down > 1")
    data = json.loads(markov(*questions, "--set", "failing=2", "--json").out)
    assert (data["states"], data["time"]) == (2, None) and data["residual"] < 1e-12
    assert data["places"]["up"]["mean"] == data["measures"]["working"] == approx(0.6)
    assert data["places"]["up"]["distribution"] == approx({"0": 0.4, "1": 0.6})
    assert data["transitions"]["fail"]["throughput"] == data["per_time"]["failures"] == approx(1.2)
    assert data["probability"] == approx({"down==1": 0.4})
    assert data["time_to"] == {"down == 1": approx(0.5), "down > 1": "inf"}


def test_scenarios_and_times_make_a_table(markov):
    words = ("--vary", "failing=1,2", "--at", "2,0.5", "--probability", "down == 1")
    expected = [
        rate / (rate + 3) * (1 - math.exp(-(rate + 3) * time))
        for rate in (1, 2)
        for time in (0.5, 2)
    ]
    scenarios = json.loads(markov(*words, "--json").out)["scenarios"]
    assert [each["parameters"] for each in scenarios] == [{"failing": 1}, {"failing": 2}]
    found = [at["probability"]["down == 1"] for each in scenarios for at in each["times"]]
    assert found == approx(expected)
    assert scenarios[1]["time"] == 2
    shown = markov(*words, "-o", "table.csv").out
    assert "failing=2.0, at 0.5" in shown and f"{expected[2]:.7g}" in shown
    rows = csv.DictReader(Path("table.csv").read_text("utf-8-sig").splitlines())
    assert [float(row["probability(down == 1)"]) for row in rows] == approx(expected)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--at", "noon"], "'noon' is no number"),
        (["--at", "nan"], "finite number"),
        (["--probability", "dwn == 1"], "Did you mean 'down'"),
        (["--probability", "#down > 0"], "Leave out the '#'"),
        (["--time-to", "deadlock"], "write dead()"),
        (["--distribution", "dwn"], "Did you mean 'down'"),
        (["--max-states", "1"], "machine.yaml: the search came to its limit"),
        (["-o", "machine.yaml"], "also an input"),
    ],
)
def test_bad_input_exits_with_2_and_prints_no_figure(markov, words, message):
    result = markov(*words, "--json")
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_notebook_views_keep_names_as_text():
    net = petri.NetBuilder(MARKUP)
    net.parameter("pace", 1.0)
    queue, done = net.place(MARKUP, capacity=1), net.place("done")
    net.transition("come").rate("pace").put(queue)
    net.transition("go").take(queue).rate(3).put(done)
    one = petri.markov(net.build())._repr_html_()
    several = petri.markov(net.build(), vary={"pace": [1, 2]})._repr_html_()
    assert "<svg" in one and "<td>0.25</td>" in one
    assert "pace=2.0" in several and "<td>0.4</td>" in several
    assert "<img" not in one + several

"""Batch evaluation, against closed forms and single runs."""

import pickle
from itertools import permutations

import numpy as np
import pytest

import petri
from petri.compiler.batches import running
from petri.compiler.native import rows
from tests.support import net_of

WORK = np.array([5.0, 3.0, 8.0, 1.0])
ORDERS = np.array(list(permutations(range(4))))
MACHINE = """
    places:
      jobs:
        attributes: {work: float, name: str, rush: bool}
        order: strict
        tokens:
          - {work: 5, name: a, rush: false}
          - {work: 3, name: b, rush: false}
          - {work: 8, name: c, rush: true}
          - {work: 1, name: d, rush: false}
      machine: {tokens: 1}
      spare: {tokens: [{at: 0}]}
    transitions:
      work:
        take: [{from: jobs, as: job}, machine]
        guard: job.name < 'x'
        duration: job.work
        put: machine
    measures:
      flow: {transition: work, sum: end}
      rushed: {transition: work, mean: job.rush}
      last: {transition: work, max: end}
"""


@pytest.fixture
def compiled(backend):
    return petri.CompiledNet(net_of(MACHINE), backend)


def test_orders(compiled, backend):
    batch = compiled.evaluate({"jobs": ORDERS})
    assert batch.measures["flow"].tolist() == WORK[ORDERS].cumsum(axis=1).sum(axis=1).tolist()
    assert (len(batch), batch.backend) == (24, backend)
    assert {*batch.end_time, *batch.firings, *batch.stopped} == {17, 4, "dead"}
    assert set(batch.measures["rushed"]) == {0.25}


def test_columns_belong_to_tokens_and_orders_then_arrange_them(compiled):
    work = np.random.default_rng(0).integers(1, 9, ORDERS.shape)
    batch = compiled.evaluate({"jobs": ORDERS}, {"jobs": {"work": work, "rush": [True] * 4}})
    expected = np.take_along_axis(work, ORDERS, axis=1).cumsum(axis=1).sum(axis=1)
    assert batch.measures["flow"].tolist() == expected.tolist()
    assert set(batch.measures["rushed"]) == {1}


def test_a_stuck_row_shows_in_its_marking_and_measures(compiled):
    names = [["a", "b", "new", "d"], ["a", "zebra", "c", "d"], ["y", "b", "c", "d"]]
    batch = compiled.evaluate(columns={"jobs": {"name": names}})
    assert batch.marking["jobs"].tolist() == [0, 3, 4]
    assert batch.measures["flow"].tolist() == [46, 5, 0]
    np.testing.assert_array_equal(batch.measures["last"], [17, 5, np.nan])


def test_release_times_and_limits(compiled):
    columns = {"jobs": {"at": [[0, 0, 0, 0], [0, 20, 0, 0]]}, "spare": {"at": [[0], [50]]}}
    assert compiled.evaluate(columns=columns).end_time.tolist() == [17, 50]
    batch = compiled.evaluate(columns=columns, until=18)
    assert (batch.end_time.tolist(), batch.stopped.tolist()) == ([17, 18], ["dead", "until"])
    assert (batch.marking["jobs"].tolist(), batch.marking["spare"].tolist()) == ([0, 3], [1, 1])
    batch = compiled.evaluate(columns=columns, max_firings=2)
    assert (batch.end_time.tolist(), set(batch.stopped)) == ([5, 20], {"max_firings"})


def test_the_first_failing_row_is_named(compiled):
    work = np.ones((6, 4))
    work[[2, 4], 1] = -1
    with pytest.raises(
        petri.RunError, match="row 2: transition 'work', duration: the duration is -1"
    ):
        compiled.evaluate(columns={"jobs": {"work": work}})


def test_a_compiled_net_can_be_sent_to_another_process(compiled, backend):
    run = pickle.loads(pickle.dumps(compiled)).run()
    assert (run.end_time, run.backend) == (17, backend)


def test_no_rows(compiled):
    assert len(compiled.evaluate({"jobs": np.empty((0, 4), int)})) == 0


@pytest.mark.parametrize("jobs", [1, 3])
def test_threads_keep_rows_in_order(jobs):
    work = np.random.default_rng(1).random((150_000, 4))
    batch = petri.CompiledNet(net_of(MACHINE), "native").evaluate(
        None, {"jobs": {"work": work}}, jobs=jobs
    )
    np.testing.assert_allclose(batch.end_time, work.sum(axis=1))


def test_rows_too_long_for_the_native_loop_are_finished_alone(monkeypatch):
    monkeypatch.setattr(rows, "MOST_FIRINGS_AT_ONE_TIME", 2)
    batch = petri.CompiledNet(net_of(MACHINE), "native").evaluate({"jobs": ORDERS})
    assert {*batch.end_time, *batch.stopped} == {17, "dead"}


def test_python_rows_spread_over_processes(monkeypatch):
    monkeypatch.setattr(running, "_SECONDS_TO_FORECAST", 0)
    monkeypatch.setattr(running, "_SECONDS_WORTH_PROCESSES", 0)
    compiled = petri.CompiledNet(net_of(MACHINE), "python")
    batch = compiled.evaluate({"jobs": ORDERS}, jobs=2)
    assert batch.measures["flow"].tolist() == WORK[ORDERS].cumsum(axis=1).sum(axis=1).tolist()
    with pytest.raises(petri.RunError, match="row 3: "):
        compiled.evaluate(columns={"jobs": {"work": [WORK] * 3 + [-WORK] * 3}}, jobs=2)


def test_auto_goes_native_for_a_large_batch():
    batch = petri.CompiledNet(net_of(MACHINE)).evaluate({"jobs": np.tile(ORDERS, (20_000, 1))})
    assert (batch.backend, set(batch.end_time)) == ("native", {17})


@pytest.mark.parametrize(
    ("orders", "columns", "message"),
    [
        ({"job": ORDERS}, None, "Did you mean 'jobs'?"),
        ({"jobs": [[0, 1, 2, 3], [0, 1, 1, 3]]}, None, "row 1: must hold each of 0 to 3 once"),
        ({"jobs": [1, 2, 3, 4]}, None, "row 0: must hold each"),
        ({"jobs": [-1, 0, 1, 2]}, None, "row 0: must hold each"),
        ({"jobs": [[0, 1, 2]]}, None, "needs the shape (rows, 4)"),
        ({"jobs": [[0, 1, 2, 3], [0]]}, None, "different lengths"),
        ({"jobs": [0.5, 1, 2, 3]}, None, "whole number"),
        ({"machine": [0]}, None, "cannot be told apart"),
        (ORDERS, None, "mappings by place"),
        (None, None, "at least one"),
        (None, {"jobs": {"wrk": WORK}}, "Did you mean 'work'?"),
        (None, {"jobs": {"work": WORK * np.nan}}, "NaN"),
        (None, {"jobs": {"at": -WORK}}, "finite times"),
        (None, {"jobs": {"name": WORK}}, "must be text"),
        ({"jobs": ORDERS}, {"jobs": {"work": [WORK] * 2}}, "not 2 and 24"),
    ],
)
def test_bad_arrays(orders, columns, message):
    with pytest.raises(petri.InputError) as error:
        petri.CompiledNet(net_of(MACHINE)).evaluate(orders, columns)
    assert message in str(error.value)


def test_batches_of_one_compiled_net_leave_nothing_to_each_other():
    net = net_of("""
        places: {jobs: {attributes: {w: float}, tokens: [{w: 1}, {w: 5}]}, m: {tokens: 1}}
        transitions: {t: {take: [{from: jobs, as: j}, m], duration: j.w, put: m}}
        measures: {flow: {transition: t, sum: end}}
        """)
    compiled = petri.CompiledNet(net, "native")
    batches = [
        compiled.evaluate({"jobs": [1, 0]}),
        compiled.evaluate({"jobs": [[0, 1], [1, 0]]}),
        compiled.evaluate(columns={"jobs": {"w": [2, 3]}}),
        compiled.evaluate({"jobs": [0, 1]}),
        compiled.evaluate({"jobs": [0, 1]}, until=0.5),
    ]
    assert [batch.measures["flow"].tolist() for batch in batches] == [[11], [7, 11], [7], [7], [1]]


def test_a_filter_that_fails_early_sends_no_row_to_run_alone(monkeypatch):
    """The finished job's step is outside the table, but no turn is left to test it with."""
    net = net_of("""
        parameters: {ready: [true, true]}
        places:
          turns: {attributes: {w: float}, tokens: [{w: 1}, {w: 5}]}
          jobs: {attributes: {step: int}, tokens: [{step: 0}]}
        transitions:
          t:
            take: [{from: turns, as: turn}, {from: jobs, as: job}]
            guard: ready[job.step]
            duration: turn.w
            put: {to: jobs, token: {step: job.step + 1}}
        measures: {flow: {transition: t, sum: end}}
        """)
    monkeypatch.delattr("petri.compiler.batches.running._run_row")
    compiled = petri.CompiledNet(net, "native")
    for _ in range(2):
        assert compiled.evaluate({"turns": [[0, 1], [1, 0]]}).measures["flow"].tolist() == [7, 11]

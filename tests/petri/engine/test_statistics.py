import numpy as np
import pandas as pd
import pytest

import petri
from petri.engine import measures
from tests.support import net_of

SHOP = """
places:
  jobs: {attributes: {work: float}, tokens: [{work: 4}, {work: 2}, {work: 3, at: 5}]}
  machine: {tokens: 1}
  done: {}
  alarm: {tokens: [{at: 7}]}
transitions:
  work: {take: [{from: jobs, as: job}, machine], duration: job.work, put: [machine, done]}
  sweep: {take: alarm, reset: done, duration: 10}
measures:
  longest: {transition: work, max: duration}
  long: {transition: work, count: duration > 2}
  all: {transition: work, count: true}
  median: {transition: work, quantile: 0.5, of: start}
  short_start: {transition: work, mean: start, when: duration < 4}
"""
# Work runs over 0-4, 4-6 and 6-9. The sweep starts at 7, and puts nothing.


def test_statistics(backend):
    run = petri.simulate(net_of(SHOP), backend=backend)
    assert run.places == {
        "jobs": ((4 + 1) / 9, 2, 0, (0 + 4 + 1) / 3),
        "machine": (0, 1, 1, 0),
        "done": ((3 + 1) / 9, 2, 1, (3 + 1 + 0) / 3),
        "alarm": (0, 1, 0, 0),
    }
    assert run.transitions == {"work": (3, 3 / 9, 1), "sweep": (1, 1 / 9, 2 / 9)}
    assert run.measures == {"longest": 4, "long": 2, "all": 3, "median": 4, "short_start": 5}


def test_warm_up_and_a_time_limit(backend):
    run = petri.simulate(net_of(SHOP), backend=backend, warmup=4, until=8)
    assert (run.firings, run.places["jobs"]) == (4, (1 / 4, 1, 0, 1 / 2))
    assert run.transitions == {"work": (2, 2 / 4, 1), "sweep": (1, 1 / 4, 1 / 4)}
    assert run.measures == {"longest": 3, "long": 1, "all": 2, "median": 5, "short_start": 5}


def test_a_run_that_ends_in_the_warm_up_observes_nothing(backend):
    run = petri.simulate(net_of(SHOP), backend=backend, warmup=50)
    assert (run.end_time, run.transitions["work"]) == (9, (0, None, None))
    assert list(run.measures.values()) == [None, 0, 0, None, None]
    with pytest.raises(petri.InputError, match="warmup is 5, which leaves nothing"):
        petri.simulate(net_of(SHOP), backend=backend, warmup=5, until=5)


def test_littles_law():
    """The waits come from the tokens' own time stamps, not from the area under the count."""
    run = petri.simulate(petri.load_example("mmc-queue"), until=20_000, warmup=1000, seed=2)
    queue, serve = run.places["queue"], run.transitions["serve"]
    assert queue.mean == pytest.approx(serve.throughput * run.measures["wait"], rel=0.002)
    assert queue.mean == pytest.approx(serve.throughput * queue.mean_stay, rel=0.002)
    assert serve.mean_running + run.places["idle"].mean == pytest.approx(3, rel=1e-9)


def test_statistics_equal_those_of_the_trace():
    net, since, until = petri.load_example("mmc-queue"), 100, 600
    run = petri.simulate(net, until=until, warmup=since, seed=4, trace=True)
    frame = pd.DataFrame(run.records())
    served = frame[frame.transition == "serve"]
    arrivals = frame[frame.transition == "arrive"].end.to_numpy()[:-1]
    departures = np.append(served.start, [np.inf] * (len(arrivals) - len(served)))
    stays = (departures.clip(since, until) - arrivals.clip(since, until))[departures >= since]
    busy = served.end.clip(since, until) - served.start.clip(since, until)
    lengths = np.arange(1, len(arrivals) + 1) - np.searchsorted(departures, arrivals)
    assert run.places["queue"] == pytest.approx(
        (stays.sum() / 500, lengths[arrivals >= since].max(), run.marking["queue"], stays.mean())
    )
    assert run.transitions["serve"].mean_running == pytest.approx(busy.sum() / 500)


QUANTILES = """
places: {p: {tokens: 5000}}
transitions: {t: {take: p, let: {x: "normal(1, 3)"}}}
measures:
  low: {transition: t, quantile: 0, of: x}
  some: {transition: t, quantile: 0.123, of: x}
  high: {transition: t, quantile: 1, of: x}
"""


@pytest.mark.parametrize(("most_exact", "error"), [(5000, 1e-14), (700, 1e-4)])
def test_quantiles_are_numpys(monkeypatch, most_exact, error):
    monkeypatch.setattr(measures, "MOST_EXACT_VALUES", most_exact)
    net = net_of(QUANTILES)
    run = petri.simulate(net, seed=1, trace=True)
    expected = np.quantile(run.arrays()["x"], [0, 0.123, 1])
    assert list(run.measures.values()) == pytest.approx(expected, rel=error)
    assert petri.simulate(net, seed=1, backend="interpreter").measures == run.measures


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("quantile: 95, of: end", "from 0 to 1, such as 0.95"),
        ("quantile: 0.5", "'quantile' and 'of' go together"),
        ("mean: end, of: end", "'quantile' and 'of' go together"),
        ("count: end", "must be true or false"),
        ("percentile: 0.5", "Did you mean 'quantile'?"),
    ],
)
def test_bad_measures(keys, message):
    with pytest.raises(petri.InputError, match=message):
        net_of(f"{SHOP}  bad: {{transition: work, {keys}}}")


def test_results_go_into_pandas():
    run = petri.simulate(net_of(SHOP), trace=True)
    for table in ("trace", "places", "transitions"):
        pd.testing.assert_frame_equal(
            pd.DataFrame(run.records(table)), pd.DataFrame(run.arrays(table))
        )
    assert run.records()[-1] == {"transition": "sweep", "start": 7, "end": 17, "job.work": None}
    assert run.arrays("places")["max"].tolist() == [2, 1, 2, 1]
    with pytest.raises(petri.InputError, match="trace=True"):
        petri.simulate(net_of(SHOP)).records()

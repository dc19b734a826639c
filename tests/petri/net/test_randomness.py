import random
from collections import Counter
from functools import cache
from itertools import islice

import numpy as np
import pytest
from scipy import stats

import petri
from petri.net.streams import Stream, Streams, open_stream, salt
from tests.support import net_of

CONTINUOUS = {
    "exponential(2.5)": stats.expon(scale=2.5),
    "uniform(-1, 3)": stats.uniform(-1, 4),
    "normal(5, 2)": stats.norm(5, 2),
    "lognormal(1, 0.5)": stats.lognorm(0.5, scale=np.e),
    "triangular(1, 2, 6)": stats.triang(0.2, 1, 5),
    "triangular(0, 0, 1)": stats.triang(0),
    "gamma(3.5, 2)": stats.gamma(3.5, scale=2),
    "gamma(1, 1)": stats.expon(),
    "gamma(0.3, 2)": stats.gamma(0.3, scale=2),
    "weibull(1.5, 4)": stats.weibull_min(1.5, scale=4),
}
DISCRETE = {
    "bernoulli(0.3)": {True: 0.3, False: 0.7},
    "randint(-1, 2)": dict.fromkeys([-1, 0, 1, 2], 0.25),
    "choice(observed)": {1.5: 0.5, 4.0: 0.25, 7.0: 0.25},
    "choice(['a', 'b', 'c'], [1, 0, 3])": {"a": 0.25, "c": 0.75},
    "choice([1, 2, 3, 4], observed)": {1: 1.5 / 14, 2: 4 / 14, 3: 1.5 / 14, 4: 0.5},
}
DRAWS = [*CONTINUOUS, *DISCRETE]


@cache
def drawn(backend, count=20_000):
    net = petri.NetBuilder()
    net.parameter("observed", [1.5, 4, 1.5, 7])
    lets = {f"v{number}": text for number, text in enumerate(DRAWS)}
    net.transition("t").take(net.place("p", tokens=count)).let(**lets)
    run = petri.simulate(net.build(), seed=7, backend=backend, trace=True)
    return dict(zip(DRAWS, zip(*(f.values.values() for f in run.trace), strict=True), strict=True))


@pytest.mark.parametrize("text", CONTINUOUS)
def test_continuous_draws_fit(text):
    assert stats.kstest(drawn("python")[text], CONTINUOUS[text].cdf).pvalue > 0.001


@pytest.mark.parametrize("text", DISCRETE)
def test_discrete_draws_fit(text):
    counts, shares = Counter(drawn("python")[text]), DISCRETE[text]
    assert sorted(map(repr, counts)) == sorted(map(repr, shares))
    expected = [share * counts.total() for share in shares.values()]
    assert stats.chisquare([counts[value] for value in shares], expected).pvalue > 0.001


def test_every_back_end_draws_the_same_bits():
    assert drawn("native") == drawn("python")
    assert drawn("interpreter", 500) == drawn("python", 500)


def test_the_generator_is_splitmix64():
    published = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]  # from the state 0
    assert [int(u * 2**52) for u in islice(Stream(0), 3)] == [word >> 12 for word in published]
    assert list(islice(open_stream(5, salt("a")), 3000)) == list(islice(Streams(5)["a"], 3000))


def test_streams_of_near_seeds_and_names_are_unrelated():
    firsts = np.array([[next(Streams(s)[name]) for name in ("t1", "t2")] for s in range(5000)])
    assert stats.kstest(firsts.ravel(), "uniform").pvalue > 0.001
    assert stats.pearsonr(firsts[:, 0], firsts[:, 1]).pvalue > 0.001
    assert stats.pearsonr(firsts[1:, 0], firsts[:-1, 0]).pvalue > 0.001


def durations(net, transition):
    run = petri.simulate(net, until=50, seed=3, trace=True)
    return [f.end - f.start for f in run.trace if f.transition == transition]


def test_scenarios_share_their_numbers():
    net = petri.load_example("mmc-queue")
    other = net.with_parameters({"servers": 9, "mean_service": 2.0})
    assert durations(other, "arrive") == durations(net, "arrive")
    assert durations(other, "serve")[:99] == pytest.approx(
        [2 * d for d in durations(net, "serve")[:99]]
    )
    noisy = net.model_copy(
        update={"measures": {"m": {"transition": "serve", "sum": "normal(0, 1)"}}}
    )
    assert durations(noisy, "serve") == durations(net, "serve")


def test_a_fresh_seed_is_reported_and_no_global_generator_is_used():
    net, before = petri.load_example("mmc-queue"), (random.getstate(), str(np.random.get_state()))
    first, second = (petri.simulate(net, until=200) for _ in range(2))
    assert first.measures != second.measures
    assert petri.simulate(net, until=200, seed=first.seed).measures == first.measures
    assert (random.getstate(), str(np.random.get_state())) == before
    fixed = net_of("places: {p: }")
    assert (net.is_random, fixed.is_random, petri.simulate(fixed, seed=1).seed) == (
        True,
        False,
        None,
    )


@pytest.mark.parametrize("seed", [-1, 2**64, 1.5, "1", True])
def test_bad_seeds(seed):
    with pytest.raises(petri.InputError, match="a seed is a whole number"):
        petri.simulate(petri.load_example("mmc-queue"), until=1, seed=seed)


CONFLICT = """
parameters: {p: 0.2}
places: {jobs: {tokens: 6000}, never: {}, rush: {tokens: 10}}
transitions:
  a: {take: jobs, weight: p}
  plain: {take: jobs}
  disabled: {take: [jobs, never], weight: 100}
  b: {take: jobs, weight: 0.5}
  c: {take: jobs, weight: 0.5 - p}
  lower: {take: jobs, weight: 100, priority: -1}
  higher: {take: [jobs, rush], priority: 1}
"""


@pytest.mark.parametrize("p", [0.2, 0.0])
def test_weights_share_out_a_conflict(backend, p):
    run = petri.simulate(net_of(CONFLICT).with_parameters({"p": p}), seed=1, backend=backend)
    counts = {name: own.firings for name, own in run.transitions.items() if own.firings}
    shares = {name: share for name, share in {"a": p, "b": 0.5, "c": 0.5 - p}.items() if share}
    assert (counts.pop("higher"), list(counts)) == (10, list(shares))
    assert stats.chisquare([*counts.values()], [5990 * s for s in shares.values()]).pvalue > 0.001


def test_a_negative_duration_says_how_to_bound_it():
    net = net_of(
        "{places: {p: {tokens: 1}}, transitions: {t: {take: p, put: p, duration: 'normal(4, 1)'}}}"
    )
    messages = set()
    for backend in ("interpreter", "python", "native"):
        with pytest.raises(petri.RunError, match=r"as in 'max\(0, normal\(4, 1\)\)'") as caught:
            petri.simulate(net, seed=1, backend=backend)
        messages.add(str(caught.value))
    assert len(messages) == 1
    with pytest.raises(petri.RunError, match=r"The seed was \d+\.$") as caught:
        petri.simulate(net, backend="python")
    message, _, seed = str(caught.value).rstrip(".").partition(" The seed was ")
    with pytest.raises(petri.RunError) as again:
        petri.simulate(net, backend="python", seed=int(seed))
    assert str(again.value) == message


@pytest.mark.parametrize(
    "text",
    [
        *("exponential(-1)", "uniform(2, 1)", "normal(0, -1)", "lognormal(inf, 1)"),
        *("triangular(0, 3, 2)", "gamma(0, 1)", "weibull(1, 0)", "bernoulli(1.5)", "randint(2, 1)"),
        *("randint(0, 2**62)", "choice(none)", "choice([1, 2], [0, 0])", "choice([1], [-1])"),
    ],
)
def test_bad_arguments_end_the_run(text):
    net = petri.NetBuilder()
    net.parameter("none", [])
    net.transition("t").take(net.place("p", tokens=1)).let(x=text)
    with pytest.raises(petri.RunError, match=rf"'t', let, x: {text.partition('(')[0]}\(\) needs"):
        petri.simulate(net.build())


@pytest.mark.parametrize(
    "keys",
    [
        "guard: bernoulli(0.5)",
        "weight: exponential(1)",
        "read: {from: p, count: 'randint(1, 2)'}",
        "unless: {from: q, as: x, where: x.n > exponential(1)}",
    ],
)
def test_what_decides_enabling_cannot_draw(keys):
    places = "places: {p: {}, q: {attributes: {n: int}}}"
    with pytest.raises(petri.InputError, match="is a random draw, which may stand only in"):
        net_of(f"{{{places}, transitions: {{t: {{{keys}}}}}}}")


def test_a_row_of_a_batch_equals_a_run_with_its_seed(backend):
    net = net_of("""
        places: {jobs: {attributes: {w: float}, tokens: [{w: 1}, {w: 5}, {w: 9}]}, m: {tokens: 1}}
        transitions: {t: {take: [{from: jobs, as: j}, m], duration: exponential(j.w), put: m}}
        measures:
          late: {transition: t, quantile: 0.7, of: end}
          long: {transition: t, quantile: 0.5, of: duration, when: duration > 6}
        """)
    compiled, seeds = petri.CompiledNet(net, backend), [0, 5, 2**64 - 1, *range(9, 20)]
    batch = compiled.evaluate(seed=seeds)
    runs = [petri.simulate(net, seed=seed, backend="interpreter") for seed in seeds]
    assert [(r["seed"], r["end_time"], r["late"], r["long"]) for r in batch.records()] == [
        (run.seed, run.end_time, *run.measures.values()) for run in runs
    ]
    shared = compiled.evaluate({"jobs": [[0, 1, 2], [2, 1, 0], [0, 1, 2]]}, seed=5).end_time
    assert shared[0] == shared[2] == runs[1].end_time != shared[1]
    with pytest.raises(petri.InputError, match="same number of rows"):
        compiled.evaluate({"jobs": [[0, 1, 2]] * 2}, seed=[1, 2, 3])

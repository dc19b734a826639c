"""Compiled joins do not scan. The work is counted in lines of code run, not in seconds."""

import random
import sys
from itertools import product

import pytest

import petri
from tests.support import net_of
from tests.support.random_nets import outcome


def lines_run(net):
    compiled, count = petri.CompiledNet(net, "python"), 0

    def tracer(frame, event, argument):
        nonlocal count
        count += 1
        return tracer

    previous = sys.gettrace()
    sys.settrace(tracer)
    try:
        run = compiled.run()
    finally:
        sys.settrace(previous)
    return count, run


def numbered(size, seed=0, **others):
    """Tokens with shuffled ids. Each other attribute is a function of position and id."""
    ids = random.Random(seed).sample(range(size), size)
    return [{"id": i, **{k: f(p, i) for k, f in others.items()}} for p, i in enumerate(ids)]


def join(size, guard="a.id == b.id"):
    net = petri.NetBuilder()
    net.place("worker", attributes={"n": int}, tokens=[{"n": 1}])
    net.place("left", attributes={"id": int}, tokens=numbered(size))
    net.place("right", attributes={"id": int}, tokens=numbered(size, 1, at=lambda p, _: p))
    step = net.transition("t").take("worker", "w").take("left", "a").take("right", "b")
    step.guard(guard).duration("w.n / 2").put("worker", "w")
    return net.build()


def computed_key(size):
    return join(size, "b.id * 2 >= 0 and w.n > 0 and a.id + 1 == 1 + b.id")


def three_sides(size):
    net = petri.NetBuilder()
    step = net.transition("t").guard("a.id == b.id == c.id")
    for seed, name in enumerate("abc"):
        tokens = numbered(size, seed, at=lambda p, _, seed=seed: p * seed)
        step.take(net.place(f"{name}s", attributes={"id": int}, tokens=tokens), name)
    return net.build()


def few_kinds(size):
    """While the machine of kind 0 works, all the jobs of its kind fail against an idle one."""
    net = petri.NetBuilder()
    net.place("jobs", attributes={"kind": int}, tokens=[{"kind": 0}] * size)
    net.place("machines", attributes={"kind": int}, tokens=[{"kind": 0}, {"kind": 1}])
    step = net.transition("t").take("jobs", "job").take("machines", "m")
    step.guard("job.kind == m.kind").duration(1).put("machines", "m")
    return net.build()


def keyed_inhibitor(size):
    net = petri.NetBuilder()
    tokens = numbered(size, after=lambda _, i: i - 1)
    jobs = net.place("jobs", attributes={"id": int, "after": int}, tokens=tokens)
    net.transition("t").take(jobs, "job").unless(jobs, "other", where="other.id == job.after")
    return net.build()


def failures_in_front(size, guard="job.size < 10", machine_first=False):
    net = petri.NetBuilder()
    tokens = [{"size": 100 + i} for i in range(size)] + [{"size": i % 10} for i in range(size)]
    net.place("jobs", attributes={"size": int}, tokens=tokens)
    net.place("machine", attributes={"limit": int}, tokens=[{"limit": 10}])
    step = net.transition("t").guard(guard).duration(1).put("machine", "m")
    for arc in sorted([("jobs", "job"), ("machine", "m")], reverse=machine_first):
        step.take(*arc)
    return net.build()


def too_large_for_the_machine(size):
    return failures_in_front(size, "job.size < m.limit")


def machine_chooses(size):
    return failures_in_front(size, "job.size < m.limit", machine_first=True)


def float_key(size):
    return join(size, "a.id + 0.5 == 0.5 + b.id")


def guarded_key(size):
    """The look-up would fail for one token, which the part before it keeps out."""
    net = petri.NetBuilder()
    net.parameter("partner", list(range(size)))
    net.place("left", attributes={"id": int}, tokens=[{"id": -1}, *numbered(size)])
    net.place("right", attributes={"id": int}, tokens=numbered(size, 1))
    net.transition("t").take("left", "a").take("right", "b").guard(
        "a.id >= 0 and partner[a.id] == b.id"
    )
    return net.build()


def machine_and_jobs(size, order):
    """Jobs that become ready one by one, from the back of their line."""
    net = petri.NetBuilder()
    net.place("machine", attributes={"kind": int}, tokens=[{"kind": 0}], order=order)
    tokens = [{"id": i, "kind": 0, "after": i + 1} for i in range(size)]
    net.place("jobs", attributes={"id": int, "kind": int, "after": int}, tokens=tokens)
    step = net.transition("t").take("machine", "m").take("jobs", "job")
    return net, step.duration(1).put("machine", "m")


def blocked_behind_a_machine(size, order="fifo"):
    net, step = machine_and_jobs(size, order)
    step.guard("m.kind == job.kind").unless("jobs", "other", where="other.id == job.after")
    return net.build()


def blocked_behind_a_strict_machine(size):
    return blocked_behind_a_machine(size, "strict")


def late_parts_behind_a_machine(size):
    net, step = machine_and_jobs(size, "fifo")
    net.place(
        "parts", attributes={"id": int}, tokens=[{"id": i, "at": size - i} for i in range(size)]
    )
    step.take("parts", "part").guard("m.kind == job.kind and job.id == part.id")
    return net.build()


def sorted_place(size):
    net = petri.NetBuilder()
    jobs = net.place("jobs", attributes={"id": int}, tokens=numbered(size), order={"by": "id"})
    net.transition("t").take(jobs)
    return net.build()


@pytest.mark.parametrize(
    "build",
    [
        *(join, computed_key, three_sides, few_kinds, keyed_inhibitor, failures_in_front),
        *(too_large_for_the_machine, machine_chooses, sorted_place, float_key, guarded_key),
        *(blocked_behind_a_machine, blocked_behind_a_strict_machine, late_parts_behind_a_machine),
    ],
)
def test_ten_times_the_tokens_cost_about_the_same_a_firing(build):
    (small, _), (large, run) = lines_run(build(100)), lines_run(build(1000))
    assert run.firings == 1000
    assert large / small < 15
    assert outcome(build(30), "python") == outcome(build(30), "interpreter")


@pytest.mark.wide
def test_a_large_native_join_pairs_every_id():
    run = petri.simulate(three_sides(100_000), backend="native")
    assert (run.firings, run.marking) == (100_000, {"as": 0, "bs": 0, "cs": 0})


def test_a_transition_that_no_change_affects_is_not_examined_again():
    calls = []

    def asked(n: int) -> bool:
        calls.append(n)
        return False

    net = petri.NetBuilder()
    net.function(asked)
    stuck = net.place("stuck", attributes={"n": int}, order="strict", tokens=[{"n": 1}])
    net.transition("never").take(stuck, "x").guard("asked(x.n)")
    clock = net.place("clock", tokens=1)
    net.transition("tick").take(clock).duration(1).put(clock)
    assert petri.simulate(net.build(), backend="python", until=99).firings == 100
    assert calls == [1]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize(
    "arcs", ["jobs, as: j}, {from: pool, as: m", "pool, as: m}, {from: jobs, as: j"]
)
def test_remembered_failures_stay_true_as_tokens_come_and_go(seed, arcs):
    rng = random.Random(seed)

    def tokens(count):
        values = ((rng.randint(0, 1), rng.randint(0, 5), rng.randint(0, 9)) for _ in range(count))
        return ", ".join(f"{{k: {k}, v: {v}, at: {at}}}" for k, v, at in values)

    net = net_of(f"""
        places:
          jobs: {{attributes: {{k: int, v: int}}, tokens: [{tokens(25)}]}}
          pool: {{attributes: {{k: int, v: int}}, tokens: [{tokens(4)}]}}
        transitions:
          work:
            take: [{{from: {arcs}}}]
            guard: {rng.choice(["j.v <= m.v", "j.k == m.k and j.v != m.v", "(j.v + m.v) % 3 == 0"])}
            duration: 1 + j.v % 2
            put:
              - {{to: pool, token: {{k: m.k, v: (m.v + j.k) % 6}}}}
              - {{to: jobs, token: {{k: 1 - j.k, v: (j.v + 1) % 6}}, when: j.v != 2}}
    """)
    assert outcome(net, "python", max_firings=120) == outcome(net, "interpreter", max_firings=120)


def chain_of_keys(seed, data_seed):
    """Three joined arcs and an inhibitor, over tokens that keep changing their keys."""
    rng, data = random.Random(seed), random.Random(data_seed)
    net = petri.NetBuilder()
    for name in "pqrs":
        tokens = [
            {"k": data.randrange(3), "v": data.randrange(3), "at": data.randrange(6)}
            for _ in range(6)
        ]
        order = rng.choice(["fifo", "fifo", "lifo", {"by": "v"}, "strict"])
        net.place(name, attributes={"k": int, "v": int}, tokens=tokens, order=order)
    step = net.transition("join").duration("1 + a.k").guard("a.v == b.k and b.v == c.k")
    for name, place in zip("abc", rng.choice(["pqr", "pqr", "pqq", "ppp"]), strict=True):
        step.take(place, name).put(place, {"k": f"{name}.v", "v": f"({name}.k + b.v + 1) % 3"})
    step.unless(
        rng.choice("sssq"), "y", where=f"y.k == {rng.choice('bc')}.v", count=rng.choice([1, 2])
    )
    for place in "sr":
        turn = (
            net.transition(f"turn {place}")
            .take(place, "x")
            .take(net.place(f"{place} free", tokens=2))
        )
        turn.duration(1.5).put(place, {"k": "(x.k + x.v) % 3", "v": "x.k"}).put(f"{place} free")
    return net.build()


@pytest.mark.wide
@pytest.mark.parametrize(("backend", "structures"), [("python", 60), ("native", 2)])
def test_parked_tokens_return_when_their_precheck_may_pass(backend, structures):
    joins = 0
    for seed, data_seed in product(range(structures), range(4)):
        net = chain_of_keys(seed, data_seed)
        expected = outcome(net, "interpreter", max_firings=150)
        assert outcome(net, backend, max_firings=150) == expected
        joins += sum("'join'" in firing for firing in expected["trace"])
    assert joins > 20 * structures


@pytest.mark.wide
def test_many_transitions(backend):
    size = 35 if backend == "native" else 200
    net = petri.NetBuilder()
    for i in range(size):
        net.place(f"p{i}", tokens=int(i == 0))
        net.transition(f"t{i}").take(f"p{i}").duration(i).put(f"p{(i + 1) % size}")
    run = petri.simulate(net.build(), backend=backend, max_firings=2 * size + 1)
    assert run.end_time == size * (size - 1)


def test_auto_interprets_a_join_that_is_too_wide_to_compile():
    net = petri.NetBuilder()
    step = net.transition("t").guard(" == ".join(f"x{i}.id" for i in range(25)))
    for i in range(25):
        step.take(net.place(f"p{i}", attributes={"id": int}, tokens=[{"id": 1}]), f"x{i}")
    run = petri.simulate(net.build())
    assert (run.firings, run.backend) == (1, "interpreter")
    with pytest.raises(petri.BackendError, match="'t' is too large to compile"):
        petri.simulate(net.build(), backend="python")

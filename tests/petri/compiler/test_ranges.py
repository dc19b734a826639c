"""Searches by an inequality: the tree against brute force, and nets against the interpreter."""

import random
from itertools import product
from math import inf

import pytest

import petri
from petri.compiler.runtime import addresses as at
from petri.compiler.runtime import blocks, lines, ranges
from tests.petri.compiler.test_joins import lines_run, numbered
from tests.petri.compiler.test_lines import new_line
from tests.petri.compiler.test_source import bare_numbers
from tests.support import sweep
from tests.support.random_nets import outcome

SYMBOLS = ("<", "<=", ">", ">=")
ORDERS = ("fifo", "lifo", {"by": "id"})


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_what_a_walk_along_the_line_would(seed):
    rng = random.Random(seed)
    memory, line = new_line()
    spread, share_of_removals = rng.choice([3, 40]), rng.choice([0.35, 0.5])
    members = []  # (rank, serial, token, value), in order
    for _ in range(200):
        if members and rng.random() < share_of_removals:
            _, _, token, _ = members.pop(rng.randrange(len(members)))
            ranges.leave_with_value(memory, token, at.MAIN)
        else:
            token = blocks.claim(memory, at.MAIN + at.RANGE_LINK_WORDS)
            rank, serial, value = rng.randrange(9), lines.next_serial(memory), rng.randrange(spread)
            memory[token + at.RANK], memory[token + at.SERIAL] = rank, serial
            ranges.insert_with_value(memory, line, token, at.MAIN, value)
            members = sorted([*members, (rank, serial, token, value)])
        if members:
            least = ranges.least_value(memory, line, at.MAIN)
            assert least == min(value for *_, value in members)
        for position, (_, _, start, _) in enumerate(members):
            threshold = rng.randrange(spread)
            below = (token for *_, token, value in members[position:] if value < threshold)
            up_to = (token for *_, token, value in members[position:] if value <= threshold)
            assert ranges.first_within(memory, start, at.MAIN, threshold, False) == next(below, 0)
            assert ranges.first_within(memory, start, at.MAIN, threshold, True) == next(up_to, 0)


def hopeless_and_fitting(size, symbol, large_order, small_order, large_leads, side="{}.v"):
    """Each token of a small place has a new value, and fits none of half of a large place."""
    sign = 1 if "<" in symbol else -1
    hopeless = numbered(size, v=lambda _, i: sign * (2 * size + i))
    fitting = [{"id": size + i, "v": -sign * i} for i in range(size)]
    large = fitting + hopeless if large_order == "lifo" else hopeless + fitting
    small = [{"id": i, "v": sign * (1 + i), "at": i} for i in range(size)]
    net = petri.NetBuilder()
    net.place("large", attributes={"id": int, "v": int}, tokens=large, order=large_order)
    net.place("small", attributes={"id": int, "v": int}, tokens=small, order=small_order)
    step = net.transition("t").guard(f"{side.format('a')} {symbol} {side.format('b')}")
    for arc in sorted([("large", "a"), ("small", "b")], reverse=not large_leads):
        step.take(*arc)
    return net.build()


def assert_no_scan(build):
    (small, _), (large, run) = lines_run(build(60)), lines_run(build(600))
    assert run.firings == 600
    assert large / small < 15
    assert outcome(build(20), "python") == outcome(build(20), "interpreter")


@pytest.mark.parametrize("large_leads", [True, False])
@pytest.mark.parametrize("small_order", [*ORDERS, "strict"], ids=str)
@pytest.mark.parametrize("large_order", ORDERS, ids=str)
@pytest.mark.parametrize("symbol", sweep(SYMBOLS))
def test_new_values_do_not_make_a_pair_scan(symbol, large_order, small_order, large_leads):
    assert_no_scan(
        lambda size: hopeless_and_fitting(size, symbol, large_order, small_order, large_leads)
    )


@pytest.mark.parametrize("symbol", SYMBOLS)
def test_float_arithmetic_does_not_make_a_pair_scan(symbol):
    assert_no_scan(
        lambda size: hopeless_and_fitting(size, symbol, "fifo", "fifo", True, side="{}.v * 0.5")
    )


def test_an_inhibitor_with_an_inequality_does_not_scan():
    def build(size):
        net = petri.NetBuilder()
        net.place("jobs", attributes={"id": int}, tokens=numbered(size))
        net.place("bans", attributes={"id": int}, tokens=[{"id": -i} for i in range(size)])
        net.transition("t").take("jobs", "job").unless("bans", "ban", where="ban.id > job.id")
        return net.build()

    assert_no_scan(build)


# With infinite attributes the products are NaN, and the quotient in a tail can fail.
SIDES = ("{}.n", "{}.n", "-{}.x", "{}.x", "{}.x", "{}.b", "(not {}.b)", "{}.x * {}.m", "{}.big")
SHAPES = (
    # the arcs, the guard, and a `where` on z. Capitals are sides, and `?` is an inequality.
    ("a:p b:q", "A ? B", ""),
    ("a:p b:q", "a.m > 0 and B ? A and b.m < 2", ""),
    ("a:p b:p", "A ? B", ""),
    ("a:p f:s", "A ? F", ""),
    ("a:p f:s", "a.m == f.m and F ? A ? F", ""),
    ("a:p b:q f:s", "b.m == f.m and A ? B", ""),
    ("a:p b:q f:s", "A ? F and B ? a.x + f.x", ""),
    ("a:p b:q", "a.m == b.m and A ? B", ""),
    ("a:p b:q", "A ? B and A ? B", ""),
    ("a:p b:q", "A ? B and a.n // (b.n + b.m + a.m) < 2", ""),
    ("a:p :q b:q", "A ? B", ""),
    ("a:p b:q c:r", "A ? B and b.m == c.m", ""),
    ("a:p b:q c:r", "A ? B ? C", ""),
    ("a:p b:q", "A ? B", "z.m == b.m and z.n == 0"),
    ("a:p", "", "Z ? A"),
    ("a:p f:s", "", "z.m == a.m and F ? Z and a.n // (z.n + z.m + a.m) < 2"),
)


def with_inequalities(structure, data_seed):
    """A net of one of the shapes, whose tokens have many ties and keep changing."""
    rng, data = random.Random(structure), random.Random(data_seed)
    arcs, guard, where = SHAPES[structure % len(SHAPES)]

    def spelled(template):
        words = []
        for word in template.split():
            if word == "?":
                word = rng.choice(SYMBOLS)
            elif word.isupper():
                word = rng.choice(SIDES).replace("{}", word.lower())
            words.append(word)
        return " ".join(words)

    def token():
        return {
            "n": data.randrange(4),
            "m": data.randrange(3),
            "x": data.choice([-inf, -1.5, -0.0, 0.0, 1.0, 2.5, inf]),
            "b": data.random() < 0.5,
            "big": data.choice([-(2**63), 0, 1, 2**63 - 1]),
            "at": data.randrange(8),
        }

    def changed(name):
        kept = {each: f"{name}.{each}" for each in ("m", "x", "big")}
        return {"n": f"({name}.n + {name}.m) % 4", "b": f"not {name}.b", **kept}

    net = petri.NetBuilder()
    attributes = {"n": int, "m": int, "x": float, "b": bool, "big": int}
    for place in "pqrs":
        orders = ["fifo", "fifo", "lifo", {"by": "n"}, {"by": "x"}]
        order = "strict" if place == "s" else rng.choice(orders)
        tokens = [token() for _ in range(data.choice([2, 5, 14]))]
        net.place(place, attributes=attributes, tokens=tokens, order=order)
    step = net.transition("join").duration("1 + a.m")
    for name, place in (arc.split(":") for arc in arcs.split()):
        if name:
            step.take(place, name).put(place, changed(name))
        else:
            step.take(place).put(place, "a")
    if guard:
        step.guard(spelled(guard))
    if where:
        step.unless(rng.choice("prs"), "z", where=spelled(where), count=rng.choice([1, 3]))
    for place in "qrs":
        free = net.place(f"{place} free", tokens=1)
        turn = net.transition(f"turn {place}").take(place, "y").take(free)
        turn.duration(1.5).put(place, changed("y")).put(free)
    return net.build()


def joins_in_agreement(structures, data_seeds, backend):
    """Asserts that a back end runs as the interpreter does. Returns how often the join fired."""
    joins = 0
    for structure, data_seed in product(structures, data_seeds):
        net = with_inequalities(structure, data_seed)
        expected = outcome(net, "interpreter", max_firings=80)
        assert outcome(net, backend, max_firings=80) == expected, (structure, data_seed)
        joins += sum("'join'" in firing for firing in expected["trace"])
    return joins


@pytest.mark.parametrize("first", sweep(range(0, 640, 32)))
def test_python_chooses_the_bindings_of_the_interpreter(first):
    assert joins_in_agreement(range(first, first + 32), range(3), "python") > 1000


@pytest.mark.parametrize("structure", sweep(range(len(SHAPES))))
def test_native_code_chooses_the_bindings_of_the_interpreter(structure):
    joins_in_agreement([structure], range(12), "native")


@pytest.mark.parametrize("backend", ["python", "native"])
def test_searches_by_range_name_their_addresses(backend):
    for structure in range(len(SHAPES)):
        source = petri.CompiledNet(with_inequalities(structure, 0)).source(backend)
        assert "first_within" in source
        assert bare_numbers(source) == []

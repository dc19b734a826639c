"""Expressions give what Python gives, and fail where the format says, on every back end."""

import math
from functools import cache

import pytest

import petri
from petri.net.operators import NATIVE_MATH

PARAMETERS = {
    "i": 7,
    "j": -2,
    "zero": 0,
    "big": 2**63 - 1,
    "x": 2.5,
    "y": -0.75,
    "word": "pear",
    "yes": True,
    "grid": [[1, 2, 3], [4]],
    "names": ["fig", "pear"],
}
VALID = [
    *("i + j * 3", "i - (j - 1)", "i / j", "i // j", "i % j", "-i % 3", "i ** 2", "2 ** -1"),
    *("j ** 63", "-big - 1", "(-big - 1) % -1", "i // -1", "abs(j - i)", "abs(j)", "abs(y)"),
    *("x // y", "x % y", "x ** y", "-x ** 2", "(-x) ** 2", "x / (y * 2)", "x - (y - i)", "+j"),
    *("min(i, j, 3)", "max(x, y)", "max(word, 'apple')", "yes + yes", "x if j > 0 else y"),
    *("j < 0 <= i != 7", "i == 7.0", "word < 'plum'", "not yes or i > 1 and j > 1"),
    *("zero != 0 and 1 / zero > 1", "i in (1, 7)", "word not in ['pear']", "(i > 1) == (j > 1)"),
    *("grid[0][2]", "len(grid[1])", "names[1] == word", "round(x)", "round(3.5)", "round(y)"),
    *("floor(y)", "ceil(x)", "trunc(y)", "int(x)", "float(i)", "pow(x, 3)", "log(8, 2)"),
    *("hypot(3, 4)", "atan2(y, x)", "fmod(x, y)", "degrees(pi)", "radians(90)", "fabs(j)"),
    *("e * tau", "inf > big", "1e308 * 10"),
    *(f"{name}({1.25 if name == 'acosh' else 0.3})" for name in NATIVE_MATH),
]
FAILING = {
    "big + 1": "integer overflow",
    "-big - 2": "integer overflow",
    "big * j": "integer overflow",
    "abs(-big - 1)": "integer overflow",
    "abs(j - big)": "integer overflow",
    "(-big - 1) // -1": "integer overflow",
    "i ** 23": "integer overflow",
    "i ** big": "integer overflow",
    "floor(1e19)": "integer overflow",
    "i ** j": "a whole number to the power -2",
    "i / zero": "division by zero",
    "i // zero": "division by zero",
    "i % zero": "division by zero",
    "x % 0": "division by zero",
    "x // 0": "division by zero",
    "grid[1][1]": "index 1 is outside its table of 1 items",
    "grid[j][0]": "index -2 is outside its table of 2 items",
    "sqrt(y)": "outside its domain",
    "log(zero)": "outside its domain",
    "y ** 0.5": "outside its domain",
    "exp(1000)": "too large for a float",
    "inf - inf": "the duration is nan",
    "inf": "the duration is inf",
    "y": "the duration is -0.75",
}


def with_parameters():
    net = petri.NetBuilder()
    for name, value in PARAMETERS.items():
        net.parameter(name, value)
    return net


@cache
def values_on(backend):
    net = with_parameters()
    lets = {f"v{number}": text for number, text in enumerate(VALID)}
    net.transition("t").take(net.place("p", tokens=1)).let(**lets)
    return petri.simulate(net.build(), backend=backend, trace=True).trace[0].values


def test_values_are_pythons(backend):
    expected = {text: eval(text, {**vars(math), **PARAMETERS}) for text in VALID}
    found = dict(zip(VALID, values_on(backend).values(), strict=True))
    assert {text: repr(value) for text, value in found.items()} == {
        text: repr(value) for text, value in expected.items()
    }


def test_failures_name_their_cause_the_transition_and_the_binding(backend):
    net = with_parameters()
    net.parameter("case", 0)
    branches = "".join(f"{text} if case == {n} else " for n, text in enumerate(FAILING))
    place = net.place("p", attributes={"id": int}, tokens=[{"id": 4}])
    net.transition("t").take(place, "job").duration(f"{branches}0")
    for case, cause in enumerate(FAILING.values()):
        with pytest.raises(petri.RunError) as error:
            petri.simulate(net.build().with_parameters({"case": case}), backend=backend)
        assert str(error.value).startswith("transition 't', duration: ")
        assert cause in str(error.value)
        assert str(error.value).endswith("at time 0, with job = {id: 4}.")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os').system('true')", "is not allowed"),
        ("open('x')", "unknown function 'open'"),
        ("job.__class__", "'job' has no attribute '__class__'"),
        ("job.id.real", "is not allowed"),
        ("[k for k in grid]", "is not allowed"),
        ("(lambda: 1)()", "is not allowed"),
        ("(k := 1)", "is not allowed"),
        ("f'{i}'", "is not allowed"),
        ("max(i, default=1)", "is not allowed"),
        ("grid[0:1]", "is not allowed"),
        ("None", "is not a number"),
        ("word * 1000", "must be a number, but is text"),
        ("word == 1", "cannot compare a whole number and text"),
        ("grid + 1", "is a table"),
        ("grid[x]", "an index must be a whole number"),
        ("grid[0, 1]", "table[i][j]"),
        ("i[0]", "not a table"),
        ("i ^ 2", "Use '**'"),
        ("i and yes", "must be true or false"),
        ("i = 1", "Compare with '=='"),
        ("sqr(4)", "Did you mean 'sqrt'?"),
        ("math.sqrt(4)", "without 'math.'"),
        ("sqrt(1, 2)", "takes 1 argument(s), not 2"),
        ("exponential(2, 3)", "Write exponential(mean)"),
        ("normal(mean=1, deviation=2)", "write normal(mean, deviation) without '='"),
        ("expovariate(2)", "Did you mean 'exponential'?"),
        ("randint(1, x)", "'high' must be a whole number"),
        ("randint(1, 6) in (1, 2)", "name the draw with 'let'"),
        ("choice(grid)", "not a table of tables"),
        ("choice([])", "a list holds 1 to 100 values"),
        ("choice([1, 'a'])", "cannot list a whole number and text"),
        ("choice([1, 2], [1])", "one weight for each value"),
        ("choice(names, names)", "a list of numbers"),
        ("id", "Did you mean 'job.id'?"),
        ("job", "is a token"),
        ("jbo.id", "Did you mean 'job'?"),
        ("end", "known only in 'put'"),
        ("9223372036854775808", "does not fit in a 64-bit integer"),
        ("-" * 200 + "i", "nests more than 80"),
        ("+".join(["i"] * 4000), "nests more than 80"),
        ("(" * 4000 + ")" * 4000, "cannot read"),
        ("(" * 20 + "i" + " in (0, 1, 2))" * 20, "too large"),
        ("1" * 10_001, "longer than 10,000"),
    ],
    ids=lambda value: value[:30],
)
def test_mistakes_are_caught_when_the_net_is_built(text, message):
    net = with_parameters()
    net.transition("t").take(net.place("p", attributes={"id": int}), "job").let(v=text)
    with pytest.raises(petri.InputError) as error:
        net.build()
    assert "transition 't', let, v: " in str(error.value)
    assert message in str(error.value)


def net_calling(function, text):
    net = petri.NetBuilder()
    net.function(function)
    place = net.place("p", attributes={"n": int}, tokens=[{"n": 3}])
    net.transition("t").take(place, "job").duration(text).put(net.place("done"))
    return net.build()


def add(a: float, b: float = 10) -> float:
    return a + b


@pytest.mark.parametrize("backend", ["auto", "interpreter", "python"])
def test_registered_functions(backend):
    net = net_calling(add, "add(job.n) + add(1, job.n + 1) + round(2.567, 1) + gcd(4, 6)")
    assert petri.simulate(net, backend=backend).end_time == 13 + 5 + 2.6 + 2


def test_native_says_why_it_cannot_run_a_net():
    with pytest.raises(
        petri.BackendError, match=r"transition 't' uses the Python function add\(\)"
    ):
        petri.simulate(net_calling(add, "add(1)"), backend="native")


@pytest.mark.parametrize("backend", ["interpreter", "python"])
def test_a_registered_function_that_fails_keeps_its_own_error(backend):
    def look_up(n: int) -> int:
        return {1: "one"}[n]

    with pytest.raises(petri.RunError, match=r"look_up\(\) raised KeyError: 3") as error:
        petri.simulate(net_calling(look_up, "look_up(job.n)"), backend=backend)
    assert isinstance(error.value.__cause__, KeyError)
    with pytest.raises(petri.RunError, match="must be a whole number, not 'one'"):
        petri.simulate(net_calling(look_up, "look_up(1)"), backend=backend)


def test_a_registered_function_needs_a_result_type():
    def vague(n):
        return n

    with pytest.raises(petri.InputError, match="function 'vague': annotate the result"):
        net_calling(vague, "vague(1)")

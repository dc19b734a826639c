import itertools
import operator
import random
from collections import Counter

import pytest

import petri
from tests.support.exchange import (
    arc,
    count_states,
    label,
    load,
    place,
    pnml,
    state_space,
    tokens_of,
    transition,
    transitions_of,
    xml,
)


def op(name, *parts, **attributes):
    return xml(name, *(xml("subterm", part) for part in parts), **attributes)


def var(name):
    return xml("variable", refvariable=name)


def use(name, *arguments):
    return op("useroperator", *arguments, declaration=name)


def number(value):
    return xml("numberconstant", "<integer/>", value=value)


def sort(name):
    return xml("usersort", declaration=name)


def every(name):
    return xml("all", sort(name))


def structure(tag, content):
    return xml(tag, xml("structure", content)) if content else ""


def holder(id_, sort_name, marking=""):
    return place(id_, structure("type", sort(sort_name)), structure("hlinitialMarking", marking))


def guarded(id_, guard):
    return transition(id_, structure("condition", guard))


def flow(source, target, term, **attributes):
    return arc(source, target, structure("hlinscription", term), **attributes)


def named(name, content):
    return xml("namedsort", content, id=name, name=name)


def variables(sort_name, *names):
    return "".join(xml("variabledecl", sort(sort_name), id=name, name=name) for name in names)


def function(name, parameters, body):
    return xml("namedoperator", xml("parameter", parameters), xml("def", body), id=name)


def constants(*names):
    return "".join(xml("feconstant", id=name, name=name) for name in names)


CLASSES = [
    xml("partitionelement", use("a"), use("b"), id="low", name="low"),
    xml("partitionelement", use("c"), id="high", name="high"),
]
DECLARED = [
    named("CC", xml("productsort", sort("C"), sort("C"))),
    named("C", xml("cyclicenumeration", constants("a", "b", "c"))),
    named("F", xml("finiteenumeration", constants("off", "on"))),
    named("N", xml("finiteintrange", start=-1, end=2)),
    named("CCN", xml("productsort", sort("CC"), sort("N"))),
    named("Big", xml("finiteintrange", start=1, end=1000)),
    named("Huge", xml("finiteintrange", start=1, end=10**12)),
    named("Z", "<integer/>"),
    named("B", "<bool/>"),
    named("D", "<dot/>"),
    xml("partition", sort("C"), *CLASSES, id="P", name="P"),
    variables("C", "x", "y", "z"),
    variables("CC", "pair"),
    variables("N", "n"),
    variables("Z", "k"),
    variables("B", "flag"),
    variables("Huge", "h"),
    variables("Big", *(f"v{i}" for i in range(6))),
    function("skip", variables("C", "arg"), op("successor", op("successor", var("arg")))),
    function("forever", "", use("forever")),
]
A, B, C, X, Y, Z, N = use("a"), use("b"), use("c"), var("x"), var("y"), var("z"), var("n")


@pytest.fixture
def unfold(tmp_path):
    def read(*parts, declared=(), notes=()):
        declarations = structure("declaration", xml("declarations", *DECLARED, *declared))
        net, found = load(tmp_path / "n.pnml", pnml(*parts, declarations))
        assert found == list(notes)
        return net

    return read


@pytest.mark.parametrize(
    ("sort_name", "term", "expected"),
    [
        ("C", every("C"), {"a": 1, "b": 1, "c": 1}),
        ("C", xml("subterm", every("C")), {"a": 1, "b": 1, "c": 1}),
        ("C", op("subterm", op("add", xml("subterm", A), B)), {"a": 1, "b": 1}),
        ("C", op("all", sort("C")), {"a": 1, "b": 1, "c": 1}),
        ("C", xml("empty", sort("C")), {}),
        ("C", op("add", A, op("numberof", number(2), A), B), {"a": 3, "b": 1}),
        ("C", op("numberof", A, number(2)), {"a": 2}),
        ("C", op("numberof", op("tuple", A)), {"a": 1}),
        ("C", op("numberof", number(0), A), {}),
        ("C", op("scalarproduct", number(3), op("add", A, A)), {"a": 6}),
        ("C", op("subtract", op("subtract", every("C"), A), B, B), {"c": 1}),
        ("C", op("add", op("successor", C), op("predecessor", A)), {"a": 1, "c": 1}),
        ("C", use("skip", use("skip", A)), {"b": 1}),
        ("C", use("low"), {"a": 1, "b": 1}),
        ("P", op("add", use("low"), op("partitionelementof", B, refpartition="P")), {"low": 2}),
        ("CC", op("tuple", op("add", A, A, B), op("numberof", number(2), C)), {"a,c": 4, "b,c": 2}),
        ("CCN", op("tuple", op("tuple", A, B), number(-1)), {"a,b,-1": 1}),
        ("B", every("B"), {"false": 1, "true": 1}),
        ("B", op("contains", every("C"), op("add", A, A)), {"false": 1}),
        (
            "N",
            xml("finiteintrangeconstant", xml("finiteintrange", start=-1, end=2), value=2),
            {"2": 1},
        ),
        ("Z", op("cardinality", every("CCN")), {"36": 1}),
        ("Z", op("cardinalityof", op("add", A, B, A), A), {"2": 1}),
        (
            "Z",
            op("mod", op("mult", number(7), op("div", number(7), number(2))), number(8)),
            {"5": 1},
        ),
    ],
)
def test_markings(unfold, sort_name, term, expected):
    net = unfold(holder("p", sort_name, term))
    assert tokens_of(net) == {f"p[{colour}]": count for colour, count in expected.items()}
    assert {place.unfolded_from for place in net.places.values()} == {"p"}


@pytest.mark.parametrize(
    ("guard", "expected"),
    [
        (op("lessthan", X, Y), "x=a,y=b x=a,y=c x=b,y=c"),
        (op("and", op("greaterthanorequal", X, B), op("lessthanorequal", X, B)), "x=b"),
        (op("not", op("or", op("greaterthan", X, B), op("equality", X, A))), "x=b"),
        (op("imply", op("inequality", X, A), op("equality", X, C)), "x=a x=c"),
        (op("equality", op("tuple", A, op("successor", B)), var("pair")), "pair=(a,c)"),
        (op("equality", N, op("addition", number(1), number(1))), "n=2"),
        (op("lt", op("subtraction", N, number(1)), number(0)), "n=-1 n=0"),
        (op("not", var("flag")), "flag=false"),
        (op("ltp", op("partitionelementof", X, refpartition="P"), use("high")), "x=a x=b"),
        (op("equality", X, use("high")), "x=c"),
        (op("equality", var("h"), number(10**11)), "h=100000000000"),
    ],
)
def test_guards(unfold, guard, expected):
    net = unfold(holder("p", "D"), guarded("t", guard))
    assert list(net.transitions) == [f"t[{binding}]" for binding in expected.split()]


@pytest.mark.parametrize("guard", [op("equality", N, number(3)), op("inequality", X, X)])
def test_a_transition_with_no_binding_stays_and_never_fires(unfold, guard):
    net = unfold(holder("p", "C", A), guarded("t", guard), flow("p", "t", X))
    assert net.transitions["t"].unfolded_from == "t"
    assert state_space(net) == (1, 0)


def test_special_arcs_and_arcs_without_an_inscription(unfold):
    net = unfold(
        *(holder("p", "C", A), holder("q", "F"), holder("d", "D", "<dotconstant/>")),
        *(transition("t"), flow("p", "t", X, type="read"), arc("d", "t")),
        *(flow("p", "t", op("successor", X), type="inhibitor"), arc("q", "t", type="reset")),
    )
    arcs = {"take": ["d"], "read": ["p[a]"], "unless": ["p[b]"], "reset": ["q[off]", "q[on]"]}
    assert transitions_of(net) == {"t[x=a]": {"unfolded_from": "t", **arcs}}


def test_a_step_past_the_end_of_a_finite_enumeration_is_named(unfold):
    note = "sort 'F': not declared cyclic, but its last colour is taken to precede its first."
    net = unfold(holder("p", "F", op("successor", use("on"))), notes=[note])
    assert tokens_of(net) == {"p[off]": 1}


def test_tokens_bind_variables_of_an_infinite_sort(unfold):
    net = unfold(
        *(holder("p", "Z", number(0)), guarded("t", op("lt", var("k"), number(5)))),
        *(flow("p", "t", var("k")), flow("t", "p", op("addition", var("k"), number(1)))),
    )
    assert state_space(net) == (6, 5)


def test_guards_and_tokens_prune_a_product_of_a_quintillion(unfold):
    v = [var(f"v{i}") for i in range(6)]
    chain = op("and", *(op("equality", left, right) for left, right in itertools.pairwise(v)))
    rows = (op("and", *(op("equality", each, number(row)) for each in v)) for row in (1, 2))
    net = unfold(
        holder("p", "Big", op("add", number(4), number(5))),
        *(guarded("chain", chain), guarded("rows", op("or", *rows)), transition("join")),
        *(flow("p", "join", each) for each in v),
    )
    bindings = Counter(transition.unfolded_from for transition in net.transitions.values())
    assert bindings == {"chain": 1000, "rows": 2, "join": 2**6}


def test_a_long_sum_written_as_a_chain(unfold):
    term = A
    for _ in range(900):
        term = op("add", term, B)
    assert tokens_of(unfold(holder("p", "C", term))) == {"p[a]": 1, "p[b]": 900}


BIG = [var(f"v{i}") for i in range(3)]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([holder("p", "Huge", every("Huge"))], "2: place 'p': the net is too large to unfold"),
        ([holder("p", "Z", op("tuple", every("Big"), every("Big")))], "than 200,000 places"),
        ([guarded("t", op("lt", var("h"), number(2)))], "than 10,000,000 steps"),
        (
            [holder("p", "Big"), transition("t"), *(flow("t", "p", v) for v in BIG)],
            "3: transition 't': the net is too large to unfold: it needs more than 200,000 trans",
        ),
        (
            [holder("p", "Big"), guarded("t", op("lt", *BIG[:2])), flow("t", "p", every("Big"))],
            "than 2,000,000 arcs",
        ),
        ([holder("p", "Cc")], "2: no sort is declared as 'Cc'."),
        ([holder("p", "C", use("on"))], "2: expected a term of the sort C, not F."),
        ([holder("p", "C", X)], "an initial marking cannot hold a variable"),
        ([holder("p", "N", number(3))], "'p' cannot hold 3"),
        ([holder("p", "C", use("forever"))], "declared in terms of itself"),
        ([holder("p", "C", use("skip"))], "<useroperator> needs 1 operand, but has 0"),
        ([holder("p", "C", op("numberof", number(-1), A))], "cannot hold -1 of a colour"),
        ([holder("p", "Z", op("div", number(1), number(0)))], "by zero"),
        ([holder("p", "C", "<stringconstant/>")], "<stringconstant> is no operator of symmetric"),
        ([place("p", structure("type", "<list/>"))], "<list> is no sort of symmetric nets"),
        ([place("p", label("hlinitialMarking", "1`a"))], "<hlinitialMarking> has no <structure>"),
        ([guarded("t", op("equality", X, N))], "cannot compare C with -1..2"),
        ([guarded("t", op("lt", var("k"), N))], "no input arc binds 'k', whose sort is infinite"),
        ([holder("p", "C"), transition("t"), arc("p", "t")], "4: its place has colours"),
    ],
)
def test_refusals(unfold, parts, message):
    with pytest.raises(petri.InputError) as error:
        unfold(*parts)
    assert message in str(error.value)


def test_operators_that_double_at_each_level_are_refused(unfold):
    levels = [function(f"f{i + 1}", "", op("add", use(f"f{i}"), use(f"f{i}"))) for i in range(40)]
    with pytest.raises(petri.InputError, match="more than 200,000 terms"):
        unfold(holder("p", "C", use("f40")), declared=[function("f0", "", A), *levels])


class RandomNet:
    """Each term comes as XML and as a function of a binding. Firings keep the token count."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.parts, self.rules, self.marking = [], [], Counter()
        for name in ("p", "q", "pp"):
            tokens = [self.token(name, ()) for _ in range(self.random.randint(1, 2))]
            self.marking.update((name, value({})) for _, value in tokens)
            marking = op("add", *(text for text, _ in tokens))
            self.parts.append(holder(name, "CC" if name == "pp" else "C", marking))
        for name in "tuv":
            self.add_transition(name)

    def colour(self, names):
        kind = self.random.random()
        if kind < 0.25:
            (text, value), step = self.colour(names), self.random.choice((1, -1))
            text = op("successor" if step == 1 else "predecessor", text)
            return text, lambda binding: (value(binding) + step) % 3
        if names and kind < 0.85:
            name = self.random.choice(names)
            return var(name), lambda binding: binding[name]
        position = self.random.randrange(3)
        return use("abc"[position]), lambda _: position

    def token(self, place_name, names):
        if place_name != "pp":
            return self.colour(names)
        (left, first), (right, second) = self.colour(names), self.colour(names)
        return op("tuple", left, right), lambda binding: (first(binding), second(binding))

    def guard(self, depth):
        tests = {"equality": operator.eq, "inequality": operator.ne, "lessthan": operator.lt}
        joints = {"and": operator.and_, "or": operator.or_, "imply": operator.le}
        kind = self.random.choice([*tests, *joints, "not"] if depth else [*tests])
        (left, first), (right, second) = (
            self.colour("xyz") if kind in tests else self.guard(depth - 1) for _ in range(2)
        )
        if kind == "not":
            return op(kind, left), lambda binding: not first(binding)
        return op(kind, left, right), lambda b: (tests | joints)[kind](first(b), second(b))

    def add_transition(self, name):
        text, guard = self.guard(2)
        parts, sides, size = [guarded(name, text)], ([], []), self.random.randint(1, 2)
        for side in sides:
            for place_name in self.random.choices(("p", "q", "pp"), k=size):
                text, value = self.token(place_name, "xyz")
                ends = (place_name, name) if side is sides[0] else (name, place_name)
                parts.append(flow(*ends, text))
                side.append((place_name, value))
        self.parts += parts
        used = [variable for variable in "xyz" if var(variable) in "".join(parts)]
        for colours in itertools.product(range(3), repeat=len(used)):
            if guard(binding := dict(zip(used, colours, strict=True))):
                self.rules.append([Counter((p, f(binding)) for p, f in side) for side in sides])

    def successors(self, state):
        marking = Counter(dict(state))
        for inputs, outputs in self.rules:
            if all(marking[token] >= count for token, count in inputs.items()):
                yield frozenset((marking - inputs + outputs).items())


def test_random_nets_agree_with_trying_every_binding(unfold):
    sizes = []
    for seed in range(100):
        net = RandomNet(seed)
        sizes.append(count_states(frozenset(net.marking.items()), net.successors))
        assert state_space(unfold(*net.parts)) == sizes[-1], seed
    assert sum(states > 10 for states, _ in sizes) > 30


def test_a_subterm_may_stand_directly_in_a_guard_or_an_inscription(unfold):
    guard, term = xml("subterm", op("inequality", X, A)), xml("subterm", X)
    net = unfold(holder("p", "C", every("C")), guarded("t", guard), flow("p", "t", term))
    assert list(net.transitions) == ["t[x=b]", "t[x=c]"]

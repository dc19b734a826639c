"""GreatSPN's projects: what their nets do, and what is said of the parts that are not read."""

import math
import random
import re

import pytest

import petri
from tests.petri.formats.greatspn_files import (
    constant,
    element,
    measures,
    place,
    project,
    put,
    take,
    template,
    transition,
)
from tests.support import MARKUP, sweep
from tests.support.exchange import load, transitions_of


@pytest.fixture
def read(tmp_path):
    def net_and_notes(*parts, pages="", **options):
        return load(tmp_path / "n.PnPro", project(*parts, pages=pages), **options)

    return net_and_notes


def loop(tokens, mult="1", kind="EXP", **keys):
    """A transition that puts back what it takes, so that its throughput is its whole rate."""
    arcs = take("P", "T", mult=mult), put("T", "P", mult=mult)
    return place("P", tokens), transition("T", kind, **keys), *arcs


def throughput(net, name="T"):
    run = petri.simulate(net, seed=1, max_firings=1500, backend="python")
    return pytest.approx(run.transitions[name].throughput, rel=0.08)


def test_defaults_and_plain_rates(read):
    net, notes = read(
        constant("mu", "2"),
        place("P", 3, x=4, y=1),
        transition("bare"),
        transition("named", delay="mu", nservers=2),
        transition("source", delay=0.4),
        transition("at_once", "IMM", x=4.85, y=3),
        *(take("P", name) for name in ("bare", "named")),
        element("arc", tail="P", head="at_once", type="INHIBITOR", mult=2),
        put("source", "P", mult=3),
    )
    assert (notes, dict(net.parameters), net.places["P"].position) == ([], {"mu": 2.0}, (100, 40))
    assert transitions_of(net) == {
        "bare": {"take": ["P"], "rate": 1.0, "servers": "inf"},
        "named": {"take": ["P"], "rate": "mu", "servers": 2},
        "source": {"rate": 0.4, "put": [{"to": "P", "count": 3}]},
        "at_once": {
            "position": [100, 80],
            "unless": [{"from": "P", "count": 2}],
            "priority": 1,
            "weight": 1.0,
        },
    }


@pytest.mark.parametrize(
    ("keys", "rate", "note"),
    [
        ({"delay": 2}, 14, ""),
        ({"delay": 2, "mult": 3}, 4, ""),
        ({"delay": 2, "nservers": "#P - 3"}, 8, ""),
        ({"delay": "3 * #P"}, 21, "it is then the whole rate"),
        ({"delay": "1 / 2"}, 3.5, "counts for each busy server"),
        ({"delay": "#P / 2", "nservers": 1}, 3.5, "keeps the fraction"),
        ({"delay": "Floor[#P / 2]", "nservers": 1}, 3, ""),
        ({"mult": "#P - 5"}, 3, ""),
        ({"mult": "#P - 5", "nservers": 2}, 2, ""),
        ({"mult": "#P - 7"}, 1, ""),
    ],
)
def test_rates_and_servers(read, keys, rate, note):
    net, notes = read(*loop(7, **keys))
    assert throughput(net) == rate
    assert [note in each for each in notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("density", "mean"),
    [
        ("I[2.5]", 2.5),
        ("Uniform[1, Max[2, 5]]", 3),
        ("Triangular[2, 8]", 5),
        ("Erlang[2, 6]", 3),
        ("TruncatedExp[0.5, 2]", 2 * (1 - math.exp(-1))),
    ],
)
def test_a_general_transition_has_one_server(read, density, mean):
    net, notes = read(*loop(3, kind="GEN", delay=density))
    assert (throughput(net), notes) == (1 / mean, [])


def test_a_token_that_is_put_back_leaves_a_timer_running(read):
    timeout = transition("out", "GEN", delay="I[5]"), take("P", "out")
    net, notes = read(*loop(1, delay=10), *timeout)
    assert (petri.simulate(net, seed=1, until=99, backend="interpreter").end_time, notes) == (5, [])
    _, notes = read(constant("K", 1, "INTEGER"), *loop(1, mult="K"), *timeout)
    assert "transition 'out': its timer starts afresh" in notes[0]


def test_priorities_weights_guards_and_a_varying_inhibitor(read):
    net, notes = read(
        constant("top", 2, "INTEGER"),
        *(place("P", 1205), place("A"), place("B")),
        transition("first", "IMM", priority="top + 1", guard="#P > 1000 || False"),
        transition("often", "IMM", priority=2, weight=3),
        transition("seldom", "IMM", priority=2),
        transition("never", "IMM", weight=1e9),
        *(take("P", name) for name in ("first", "often", "seldom", "never")),
        *(put("first", "A"), take("A", "first", "INHIBITOR", mult="#B + 5")),
    )
    firings = {
        name: figures.firings
        for name, figures in petri.simulate(net, seed=1, backend="interpreter").transitions.items()
    }
    assert (firings["first"], firings["never"]) == (5, 0)
    assert firings["often"] == pytest.approx(900, abs=50)
    assert "transition 'first': the priority is computed as the file is read" in notes[0]


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        ("REAL", "7 / 2", 3.5),
        ("INTEGER", "7 / 2 * 2", 6),
        ("INTEGER", "(0 - 7) / 2", -3),
        ("INTEGER", "Mod[0 - 7, 3] + Fract[9, 2]", 3),
        ("REAL", "10 - (4 - 1) - 2 * -3", 13),
        ("REAL", "12 / (2 * 3) + .5e1", 7),
        ("INTEGER", "Round[2.5] + 10 * Ceil[7 / 2] + 100 * Floor[1.9]", 143),
        ("INTEGER", "Pow[2, 5] + Factorial[3] + Abs[1 - 3] + Min[1, 2] + Max[1, 2]", 43),
        ("REAL", "Sqrt[16] + Exp[0] + Cos[0] + Log[1]", 6),
        ("INTEGER", "If[7 / 2 == 3, 1, 0] + If[7 / 2 == 3.5, 2, 0]", 3),
        ("INTEGER", "If[True || False && False, 1, 0] * 5", 5),
        ("INTEGER", "If[!(True || True) || !1 > 0, 1, 0]", 0),
        ("INTEGER", "If[(1 > 2 -> 1 > 3) && (1 > 2 <-> 2 > 3), 1, 0]", 1),
        ("REAL", "when 1 > 2 : 1; when 1 != 2 : 2.5; ever 3;", 2.5),
        ("INTEGER", "If[False, If[True, 1, 2], 3] + If[True, If[False, 10, 20], 30]", 23),
    ],
)
def test_expressions(read, kind, text, value):
    net, _ = read(constant("c", text, kind))
    assert net.parameters["c"] == value


DERIVED = (
    constant("half", "all / 2", "INTEGER"),
    constant("all", "N + 1", "INTEGER"),
    template("N"),
    place("P", "3 * half"),
)


def test_constants_follow_what_they_are_made_of(read):
    def tokens(net):
        return petri.simulate(net, backend="interpreter").marking["P"]

    net, _ = read(*DERIVED, parameters={"N": 4})
    assert (tokens(net), tokens(net.with_parameters({"N": 9}))) == (6, 15)
    assert tokens(read(*DERIVED, parameters={"half": 7})[0]) == 21


@pytest.mark.parametrize("name", sweep(["lambda", "inf", "end", "e", "min", "count", "None"], 2))
def test_any_name_can_be_set(command, tmp_path, name):
    parts = template(name, "REAL"), *loop(2, delay=name, guard="Min[#P, 1] > 0")
    (tmp_path / "n.pnpro").write_text(project(*parts))
    assert command("petri", "convert", "n.pnpro", "a.json", "--set", f"{name}=2").err == ""
    assert command("petri", "convert", "a.json", "b.json", "--set", f"{name}=0.5").code == 0
    net = petri.load_net("b.json")
    assert net == petri.load_net("n.pnpro", parameters={name: 0.5})
    assert (list(net.parameters.values()), net.transitions["T"].rate) == ([0.5], *net.parameters)


OPEN = template("N", last_binding=3), template("unused"), *loop("N")
RUN = "--until 1 --seed 1 --backend interpreter"


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        (f"simulate n.pnpro {RUN}", 2, "n.pnpro:2: the template 'N' has no value.* --set N="),
        ("analyze n.pnpro", 2, "--set N="),
        ("draw n.pnpro -o n.dot --until 1", 2, "--set N="),
        ("check n.pnpro --set N=0.5", 2, "must be a whole number, not 0.5"),
        ("check n.pnpro", 0, "template 'N': it has no value, so 3 stands in"),
        ("draw n.pnpro -o n.dot", 0, "3 stands in"),
        ("convert n.pnpro n.yaml", 0, "3 stands in"),
        (f"simulate n.pnpro {RUN} --set N=2 --set unused=1", 0, r"\A\Z"),
        (f"simulate n.pnpro {RUN} --vary N=1,2 --replications 2 --jobs 1", 0, r"\A\Z"),
        (f"optimize n.pnpro {RUN} --vary N=1..2 --minimize P.mean --jobs 1", 0, r"\A\Z"),
    ],
)
def test_a_template_with_no_value(command, tmp_path, line, code, message):
    (tmp_path / "n.pnpro").write_text(project(*OPEN))
    result = command("petri", *line.split())
    assert result.code == code
    assert re.search(message, result.err)


def test_a_measures_page_may_give_the_value(read):
    net, notes = read(*OPEN, pages=measures(N=5))
    assert net.parameters == {"N": 5}
    assert "page 'M': its measures and its solver's settings are not read." in notes
    assert "template 'N': it has the value 5 of the file's measures page" in notes[-1]
    assert read(*OPEN, pages=measures(N=5), parameters={"N": 2})[0].parameters == {"N": 2}
    for pages in (
        measures(N=5) + measures(N=6),
        measures("other", N=5),
        measures(model="RANGE", N=5),
    ):
        with pytest.raises(petri.InputError, match="'N' has no value"):
            read(*OPEN, pages=pages)


def test_parameters_of_any_net(tmp_path):
    text = "parameters: {n: 1}\nplaces: {p: {tokens: n}}"
    assert load(tmp_path / "n.yaml", text, parameters={"n": 4})[0].parameters == {"n": 4}
    with pytest.raises(petri.InputError, match="there is no parameter 'm'"):
        load(tmp_path / "n.yaml", parameters={"m": 4})


def test_what_changes_nothing_gets_a_note(read):
    extras = element("color-class", name="C"), element("text-box", "Hello", name="box")
    pages = element("gspn", name="second") + element("dta", name="query") + "<resource-list/>"
    _, notes = read(*loop(1), *extras, pages=pages)
    assert [note.partition(":")[0] for note in notes] == [
        "net 'second'",
        "page 'query'",
        "color-class 'C'",
    ]


def test_a_composition_is_refused(read):
    page = element("algebra2", element("subnet", netname="n"), name="whole")
    with pytest.raises(petri.InputError, match="page 'whole' builds a net from 'n'"):
        read(*loop(1), pages=page)


def test_names_stay_text(read):
    net, _ = read(
        place(MARKUP, 1), transition("T"), take(MARKUP, "T", "INHIBITOR", mult="#Q"), place("Q", 2)
    )
    assert petri.simulate(net, seed=1, max_firings=1, backend="interpreter").firings == 1
    assert MARKUP in net.places


def chain(length, value):
    links = [constant(f"c{i}", value.format(f"c{i + 1}")) for i in range(length)]
    return [transition("T", delay="c0"), *links, constant(f"c{length}", 1)]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([place("P", "<All>", domain="C")], ":2: place 'P' has colours"),
        ([place("P", type="CONTINUOUS")], ":2: place 'P' is continuous"),
        ([transition("T", "CONT")], ":2: transition 'T' is continuous"),
        ([transition("T", "DET")], ":2: transition 'T': its type must be"),
        ([transition("T", "GEN", delay="I[1] + I[2]")], "Other densities are not read"),
        ([transition("T", "GEN", delay="Pareto[1, 2]")], "Other densities are not read"),
        ([transition("T", delay='FromList["f", 1]')], "function 'FromList' is not among"),
        ([transition("T", delay="0,5")], "The decimal mark is a point"),
        ([transition("T", delay="2 *")], ":2: .* the delay '2 \\*': it ends too early"),
        ([transition("T", delay="Min[1]")], r"Min\[\] takes 2 arguments"),
        ([transition("T", delay="-1")], ":2: transition 'T', rate: must be finite"),
        ([transition("T", guard="1")], "a number stands where a condition must"),
        ([transition("T", delay="#Q")], "there is no place 'Q'"),
        ([constant("mu", 1), transition("T", delay="muu")], ":3: .* Did you mean 'mu'"),
        ([place("P"), transition("T", delay="P")], "Its tokens are #P"),
        ([place("P"), transition("T", "IMM", priority="#P")], "may not depend on the marking"),
        ([place("P", 1.5)], "must be a whole number"),
        ([place("P"), transition("P")], ":3: transition 'P' has the name of the place in line 2"),
        ([place("P"), transition("T"), take("T", "P")], ":4: .* points the wrong way"),
        ([place("P"), take("P", "T")], ":3: .* there is no transition 'T'"),
        ([place("P"), transition("T"), take("P", "T", "RESET")], "its kind must be"),
        ([place("P"), transition("T"), take("P", "T", "INHIBITOR", mult=0)], "weight of 1 or"),
        ([constant("c", "c + 1"), transition("T", delay="c")], ":2: .* depends on itself"),
        ([constant("c", "1 / 0"), transition("T", delay="c")], ":2: .* by zero"),
        ([constant("in", 1), constant("in_", 1), transition("T", delay="in")], "would clash"),
        ([transition("T", delay="(" * 81 + "1" + ")" * 81)], "more than 80 levels"),
        ([transition("T", delay="1+" * 5000 + "1")], "longer than 10,000 characters"),
        (chain(51, "{0} + 1"), "over 50 levels"),
        (chain(40, "{0} * {0}"), "written out, it is longer than"),
    ],
)
def test_refusals(read, parts, message):
    with pytest.raises(petri.InputError, match=message):
        read(*parts)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("n.pnpro", "<pnml/>", "not a GreatSPN project: its root is <pnml>"),
        ("n.pnpro", project(*OPEN)[:-30], "cut off before its </project>"),
        ("n.pnpro", '<!DOCTYPE project [<!ENTITY a "b">]><project/>', "declares XML entities"),
        ("n.xml", project(*OPEN), "Give the file the extension .pnpro"),
    ],
)
def test_files_that_are_no_project(tmp_path, name, content, message):
    with pytest.raises(petri.InputError, match=message):
        load(tmp_path / name, content)


WHOLE = project(
    *DERIVED,
    constant("lambda", "1 / 3"),
    transition("T", delay="If[#P > half && !(N == 1), lambda, Max[1, 2.5]]", x=1, y=2),
    transition("t", "IMM", priority="N", weight="when #P < 2 : 1; ever 2;", guard="#P != 1"),
    transition("G", "GEN", delay="Uniform[1, 2 * lambda + 1]"),
    *(take("P", "T", mult="Min[#P, 2]"), put("T", "P"), take("P", "t", "INHIBITOR", mult="N")),
    take("P", "G"),
    pages=measures(N=2),
)
SCRAPS = [*'#[](),;:-/*!"<> 0', "&lt;", "1e999", "9" * 30, "when", "N", "P", "é", "²", "True", ""]


@pytest.mark.parametrize("seed", sweep(range(60)))
def test_a_damaged_file_is_read_or_refused_with_its_line(tmp_path, seed):
    dice, refusals = random.Random(seed), 0
    load(tmp_path / "n.pnpro", WHOLE)
    within_values = [i for m in re.finditer('="([^"]*)"', WHOLE) for i in range(*m.span(1))]
    for _ in range(60):
        at = dice.choice(within_values) if dice.random() < 0.8 else dice.randrange(len(WHOLE))
        damaged = WHOLE[:at] + dice.choice(SCRAPS) + WHOLE[at + dice.randrange(3) :]
        try:
            load(tmp_path / "n.pnpro", damaged)
        except petri.InputError as error:
            assert all(p.file and p.line for p in error.problems), damaged
            refusals += 1
    assert refusals

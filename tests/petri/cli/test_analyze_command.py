"""`petri analyze`"""

import json
import re
import textwrap
import threading

import pytest

from tests.petri.analysis.logic.test_contest_formulas import NET, SAMPLE
from tests.support import LOCKS, public_data, start_python

SOURCE = "{places: {a: {}, b: {tokens: 1}}, transitions: {t: {take: b, put: [a, b]}}}"


@pytest.fixture
def analyze(command, tmp_path):
    def run(text, *options):
        (tmp_path / "net.yaml").write_text(textwrap.dedent(text))
        return command("petri", "analyze", "net.yaml", *options)

    return run


def test_json(analyze):
    options = (
        "--reach",
        "count('has a') == 1",
        "--always",
        "a <= 1",
        "--invariants",
        "--incidence",
    )
    data = json.loads(analyze(LOCKS, "--json", *options).out)
    expected = {
        **{"complete": True, "states": 4, "edges": 6, "deadlock": True, "live": False},
        **{"quasi_live": True, "one_safe": True},
        **{"max_tokens_in_place": 1, "max_tokens_per_marking": 2},
    }
    assert {key: data[key] for key in expected} == expected
    assert len(data["witnesses"]["deadlock"]["steps"]) == 2
    steps = data["reach"]["count('has a') == 1"]["witness"]["steps"]
    assert steps == [{"transition": "lock a", "tokens": {}}]
    assert data["always"] == {"a <= 1": {"holds": True, "carries_over": True, "witness": None}}
    assert {"weights": {"a": 1, "has a": 1}, "total": 1} in data["invariants"]["places"]
    assert data["incidence"]["matrix"][0] == [-1, 0, 1, 0]


def test_an_incomplete_search_leaves_verdicts_null(analyze, search_alone):
    data = json.loads(analyze(LOCKS, "--json", "--max-states", 2).out)
    assert (data["complete"], data["states"], data["stopped"]) == (False, 2, "max_states")
    keys = ("deadlock", "live", "quasi_live", "one_safe", "max_tokens_in_place")
    assert {data[key] for key in keys} == {None}
    assert "deadlock    unknown" in analyze(LOCKS, "--max-states", 2).out


def test_an_unbounded_net(analyze):
    assert json.loads(analyze(SOURCE, "--json").out)["bounds"] == {"a": "inf", "b": 1}
    assert "Tokens pile up:\n  again and again:\n    t\n" in analyze(SOURCE).out


def test_drawing(analyze, tmp_path):
    assert analyze(LOCKS, "--graph", "states.svg").code == 0
    picture = (tmp_path / "states.svg").read_text()
    assert (picture.count('class="node"'), picture.count('class="edge"')) == (4, 6)
    result = analyze(SOURCE, "--graph", "large.svg")
    assert (result.code, "--max-states 50" in result.err) == (2, True)
    assert not (tmp_path / "large.svg").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--reach", "c > 0"), "net.yaml: condition 'c > 0': there is no place"),
        (("--always", "1 // a > 0"), "net.yaml: condition '1 // a > 0': division by zero"),
        (("--graph", "states.gif"), "the extension picks the format"),
        (("--max-states", 0), "--max-states"),
        (("--ctl", "AG(F a > 0)"), "net.yaml: CTL formula, position 4"),
        (("--formulas", "missing.xml"), "missing.xml"),
        (("--only", "lively"), "Did you mean 'live'"),
        (("--time-limit", -1), "seconds above 0"),
        (("--fair",), "Add --ltl"),
        (("--witness", "deadlock"), "Add --replay"),
        (("--replay", "w.html", "--witness", "dedlock"), "Did you mean 'deadlock'"),
        (("--replay", "w.gif"), "the extension picks the format"),
    ],
)
def test_bad_options(analyze, options, message):
    result = analyze(LOCKS, *options)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ifip-timed", {"states": 8, "edges": 17}),
        ("l6000-place", {"states": 6000, "edges": 6000}),
        ("abp", {"bounded": False}),
        ("demo", {"bounded": False}),
    ],
)
def test_nets_of_tina_without_their_time(command, name, expected):
    result = command("petri", "analyze", public_data(f"corpus/tina/{name}.net"), "--json")
    assert expected.items() <= json.loads(result.out).items()


def test_the_proper_end_is_not_presented_as_a_fault(analyze):
    flow = "{places: {i: {tokens: N}, o: {}}, transitions: {t: {take: i, put: o}}}"
    out = analyze(flow.replace("N", "1")).out
    assert "only at its proper end" in out and "It can end after 1 firing:" in out
    assert "Deadlock after 2 firings:" in analyze(flow.replace("N", "2")).out


def test_a_verdict_that_carries_over_is_given_with_its_answer(analyze):
    assert "carry over: deadlock (no)." in " ".join(analyze(SOURCE).out.split())


STUCK, FREE = "AG(EF(a == 1))", "G(a + count('has a') == 1)"


def test_formulas_are_given_as_typed_with_their_details_apart(analyze):
    data = json.loads(analyze(LOCKS, "--ctl", STUCK, "--ltl", FREE, "--json").out)
    assert data["formulas"] == {STUCK: False, FREE: True}
    assert data["answers"][STUCK]["witness"]["marking"] == {"has a": 1, "has b": 1}
    details = {"holds": True, "bound": None, "method": "search", "carries_over": True}
    assert data["answers"][FREE] == {**details, "witness": None}
    assert data["methods"]["deadlock"] == "search"


def test_a_formula_file_is_answered_by_id_in_a_table(command, tmp_path):
    (tmp_path / "net.pnml").write_text(NET)
    (tmp_path / "f.xml").write_text(SAMPLE)
    out = command("petri", "analyze", "net.pnml", "--formulas", "f.xml", "--only", "formulas").out
    rows = [line.split()[:3] for line in out.splitlines()]
    assert ["start", "yes", "search"] in rows and ["both", "3", "search"] in rows
    assert "deadlock" not in out


@pytest.mark.parametrize(
    ("options", "code", "err"),
    [
        ((), 1, "failed: deadlock"),
        (("--ltl", FREE, "--reach", "a == 0"), 0, ""),
        (("--ltl", FREE, "--only", "deadlock"), 1, "failed: deadlock"),
        (("--only", "one-safe", "--only", "dead_transitions", "--only", "bounds"), 0, ""),
        (("--reach", "a == 2"), 1, "failed: reach a == 2"),
        (("--ltl", FREE, "--max-states", 2), 3, f"unknown: {FREE}"),
        (("--ltl", FREE, "--always", "a == 1", "--max-states", 2), 1, "failed: always a == 1"),
    ],
)
def test_the_exit_code_can_tell_whether_the_properties_hold(
    analyze, options, code, err, search_alone
):
    result = analyze(LOCKS, "--check", *options)
    assert result.code == code and err in result.err and bool(err) == bool(result.err)
    assert analyze(LOCKS, *options).code == 0


def replayed(path):
    """The transitions that start on a replay page, and the page."""
    page = path.read_text()

    def data(name):
        return json.loads(re.search(rf'id="{name}"[^>]*>(.*?)</script>', page, re.DOTALL)[1])

    names, firings = data("stage-data")["transitions"], data("replay-data")["firings"]
    return [names[firing["transition"]] for firing in firings.values()], page


def test_a_witness_is_written_as_a_replay(analyze, tmp_path):
    questions = ("--reach", "b == 0", "--ltl", "G(a == 0 implies F dead())", "--replay", "w.html")
    data = json.loads(analyze(LOCKS, *questions, "--json").out)
    witness = data["answers"][questions[3]]["witness"]
    fired, page = replayed(tmp_path / "w.html")
    assert fired == [step["transition"] for step in witness["steps"]]
    assert f"Firings {witness['loop_from'] + 1} to {len(fired)} are a loop" in page
    assert "Wrote w.html" in analyze(LOCKS, *questions, "--witness", "deadlock").out
    assert sorted(replayed(tmp_path / "w.html")[0]) == ["lock a", "lock b"]
    result = analyze(LOCKS, "--replay", "none.html", "--witness", "bounded")
    assert "no witness of bounded" in result.err and not (tmp_path / "none.html").exists()


def test_a_replay_says_why_it_stops_early(analyze, tmp_path):
    net = """
        places: {line: {attributes: {n: int}, order: strict, tokens: [{n: 1}, {n: 2}]}}
        transitions: {serve: {take: {from: line, as: x}, guard: x.n == 2}}
    """
    analyze(net, "--replay", "w.html")
    fired, page = replayed(tmp_path / "w.html")
    assert not fired and "stops early" in page and "place order" in page


def test_a_net_that_is_not_read_in_time_gives_the_same_keys(analyze, monkeypatch):
    options = ("--ctl", STUCK, "--reach", "a == 0", "--time-limit", 0.01, "--json", "--check")
    usual, release = json.loads(analyze(LOCKS, *options[:4], "--json").out), threading.Event()
    monkeypatch.setattr("petri.cli.commands.analyze.open_net", lambda *_, **__: release.wait())
    monkeypatch.setattr("petri.cli.time_limit._LEAST_SECONDS", 0.01)
    result = analyze(LOCKS, *options)
    release.set()
    data = json.loads(result.out)
    assert (result.code, data.keys(), data["stopped"]) == (3, usual.keys(), "time_limit")
    assert (data["formulas"], data["reach"]["a == 0"]["holds"]) == ({STUCK: None}, None)


def test_the_process_ends_with_its_output_and_code_while_a_solver_is_at_work(tmp_path):
    (tmp_path / "net.yaml").write_text(textwrap.dedent(LOCKS))
    process = start_python(f"""
        import sys, threading, petri.cli
        from petri.analysis import deadlines
        deadlines._LONGEST_WAIT_AT_EXIT = None
        deadlines.in_background(threading.Event().wait)
        sys.argv = ["petri", "analyze", {str(tmp_path / "net.yaml")!r}, "--json", "--check"]
        petri.cli.main()
    """)
    out, _ = process.communicate(timeout=300)
    assert (process.returncode, json.loads(out)["deadlock"]) == (1, True)

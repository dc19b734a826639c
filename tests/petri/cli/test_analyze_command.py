"""`petri analyze`"""

import json
import textwrap

import pytest

from tests.support import LOCKS, public_data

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


def test_an_incomplete_search_leaves_verdicts_null(analyze):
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

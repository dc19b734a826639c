from datetime import datetime

import pytest
from lxml import etree

import petri
from petri.examples import example_file
from tests.support import net_of

ORDERS = r"""
name: a <"shop">
places:
  orders:
    attributes: {id: str, work: float, rush: bool}
    tokens: [{id: "b&\n\x01", work: 3, rush: true}, {id: é, work: 1, rush: false}]
  cut: {attributes: {id: str}}
  clock: {tokens: 1}
transitions:
  tick: {take: clock}
  cut <1>: {take: {from: orders, as: order}, duration: order.work, put: {to: cut, token: order}}
  pack: {take: [{from: cut, as: x}, {from: cut, as: y}], let: {cost: inf}, duration: 0.5}
"""


def cases_in(path):
    def attributes(element):
        return {child.get("key"): child.get("value") for child in element if child.get("key")}

    traces = etree.parse(path).findall("{*}trace")
    return {
        attributes(t)["concept:name"]: [*map(attributes, t.findall("{*}event"))] for t in traces
    }


def write(path, net, **options):
    with petri.trace_writer(net, path, **options) as listener:
        petri.simulate(net, trace=listener)
    return cases_in(path)


def test_events_are_grouped_by_case(tmp_path):
    options = {"case": "id", "time_unit": "hours", "origin": datetime(2024, 5, 1, 8)}
    cases = write(tmp_path / "log.xes", net_of(ORDERS), **options)
    assert list(cases) == ["b&\n\ufffd", "é"]
    cut, pack = cases["é"]
    assert cut == {
        "concept:name": "cut <1>",
        "lifecycle:transition": "complete",
        "start_timestamp": "2024-05-01T08:00:00.000000+00:00",
        "time:timestamp": "2024-05-01T09:00:00.000000+00:00",
        "order.id": "é",
        "order.work": "1.0",
        "order.rush": "false",
    }
    assert (pack["time:timestamp"][11:16], pack["cost"]) == ("11:30", "INF")
    assert cases["b&\n\ufffd"][1] == pack


def test_a_case_may_be_that_of_one_token(tmp_path):
    cases = write(tmp_path / "log.xes", net_of(ORDERS), case="x.id")
    assert {case: [e["concept:name"] for e in events] for case, events in cases.items()} == {
        "é": ["pack"]
    }


def test_a_long_log_has_every_event_in_order(command):
    words = ["--max-firings", 5000, "--seed", 1, "--trace", "log.xes", "--case", "id"]
    assert command("petri", "simulate", example_file("assembly"), *words).code == 0
    cases = cases_in("log.xes")
    assert sum(map(len, cases.values())) == 5000
    assert list(cases) == [str(number + 1) for number in range(len(cases))]
    for events in list(cases.values())[:-30]:
        names, times = zip(*((e["concept:name"], e["time:timestamp"]) for e in events), strict=True)
        assert (names[0], {*names[1:3]}, names[3:]) == ("place", {"approve", "make"}, ("assemble",))
        assert list(times) == sorted(times)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--trace log.xes", "as in --case id. Choose from: id, placed"),
        ("--trace log.xes --case ID", "Did you mean 'id'?"),
        ("--trace log.csv --case id", "only an .xes log has cases"),
        ("--case id", "Add --trace"),
        ("--trace log.xes --case id --time-unit days --set mean_gap=1e7", "past the year 9999"),
    ],
)
def test_a_bad_log_is_refused(command, tmp_path, words, message):
    words = ["--max-firings", 99, "--seed", 1, *words.split()]
    result = command("petri", "simulate", example_file("assembly"), *words)
    assert (result.code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.err

"""Which runs are called overloaded, and what is then shown in place of a saving in waiting."""

import json

import pytest

import asrs_models as asrs
from tests.support import DATA
from tests.support.browser import page as page
from tests.support.unit_crane import UNIT, request, warehouse

HOUR = 3600
SLOW = {"bin": {"width": 5, "height": 1, "depth": 1}}


def retrievals(releases, rack=1):
    """In a slow warehouse each takes 2 x 45 s of travel and 2 s of fork time."""
    return [
        request("retrieval", f"{rack}-{n}", 9, 1, rack, release=float(release))
        for n, release in enumerate(releases)
    ]


def operate(releases):
    return asrs.simulate(retrievals(releases), warehouse(**SLOW))


def test_the_load_is_the_work_over_the_time():
    run = operate(range(0, 6001, 60))
    assert run.offered_load == pytest.approx(101 * 92 / 6000)
    assert run.overloaded
    assert run.throughput == pytest.approx(HOUR / 92)
    cell = run._repr_html_()
    assert cell.index("grows without end") < cell.index("Throughput") < cell.index("Mean wait")
    assert operate([50] * 3).offered_load is None


@pytest.mark.parametrize(
    "releases",
    [
        pytest.param(range(0, 2 * HOUR, 93), id="just below capacity"),
        pytest.param([0] * 100, id="a batch"),
        pytest.param(range(0, 1200, 10), id="a short burst"),
        pytest.param([0] * 100 + [HOUR], id="a batch and a straggler"),
        pytest.param([0] * 100 + list(range(0, HOUR, 200)), id="a backlog that shrinks"),
        pytest.param([*range(0, HOUR, 300), *range(HOUR, HOUR + 100)], id="a rush at the end"),
        pytest.param([*range(35), *range(HOUR, HOUR + 35)], id="waves that are worked off"),
    ],
)
def test_what_is_not_overload(releases):
    assert not operate(releases).overloaded


@pytest.mark.parametrize("seed", range(5))
def test_random_arrivals_clearly_below_and_above_capacity(seed):
    # One crane, with one bin that takes 92 s: an M/D/1 queue, whose capacity is 3600 / 92 an hour.
    for share, is_overloaded in (0.7, False), (1.5, True):
        arrivals = asrs.generate_arrivals(0, share * HOUR / 92, 4, seed=seed)
        assert operate(request.release for request in arrivals).overloaded == is_overloaded


def test_one_overloaded_aisle_among_three_in_a_file(command, tmp_path):
    requests = retrievals(range(0, HOUR, 400)) + retrievals(range(0, HOUR, 50), rack=3)
    asrs.save_requests(requests, tmp_path / "r.csv")
    (tmp_path / "w.json").write_text(json.dumps(UNIT | SLOW | {"aisles": 3}))
    call = ("asrs", "simulate", "r.csv", "--warehouse", "w.json", "--policy", "fcfs")
    run = json.loads(command(*call, "--json").out)["policies"]["fcfs"]
    assert [crane["overloaded"] for crane in run["cranes"]] == [False, True, False]
    assert run["overloaded"]
    assert run["offered_load"] == pytest.approx(72 * 92 / 3550)
    text = " ".join(command(*call).out.split())
    assert "under fcfs, 187% at crane 2." in text
    assert "--replications" not in text


def test_a_policy_may_keep_up_where_fcfs_does_not(command, page, tmp_path):
    # Each 140 s bring a near and a far request of each kind. With a backlog, FCFS pairs near with
    # far in 2 x 84 s, and the others pair like with like in 12 + 84 s.
    kinds = ("storage", 2), ("storage", 20), ("retrieval", 20), ("retrieval", 2)
    requests = [
        request(kind, f"{column}-{time}", column, 1, release=float(time))
        for time in range(0, 2 * HOUR, 140)
        for kind, column in kinds
    ]
    layout = warehouse(bin={"width": 2, "height": 1, "depth": 1})
    runs = [asrs.simulate(requests, layout, policy=policy) for policy in ("fcfs", "nearest")]
    assert [run.overloaded for run in runs] == [True, False]
    asrs.save_report(runs, tmp_path / "r.html")
    page.goto((tmp_path / "r.html").as_uri())
    assert "Under nearest the busiest crane gets 70%" in page.inner_text(".alert")
    waits = page.locator("#comparison tr", has_text="Mean wait").locator(".note")
    assert waits.all_inner_texts() == ["overloaded", ""]


def test_two_aisles_at_200_an_hour(command, page, tmp_path):
    rates = ("--storage-rate", 100, "--retrieval-rate", 100, "--hours", 8, "--seed", 1)
    layout = ("--warehouse", DATA / "shift" / "two-aisles.yaml")
    text = " ".join(command("asrs", "simulate", *layout, *rates, "--report", "r.html").out.split())
    page.goto((tmp_path / "r.html").as_uri())
    for shown in text, page.inner_text("main"):
        assert shown.index("the queue grows without end") < shown.index("181.7")
        assert "51.9%" not in shown
        assert "one run of random arrivals" in shown
        assert "--replications" in shown
        assert "(illustrative)" in shown
    assert text.count("overloaded, with a throughput of") == 3
    titles = page.locator(".headline h2").all_inner_texts()
    assert titles[:2] == ["Overloaded", "Throughput"]
    assert not any("wait" in title for title in titles)


def test_a_run_that_is_too_short_to_tell_asks_for_more_hours(command):
    call = ("asrs", "simulate", "--storage-rate", 300, "--hours", 0.2, "--seed", 1)
    text = " ".join(command(*call, "--policy", "fcfs").out.split())
    assert "more --hours" in text
    assert "overloaded" not in text.lower()

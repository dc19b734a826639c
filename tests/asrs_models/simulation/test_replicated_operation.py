"""Replications of random arrivals: their intervals, their seeds and their reports."""

import json

import pytest
from scipy import stats

import asrs_models as asrs
import petri
from tests.support import TABLE_2
from tests.support.browser import page as page
from tests.support.unit_crane import warehouse

CALL = ("asrs", "simulate", "--storage-rate", 40, "--retrieval-rate", 40, "--hours", 1)
PAIR = ("--policy", "nearest,fcfs", "--seed", 1)


def test_intervals_are_students_on_runs_that_their_seeds_repeat():
    study = asrs.replicate(
        40, 40, 1, replications=4, policies=["nearest", "fcfs"], seed=3, confidence=0.9
    )
    assert (study.baseline, study.seeds[0], len(set(study.seeds))) == ("fcfs", 3, 4)
    arrivals = [asrs.generate_arrivals(40, 40, 1, seed=seed) for seed in study.seeds]
    fcfs, nearest = (
        [asrs.simulate(requests, policy=policy).mean_wait for requests in arrivals]
        for policy in ("fcfs", "nearest")
    )
    alone = stats.ttest_1samp(fcfs, 0).confidence_interval(0.9)
    assert study.estimates["fcfs"]["mean_wait"] == pytest.approx((sum(fcfs) / 4, *alone, 4))
    paired = stats.ttest_rel(nearest, fcfs).confidence_interval(0.9)
    assert study.differences["nearest"]["mean_wait"][1:3] == pytest.approx(paired)
    assert study.differences["nearest"]["served"] == (0, 0, 0, 4)


def test_the_mean_wait_of_an_m_d_1_queue():
    # One bin, 4 s away: 10 s a command. At a load of 0.5 the mean wait is 0.5 x 10 / (2 x 0.5) s.
    layout = warehouse(rack={"columns": 1, "tiers": 1, "depth": 1}, station={"column": -3})
    study = asrs.replicate(0, 180, 1.5, layout, replications=8, policies=["fcfs"], seed=1, jobs=1)
    wait = study.estimates["fcfs"]["mean_wait"]
    assert 3 < wait.low < 5 < wait.high < 7
    assert study.overloaded_runs == {"fcfs": 0}


def test_json_adds_to_the_single_run_and_is_the_same_on_any_workers(command):
    def data(*more):
        return json.loads(command(*CALL, *PAIR, "--json", *more).out)

    single, study = data(), data("--replications", 3, "--jobs", 1)
    assert study == data("--replications", 3, "--jobs", 2)
    assert (single.pop("replications"), study["replications"]) == (1, 3)
    assert single == {key: study[key] for key in single}
    assert list(study["differences"]["nearest"]["total_time"]) == list(petri.Estimate._fields)
    assert study["overloaded"] == {"fcfs": False, "nearest": False}


def test_the_terminal_the_page_and_the_notebook_show_the_intervals(command, page, tmp_path):
    study = asrs.replicate(40, 40, 1, replications=3, policies=["fcfs", "nearest"], seed=1)
    base, change = study.estimates["fcfs"]["total_time"], study.differences["nearest"]["total_time"]
    mean = f"{base.mean:,.0f} ± {base.high - base.mean:,.0f} s"
    saving = f"{-change.mean / base.mean:.1%} ± {(change.high - change.mean) / base.mean:.1%}"
    text = command(*CALL, *PAIR, "--replications", 3, "--report", "r.html").out
    page.goto((tmp_path / "r.html").as_uri())
    for shown in text, page.inner_text("main"), study._repr_html_():
        assert "3 replications with seed 1; means with 95% confidence intervals" in shown
        assert mean in shown
        assert saving in shown
        assert "one run" not in shown
    assert "first run alone" in page.inner_text("#first-run")
    assert change.high < 0
    assert page.locator(".headline .figure").first.inner_text() == saving.split()[0]

    # With 2 degrees of freedom, this interval is 7 times as wide, and includes 0.
    command(*CALL, *PAIR, "--replications", 3, "--confidence", 0.999, "--report", "r.html")
    page.reload()
    assert page.locator(".headline .figure").first.inner_text() == "Unclear"


def test_an_overloaded_study_compares_throughput(command, page, tmp_path):
    rates = ("--storage-rate", 100, "--retrieval-rate", 100, "--hours", 1, "--replications", 2)
    text = command("asrs", "simulate", *rates, *PAIR, "--report", "r.html").out
    assert text.startswith("Overloaded: This holds under fcfs and nearest")
    changes = text.split("Change against")[1].split("\n\n")[1]
    assert "Throughput" in changes
    assert "wait" not in changes
    page.goto((tmp_path / "r.html").as_uri())
    titles = page.locator(".headline h2").all_inner_texts()
    assert titles[:2] == ["Overloaded", "Gain in throughput against FCFS"]


def test_one_replication_of_one_policy_with_a_stock(tmp_path):
    stock = (asrs.Load(rack=1, column=c, tier=1, depth=2, sku="a") for c in (1, 2))
    study = asrs.replicate(0, 20, 1, stock=stock, replications=1, policies=["nearest"], seed=1)
    assert study.estimates["nearest"]["served"] == (2, None, None, 1)
    asrs.save_report(study, tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text("utf-8")
    assert "gives no intervals" in text
    assert "cannot be served" in text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((TABLE_2, "--replications", 3), "needs random arrivals"),
        ((*CALL[2:], "--replications", 0), "replications must be"),
        ((*CALL[2:], "--replications", 10**9), "at most 10,000"),
        ((*CALL[2:], "--replications", 2, "--confidence", 95), "between 0 and 1"),
        ((*CALL[2:], "--replications", 2, "--policy", "fcfs", "-o", "s.csv"), "of one run"),
        (("--storage-rate", 1e-9, "--replications", 2), "no request arrives in replication 1"),
    ],
)
def test_refusals(words, cause, command):
    result = command("asrs", "simulate", *words)
    assert result.code == 2
    assert cause in result.err

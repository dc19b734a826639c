"""Comparing methods, the paper's experiment, and the workers that both run on."""

import csv
import json
import subprocess
import sys
import time

import numpy as np
import pytest
from scipy import stats

import asrs_models as asrs
import petri
from asrs_models.experiments.paper_tables import holm
from petri.workers import Workers
from tests.support import TABLE_2


def without_seconds(rows):
    return [{key: value for key, value in row.items() if key != "seconds"} for row in rows]


def wait_until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_compare_gives_the_same_on_any_number_of_workers(command, tmp_path):
    words = (
        "asrs",
        "compare",
        TABLE_2,
        "--methods",
        "fcfs,ga,exact",
        "--runs",
        2,
        "--iterations",
        3,
    )
    serial, spread = (
        json.loads(command(*words, "--seed", 1, "--jobs", jobs, "--json").out)["trials"]
        for jobs in (1, 2)
    )
    assert without_seconds(serial) == without_seconds(spread)
    assert [trial["method"] for trial in serial] == ["fcfs", "ga", "ga", "exact"]
    again = asrs.solve(asrs.paper_requests(), method="ga", iterations=3, seed=serial[2]["seed"])
    assert again.total_time == serial[2]["total_time"] != serial[1]["total_time"]
    out = command(*words, "--jobs", 1, "-o", "runs.csv").out
    assert "10.70%" in out
    assert "The gap in busy time is to the optimum, 923.1375 s." in out
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 5
    assert (
        "Did you mean 'iwoa-dp'" in command("asrs", "compare", TABLE_2, "--methods", "iwoa+dp").err
    )


def test_holms_correction():
    # The p-values, in rising order, times 4, 3, 2 and 1, and never falling.
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@pytest.mark.wide
def test_a_killed_experiment_resumes_and_its_tables_follow_from_its_runs(command, tmp_path):
    words = (
        "asrs",
        "experiment",
        "--sizes",
        "4",
        "--instances",
        "3",
        "--iterations",
        "2",
        "--jobs",
        "1",
    )
    runs = tmp_path / "experiment" / "runs"
    with subprocess.Popen([sys.executable, "-m", "asrs_models", *words[1:]]) as process:
        wait_until(lambda: len(list(runs.glob("*.json"))) >= 5)
        process.kill()
    kept = {path: path.read_bytes() for path in runs.glob("*.json")}
    assert len(kept) < 40
    results = json.loads(command(*words, "--json").out)
    assert (results["resumed"], len(results["runs"])) == (len(kept), 40)
    assert {path: path.read_bytes() for path in kept} == kept

    def z(method):
        return [
            r["energy_cost"] for r in results["runs"] if r["method"] == method and r["instance"]
        ]

    table4, table5, table6 = ({r["method"]: r for r in results[f"table{n}"]} for n in (4, 5, 6))
    assert table4["fcfs"]["total_time"] == pytest.approx(
        table4["fcfs"]["paper_total_time"], abs=0.05
    )
    gaps = np.divide(z("fcfs"), z("exact")) - 1
    assert table5["fcfs"]["gap_to_optimum"] == pytest.approx(gaps.mean())
    assert table6["fcfs"]["p"] == pytest.approx(stats.ttest_rel(z("fcfs"), z("iwoa-dp")).pvalue)
    assert (table6["exact"]["p_holm"], table6["exact"]["iwoa_dp_is_better"]) == (1, "N")
    written = list(csv.DictReader((runs.parent / "table5.csv").read_text().splitlines()))
    assert float(written[0]["energy_cost"]) == pytest.approx(np.mean(z("fcfs")))
    for name in ("box-plot-4.png", "convergence-4.png"):
        assert (runs.parent / name).read_bytes().startswith(b"\x89PNG")

    next(iter(kept)).write_text('{"cut off')
    assert "39 of 40 runs were already there" in command(*words).out
    assert "Use the same ones, or another folder" in command(*words, "--seed", 2).err


def fail_from_two_on(number):
    time.sleep(0.3 * (number == 2))
    if number >= 2:
        raise petri.RunError(f"task {number}")
    return number


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_error_is_that_of_the_first_failing_task(jobs):
    with Workers(jobs) as workers, pytest.raises(petri.RunError, match="task 2"):
        list(workers.in_order(fail_from_two_on, range(6)))


@pytest.fixture
def cluster(tmp_path):
    """A Dask scheduler and two workers, each a process of its own, on loopback."""
    file, started = tmp_path / "scheduler.json", []

    def start(role, *options):
        words = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        line = [sys.executable, "-m", f"distributed.cli.dask_{role}", *words, *options]
        started.append(
            subprocess.Popen([*line, "--scheduler-file", file], stderr=subprocess.DEVNULL)
        )

    try:
        start("scheduler", "--port", "0")
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path)
        yield json.loads(file.read_text())["address"], started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.wide
def test_a_cluster_that_loses_a_worker_gives_the_serial_results(cluster):
    from distributed import Client

    address, workers = cluster
    options = {"methods": ["pso", "random"], "runs": 6, "iterations": 15, "seed": 1}
    with Client(address, set_as_default=False) as observer:
        observer.wait_for_workers(2, timeout=240)

        def kill_one(done, total):
            if done == 2:
                assert all(observer.processing().values()), "both must be at work"
                workers[0].kill()

        spread = asrs.compare(asrs.paper_requests(), cluster=address, progress=kill_one, **options)
        assert len(observer.nthreads()) == 1
    serial = asrs.compare(asrs.paper_requests(), jobs=1, **options)
    assert without_seconds(map(vars, spread)) == without_seconds(map(vars, serial))


def test_compare_needs_a_list_of_methods(command):
    result = command("asrs", "compare", TABLE_2, "--methods", ",")
    assert result.code == 2
    assert "at least one method" in result.err
    with pytest.raises(petri.InputError, match="at least one method, not 'ga'"):
        asrs.compare(asrs.paper_requests(), methods="ga")


@pytest.mark.wide
def test_the_experiment_on_a_cluster_equals_the_serial_one(cluster, command):
    words = ("asrs", "experiment", "--sizes", 3, "--instances", 2, "--iterations", 1, "--json")
    spread = json.loads(command(*words, "--cluster", cluster[0], "-o", "spread").out)
    serial = json.loads(command(*words, "--jobs", 1, "-o", "serial").out)
    assert without_seconds(spread["runs"]) == without_seconds(serial["runs"])
    assert len(serial["runs"]) == 30


def test_bad_workers():
    with pytest.raises(petri.InputError, match="not both"):
        Workers(2, "an address")
    with pytest.raises(petri.InputError, match="jobs must be 1 or more"):
        Workers(0)
    with pytest.raises(petri.InputError, match="address is empty"), Workers(cluster=" "):
        pass

"""Batches with release and due times, beside CP-SAT, 10 s each"""

import csv
import math
import random
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import asrs_models
from asrs_models.solvers import searching
from benchmarks import cp_sat
from benchmarks.processes import public_data, run_command
from benchmarks.timing import print_markdown, rounded, verdict

SECONDS = 10


def overloaded(pairs: int) -> list[asrs_models.Request]:
    """Requests that come a little faster than the crane can serve them."""
    rng, requests = random.Random(pairs), []
    for request in asrs_models.generate_requests(pairs, seed=1):
        release = rng.uniform(0, 54 * pairs)
        requests.append(replace(request, release=release, due=release + rng.uniform(60, 500)))
    return requests


def beside_the_shortcut(folder: Path) -> None:
    rows, batches = [], {f"{2 * pairs}, overloaded": overloaded(pairs) for pairs in (50, 70, 130)}
    batches["batch-130"] = asrs_models.load_requests(folder / "batch-130.csv")
    for name, requests in batches.items():
        solve = partial(asrs_models.solve, requests, objective="tardiness", seed=1)
        cells, results = [], []
        for most in (math.inf, 0):
            with patch.object(searching, "MOST_THROUGH_THE_NET", most):
                solve(time_limit=1)  # it compiles
                results.append(result := solve(time_limit=SECONDS))
            cells += [f"{result.tardiness:,.0f}", rounded(result.searches[0].evaluations / 1e6)]
        rows.append([name, *cells, f"{results[0].tardiness / results[1].tardiness:.3f}"])
    header = ["requests", "through the net", "million runs", "by the shortcut", "million moves"]
    print_markdown([*header, "ratio"], rows)


def main() -> None:
    if not (folder := public_data("warehouse/timed")):
        return
    beside_the_shortcut(folder)
    print()
    rows = []
    for row in csv.DictReader((folder / "best-known.csv").read_text().splitlines()):
        path, objective, known = folder / row["file"], row["objective"], float(row["best_known"])
        options = ("--objective", objective, "--time-limit", SECONDS, "--seed", 1)
        with TemporaryDirectory() as cache:  # so that compiling counts
            ours = run_command("asrs_models", "solve", path, *options, cache=cache).data
        requests = asrs_models.load_requests(path)
        peer = ["none found", ""]
        if schedule := cp_sat.crane_schedule(requests, objective, SECONDS):
            theirs = asrs_models.evaluate(requests, schedule).value(objective)
            peer = [f"{theirs:,.1f}", f"{ours[objective] / theirs:.3f}"]
        margin, limit = (
            ("0.5%", 1.005 * known) if objective == "makespan" else ("3% + 5 s", 1.03 * known + 5)
        )
        figures = (known, ours[objective], ours["lower_bound"])
        target = verdict(f"within {margin}", ours[objective] <= limit)
        rows.append([path.stem, objective, *(f"{value:,.1f}" for value in figures), *peer, target])
    header = ["batch", "objective", "best known", "ours", "our bound", "CP-SAT", "ours over CP-SAT"]
    print_markdown([*header, "target"], rows)

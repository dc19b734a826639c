"""Batches with release and due times, beside CP-SAT, 10 s each"""

import csv
from tempfile import TemporaryDirectory

import asrs_models
from benchmarks import cp_sat
from benchmarks.processes import public_data, run_command
from benchmarks.timing import print_markdown, verdict

SECONDS = 10


def main() -> None:
    if not (folder := public_data("warehouse/timed")):
        return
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

"""Job shops by token order, beside CP-SAT, 10 s each"""

import csv
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import petri
from benchmarks import cp_sat
from benchmarks.processes import public_data, run_command
from benchmarks.timing import print_markdown, rounded, verdict
from tests.support.job_shops import job_shop, read_instance

SECONDS = 10
SEEDS = (1, 2, 3)
TARGETS = {"ft06": 0.0, "la01": 0.02, "la02": 0.02, "la03": 0.02}


def main() -> None:
    if not (folder := public_data("jobshop")):
        return
    rows = []
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        name, optimum = row["name"], int(row["optimum"])
        route, work = read_instance(folder / row["file"])
        with TemporaryDirectory() as scratch:  # the first seed has to compile the net
            petri.save_net(job_shop(route, work), net := Path(scratch, "shop.yaml"))
            words = ("optimize", net, "--order", "turns", "--time-limit", SECONDS, "--seed")
            ours = [run_command("petri", *words, s, cache=scratch).data["best"] for s in SEEDS]
        theirs, seconds = cp_sat.job_shop(route, work, SECONDS)
        target = ""
        if name in TARGETS:
            is_met = max(ours) <= optimum * (1 + TARGETS[name])
            target = verdict(f"within {TARGETS[name]:.0%}", is_met)
        found = ", ".join(f"{value:g}" for value in ours)
        peer = f"{theirs:g} in {rounded(seconds)} s"
        rows.append([name, str(optimum), found, peer, f"{median(ours) / theirs:.3f}", target])
    print_markdown(["instance", "optimum", "ours", "CP-SAT", "median over CP-SAT", "target"], rows)

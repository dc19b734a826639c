"""Whole warehouses: a real week under each policy, large batches, and sizing"""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import asrs_models
from benchmarks.processes import public_data, run_command
from benchmarks.timing import print_markdown, rounded, verdict


def main() -> None:
    if folder := public_data("warehouse/wepa"):
        real_week(folder)
        print()
    large_batches()
    print()
    sizing()


def real_week(folder: Path) -> None:
    files = ("--warehouse", folder / "warehouse.yaml", "--stock", folder / "stock.csv")
    rows, fcfs = [], None
    variants = [(policy, "on-the-way") for policy in ("fcfs", "nearest", "reoptimize")]
    variants += [("fcfs", name) for name in ("random", "closest", "classes", "turnover")]
    for policy, allocation in variants:
        choices = "--policy", policy, "--allocation", allocation
        run = run_command("asrs_models", "simulate", folder / "requests.csv", *files, *choices)
        found = run.data["policies"][policy]
        fcfs = fcfs or found
        if found["served"] != run.data["requests"]:
            raise SystemExit(f"{policy} served only {found['served']} requests")
        figures = {"total_time": 3600, "mean_wait": 1, "p95_wait": 1, "relocations": 1}
        cells = [
            f"{found[key] / unit:,.0f}"
            + f" ({found[key] / fcfs[key] - 1:+.1%})" * (found is not fcfs)
            for key, unit in figures.items()
        ]
        target = verdict("30 s and 1 GB", run.seconds <= 30 and run.megabytes <= 1000)
        cost = rounded(run.seconds), f"{run.megabytes:.0f}"
        rows.append([policy, allocation, *cells, f"{found['dual_share']:.1%}", *cost, target])
    header = [
        "policy",
        "allocation",
        "busy time, h",
        "mean wait, s",
        "95% wait, s",
        "relocations",
        "dual commands",
    ]
    print_markdown([*header, "seconds", "MB", "target"], rows)
    solved = run_command("asrs_models", "solve", folder / "requests.csv", *files)
    hours = [solved.data[key] / 3600 for key in ("total_time", "lower_bound")]
    cells = [*(f"{each:.0f}" for each in hours), f"{hours[0] / hours[1] - 1:.1%}"]
    print()
    header = ["busy time, h", "bound, h", "above it", "seconds"]
    print_markdown(header, [[*cells, rounded(solved.seconds)]])


def sizing() -> None:
    question = "--places", 20_000, "--moves", 300, "--height", 30, "--length", 120, "--seed", 1
    run = run_command("asrs_models", "size", *question)
    counts = [f"{len(run.data[key])}" for key in ("designs", "rejected")]
    target = verdict("60 s", run.seconds < 60)
    print_markdown(
        ["serve", "too slow", "seconds", "target"], [[*counts, rounded(run.seconds), target]]
    )


def large_batches() -> None:
    rows = []
    for aisles, pairs in ((10, 1_000), (1, 15_000)):
        requests = [
            replace(request, id=f"{aisle}-{request.id}", rack=request.rack + 2 * aisle)
            for aisle in range(aisles)
            for request in asrs_models.generate_requests(pairs, seed=aisle)
        ]
        with TemporaryDirectory() as folder:
            asrs_models.save_requests(requests, path := Path(folder, "requests.csv"))
            (warehouse := Path(folder, "warehouse.yaml")).write_text(f"aisles: {aisles}")
            words = ("solve", path, "--warehouse", warehouse, "--method")
            fcfs, exact = (run_command("asrs_models", *words, m) for m in ("fcfs", "exact"))
        gap = exact.data["total_time"] / exact.data["lower_bound"] - 1
        target = verdict("at most 10 s", exact.seconds <= 10) if aisles > 1 else ""
        cost = (
            rounded(exact.seconds),
            rounded(exact.seconds / fcfs.seconds),
            f"{exact.megabytes:.0f}",
        )
        rows.append([f"{aisles} of {pairs:,} + {pairs:,}", f"{gap:.2%}", *cost, target])
    print_markdown(["aisles", "above the bound", "seconds", "times `fcfs`", "MB", "target"], rows)

"""Schedules with a stock: small racks beside brute force, and a full-size rack"""

import random
import time

import asrs_models
from benchmarks.timing import print_markdown, rounded, verdict
from tests.support.crane_brute_force import least_busy_time
from tests.support.random_warehouses import full_size, small_rack

RACKS = 100


def small_racks() -> None:
    ratios, left, slowest = [], 0, 0.0
    for seed in range(1000, 1000 + RACKS):
        requests, warehouse, stock = small_rack(seed, most_requests=4)
        began = time.perf_counter()
        result = asrs_models.solve(requests, warehouse, stock=stock)
        slowest = max(slowest, time.perf_counter() - began)
        is_tight = len(stock) > 0.8 * 2 * warehouse.rack.columns * warehouse.rack.tiers * 2
        served, seconds = least_busy_time(requests, warehouse, stock, spare_moves=int(is_tight))
        left += max(0, served - result.served)
        if served == result.served and seconds:
            ratios.append(result.total_time / seconds)
    share, worst = sum(ratio < 1 + 1e-9 for ratio in ratios) / len(ratios), max(ratios) - 1
    target = verdict("95%, 10% and 0", share >= 0.95 and worst <= 0.1 and not left)
    row = [f"{RACKS}", f"{share:.0%}", f"{worst:.1%}", f"{left}", rounded(slowest), target]
    header = ["racks", "as good", "worst above", "requests left", "most seconds", "target"]
    print_markdown(header, [row])


def full_racks() -> None:
    rows = []
    for skus in (40, 400):
        requests, warehouse, stock = full_size(seed=1, skus=skus)
        results, began = [], time.perf_counter()
        for seed in (1, 2, 3):
            shuffled = random.Random(seed).sample(stock, len(stock))
            results.append(asrs_models.solve(requests, warehouse, stock=shuffled, seed=seed))
        seconds = (time.perf_counter() - began) / len(results)
        times = [result.total_time for result in results]
        spread = max(times) / min(times) - 1
        figures = results[0].fcfs.total_time, min(times), results[0].lower_bound
        cells = [f"{value:,.0f}" for value in figures]
        rows.append(
            [f"{skus}", *cells, f"{spread:.2%}", rounded(seconds), verdict("1%", spread < 0.01)]
        )
    print_markdown(["skus", "FCFS, s", "ours", "bound", "spread", "seconds", "target"], rows)


def main() -> None:
    small_racks()
    print()
    full_racks()

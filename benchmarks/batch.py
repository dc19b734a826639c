"""30,000 orderings of 150 tasks, as one batch"""

import numpy as np

import petri
from benchmarks import peers
from benchmarks.crane import instance
from benchmarks.timing import print_markdown, race, require_equal, rounded, timed, verdict

ORDERINGS = 30_000
TASKS = 150
PLACE = "Dual_Command_task"


def main() -> None:
    net, tasks = instance(TASKS)
    rng = np.random.default_rng(1)
    orders = rng.permuted(np.tile(np.arange(TASKS), (ORDERINGS, 1)), axis=1)
    partners = rng.permuted(orders, axis=1)
    bins = np.array(tasks)
    # Order alone changes no total, so each row also pairs the storages with other retrievals.
    names = enumerate(("r_column", "r_tier", "r_depth"), start=3)
    columns = {PLACE: {name: bins[:, position][partners] for position, name in names}}
    compiled = petri.CompiledNet(net, "native")
    ends = compiled.evaluate({PLACE: orders}, columns).end_time

    simpy_seconds = 0.0
    for order, partner, end in zip(orders.tolist(), partners.tolist(), ends, strict=True):
        row = [(*tasks[i][:3], *tasks[partner[i]][3:]) for i in order]
        seconds, simpy_end = timed(lambda row=row: peers.simpy_crane(row))
        require_equal("the batch", end, simpy_end)
        simpy_seconds += seconds

    ours = {
        "orders, all cores": lambda: compiled.evaluate({PLACE: orders}),
        "orders and 3 columns, all cores": lambda: compiled.evaluate({PLACE: orders}, columns),
        "orders and 3 columns, one core": lambda: compiled.evaluate(
            {PLACE: orders}, columns, jobs=1
        ),
    }
    rows = [["SimPy, one core", rounded(simpy_seconds), "1", ""]]
    for name, seconds in race(ours, rounds=5).items():
        ratio = simpy_seconds / seconds
        met = verdict("at least 100", ratio >= 100) if "all cores" in name else ""
        rows.append([name, rounded(seconds), rounded(ratio), met])
    print_markdown(["work", "seconds", "times SimPy", "target"], rows)

"""The crane net with 15,000 tasks"""

import asrs_models
import petri
from benchmarks import peers
from benchmarks.timing import print_markdown, race, require_equal, rounded, timed, verdict

TASKS = 15_000
SNAKES_FIRINGS = 10
TARGETS = {"Python back end": 5, "native back end": 100}


def instance(size: int) -> tuple[petri.Net, list[peers.Task]]:
    requests = asrs_models.generate_requests(size, seed=1)
    pairs = list(zip(requests[:size], requests[size:], strict=True))
    net = asrs_models.crane_net(requests, [(s.id, r.id) for s, r in pairs])
    return net, [(*s.bin[1:], *r.bin[1:]) for s, r in pairs]


def main() -> None:
    net, tasks = instance(TASKS)
    ours = {name: petri.CompiledNet(net, name) for name in ("interpreter", "python", "native")}
    contenders = {
        "SimPy": lambda: peers.simpy_crane(tasks),
        "SimPy, one process and no resource": lambda: peers.simpy_crane_loop(tasks),
        "SimPN": lambda: peers.simpn_crane(tasks),
        "interpreter": lambda: ours["interpreter"].run().end_time,
        "Python back end": lambda: ours["python"].run().end_time,
        "native back end": lambda: ours["native"].run().end_time,
    }
    for name, work in contenders.items():
        require_equal(name, work(), sum(map(peers.cycle_time, tasks)))
    rates = {name: 2 * TASKS / seconds for name, seconds in race(contenders, rounds=9).items()}
    set_up = timed(lambda: peers.snakes_crane(tasks, 0))[0]
    snakes = SNAKES_FIRINGS / (timed(lambda: peers.snakes_crane(tasks, SNAKES_FIRINGS))[0] - set_up)
    rates[f"SNAKES, first {SNAKES_FIRINGS} firings"] = snakes
    rows = []
    for name, rate in sorted(rates.items(), key=lambda item: item[1]):
        ratio, target = rate / rates["SimPy"], TARGETS.get(name)
        met = verdict(f"at least {target}", ratio >= target) if target else ""
        rows.append([name, rounded(rate), rounded(ratio), met])
    print_markdown(["tool", "firings a second", "times SimPy", "target"], rows)

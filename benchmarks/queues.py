"""M/M/3 at utilisation 0.9, with statistics"""

import random
from collections.abc import Iterator
from typing import Any

import simpy

import petri
from benchmarks.timing import print_markdown, race, rounded, verdict

RATE, SERVERS = 2.7, 3
UNTIL = 50_000
TRUE_WAIT = 2.7235  # Erlang's C formula
TARGETS = {"Python back end": 3, "native back end": 50}


def simpy_queue() -> float:
    """SimPy's usual form. It gathers only the waits, where the net gathers all its statistics."""
    environment, generator = simpy.Environment(), random.Random(1)
    servers = simpy.Resource(environment, SERVERS)
    served = waited = 0.0

    def customer() -> Iterator[Any]:
        nonlocal served, waited
        arrived = environment.now
        with servers.request() as turn:
            yield turn
            served += 1
            waited += environment.now - arrived
            yield environment.timeout(generator.expovariate(1.0))

    def source() -> Iterator[Any]:
        while True:
            yield environment.timeout(generator.expovariate(RATE))
            environment.process(customer())

    environment.process(source())
    environment.run(until=UNTIL)
    return waited / served


def main() -> None:
    net = petri.load_example("mmc-queue")
    ours = {name: petri.CompiledNet(net, name) for name in ("python", "native")}
    contenders = {
        "SimPy": simpy_queue,
        "Python back end": lambda: ours["python"].run(until=UNTIL, seed=1).measures["wait"],
        "native back end": lambda: ours["native"].run(until=UNTIL, seed=1).measures["wait"],
    }
    waits = {name: work() for name, work in contenders.items()}
    for name, wait in waits.items():
        if abs(wait / TRUE_WAIT - 1) > 0.2:  # about four standard errors
            raise SystemExit(f"{name} gave a mean wait of {wait}, not about {TRUE_WAIT}")
    seconds, rows = race(contenders, rounds=5), []
    for name, own in seconds.items():
        ratio, target = seconds["SimPy"] / own, TARGETS.get(name)
        met = verdict(f"at least {target}", ratio >= target) if target else ""
        rows.append([name, rounded(waits[name]), rounded(RATE * UNTIL / own), rounded(ratio), met])
    print_markdown(["tool", "mean wait", "customers a second", "times SimPy", "target"], rows)

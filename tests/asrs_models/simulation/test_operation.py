"""Days of operation: what the dispatcher may know, its policies, and the figures."""

import json
import random
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import asrs_models as asrs
from tests.support import public_data
from tests.support.loads_and_requests import fetch, load, store
from tests.support.stock_checker import check, command_seconds

POLICIES = ["fcfs", "nearest", "reoptimize"]
PAPER = asrs.Warehouse()


@pytest.mark.parametrize("policy", POLICIES)
def test_the_dispatcher_knows_nothing_of_what_is_still_to_come(policy):
    warehouse = asrs.Warehouse(aisles=2, rack={"columns": 8, "tiers": 8})
    rng = random.Random(1)
    bins = product(range(1, 5), range(1, 9), range(1, 9), (1, 2))
    stock = [load(*bin_, sku=rng.choice("abc")) for bin_ in bins if rng.random() < 0.7]
    requests = asrs.generate_arrivals(250, 250, 0.5, warehouse, stock=stock, seed=1)
    whole, cut = (
        asrs.simulate(some, warehouse, stock=stock, policy=policy)
        for some in (requests, [r for r in requests if r.release <= 900])
    )
    early = [[c for c in o.commands if c.start <= 900] for o in (whole, cut)]
    assert early[0] == early[1] != []
    check(whole, requests, warehouse, stock)


@pytest.mark.wide
def test_one_crane_with_single_commands_is_an_m_g_1_queue():
    bins = product([1], range(1, 41), range(1, 31), (1, 2))
    times = np.array([command_seconds(PAPER, [(bin_, "storage")]) for bin_ in bins])
    rate = 0.5 / times.mean()
    operation = asrs.simulate(asrs.generate_arrivals(3600 * rate, 0, 250, seed=1))
    assert operation.utilization == pytest.approx(0.5, rel=0.03)
    assert operation.throughput == pytest.approx(3600 * rate, rel=0.03)
    # Pollaczek and Khinchine
    assert operation.mean_wait == pytest.approx(rate * (times**2).mean() / (2 * (1 - 0.5)), rel=0.1)


@pytest.mark.parametrize(("block", "leg"), [(1, 0.466), (5, 0.319), (10, 0.247), (20, 0.181)])
def test_the_empty_leg_of_nearest_neighbour_blocks(block, leg):
    # With one open bin, each storage goes where the retrieval before it was.
    size, rng = 1000, random.Random(block)
    warehouse = asrs.Warehouse(
        rack={"columns": size, "tiers": size},
        bin={"width": 1, "height": 1},
        crane={"speed_x": 1, "speed_y": 1},
    )
    requests, legs = [], []
    for number in range(1200 // block):
        here, *targets = (
            (1, rng.randint(1, size), rng.randint(1, size), 1) for _ in range(block + 1)
        )
        requests += [
            fetch(f"{number}-{n}", *b, release=1e6 * number) for n, b in enumerate(targets)
        ]
        for n in range(block):
            requests.append(store(f"{number}-{n}", *here, release=1e6 * number))
            there = min(targets, key=lambda b, a=here: max(abs(b[1] - a[1]), abs(b[2] - a[2])))
            legs.append(max(abs(there[1] - here[1]), abs(there[2] - here[2])))
            here = targets.pop(targets.index(there))
    found = [c.t2 for c in asrs.simulate(requests, warehouse, policy="nearest").commands]
    assert found[:block] == legs[:block]
    assert np.mean(found) / size == pytest.approx(leg, abs=0.015)


@pytest.mark.parametrize("policy", POLICIES[1:])
def test_a_far_request_does_not_starve(policy):
    near = [fetch(str(n), 1, 1, 1, 1, release=3 * n) for n in range(200)]  # each takes 3.7 s
    requests = [fetch("far", 1, 40, 30, 1), *near]

    def served_before_it(**options):
        order = [c.retrieval for c in asrs.simulate(requests, policy=policy, **options).commands]
        return order.index("far")

    assert served_before_it(max_overtake=float("inf")) == 200
    assert served_before_it(max_overtake=60) == 21


def test_reoptimizing_a_block_that_is_all_there_gives_the_optimum():
    requests = asrs.paper_requests()
    times = [asrs.simulate(requests, policy=policy).total_time for policy in POLICIES]
    assert times[0] == pytest.approx(1021.871, abs=5e-4)
    assert times[0] > times[1] > times[2] == pytest.approx(923.1375)


def test_the_figures_of_each_crane():
    warehouse = asrs.Warehouse(
        aisles=2, bin={"width": 1}, crane={"speed_x": 1, "speed_z": 3}, energy={"standby_kw": 3.6}
    )
    # Each leg from the station takes 10 s and each fork 1 s: from 100 to 122, and from 122 to 143.
    first = store("a", 1, 10, 1, 1, release=100)
    requests = [first, fetch("b", 1, 10, 1, 1, release=100), replace(first, id="c", release=102)]
    operation = asrs.simulate(requests, warehouse)
    busy, idle = operation.cranes
    assert (operation.period, busy.utilization, idle.utilization, operation.utilization) == (
        43,
        1,
        0,
        0.5,
    )
    assert (busy.mean_wait, busy.p95_wait, busy.longest_wait) == pytest.approx((20 / 3, 18, 20))
    assert (busy.served, busy.throughput, busy.dual_share) == (3, 3 * 3600 / 43, 0.5)
    assert (idle.kwh, operation.energy.standby_kwh) == pytest.approx((0.043, 0.086))
    assert busy.kwh + idle.kwh == pytest.approx(operation.energy.kwh)


@pytest.mark.wide
def test_the_real_week():
    folder = public_data("warehouse/wepa")
    warehouse = asrs.load_warehouse(folder / "warehouse.yaml")
    requests = asrs.load_requests(folder / "requests.csv", warehouse)
    stock = asrs.load_stock(folder / "stock.csv", warehouse)
    operation = asrs.simulate(requests, warehouse, stock=stock, policy="nearest")
    check(operation, requests, warehouse, stock)
    balance = Counter(item.sku for item in stock)
    balance.update(r.sku for r in requests if r.type == "storage")
    balance.subtract(r.sku for r in requests if r.type == "retrieval")
    assert (operation.served, Counter(item.sku for item in operation.stock)) == (30_262, balance)


def test_the_command_compares_policies_on_the_same_arrivals(command):
    words = ("asrs", "simulate", "--storage-rate", 45, "--retrieval-rate", 45, "--hours", 3)
    first = json.loads(command(*words, "--json").out)
    assert json.loads(command(*words, "--seed", first["seed"], "--jobs", 2, "--json").out) == first
    assert [p["served"] for p in first["policies"].values()] == [first["requests"]] * 3
    assert "Change against fcfs" in command(*words).out
    assert "Name it with --policy" in command(*words, "-o", "s.csv").err
    assert "Wrote s.csv" in command(*words, "-o", "s.csv", "--policy", "nearest").out
    assert "Did you mean 'nearest'" in command(*words, "--policy", "neares").err
    assert "give either a file" in command("asrs", "simulate").err

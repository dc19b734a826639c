"""Schedules with a stock: the least busy time on small racks, and no trace of the file's order."""

import os
import random
from dataclasses import replace

import pytest

import asrs_models as asrs
from asrs_models.solvers import searching
from asrs_models.solvers.routing import annealing
from tests.support import DATA, sweep
from tests.support.crane_brute_force import least_busy_time
from tests.support.loads_and_requests import fetch, load, store
from tests.support.random_warehouses import full_size, random_kind, random_stock, small_rack
from tests.support.stock_checker import check

ROUNDS = int(os.environ.get("PETRI_TEST_ROUNDS", 16))


@pytest.mark.parametrize("folder", sorted((DATA / "stock-optima").iterdir()), ids=lambda p: p.name)
def test_racks_whose_optimum_an_exhaustive_search_found(folder):
    warehouse = asrs.load_warehouse(folder / "warehouse.yaml")
    requests = asrs.load_requests(folder / "requests.csv", warehouse)
    stock = asrs.load_stock(folder / "stock.csv", warehouse)
    known = asrs.evaluate(
        requests, asrs.load_schedule(folder / "optimal.csv"), warehouse, stock=stock
    )
    result = asrs.solve(requests, warehouse, stock=stock)
    check(result, requests, warehouse, stock)
    assert (result.total_time, result.optimal) == (pytest.approx(known.total_time), True)
    assert known.lower_bound <= known.total_time + 1e-9


@pytest.mark.parametrize("of_any_kind", [False, True])
@pytest.mark.parametrize("seed", sweep(range(ROUNDS), quick=3))
def test_random_racks_against_brute_force(seed, of_any_kind):
    keys = random_kind(random.Random(seed)) if of_any_kind else {}
    requests, warehouse, stock = small_rack(seed, most_bins=12, most_requests=4, **keys)
    served, seconds = least_busy_time(requests, warehouse, stock)
    result = asrs.solve(requests, warehouse, stock=stock)
    check(result, requests, warehouse, stock)
    assert (result.served, result.total_time) == (served, pytest.approx(seconds))
    fcfs = asrs.solve(requests, warehouse, stock=stock, method="fcfs")
    assert fcfs.served < served or fcfs.lower_bound <= seconds + 1e-9


@pytest.mark.parametrize("seed", sweep([13, 5, 7], quick=0))
def test_the_search_through_the_net_decides_loads_bins_and_relocations(seed):
    requests, warehouse, stock = small_rack(seed, preset="paper")
    best = asrs.solve(requests, warehouse, stock=stock)
    found = asrs.solve(requests, warehouse, stock=stock, method="local-search", seed=1)
    check(found, requests, warehouse, stock)
    assert found.searches[0].history[0][1] > found.total_time
    assert (best.optimal, found.total_time) == (True, pytest.approx(best.total_time))


def test_an_older_load_goes_first_however_far_it_is():
    warehouse = asrs.Warehouse(preset="pallet", rack={"columns": 6, "tiers": 1, "depth": 1})
    ages = {1: 1, 2: 5, 4: 5, 6: 9}
    stock = [load(1, column, 1, 1, sku="a", age=age) for column, age in ages.items()]
    requests = [fetch("1", sku="a"), fetch("2", sku="a")]
    for pick, columns in (("oldest", [2, 6]), ("nearest", [1, 2])):
        result = asrs.solve(requests, warehouse, stock=stock[::-1], pick=pick)
        assert sorted(command.retrieval_bin.column for command in result.commands) == columns


def test_the_load_and_the_crane_are_chosen_together():
    warehouse = asrs.Warehouse(aisles=2, rack={"columns": 4, "tiers": 1, "depth": 1})
    stock = [load(1, 3, 1, 1, sku="a"), load(3, 4, 1, 1, sku="a")]
    result = asrs.solve([fetch("r", sku="a"), store("s", 4, 4, 1, 1)], warehouse, stock=stock)
    assert ([command.crane for command in result.commands], result.optimal) == ([2], True)


def test_the_order_of_the_stocks_rows_changes_nothing(monkeypatch):
    monkeypatch.setattr(annealing, "DEFAULT_VISITS", 2e7)
    requests, warehouse, stock = full_size(1)
    result, shuffled = (
        asrs.solve(requests, warehouse, stock=random.Random(seed).sample(stock, len(stock)))
        for seed in (1, 2)
    )
    check(result, requests, warehouse, stock)
    assert (result.method, result.commands) == ("local-search", shuffled.commands)
    assert result.total_time < 1.1 * result.lower_bound < 0.8 * result.fcfs.total_time


@pytest.mark.parametrize("objective", sweep(["time", "tardiness"], quick=0))
def test_each_window_goes_on_from_the_racks_that_the_last_has_left(objective, monkeypatch):
    monkeypatch.setattr(annealing, "_LONGEST_WINDOW", 12)
    monkeypatch.setattr(annealing, "DEFAULT_VISITS", 4e6)
    monkeypatch.setattr(searching, "MOST_STOCKED_THROUGH_THE_NET", 1000)
    rng = random.Random(3)
    warehouse = asrs.Warehouse(preset="pallet", rack={"columns": 10, "tiers": 3})
    stock, _ = random_stock(rng, warehouse, fill=0.85)
    requests = [make(f"n{n}", sku=rng.choice("abcd")) for n in range(30) for make in (fetch, store)]
    requests = [replace(each, due=rng.uniform(0, 1000)) for each in requests]
    result = asrs.solve(requests, warehouse, stock=stock, objective=objective, seed=1)
    check(result, requests, warehouse, stock)
    (search,) = result.searches
    assert result.value(objective) == pytest.approx(search.history[-1][1])
    assert (result.served, result.value(objective) < search.history[0][1]) == (60, True)

"""The allocations: which bin an open storage gets, and what the zones know when."""

import json
import random
from dataclasses import replace

import pytest

import asrs_models as asrs
import petri
from tests.support.browser import page as page
from tests.support.loads_and_requests import fetch, load, store
from tests.support.stock_checker import check
from tests.support.unit_crane import warehouse

ROW = {"columns": 20, "tiers": 1, "depth": 1}


def columns(operation):
    return {c.storage: c.storage_bin.column for c in operation.commands if c.storage}


def fast_and_slow(count=600, seed=1):
    """Five fast skus make 90% of the moves, and 25 slow ones the rest. Each has eight loads."""
    rng, skus = random.Random(seed), [f"s{n}" for n in range(30)]
    bins = rng.sample(
        [(r, c, t, 1) for r in (1, 2) for c in range(1, 21) for t in range(1, 11)], 240
    )
    stock = [load(*bin_, sku=skus[n % 30]) for n, bin_ in enumerate(bins)]
    requests = []
    for number in range(count):
        sku = rng.choice(skus[:5] if rng.random() < 0.9 else skus[5:])
        requests.append(fetch(str(number), sku=sku, release=200 * number))
        requests.append(store(str(number), sku=sku, release=200 * number + 100))
    return requests, stock


def single_deep(allocation, **keys):
    return warehouse(rack={"columns": 20, "tiers": 10, "depth": 1}, allocation=allocation, **keys)


def test_closest_ignores_the_retrieval_that_on_the_way_heads_for():
    stock = [
        load(rack, column, 1, 1)
        for rack in (1, 2)
        for column in range(1, 21)
        if column not in (3, 12)
    ]
    requests = [store("s"), fetch("r", 1, 20, 1, 1)]
    layout = {"rack": ROW, "station": {"column": 6, "tier": 1}}
    for allocation, column in (("on-the-way", 12), ("closest", 3)):
        for run in (asrs.solve, asrs.simulate):
            assert columns(
                run(requests, warehouse(allocation=allocation, **layout), stock=stock)
            ) == {"s": column}


def test_random_uses_the_whole_rack_and_repeats():
    requests, layout = [store(str(n)) for n in range(200)], single_deep("random")
    first, again = (columns(asrs.simulate(requests, layout, stock=[])) for _ in "12")
    assert (first, set(first.values())) == (again, set(range(1, 21)))
    assert sum(first.values()) / 200 == pytest.approx(10.5, abs=1)


def test_classes_from_a_column_fill_their_zones_and_then_the_nearest_bins(tmp_path):
    rows = [f"in,{name}{n},{name.lower()},{name}" for name in "BAC" for n in range(5)]
    (tmp_path / "r.csv").write_text("\n".join(["type,id,sku,ABC class", *rows, "in,more,b,"]))
    layout = warehouse(rack=ROW, allocation="classes", zones=["10%", "50%"])
    requests = asrs.load_requests(tmp_path / "r.csv", layout)
    result = asrs.simulate(requests, layout, stock=[])
    got = columns(result)
    assert result.zones == pytest.approx({"A": 0.1, "B": 0.5, "C": 0.4})
    assert sorted(got[f"A{n}"] for n in range(4)) == [1, 1, 2, 2]
    assert all(3 <= got[name] <= 12 for name in ("A4", "more", *(f"B{n}" for n in range(5))))
    assert all(got[f"C{n}"] > 12 for n in range(5))
    asrs.save_stock(result.stock, tmp_path / "stock.csv")
    assert asrs.load_stock(tmp_path / "stock.csv", layout) == list(result.stock)


def test_zones_are_as_large_as_their_classes_unless_given():
    stock = [load(1, n, 1, 1, sku=name, storage_class=name) for n, name in enumerate("ABBBBBB", 1)]
    result = asrs.solve(
        [store("s", sku="A")], warehouse(rack=ROW, allocation="classes"), stock=stock
    )
    assert result.zones == pytest.approx({"A": 0.25, "B": 0.75})
    assert columns(result)["s"] <= 5
    layout = warehouse(rack=ROW, allocation="classes", zones=[0.1])
    result = asrs.solve([store("s", storage_class="C")], layout, stock=stock)
    assert result.zones == pytest.approx({"A": 0.1, "B and C": 0.9})


@pytest.mark.parametrize("allocation", ["classes", "turnover"])
def test_the_history_finds_the_fast_skus(allocation):
    requests, stock = fast_and_slow()
    zoned, at_random = (
        asrs.simulate(requests, single_deep(a), stock=stock) for a in (allocation, "random")
    )
    check(zoned, requests, single_deep(allocation), stock)
    assert zoned.total_time < 0.75 * at_random.total_time
    fast = [each.column for each in zoned.stock if each.sku in ("s0", "s1", "s2", "s3", "s4")]
    assert max(fast) <= 8  # the nearest sixth of the bins reaches to column 6


@pytest.mark.parametrize("allocation", ["random", "closest", "classes", "turnover"])
def test_no_bin_depends_on_a_request_that_has_not_come(allocation):
    requests, stock = fast_and_slow(150)
    other_future = [replace(each, sku="s29", storage_class="A") for each in requests[200:]]
    one, other = (
        asrs.simulate(
            requests[:200] + future, single_deep(allocation), stock=stock, policy="nearest"
        )
        for future in (requests[200:], other_future)
    )
    assert one.commands[:200] == other.commands[:200]


def test_the_command_compares_them_and_the_report_draws_the_zones(command, tmp_path, page):
    requests, stock = fast_and_slow(100)
    asrs.save_requests(requests, "r.csv")
    asrs.save_stock(stock, "stock.csv")
    words = ("asrs", "simulate", "r.csv", "--stock", "stock.csv", "--allocation")
    data = json.loads(command(*words, "random,classes", "--json", "--report", "r.html").out)
    assert (list(data["allocations"]), data["policies"]) == (
        ["random", "classes"],
        {"fcfs": data["allocations"]["random"]},
    )
    zones = data["allocations"]["classes"]["zones"]
    assert (list(zones), sum(zones.values())) == (["A", "B", "C"], pytest.approx(1))
    page.goto((tmp_path / "r.html").as_uri())
    page.select_option("#run", "classes")
    assert page.locator("#rack .zone").count() == 3
    assert page.locator("#zones li").first.inner_text() == f"Zone A: {zones['A']:.0%} of the bins"
    page.select_option("#run", "random")
    assert page.locator("#rack .zone").count() == 0
    assert "Change against on-the-way" in command(*words, "all").out
    assert "not both at once" in command(*words, "all", "--policy", "fcfs,nearest").err


def test_replications_compare_them_on_the_same_arrivals():
    _, stock = fast_and_slow(0)
    options = {"replications": 3, "allocations": ["random", "closest"], "seed": 1}
    study = asrs.replicate(30, 10, 2, single_deep("random"), stock=stock, **options)
    assert (study.baseline, study.differences["closest"]["total_time"].high < 0) == ("random", True)
    with pytest.raises(petri.InputError, match="needs a stock"):
        asrs.replicate(30, 10, 2, **options)

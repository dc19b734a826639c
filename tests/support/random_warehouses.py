"""Seeded random warehouses of every kind, with their stocks and requests."""

import random
from dataclasses import replace
from itertools import product

from asrs_models import Load, Request, Warehouse
from tests.support.loads_and_requests import fetch, store


def random_kind(rng):
    """The keys of a warehouse file that change how a crane works."""
    point = {"column": rng.choice([0, 2, 3.5]), "tier": rng.choice([0, 1, 2])}
    return {
        "output_station": rng.choice([None, {"column": 5, "tier": rng.choice([0, 2])}]),
        "dwell": rng.choice(["station", "station", "stay", point]),
        "storages_in_order": rng.random() < 0.3,
        "crane": {"shuttles": rng.choice([1, 1, 2, 2, 3])},
    }


def small_rack(seed, most_bins=24, most_requests=5, **keys):
    """The requests, warehouse and stock of one aisle. All loads are equally old."""
    rng = random.Random(seed)
    shapes = product(range(2, 7), (1, 2), (1, 2, 2))
    columns, tiers, depth = rng.choice(
        [s for s in shapes if 4 <= s[0] * s[1] * s[2] <= most_bins / 2]
    )
    rack = {"columns": columns, "tiers": tiers, "depth": depth}
    warehouse = Warehouse(**{"preset": rng.choice(["paper", "pallet"]), "rack": rack, **keys})
    stock, empty = random_stock(rng, warehouse, fill=rng.choice([0.5, 0.7, 0.85, 1]))
    names_bins = rng.choice([0, 0, 0.5, 1])
    loads, requests = rng.sample(stock, len(stock)), []
    for number in range(rng.randint(3, most_requests)):
        is_named = rng.random() < names_bins
        if rng.random() < 0.55 and loads:
            load = loads.pop()
            what = load.bin._asdict() if is_named else {"sku": load.sku}
            requests.append(Request(type="retrieval", id=f"R{number}", **what))
        else:
            what = empty.pop() if is_named and empty else {}
            requests.append(Request(type="storage", id=f"S{number}", sku="new", **what))
    return requests, warehouse, stock


def random_stock(rng, warehouse, fill, skus="abcd"):
    """Loads that fill their lanes from the back, and the empty bins in a random order."""
    limits, depth = warehouse.limits(), warehouse.rack.depth
    lanes = list(product(*(range(1, limits[name] + 1) for name in ("rack", "column", "tier"))))
    taken = rng.sample(lanes * depth, round(fill * len(lanes) * depth))
    free_depth, stock = dict.fromkeys(lanes, depth), []
    for lane in taken:
        bin_ = dict(zip(limits, (*lane, free_depth[lane]), strict=True))
        stock.append(Load(**bin_, sku=rng.choice(skus)))
        free_depth[lane] -= 1
    empty = [
        dict(zip(limits, (*lane, own), strict=True))
        for lane in lanes
        for own in range(1, free_depth[lane] + 1)
    ]
    return stock, rng.sample(empty, len(empty))


def any_batch(seed, **keys):
    """Requests with times, weights and classes, in a warehouse of any kind, mostly with a stock."""
    rng = random.Random(seed)
    energy = {"synchronize_axes": rng.random() < 0.3, "slowest_speed": rng.choice([1, 1, 0.4])}
    warehouse = Warehouse(
        **random_kind(rng)
        | {"preset": rng.choice(["paper", "pallet"]), "aisles": rng.choice([1, 1, 2])}
        | {"rack": {"columns": rng.choice([3, 9]), "tiers": 2, "depth": rng.choice([1, 2, 2])}}
        | {
            "allocation": rng.choice(
                ["on-the-way"] * 4 + ["random", "closest", "classes", "turnover"]
            )
        }
        | {"energy": energy | {"recovery": 0.5}}
        | keys
    )
    stock, empty = random_stock(rng, warehouse, fill=rng.choice([0.4, 0.7, 0.9]))
    ages, weights = rng.choice([[None], [None, 5, 9]]), rng.choice([[None], [None, 100, 1200]])
    stock = [replace(load, age=rng.choice(ages), weight=rng.choice(weights)) for load in stock]
    has_stock, span = rng.random() < 0.7, rng.choice([0, 100, 600])
    names_bins = rng.choice([0, 0.4]) if has_stock else 1
    loads, requests = rng.sample(stock, len(stock)), []
    for number in range(rng.randint(4, 14)):
        is_named, release = rng.random() < names_bins, rng.randint(0, span)
        what = {"id": f"n{number}", "release": release, "weight": rng.choice(weights)}
        what["due"] = rng.choice([None, release + rng.randint(10, 200)])
        if rng.random() < 0.5 and loads:
            load = loads.pop()
            what |= load.bin._asdict() if is_named else {"sku": load.sku}
            requests.append(Request(type="retrieval", **what))
        elif empty or has_stock:
            what |= empty.pop() if is_named and empty else {}
            requests.append(Request(type="storage", sku=rng.choice("abx"), **what))
    return requests, warehouse, stock if has_stock else None


def full_size(seed, pairs=50, skus=100):
    """A pallet rack that is 80% full, with retrievals by sku and open storages."""
    rng, warehouse = random.Random(seed), Warehouse(preset="pallet")
    stock, _ = random_stock(rng, warehouse, fill=0.8, skus=[f"s{n}" for n in range(skus)])
    requests = [fetch(f"r{n}", sku=each.sku) for n, each in enumerate(rng.sample(stock, pairs))]
    return [*requests, *(store(f"s{n}", sku="new") for n in range(pairs))], warehouse, stock

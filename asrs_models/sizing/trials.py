"""One simulated peak of one aisle. A design's aisles are alike, so each gets an equal share."""

import math
import random
from itertools import product

from asrs_models.bins import Bin
from asrs_models.choices import Policy
from asrs_models.requests import Request, RequestType
from asrs_models.simulation.operating import simulate
from asrs_models.sizing.needs import HOUR, HOURS_A_YEAR, Needs, Order, most_growth
from asrs_models.stock import Load
from asrs_models.warehouse import Warehouse

FIGURES = ("throughput", "utilization", "mean_wait", "p95_wait", "kwh_a_year")
_KINDS: tuple[RequestType, RequestType] = ("storage", "retrieval")


def run_trial(needs: Needs, policy: Policy, task: tuple[Warehouse, int]) -> dict[str, float]:
    """The `FIGURES` of a whole design, and `overloaded` as 0 or 1. The task has a seed."""
    design, seed = task
    aisle = design.model_copy(update={"aisles": 1})
    rng, bins = random.Random(f"{seed} orders"), math.prod(aisle.limits().values())
    orders = _orders(needs, design.aisles, rng)
    # Real orders bring the racks up to `fill` at their fullest.
    loads = round(needs.fill * bins) - (most_growth(orders) if needs.orders else 0)
    stock = _stock(aisle, max(loads, 0), random.Random(f"{seed} stock"))
    requests = _requests(orders, stock, max(bins - aisle.rack.depth, 1), rng)
    if not requests:
        return {"throughput": 0.0, "utilization": 0.0, "overloaded": 0.0}
    run = simulate(requests, aisle, stock=stock, policy=policy)
    seconds = max(run.makespan, needs.hours * HOUR)
    figures = {
        "throughput": design.aisles * run.served * HOUR / seconds,
        "utilization": run.total_time / seconds,
        "mean_wait": run.mean_wait,
        "p95_wait": run.p95_wait,
        "overloaded": float(run.overloaded),
    }
    if run.energy and design.energy and run.served:
        for_a_move = (run.energy.kwh - run.energy.standby_kwh) / run.served
        standby = design.aisles * design.energy.standby_kw * HOURS_A_YEAR
        figures["kwh_a_year"] = for_a_move * needs.moves_a_year + standby
    return figures


def _stock(aisle: Warehouse, count: int, rng: random.Random) -> list[Load]:
    """Each load is a sku of its own. Lanes are used as the allocation would leave them."""
    rack = aisle.rack
    lanes = list(product((1, 2), range(1, rack.columns + 1), range(1, rack.tiers + 1)))
    if aisle.allocation == "random":
        taken = rng.sample(lanes * rack.depth, count)
    else:  # the empty ones first
        taken = (rng.sample(lanes, len(lanes)) * rack.depth)[:count]
    free_depth, stock = dict.fromkeys(lanes, rack.depth), []
    for number, lane in enumerate(taken):
        bin_ = Bin(*lane, free_depth[lane])
        free_depth[lane] -= 1
        where = {"rack": bin_.rack, "column": bin_.column, "tier": bin_.tier, "depth": bin_.depth}
        stock.append(Load(**where, sku=str(number), weight=None, age=None, storage_class=None))
    return stock


def _orders(needs: Needs, aisles: int, rng: random.Random) -> list[Order]:
    """One aisle's share of the real orders, or else Poisson arrivals, half of them storages."""
    if needs.orders:
        return [order for order in needs.orders if rng.random() * aisles < 1]
    orders, hour = [], 0.0
    while (hour := hour + rng.expovariate(needs.moves / aisles)) < needs.hours:
        orders.append(Order(hour * HOUR, rng.choice(_KINDS)))
    return orders


def _requests(
    orders: list[Order], stock: list[Load], most_loads: int, rng: random.Random
) -> list[Request]:
    """Each retrieval asks for a random load of those that are there by then.

    Where chance would overfill or empty the aisle, an order becomes one of the other kind. So every
    request can be served, and none waits for room in place of a crane.
    """
    skus, requests = [load.sku for load in stock], []
    for number, (release, kind) in enumerate(orders):
        if not skus or (kind == "storage" and len(skus) < most_loads):
            skus.append(sku := f"new {number}")
            requests.append(Request(type="storage", id=str(number), release=release, sku=sku))
        else:
            taken = skus.pop(rng.randrange(len(skus)))
            requests.append(Request(type="retrieval", id=str(number), release=release, sku=taken))
    return requests

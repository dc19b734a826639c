"""Requests to try things on: the paper's own, and random ones as in its section 5.2.

They take the place of a requests file, in `asrs demo`, the experiments and the simulation.
"""

import math
import random
from collections.abc import Iterable
from importlib.resources import as_file, files
from itertools import count
from typing import Any

from asrs_models.checks import is_amount
from asrs_models.files.request_file import load_requests
from asrs_models.requests import Request, RequestType
from asrs_models.stock import Load
from asrs_models.warehouse import Warehouse, as_warehouse
from optimizers.checks import require_count
from petri import InputError
from petri.errors import brief

MOST_GENERATED = 1_000_000


def paper_requests() -> list[Request]:
    """The 15 storages and 15 retrievals of the paper's Table 2."""
    with as_file(files("asrs_models") / "data" / "table2-requests.csv") as path:
        return load_requests(path)


def generate_requests(
    pairs: int, warehouse: Warehouse | None = None, *, seed: int
) -> list[Request]:
    """So many storages and as many retrievals, at uniformly random bins.

    No bin is named twice, unless the warehouse has fewer bins than there are requests.
    """
    require_count("pairs", pairs)
    if pairs > MOST_GENERATED:
        raise InputError(f"pairs must be at most {MOST_GENERATED:,}, not {pairs:,}.")
    limits = as_warehouse(warehouse).limits()
    bins, rng = range(math.prod(limits.values())), random.Random(seed)
    if 2 * pairs <= len(bins):
        drawn = rng.sample(bins, 2 * pairs)
    else:
        drawn = rng.choices(bins, k=2 * pairs)

    def at_bins(kind: RequestType, bin_numbers: list[int]) -> list[Request]:
        return [
            Request(type=kind, id=str(position), **_coordinates(number, limits))
            for position, number in enumerate(bin_numbers, start=1)
        ]

    return at_bins("storage", drawn[:pairs]) + at_bins("retrieval", drawn[pairs:])


def generate_arrivals(
    storage_rate: float,
    retrieval_rate: float,
    hours: float,
    warehouse: Warehouse | None = None,
    *,
    stock: Iterable[Load] | None = None,
    seed: int,
) -> list[Request]:
    """Poisson arrivals at so many requests an hour, for the whole warehouse.

    With no stock, each names a uniformly random bin. With one, each names only a sku, drawn in the
    proportions of the stock.
    """
    rates: dict[RequestType, float] = {"storage": storage_rate, "retrieval": retrieval_rate}
    amounts = {
        "the storage rate": storage_rate,
        "the retrieval rate": retrieval_rate,
        "hours": hours,
    }
    for name, value in amounts.items():
        if not is_amount(value):
            raise InputError(f"{name} must be a number from 0 on, not {brief(value)}.")
    if sum(rates.values()) * hours > MOST_GENERATED:
        raise InputError(f"these rates and hours give more than {MOST_GENERATED:,} requests.")
    skus = None if stock is None else [load.sku for load in stock if load.sku]
    if skus == []:
        raise InputError("the stock names no sku, so there is none to ask for.")
    limits = as_warehouse(warehouse).limits()
    bins = math.prod(limits.values())
    requests = []
    for kind, rate in rates.items():
        rng, hour = random.Random(f"{seed} {kind}"), 0.0
        for number in count(1):
            hour += rng.expovariate(rate) if rate else math.inf
            if hour >= hours:
                break
            what = {"sku": rng.choice(skus)} if skus else _coordinates(rng.randrange(bins), limits)
            requests.append(Request(type=kind, id=str(number), release=3600 * hour, **what))
    return sorted(requests, key=lambda request: request.release)


def _coordinates(number: int, limits: dict[str, int]) -> dict[str, Any]:
    """The rack, column, tier and depth of the bin with this number, which counts from 0."""
    coordinates = {}
    for name, most in limits.items():
        number, index = divmod(number, most)
        coordinates[name] = index + 1
    return coordinates

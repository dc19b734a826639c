"""Requests to try things on: the paper's own, and random ones as in its section 5.2."""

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
    drawn = (
        rng.sample(bins, 2 * pairs) if 2 * pairs <= len(bins) else rng.choices(bins, k=2 * pairs)
    )
    return [
        Request(
            type="storage" if position < pairs else "retrieval",
            id=str(position % pairs + 1),
            **_coordinates(number, limits),
        )
        for position, number in enumerate(drawn)
    ]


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
    for name, value in {**{f"the {k} rate": v for k, v in rates.items()}, "hours": hours}.items():
        if not is_amount(value):
            raise InputError(f"{name} must be a number from 0 on, not {brief(value)}.")
    if sum(rates.values()) * hours > MOST_GENERATED:
        raise InputError(f"these rates and hours give more than {MOST_GENERATED:,} requests.")
    skus = None if stock is None else [load.sku for load in stock if load.sku]
    if skus == []:
        raise InputError("the stock names no sku, so there is none to ask for.")
    limits, requests = as_warehouse(warehouse).limits(), []
    for kind, rate in rates.items():
        rng, hour = random.Random(f"{seed} {kind}"), 0.0
        for number in count(1):
            hour += rng.expovariate(rate) if rate else math.inf
            if hour >= hours:
                break
            what: dict[str, Any] = {"sku": rng.choice(skus)} if skus else {}
            what = what or _coordinates(rng.randrange(math.prod(limits.values())), limits)
            requests.append(Request(type=kind, id=str(number), release=3600 * hour, **what))
    return sorted(requests, key=lambda request: request.release)


def _coordinates(number: int, limits: dict[str, int]) -> dict[str, Any]:
    coordinates = {}
    for name, most in limits.items():
        number, index = divmod(number, most)
        coordinates[name] = index + 1
    return coordinates

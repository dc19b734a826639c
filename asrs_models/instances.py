"""Requests to try things on: the paper's own, and random ones as in its section 5.2."""

import math
import random
from importlib.resources import as_file, files

from asrs_models.requests import Request, load_requests
from asrs_models.warehouse import Warehouse, as_warehouse
from petri import InputError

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
    if not 1 <= pairs <= MOST_GENERATED:
        raise InputError(f"pairs must be from 1 to {MOST_GENERATED:,}, not {pairs}.")
    limits = as_warehouse(warehouse).limits()
    bins, rng = range(math.prod(limits.values())), random.Random(seed)
    drawn = (
        rng.sample(bins, 2 * pairs) if 2 * pairs <= len(bins) else rng.choices(bins, k=2 * pairs)
    )
    requests = []
    for position, number in enumerate(drawn):
        coordinates = {}
        for name, most in limits.items():
            number, index = divmod(number, most)
            coordinates[name] = index + 1
        requests.append(
            Request(
                type="storage" if position < pairs else "retrieval",
                id=str(position % pairs + 1),
                **coordinates,
            )
        )
    return requests

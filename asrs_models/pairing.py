"""Ways to pair storages with retrievals.

Every command starts and ends at the I/O station, so only its empty leg, from one bin to the other,
depends on the pairing, and the running order changes no leg. The least total time, and with it the
least cost index, is therefore a linear assignment problem on the empty legs.
"""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from asrs_models.requests import Request
from asrs_models.schedules import Pair, release_of
from asrs_models.warehouse import Warehouse
from optimizers import assign

MOST_EXACT_PAIRS = 10_000  # its cost matrix takes 800 MB


def first_come_first_served(
    storages: Sequence[Request], retrievals: Sequence[Request]
) -> list[Pair]:
    by_release = (
        sorted(requests, key=attrgetter("release")) for requests in (storages, retrievals)
    )
    return list(zip(*by_release, strict=True))


def shortest_pairing(
    storages: Sequence[Request], retrievals: Sequence[Request], warehouse: Warehouse
) -> list[Pair]:
    """The pairs with the least empty travel, in the order in which they are released."""
    from scipy.spatial.distance import cdist

    legs = cdist(_in_seconds(storages, warehouse), _in_seconds(retrievals, warehouse), "chebyshev")
    pairs = [(storage, retrievals[j]) for storage, j in zip(storages, assign(legs), strict=True)]
    return sorted(pairs, key=release_of)


def least_empty_travel(
    storages: Sequence[Request], retrievals: Sequence[Request], warehouse: Warehouse
) -> float:
    """A quick lower bound: no request has a partner nearer than its nearest."""
    from scipy.spatial import KDTree

    here, there = _in_seconds(storages, warehouse), _in_seconds(retrievals, warehouse)
    return max(
        float(KDTree(targets).query(origins, p=np.inf)[0].sum())
        for origins, targets in ((here, there), (there, here))
    )


def _in_seconds(requests: Sequence[Request], warehouse: Warehouse) -> NDArray[np.float64]:
    """Each bin's position, as the time that each axis needs to reach it."""
    size, crane = warehouse.bin, warehouse.crane
    steps = np.array([size.width / crane.speed_x, size.height / crane.speed_y])
    bins = np.array([(request.column, request.tier) for request in requests], np.float64)
    bins *= steps
    return bins

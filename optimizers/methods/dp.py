"""The forward dynamic programme of the paper's Eq. 30 to 32, with which IWOA+DP pairs its tokens.

It takes any square cost matrix. Stage k gives a column to the k-th row of an order, and a state is
the column that it gives. The equations do not record which columns are used up, so each state keeps
the used set of its best path. That makes this a heuristic: the result depends on the rows' order.
"""

import math

import numpy as np

from optimizers.arrays import Floats, Orderings
from petri.compiler.native.kernels import Kernel

_BITS = 52  # to a word of a set, so that a float holds one exactly and its exponent finds a bit


def pair_by_stages(costs: Floats, orders: Orderings) -> Orderings:
    """For each order of the rows, the column that each of its stages gets."""
    columns = np.empty(orders.shape, np.int64)
    for order, result in zip(np.ascontiguousarray(orders), columns, strict=True):
        _STAGES(costs, order, result)
    return columns


def _stages(costs: Floats, order: Orderings, columns: Orderings) -> None:
    """Fill `columns` for one order. A hot path, for Numba; k, i and j are the paper's.

    For each state j, `total` is the cost of its best path, and `used` has a bit for each column on
    that path. `before[k, j]` is the path's state at stage k - 1.
    """
    size = len(order)
    words = size // _BITS + 1
    total, next_total = np.empty(size), np.empty(size)
    used, next_used = np.zeros((size, words), np.int64), np.zeros((size, words), np.int64)
    before = np.empty((size, size), np.int32)
    for j in range(size):  # Eq. 30
        total[j] = costs[order[0], j]
        used[j, j // _BITS] = 1 << (j % _BITS)
    for k in range(1, size):  # Eq. 31 and 32
        # The step to j costs the same from every state, so j wants the cheapest state that has not
        # used it. That is the cheapest of all, but for the few columns in which their sets differ.
        cheapest = np.argmin(total)
        for j in range(size):
            is_used = (used[cheapest, j // _BITS] >> (j % _BITS)) & 1
            before[k, j] = cheapest
            next_total[j] = np.inf if is_used else total[cheapest]
        for i in range(size):
            if total[i] < np.inf:
                for word in range(words):
                    spare = used[cheapest, word] & ~used[i, word]
                    while spare:
                        bit = math.frexp(float(spare))[1] - 1  # the highest that is set
                        spare ^= 1 << bit
                        j = word * _BITS + bit
                        if total[i] < next_total[j]:
                            before[k, j], next_total[j] = i, total[i]
        for j in range(size):
            if next_total[j] < np.inf:
                next_total[j] += costs[order[k], j]
                for word in range(words):
                    next_used[j, word] = used[before[k, j], word]
                next_used[j, j // _BITS] |= 1 << (j % _BITS)
        total, next_total = next_total, total
        used, next_used = next_used, used
    columns[size - 1] = np.argmin(total)
    for k in range(size - 1, 0, -1):
        columns[k - 1] = before[k, columns[k]]


_STAGES = Kernel(_stages, "none(float64[:, ::1], int64[::1], int64[::1])")

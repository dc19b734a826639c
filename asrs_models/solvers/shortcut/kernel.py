"""The inner loop of the shortcut, for Numba. It imports nothing of ours, as its text is cached.

A move copies a window of commands, perhaps with an empty command at one end, and swaps or rotates
its storages, its retrievals or both. That covers reordering, re-pairing, splitting a dual command
and joining two single ones. Empty commands are dropped afterwards.
"""

import math
from typing import Any

import numpy as np

NONE = -1
Array = Any


def random_share(state: Array) -> float:
    """Marsaglia's xorshift, from 0 to 1."""
    x = state[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    state[0] = x
    return float(x >> np.uint64(11)) / 2.0**53


def shuffle_window(window: Array, first: int, last: int, state: Array) -> None:
    choice = int(random_share(state) * 12)
    sides, kind = choice % 3, choice // 3
    for side in range(2):
        if sides == side or sides == 2:
            head, tail = window[first, side], window[last, side]
            if kind == 0:
                for i in range(first, last):
                    window[i, side] = window[i + 1, side]
            elif kind == 1:
                for i in range(last, first, -1):
                    window[i, side] = window[i - 1, side]
            if kind != 0:
                window[first, side] = tail
            if kind != 1:
                window[last, side] = head


def keeps_precedence(window: Array, size: int, after: Array, seen: Array, stamp: int) -> bool:
    for i in range(size - 1, -1, -1):
        for side in range(1, -1, -1):
            if window[i, side] != NONE:
                job = 2 * window[i, side] + side
                for slot in range(2):
                    if after[job, slot] != NONE and seen[after[job, slot]] == stamp:
                        return False
                seen[job] = stamp
    return True


def has_room(window: Array, size: int, room: float) -> bool:
    for i in range(size):
        room -= window[i, 0] != NONE
        if room < 0:
            return False
        room += window[i, 1] != NONE
    return True


def anneal(
    plans: Array,  # the current plan and the best, as rows of (storage, retrieval)
    lengths: Array,
    seconds: Array,
    stored: Array,
    release: Array,
    due: Array,
    after: Array,
    weights: Array,  # of the end, the tardiness and the busy time: to steer by, and to judge by
    state: Array,
    room: int,
    free: float,
    temperature: float,
    moves: int,
    best: float,
) -> float:
    """Make so many moves at one temperature. Returns the value of the best plan."""
    plan, n = plans[0], lengths[0]
    window = np.empty(plan.shape, np.int64)
    seen = np.full(len(after), -1)
    has_rules = after.max() != NONE
    # Before each command: when the crane is free; the tardiness, busy time and growth so far.
    sums = np.zeros((len(plan) + 1, 4))
    sums[0, 0] = free
    valid = 0
    for move in range(moves):
        if valid < n:
            for i in range(valid, n):
                s, r = plan[i, 0], plan[i, 1]
                start = max(sums[i, 0], release[0, s], release[1, r])
                end = start + seconds[s, r]
                late = max(0.0, start + stored[s, r] - due[0, s]) + max(0.0, end - due[1, r])
                sums[i + 1, 0], sums[i + 1, 1] = end, sums[i, 1] + late
                sums[i + 1, 2] = sums[i, 2] + seconds[s, r]
                sums[i + 1, 3] = sums[i, 3] + (s != NONE) - (r != NONE)
            valid = n
            value = (
                weights[1, 0] * sums[n, 0] + weights[1, 1] * sums[n, 1] + weights[1, 2] * sums[n, 2]
            )
            if value < best:
                best, lengths[1] = value, n
                for i in range(n):
                    plans[1, i, 0], plans[1, i, 1] = plan[i, 0], plan[i, 1]

        gap = int(random_share(state) * 8)  # 0: an empty command in front, 1: one behind
        span = min(n, int(math.pow(n, random_share(state) ** 2)) + (gap > 1) + (move & 1))
        first = int(random_share(state) * (n - span + 1))
        size = span + (gap <= 1)
        window[0, 0] = window[0, 1] = window[size - 1, 0] = window[size - 1, 1] = NONE
        for i in range(span):
            j = i + (gap == 0)
            window[j, 0], window[j, 1] = plan[first + i, 0], plan[first + i, 1]
        shuffle_window(window, 0, size - 1, state)
        if move & 3 == 3:
            one, other = int(random_share(state) * size), int(random_share(state) * size)
            shuffle_window(window, min(one, other), max(one, other), state)
        kept = 0
        for i in range(size):
            window[kept, 0], window[kept, 1] = window[i, 0], window[i, 1]
            kept += window[i, 0] != NONE or window[i, 1] != NONE
        if has_rules and not keeps_precedence(window, kept, after, seen, move):
            continue
        if room - sums[first, 3] < kept and not has_room(window, kept, room - sums[first, 3]):
            continue

        end, late, busy = sums[first, 0], sums[first, 1], sums[first, 2]
        rest = first + span
        for i in range(kept + n - rest):
            if i < kept:
                s, r = window[i, 0], window[i, 1]
            else:
                old = rest + i - kept
                if abs(end - sums[old, 0]) < 1e-9:  # from here on, all runs as it did
                    end = sums[n, 0]
                    late += sums[n, 1] - sums[old, 1]
                    busy += sums[n, 2] - sums[old, 2]
                    break
                s, r = plan[old, 0], plan[old, 1]
            start = max(end, release[0, s], release[1, r])
            end = start + seconds[s, r]
            late += max(0.0, start + stored[s, r] - due[0, s]) + max(0.0, end - due[1, r])
            busy += seconds[s, r]
        change = weights[0, 0] * (end - sums[n, 0]) + weights[0, 1] * (late - sums[n, 1])
        change += weights[0, 2] * (busy - sums[n, 2])
        if change > 0 and (
            change > 20 * temperature or random_share(state) > math.exp(-change / temperature)
        ):
            continue

        for i in range(n - rest):
            window[kept + i, 0], window[kept + i, 1] = plan[rest + i, 0], plan[rest + i, 1]
        n += kept - span
        for i in range(first, n):
            plan[i, 0], plan[i, 1] = window[i - first, 0], window[i - first, 1]
        valid = first
    lengths[0] = n
    return best

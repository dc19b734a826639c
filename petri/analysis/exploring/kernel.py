"""The search of a plain net, for Numba. The net comes as tables, so one compilation serves all.

A marking is a row of 64-bit words with a bit field for each place. Its hash is the sum of each
count times a random number, so a firing updates it in one step, and it does not depend on where the
fields lie. A slot of the hash table holds 31 bits of the hash, and the state's number plus one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Wide = NDArray[Any]
Narrow = NDArray[np.int32]

SIGNATURE = (
    "int64(int64[::1], int64[:, ::1], int64[:, ::1], int64[:, ::1], int64[:, ::1], int64[:, ::1],"
    " int64[:, ::1], int64[::1], int64[::1], int64[::1], int32[::1], int32[::1], int32[::1])"
)

# What `explore` returns.
PAUSED, COMPLETE, AT_LIMIT, NEEDS_ROOM, NEEDS_BITS, TOO_MANY_TOKENS = range(6)
# The cells of `cells`.
STATES, CURRENT, EDGES, MAX_STATES, MAX_TOKENS, EXPANDS, FULL_PLACE, FULL_COUNT = range(8)
MOST_IN_PLACE, MOST_IN_MARKING, CELLS = range(8, 11)
# The rows of `places`, which has one more column than there are places.
WORD, SHIFT, MASK, FACTOR, GROUP, FIRST_MOVE, END_MOVE, COUNT = range(8)
# The rows of `groups`.
SUM, MOST, LEAST = range(3)

_STRETCH = 20_000_000  # roughly, in nanoseconds


def explore(
    cells: Wide,
    places: Wide,
    groups: Wide,
    moves: Wide,  # for each move and one more: where its tests and its changes begin
    tests: Wide,
    changes: Wide,
    markings: Wide,
    slots: Wide,
    old_slots: Wide,  # those of a smaller table, to move into `slots`
    offsets: Wide,
    parents: Narrow,
    targets: Narrow,
    labels: Narrow,
) -> int:
    last_slot, words, size = len(slots) - 1, markings.shape[1], places.shape[1] - 1
    for entry in old_slots:
        if entry:
            slot = ((entry >> 32) * len(slots)) >> 31
            while slots[slot]:
                slot = (slot + 1) & last_slot
            slots[slot] = entry

    counts = places[COUNT]
    counts[size] = 1  # the moves that need no token are filed under this column
    states, state = cells[STATES], cells[CURRENT]
    edges = offsets[state] if cells[EXPANDS] else cells[EDGES]
    status, work = PAUSED, 0
    while status == PAUSED and work < _STRETCH:
        if state == states:
            status = COMPLETE
            break
        total, fullest, state_hash = 0, 0, np.uint64(0)
        for group in range(groups.shape[1]):
            groups[SUM, group] = 0
        for place in range(size):
            word = markings[state, np.uint64(places[WORD, place])]
            count = (word >> places[SHIFT, place]) & places[MASK, place]
            counts[place] = count
            if count:
                total += count
                fullest = max(fullest, count)
                groups[SUM, np.uint64(places[GROUP, place])] += count
                state_hash += np.uint64(count) * np.uint64(places[FACTOR, place])
        for group in range(groups.shape[1]):
            groups[MOST, group] = max(groups[MOST, group], groups[SUM, group])
            groups[LEAST, group] = min(groups[LEAST, group], groups[SUM, group])
        cells[MOST_IN_PLACE] = max(cells[MOST_IN_PLACE], fullest)
        cells[MOST_IN_MARKING] = max(cells[MOST_IN_MARKING], total)
        work += 10 + 3 * size
        if not cells[EXPANDS]:
            state += 1
            continue
        if total > cells[MAX_TOKENS]:
            status = TOO_MANY_TOKENS
            break
        # Each move may add a state and an edge.
        if states + len(moves) > len(parents) or edges + len(moves) > len(targets):
            status = NEEDS_ROOM
            break
        if states == 1:
            slots[(_tag(state_hash) * len(slots)) >> 31] = _tag(state_hash) << 32 | 1

        for file in range(size + 1):
            if not counts[file]:
                continue
            for move in range(places[FIRST_MOVE, file], places[END_MOVE, file]):
                work += 3
                test, end = moves[move, 0], moves[move + 1, 0]
                while test < end and tests[test, 1] <= counts[tests[test, 0]] <= tests[test, 2]:
                    test += 1
                if test < end:
                    continue

                # The successor is built in the first free row, where it stays if it is new.
                work += 50 + 2 * words
                for column in range(words):
                    markings[states, column] = markings[state, column]
                next_hash = state_hash
                for change in range(moves[move, 1], moves[move + 1, 1]):
                    place = changes[change, 0]
                    before = counts[place]
                    after = before * changes[change, 1] + changes[change, 2]
                    if after > places[MASK, place]:
                        cells[FULL_PLACE], cells[FULL_COUNT], status = place, after, NEEDS_BITS
                        break
                    flipped = (before ^ after) << places[SHIFT, place]
                    markings[states, places[WORD, place]] ^= flipped
                    next_hash += np.uint64(after - before) * np.uint64(places[FACTOR, place])
                if status != PAUSED:
                    break

                tag = _tag(next_hash)
                slot, target = (tag * len(slots)) >> 31, states
                while slots[slot]:
                    if slots[slot] >> 32 == tag:
                        other, column = (slots[slot] & 0xFFFFFFFF) - 1, 0
                        while (
                            column < words and markings[other, column] == markings[states, column]
                        ):
                            column += 1
                        if column == words:
                            target = other
                            break
                    slot = (slot + 1) & last_slot
                if target == states:
                    if states >= cells[MAX_STATES]:
                        status = AT_LIMIT
                        break
                    slots[slot] = tag << 32 | (states + 1)
                    parents[states] = state
                    states += 1
                targets[edges], labels[edges] = target, move
                edges += 1
            if status != PAUSED:
                break
        if status == PAUSED:  # otherwise the next call starts this state again
            state += 1
            offsets[state] = edges
    cells[STATES], cells[CURRENT], cells[EDGES] = states, state, edges
    return status


def _tag(state_hash: np.uint64) -> np.int64:
    mixed = (state_hash ^ (state_hash >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return np.int64(mixed >> np.uint64(33))

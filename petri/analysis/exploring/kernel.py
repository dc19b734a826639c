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
index: Any = np.uint64  # an unsigned index spares Numba its test for a negative one

SIGNATURE = f"int64(int64[::1], {'int64[:, ::1], ' * 7}{'int64[::1], ' * 3}{'int32[::1], ' * 3})"

# What `explore` returns.
PAUSED, COMPLETE, AT_LIMIT, NEEDS_ROOM, NEEDS_BITS, TOO_MANY_TOKENS = range(6)
# The cells of `cells`. `MARKED` and `NEVER_EMPTY` are the lengths of the two lists below.
STATES, CURRENT, EDGES, MAX_STATES, MAX_TOKENS, EXPANDS, FULL_PLACE, FULL_COUNT = range(8)
MOST_IN_PLACE, MOST_IN_MARKING, MARKED, NEVER_EMPTY, TOUCHED, CELLS = range(8, 14)
# The rows of `places`. Its last column is no place: it files the moves that need no token.
WORD, SHIFT, MASK, FACTOR, GROUP, FIRST_MOVE, END_MOVE, COUNT, MARKED_PLACE = range(9)
# The rows of `groups`.
SUM, MOST, LEAST, NEVER_EMPTY_GROUP = range(4)

# Multiplying by this number gives each single bit its own top six bits.
DE_BRUIJN = 0x03F79D71B4CB0A89
BIT_ORDER = [(DE_BRUIJN << bit) % 2**64 >> 58 for bit in range(64)]

_STRETCH = 20_000_000  # roughly, in nanoseconds


def explore(
    cells: Wide,
    places: Wide,
    groups: Wide,
    owners: Wide,  # for each word, the place of each bit, in the order of `BIT_ORDER`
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
    """Expand states for a while. A state that cannot be finished is started again next time."""
    _refill(slots, old_slots)
    if cells[EXPANDS]:
        cells[EDGES] = offsets[cells[CURRENT]]
    work = 0
    while cells[CURRENT] < cells[STATES]:
        if work > _STRETCH:
            return PAUSED
        state, edge = cells[CURRENT], cells[EDGES]
        total, state_hash = _unpack(cells, places, groups, owners, markings, state)
        _note_extremes(cells, places, groups)
        work += 10 + 10 * cells[MARKED] + markings.shape[1]
        if cells[EXPANDS]:
            if total > cells[MAX_TOKENS]:
                return TOO_MANY_TOKENS
            # Each move may add a state and an edge.
            if cells[STATES] + len(moves) > len(parents) or edge + len(moves) > len(targets):
                return NEEDS_ROOM
            if cells[STATES] == 1:
                slots[_home(slots, _tag(state_hash))] = _tag(state_hash) << 32 | 1
            found = _fire(
                cells, places, moves, tests, changes, markings, state_hash, targets, labels
            )
            if found < 0:
                return NEEDS_BITS
            if not _number(cells, markings, slots, parents, targets, found):
                return AT_LIMIT
            offsets[state + 1] = cells[EDGES]
            work += len(moves) + found * (50 + 2 * markings.shape[1])
        cells[CURRENT] += 1
    return COMPLETE


def _refill(slots: Wide, old_slots: Wide) -> None:
    for entry in old_slots:
        if entry:
            slot = _home(slots, entry >> 32)
            while slots[slot]:
                slot = (slot + 1) & (len(slots) - 1)
            slots[slot] = entry


def _unpack(
    cells: Wide, places: Wide, groups: Wide, owners: Wide, markings: Wide, state: int
) -> tuple[int, np.uint64]:
    """List the places that hold tokens, with their counts. Gives the tokens in all, and the hash.

    The time follows the tokens, not the places: most places of a wide net are empty.
    """
    for position in range(cells[MARKED]):
        place = index(places[MARKED_PLACE, position])
        places[COUNT, place] = groups[SUM, index(places[GROUP, place])] = 0
    marked, total, state_hash = 0, 0, np.uint64(0)
    for column in range(markings.shape[1]):
        word = markings[state, column]
        while word:
            place = index(owners[column, (index(word & -word) * index(DE_BRUIJN)) >> index(58)])
            count = (word >> places[SHIFT, place]) & places[MASK, place]
            word ^= count << places[SHIFT, place]
            places[COUNT, place] = count
            groups[SUM, index(places[GROUP, place])] += count
            cells[MOST_IN_PLACE] = max(cells[MOST_IN_PLACE], count)
            total += count
            state_hash += np.uint64(count) * np.uint64(places[FACTOR, place])
            position = marked  # widened fields lie out of order
            while position and places[MARKED_PLACE, index(position - 1)] > np.int64(place):
                places[MARKED_PLACE, index(position)] = places[MARKED_PLACE, index(position - 1)]
                position -= 1
            places[MARKED_PLACE, index(position)] = place
            marked += 1
    cells[MARKED], cells[MOST_IN_MARKING] = marked, max(cells[MOST_IN_MARKING], total)
    places[MARKED_PLACE, marked] = places.shape[1] - 1
    return total, state_hash


def _note_extremes(cells: Wide, places: Wide, groups: Wide) -> None:
    for position in range(cells[MARKED]):
        group = index(places[GROUP, index(places[MARKED_PLACE, position])])
        groups[MOST, group] = max(groups[MOST, group], groups[SUM, group])
    position = 0
    while position < cells[NEVER_EMPTY]:
        group = index(groups[NEVER_EMPTY_GROUP, position])
        groups[LEAST, group] = min(groups[LEAST, group], groups[SUM, group])
        if groups[LEAST, group]:
            position += 1
        else:
            cells[NEVER_EMPTY] -= 1
            groups[NEVER_EMPTY_GROUP, position] = groups[NEVER_EMPTY_GROUP, cells[NEVER_EMPTY]]


def _fire(
    cells: Wide,
    places: Wide,
    moves: Wide,
    tests: Wide,
    changes: Wide,
    markings: Wide,
    state_hash: np.uint64,
    targets: Narrow,
    labels: Narrow,
) -> int:
    """Put the current state's successors in the free rows, with their tags for targets.

    Gives how many there are, or -1 if a count outgrows its field.
    """
    state, first_row, first_edge, found = index(cells[CURRENT]), cells[STATES], cells[EDGES], 0
    for position in range(cells[MARKED] + 1):
        file = index(places[MARKED_PLACE, position])
        for move in range(places[FIRST_MOVE, file], places[END_MOVE, file]):
            for test in range(index(moves[index(move), 0]), index(moves[index(move + 1), 0])):
                if not tests[test, 1] <= places[COUNT, index(tests[test, 0])] <= tests[test, 2]:
                    break
            else:
                row, next_hash = index(first_row + found), state_hash
                for column in range(markings.shape[1]):
                    markings[row, column] = markings[state, column]
                for change in range(index(moves[move, 1]), index(moves[move + 1, 1])):
                    place = index(changes[change, 0])
                    before = places[COUNT, place]
                    after = before * changes[change, 1] + changes[change, 2]
                    if after > places[MASK, place]:
                        cells[FULL_PLACE], cells[FULL_COUNT] = place, after
                        return -1
                    flipped = (before ^ after) << places[SHIFT, place]
                    markings[row, index(places[WORD, place])] ^= flipped
                    next_hash += np.uint64(after - before) * np.uint64(places[FACTOR, place])
                targets[first_edge + found], labels[first_edge + found] = _tag(next_hash), move
                found += 1
    return found


def _number(
    cells: Wide, markings: Wide, slots: Wide, parents: Narrow, targets: Narrow, found: int
) -> bool:
    """Look up each successor, and keep those that are new. False if the limit forbids one."""
    first_row, first_edge, words = cells[STATES], cells[EDGES], markings.shape[1]
    # Touching all their slots first lets the processor wait for them together.
    touched = 0
    for edge in range(first_edge, first_edge + found):
        touched ^= slots[index(_home(slots, targets[index(edge)]))]
    cells[TOUCHED] = touched
    for successor in range(found):
        row, edge = index(first_row + successor), index(first_edge + successor)
        tag = np.int64(targets[edge])
        slot, target = _home(slots, tag), np.int64(-1)
        while target < 0 and slots[index(slot)] != 0:
            entry = slots[index(slot)]
            if entry >> 32 == tag:
                target = (entry & 0xFFFFFFFF) - 1
                for column in range(words):
                    if markings[index(target), column] != markings[row, column]:
                        target = np.int64(-1)
                        break
            slot = (slot + 1) & (len(slots) - 1)
        if target < 0:
            target = cells[STATES]
            if target >= cells[MAX_STATES]:
                return False
            for column in range(words):
                markings[index(target), column] = markings[row, column]
            slots[slot], parents[target] = tag << 32 | (target + 1), cells[CURRENT]
            cells[STATES] += 1
        targets[edge] = target
        cells[EDGES] += 1
    return True


def _home(slots: Wide, tag: Any) -> Any:
    return (np.int64(tag) * len(slots)) >> 31


def _tag(state_hash: np.uint64) -> np.int64:
    mixed = (state_hash ^ (state_hash >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return np.int64(mixed >> np.uint64(33))

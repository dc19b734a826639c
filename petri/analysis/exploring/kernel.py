"""The search of a plain net, for Numba. The net comes as tables, so one compilation serves all.

`native.py` makes the tables, and calls `explore` again and again. All of this is a hot path.

A marking is a row of 64-bit words with a bit field for each place. Its hash is the sum of each
count times a random number, so a firing updates it in one step, and it does not depend on where the
fields lie. A slot of the hash table holds a *tag*, which is 31 bits of the hash, and the state's
number plus one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Wide = NDArray[Any]
Narrow = NDArray[np.int32]
index: Any = np.uint64  # an unsigned index spares Numba its test for a negative one

SIGNATURE = (
    "int64(int64[::1], int64[:, ::1], int64[:, ::1], int64[:, ::1], int64[:, ::1], int64[:, ::1],"
    " int64[:, ::1], int64[:, ::1], int64[::1], int64[::1], int64[::1], int32[::1], int32[::1],"
    " int32[::1])"
)

# What `explore` returns.
PAUSED, COMPLETE, AT_LIMIT, NEEDS_ROOM, NEEDS_BITS, TOO_MANY_TOKENS = range(6)

# The cells of `cells`.
STATES, CURRENT, EDGES = range(3)  # the states found, the one being expanded, the edges found
MAX_STATES, MAX_TOKENS = range(3, 5)
EXPANDS = 5  # if false, states are only looked at for their extremes
FULL_PLACE, FULL_COUNT = range(6, 8)  # with `NEEDS_BITS`: the count that outgrew its field
MOST_IN_PLACE, MOST_IN_MARKING = range(8, 10)
MARKED, NEVER_EMPTY = range(10, 12)  # the lengths of the two lists below
TOUCHED = 12  # is written only so that the compiler keeps the loads in `_number`
TAKES_TURNS = 13  # if true, only the enabled moves of one pool are made: see `move_table.Turn`
CELLS = 14

# The rows of `places`. Its last column is no place: it files the moves that need no token.
WORD, SHIFT, MASK = range(3)  # its bit field
FACTOR, GROUP = range(3, 5)  # its random number in the hash, and its group
FIRST_MOVE, END_MOVE = range(5, 7)  # the moves that are filed under it
COUNT = 7  # in the current state
MARKED_PLACE = 8  # a list of the places that hold tokens in the current state
PLACE_ROWS = 9

# The rows of `groups`.
SUM, MOST, LEAST = range(3)  # its tokens in the current state, and their extremes so far
NEVER_EMPTY_GROUP = 3  # a list of the groups whose `LEAST` is still above 0
GROUP_ROWS = 4

# The columns of `moves`, and those of `tests` and `changes`, which both begin with a place.
FIRST_TEST, FIRST_CHANGE, RANK, POOL = range(4)
PLACE = 0
AT_LEAST, AT_MOST = range(1, 3)
KEEP, ADD = range(1, 3)

_TAG_BITS = 31
_TAG_SHIFT = 32  # in a slot
_STATE_MASK = 2**_TAG_SHIFT - 1
_GOLDEN_RATIO = 0x9E3779B97F4A7C15  # of 2**64; multiplying by it spreads a hash over the top bits

# Multiplying by this number gives each single bit its own top six bits.
DE_BRUIJN = 0x03F79D71B4CB0A89
_TOP_SIX = 64 - 6
BIT_ORDER = [(DE_BRUIJN << bit) % 2**64 >> _TOP_SIX for bit in range(64)]

# Work, roughly in nanoseconds.
_STRETCH = 20_000_000
_WORK_OF_A_PLACE = 10
_WORK_OF_AN_EDGE = 50


def explore(
    cells: Wide,
    places: Wide,
    groups: Wide,
    owners: Wide,  # for each word, the place of each bit, in the order of `BIT_ORDER`
    moves: Wide,  # for each move and one more: where its tests and changes begin, and its turn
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
        work += _WORK_OF_A_PLACE * (1 + cells[MARKED]) + markings.shape[1]
        if cells[EXPANDS]:
            if total > cells[MAX_TOKENS]:
                return TOO_MANY_TOKENS
            # Each move may add a state and an edge.
            if cells[STATES] + len(moves) > len(parents) or edge + len(moves) > len(targets):
                return NEEDS_ROOM
            if cells[STATES] == 1:  # the initial state is not in the table yet
                slots[_home(slots, _tag(state_hash))] = _tag(state_hash) << _TAG_SHIFT | 1
            found = _fire(
                cells, places, moves, tests, changes, markings, state_hash, targets, labels
            )
            if found < 0:
                return NEEDS_BITS
            if cells[TAKES_TURNS] and found > 1:
                found = _keep_first_pool(cells, moves, markings, targets, labels, found)
            if not _number(cells, markings, slots, parents, targets, found):
                return AT_LIMIT
            offsets[state + 1] = cells[EDGES]
            work += len(moves) + found * (_WORK_OF_AN_EDGE + 2 * markings.shape[1])
        cells[CURRENT] += 1
    return COMPLETE


def _refill(slots: Wide, old_slots: Wide) -> None:
    for entry in old_slots:
        if entry:
            slot = _home(slots, entry >> _TAG_SHIFT)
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
            lowest_bit = index(word & -word)
            place = index(owners[column, (lowest_bit * index(DE_BRUIJN)) >> index(_TOP_SIX)])
            count = (word >> places[SHIFT, place]) & places[MASK, place]
            word ^= count << places[SHIFT, place]
            places[COUNT, place] = count
            groups[SUM, index(places[GROUP, place])] += count
            cells[MOST_IN_PLACE] = max(cells[MOST_IN_PLACE], count)
            total += count
            state_hash += np.uint64(count) * np.uint64(places[FACTOR, place])
            position = marked  # insertion sort, as widened fields lie out of order
            while position and places[MARKED_PLACE, index(position - 1)] > np.int64(place):
                places[MARKED_PLACE, index(position)] = places[MARKED_PLACE, index(position - 1)]
                position -= 1
            places[MARKED_PLACE, index(position)] = place
            marked += 1
    cells[MARKED], cells[MOST_IN_MARKING] = marked, max(cells[MOST_IN_MARKING], total)
    places[MARKED_PLACE, marked] = places.shape[1] - 1
    return total, state_hash


def _note_extremes(cells: Wide, places: Wide, groups: Wide) -> None:
    """Update `MOST` and `LEAST` by the current state, without a look at every group."""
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
            first_test = index(moves[index(move), FIRST_TEST])
            for test in range(first_test, index(moves[index(move + 1), FIRST_TEST])):
                count = places[COUNT, index(tests[test, PLACE])]
                if not tests[test, AT_LEAST] <= count <= tests[test, AT_MOST]:
                    break
            else:
                row, next_hash = index(first_row + found), state_hash
                for column in range(markings.shape[1]):
                    markings[row, column] = markings[state, column]
                first_change = index(moves[move, FIRST_CHANGE])
                for change in range(first_change, index(moves[move + 1, FIRST_CHANGE])):
                    place = index(changes[change, PLACE])
                    before = places[COUNT, place]
                    after = before * changes[change, KEEP] + changes[change, ADD]
                    if after > places[MASK, place]:
                        cells[FULL_PLACE], cells[FULL_COUNT] = place, after
                        return -1
                    flipped = (before ^ after) << places[SHIFT, place]
                    markings[row, index(places[WORD, place])] ^= flipped
                    next_hash += np.uint64(after - before) * np.uint64(places[FACTOR, place])
                targets[first_edge + found], labels[first_edge + found] = _tag(next_hash), move
                found += 1
    return found


def _keep_first_pool(
    cells: Wide, moves: Wide, markings: Wide, targets: Narrow, labels: Narrow, found: int
) -> int:
    """Drop the successors by moves whose turn it is not. Gives how many are left."""
    first_row, first_edge = cells[STATES], cells[EDGES]
    first_move = labels[first_edge]
    for edge in range(first_edge, first_edge + found):
        if moves[labels[edge], RANK] < moves[first_move, RANK]:
            first_move = labels[edge]
    kept = 0
    for successor in range(found):
        move = labels[first_edge + successor]
        if moves[move, POOL] == moves[first_move, POOL]:
            for column in range(markings.shape[1]):
                markings[first_row + kept, column] = markings[first_row + successor, column]
            targets[first_edge + kept] = targets[first_edge + successor]
            labels[first_edge + kept] = move
            kept += 1
    return kept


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
            if entry >> _TAG_SHIFT == tag:
                target = (entry & _STATE_MASK) - 1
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
            slots[slot] = tag << _TAG_SHIFT | (target + 1)
            parents[target] = cells[CURRENT]
            cells[STATES] += 1
        targets[edge] = target
        cells[EDGES] += 1
    return True


def _home(slots: Wide, tag: Any) -> Any:
    """The slot at which the search for a tag begins."""
    return (np.int64(tag) * len(slots)) >> _TAG_BITS


def _tag(state_hash: np.uint64) -> np.int64:
    folded = state_hash ^ (state_hash >> np.uint64(32))
    mixed = folded * np.uint64(_GOLDEN_RATIO)
    return np.int64(mixed >> np.uint64(64 - _TAG_BITS))

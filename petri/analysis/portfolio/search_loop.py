"""The depth-first search that `searches.py` asks for. All of this is a hot path.

A stored marking is a row of words with a bit field for each place. A slot of the hash table holds
some bits of a row's hash, and the row's number plus one. Rows are compared in full.
"""

from typing import NamedTuple

from petri.analysis.portfolio.circuit import HOLDING, Marking, Wiring, count_after, fire, set_count
from petri.analysis.portfolio.stubborn_sets import WORK, Closure, stubborn_moves
from petri.compiler.llvm.values import Ints

PAUSED, COMPLETE, FOUND, NEEDS_ROOM, NEEDS_BITS = range(5)  # what `search` returns
STATES, DEPTH, PENDING, IS_NEW, HASHED = range(5)  # the cells of `cells`
CELLS = 5

_MASK = 2**62 - 1
_MULTIPLIER = 0x1E3779B97F4A7C15
_STATE_BITS = 31
_WORK_OF_A_LOOK_UP = 40


class Fields(NamedTuple):
    """Where each place's count lies in a row."""

    width: int  # of a row
    words: Ints
    shifts: Ints
    masks: Ints


class Store(NamedTuple):
    cells: Ints
    rows: Ints
    slots: Ints  # twice as many as there is room for rows. The first `HASHED` rows are in them.
    # By depth: the state, where its moves begin in `pending`, and the move being tried.
    states: Ints
    firsts: Ints
    path: Ints
    pending: Ints


def search(
    wiring: Wiring,
    marking: Marking,
    closure: Closure,
    targets: Ints,
    fields: Fields,
    store: Store,
    work: int,
) -> int:
    """Search on for a while. `marking` is always that of the state at the present depth."""
    cells = store.cells
    closure.cells[WORK] = 0
    while closure.cells[WORK] < work:
        depth = cells[DEPTH]
        if is_short_of_rows(store) or is_short_of_stack(wiring, store):
            return NEEDS_ROOM
        if cells[HASHED] < cells[STATES]:  # the table is new
            _enter(fields, store, cells[HASHED])
            closure.cells[WORK] += _WORK_OF_A_LOOK_UP + fields.width
        elif marking.sizes[HOLDING]:
            return FOUND
        elif cells[IS_NEW]:
            cells[IS_NEW], store.firsts[depth] = 0, cells[PENDING]
            size = stubborn_moves(wiring, marking, closure, targets, store.pending, cells[PENDING])
            cells[PENDING] += size
        elif cells[PENDING] > store.firsts[depth]:
            cells[PENDING] -= 1
            store.path[depth] = store.pending[cells[PENDING]]
            if not _write_successor(wiring, marking, fields, store):
                return NEEDS_BITS
            closure.cells[WORK] += _WORK_OF_A_LOOK_UP + 3 * fields.width
            if _enter(fields, store, cells[STATES]):
                closure.cells[WORK] += fire(wiring, marking, store.path[depth])
                store.states[depth + 1] = cells[STATES]
                cells[STATES], cells[DEPTH], cells[IS_NEW] = cells[STATES] + 1, depth + 1, 1
        elif depth:
            cells[DEPTH] -= 1
            closure.cells[WORK] += _undo(wiring, marking, fields, store)
        else:
            return COMPLETE
    return PAUSED


def is_short_of_rows(store: Store) -> bool:
    states: int = store.cells[STATES]
    return 2 * states >= len(store.slots)


def is_short_of_stack(wiring: Wiring, store: Store) -> bool:
    """The stacks are all of one length."""
    longest: int = max(store.cells[DEPTH] + 1, store.cells[PENDING] + len(wiring.enabling))
    return longest >= len(store.pending)


def _write_successor(wiring: Wiring, marking: Marking, fields: Fields, store: Store) -> bool:
    """Put the next marking of the path in the first free row. False if a count does not fit."""
    move = store.path[store.cells[DEPTH]]
    source, row = (
        store.states[store.cells[DEPTH]] * fields.width,
        store.cells[STATES] * fields.width,
    )
    for word in range(fields.width):
        store.rows[row + word] = store.rows[source + word]
    for change in range(wiring.changes.first[move], wiring.changes.end[move]):
        place, count = wiring.changes.items[change], count_after(wiring, marking, change)
        if count > fields.masks[place] or count > wiring.most_tokens:
            return False
        flipped = (count ^ marking.counts[place]) << fields.shifts[place]
        store.rows[row + fields.words[place]] ^= flipped
    return True


def _undo(wiring: Wiring, marking: Marking, fields: Fields, store: Store) -> int:
    """Take back the move at the present depth. Gives the work done."""
    move, row = store.path[store.cells[DEPTH]], store.states[store.cells[DEPTH]] * fields.width
    work = 1
    for change in range(wiring.changes.first[move], wiring.changes.end[move]):
        place = wiring.changes.items[change]
        word = store.rows[row + fields.words[place]]
        work += set_count(
            wiring, marking, place, (word >> fields.shifts[place]) & fields.masks[place]
        )
    return work


def _enter(fields: Fields, store: Store, state: int) -> bool:
    """Enter a row in the hash table. False if an equal one is there."""
    mixed = 0
    for word in range(state * fields.width, (state + 1) * fields.width):
        mixed = ((mixed ^ store.rows[word]) * _MULTIPLIER) & _MASK
        mixed ^= mixed >> _STATE_BITS
    tag = ((mixed * _MULTIPLIER) & _MASK) >> _STATE_BITS
    position = (tag * len(store.slots)) >> _STATE_BITS
    while store.slots[position]:
        other = store.slots[position] - (tag << _STATE_BITS) - 1
        if other >> _STATE_BITS == 0 and _are_equal(fields, store, state, other):
            return False
        position = (position + 1) & (len(store.slots) - 1)
    store.slots[position] = (tag << _STATE_BITS) + state + 1
    store.cells[HASHED] += 1
    return True


def _are_equal(fields: Fields, store: Store, state: int, other: int) -> bool:
    word = 0
    while word < fields.width:
        if store.rows[state * fields.width + word] != store.rows[other * fields.width + word]:
            return False
        word += 1
    return True

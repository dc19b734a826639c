"""A marking together with the truth of every condition in it, kept up to date as moves are made.

Each condition has a *lack*, and holds if that is at most 0. An inequality lacks tokens, an `and`
lacks its false parts, and an `or` lacks 1 less its true parts. A move then costs time only for the
conditions that it touches. Being enabled is a condition too.

All of this is a hot path, written in the Python that `petri.compiler.llvm` compiles.
"""

from typing import NamedTuple

from petri.compiler.llvm.values import Ints

INEQUALITY, ALL, ANY = range(3)  # the kinds of condition
PART, WATCHED = -1, -2  # the roles of conditions, beside the label of the move that one enables
ENABLED, HOLDING = range(2)  # the cells of `sizes`


class Rows(NamedTuple):
    """A list of lists: row `n` is `items[first[n]:end[n]]`."""

    first: Ints
    end: Ints
    items: Ints


class Wiring(NamedTuple):
    """The net and the conditions."""

    most_tokens: int  # in a place, so that no lack overflows
    enabling: Ints  # by move: the condition that it is enabled
    changes: Rows  # by move: places
    keeps: Ints  # for each of `changes.items`
    adds: Ints
    readers: Rows  # by place: inequalities
    weights: Ints  # for each of `readers.items`
    kinds: Ints
    users: Rows  # by condition: those of which it is a part
    causes: Rows  # its parts or, for an inequality, the `enabling` of the moves that can help it


class Marking(NamedTuple):
    counts: Ints
    lacks: Ints
    roles: Ints
    enabled: Ints  # the conditions of the enabled moves
    holding: Ints  # the watched conditions that hold
    sizes: Ints  # of these two lists
    positions: Ints  # of each condition in its list
    stack: Ints


def fits(wiring: Wiring, marking: Marking, move: int) -> bool:
    """Whether the counts stay small enough for 64 bits."""
    for change in range(wiring.changes.first[move], wiring.changes.end[move]):
        if count_after(wiring, marking, change) > wiring.most_tokens:
            return False
    return True


def count_after(wiring: Wiring, marking: Marking, change: int) -> int:
    before = marking.counts[wiring.changes.items[change]]
    count: int = before * wiring.keeps[change] + wiring.adds[change]
    return count


def fire(wiring: Wiring, marking: Marking, move: int) -> int:
    """Make an enabled move. Gives the work done."""
    work = 1
    for change in range(wiring.changes.first[move], wiring.changes.end[move]):
        place = wiring.changes.items[change]
        work += set_count(wiring, marking, place, count_after(wiring, marking, change))
    return work


def set_count(wiring: Wiring, marking: Marking, place: int, count: int) -> int:
    """Gives the work done."""
    gain = count - marking.counts[place]
    marking.counts[place] = count
    work = 1
    for reader in range(wiring.readers.first[place], wiring.readers.end[place]):
        inequality = wiring.readers.items[reader]
        before = marking.lacks[inequality]
        after = before - gain * wiring.weights[reader]
        marking.lacks[inequality] = after
        work += 1
        if (before > 0) != (after > 0):
            work += _spread(wiring.users, marking, inequality, after <= 0)
    return work


def _spread(users: Rows, marking: Marking, turned: int, holds: bool) -> int:
    """Pass on that a condition has turned. With no `not`, all that follow turn the same way."""
    step, turning_lack = 1, 1
    if holds:
        step, turning_lack = -1, 0
    marking.stack[0] = turned
    height, work = 1, 0
    while height:
        height -= 1
        condition = marking.stack[height]
        role = marking.roles[condition]
        if role == WATCHED:
            _note(marking, marking.holding, HOLDING, condition, holds)
        elif role != PART:
            _note(marking, marking.enabled, ENABLED, condition, holds)
        for entry in range(users.first[condition], users.end[condition]):
            user = users.items[entry]
            marking.lacks[user] += step
            if marking.lacks[user] == turning_lack:
                marking.stack[height] = user
                height += 1
        work += 2 + users.end[condition] - users.first[condition]
    return work


def _note(marking: Marking, members: Ints, cell: int, condition: int, holds: bool) -> None:
    """Add a condition at the end of its list, or let the last take its position."""
    if holds:
        marking.positions[condition] = marking.sizes[cell]
        members[marking.sizes[cell]] = condition
        marking.sizes[cell] += 1
    else:
        marking.sizes[cell] -= 1
        last = members[marking.sizes[cell]]
        members[marking.positions[condition]] = last
        marking.positions[last] = marking.positions[condition]

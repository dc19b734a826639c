"""The steps of the walks that `walks.py` asks for. All of this is a hot path.

A walk only makes enabled moves, so whatever it finds is reachable, with any kind of arc.
"""

from typing import NamedTuple

from petri.analysis.portfolio.circuit import (
    ALL,
    ENABLED,
    HOLDING,
    INEQUALITY,
    PART,
    Marking,
    Wiring,
    fire,
    fits,
)
from petri.compiler.llvm.values import Ints

NONE = -1
CERTAIN = 1024  # chances are counted in parts of this
RANDOM, TASTE, VISIT, WORK = range(4)  # the cells of `cells`
CELLS = 4

_MASK = 2**62 - 1  # so that Python's numbers wrap as those of machine code do
_MULTIPLIER = 0x27BB2EE687B0B0FD
_TASTES = 2**30
_STEP_WORK = 8


class Style(NamedTuple):
    """How a walk chooses its moves. It tries these ways in order."""

    length: int
    is_planned: bool  # take a move of which the plan has firings left
    repeating: int  # the chance to make the last move again
    guided: int  # the chance to take the move that is nearest to `target`
    target: int
    is_committed: bool  # whether guidance keeps to one part of each `or`
    following: int  # the chance to take the move that was enabled last
    samples: int  # else take, of so many random moves, the one that this walk likes best
    is_curious: bool  # whether it likes the moves that it has made least, or has a random taste


class Walker(NamedTuple):
    cells: Ints
    path: Ints
    found_at: Ints  # by condition: the length of the path when it held, or else 0
    is_record: Ints  # by condition: whether it asks for more each time that it holds
    plan: Ints  # by move: how often it should fire
    made: Ints  # by move: how often it has fired in this walk
    visited: Ints  # by condition: the last `VISIT` that came by
    queue: Ints


def walk(
    wiring: Wiring, start: Marking, marking: Marking, walker: Walker, style: Style, work: int
) -> int:
    """Walk from `start` again and again, until a walk finds something. Gives its length, or 0."""
    walker.cells[WORK] = 0
    while walker.cells[WORK] < work:
        _restart(start, marking, walker)
        move, length, useful_length = NONE, 0, 0
        while length < style.length and marking.sizes[ENABLED] and walker.cells[WORK] < 2 * work:
            move = _choose(wiring, marking, walker, style, move)
            if not fits(wiring, marking, move):
                break
            walker.cells[WORK] += _STEP_WORK + fire(wiring, marking, move)
            walker.made[move] += 1
            walker.path[length] = move
            length += 1
            if marking.sizes[HOLDING]:
                _note_finds(start, marking, walker, length)
                useful_length = length
        if useful_length:
            return useful_length
    return 0


def _restart(start: Marking, marking: Marking, walker: Walker) -> None:
    _copy(start.counts, marking.counts)
    _copy(start.lacks, marking.lacks)
    _copy(start.sizes, marking.sizes)
    for position in range(start.sizes[ENABLED]):
        marking.enabled[position] = start.enabled[position]
        marking.positions[start.enabled[position]] = position
    for move in range(len(walker.made)):
        walker.made[move] = 0
    walker.cells[TASTE] = _below(walker, _TASTES)
    walker.cells[WORK] += _STEP_WORK + len(start.lacks) // 4


def _copy(source: Ints, copy: Ints) -> None:
    for position in range(len(source)):
        copy[position] = source[position]


def _note_finds(start: Marking, marking: Marking, walker: Walker, length: int) -> None:
    for position in range(marking.sizes[HOLDING]):
        condition = marking.holding[position]
        walker.found_at[condition] = length
        if walker.is_record[condition]:
            start.lacks[condition] += 1 - marking.lacks[condition]
            marking.lacks[condition] = 1
        else:
            marking.roles[condition] = PART
    marking.sizes[HOLDING] = 0


def _choose(wiring: Wiring, marking: Marking, walker: Walker, style: Style, last: int) -> int:
    can_repeat = last != NONE and marking.lacks[wiring.enabling[last]] <= 0
    if can_repeat and style.is_planned:
        can_repeat = walker.made[last] < walker.plan[last]
    if can_repeat and _happens(walker, style.repeating):
        return last
    move = NONE
    if style.is_planned:
        move = _planned(marking, walker, style.samples)
    if move == NONE and _happens(walker, style.guided):
        move = _nearest(wiring, marking, walker, style)
    if move == NONE and _happens(walker, style.following):
        move = _enabled_move(marking, marking.sizes[ENABLED] - 1)
    if move == NONE:
        move = _best_liked(marking, walker, style)
    return move


def _planned(marking: Marking, walker: Walker, samples: int) -> int:
    """Of the first few enabled moves that the plan has left, the one that this walk likes best."""
    size, best = marking.sizes[ENABLED], NONE
    first = _below(walker, size)
    for offset in range(size):
        move = _enabled_move(marking, (first + offset) % size)
        walker.cells[WORK] += 1
        if walker.made[move] < walker.plan[move]:
            if best == NONE or _taste(walker, move) > _taste(walker, best):
                best = move
            samples -= 1
            if samples == 0:
                break
    return best


def _best_liked(marking: Marking, walker: Walker, style: Style) -> int:
    best, best_liking = NONE, 0
    for _ in range(style.samples):
        move = _enabled_move(marking, _below(walker, marking.sizes[ENABLED]))
        liking = -walker.made[move] if style.is_curious else _taste(walker, move)
        if best == NONE or liking > best_liking:
            best, best_liking = move, liking
    walker.cells[WORK] += style.samples
    return best


def _nearest(wiring: Wiring, marking: Marking, walker: Walker, style: Style) -> int:
    """An enabled move at the least distance from the target, by a search back through causes.

    A false inequality needs a move that helps it, and a disabled move needs its false tests.
    """
    causes, visited, queue = wiring.causes, walker.visited, walker.queue
    walker.cells[VISIT] += 1
    visit = walker.cells[VISIT]
    queue[0], visited[style.target] = style.target, visit
    head, tail = 0, 1
    while head < tail:
        condition = queue[head]
        head += 1
        first, size = causes.first[condition], causes.end[condition] - causes.first[condition]
        walker.cells[WORK] += 2 + 2 * size
        kind = wiring.kinds[condition]
        if kind == ALL or (kind != INEQUALITY and style.is_committed):
            part = _false_part(wiring, marking, walker, condition, style.is_committed)
            if part != NONE and visited[part] != visit:
                queue[tail], visited[part] = part, visit
                tail += 1
            continue
        turn = _below(walker, size)
        for offset in range(size):
            cause = causes.items[first + (turn + offset) % size]
            if marking.lacks[cause] <= 0 and kind == INEQUALITY:
                move: int = marking.roles[cause]
                return move
            if marking.lacks[cause] > 0 and visited[cause] != visit:
                queue[tail], visited[cause] = cause, visit
                tail += 1
    return NONE


def _false_part(
    wiring: Wiring, marking: Marking, walker: Walker, condition: int, by_taste: bool
) -> int:
    best, best_liking = NONE, -1
    for entry in range(wiring.causes.first[condition], wiring.causes.end[condition]):
        part = wiring.causes.items[entry]
        if marking.lacks[part] > 0:
            liking = _taste(walker, part) if by_taste else _below(walker, CERTAIN)
            if liking > best_liking:
                best, best_liking = part, liking
    return best


def _enabled_move(marking: Marking, position: int) -> int:
    move: int = marking.roles[marking.enabled[position]]
    return move


def _taste(walker: Walker, number: int) -> int:
    """A random number that stays the same throughout one walk."""
    mixed: int = ((number + walker.cells[TASTE]) * _MULTIPLIER) & _MASK
    return (((mixed ^ (mixed >> 31)) * _MULTIPLIER) & _MASK) >> 31


def _happens(walker: Walker, chance: int) -> bool:
    return chance > 0 and _below(walker, CERTAIN) < chance


def _below(walker: Walker, limit: int) -> int:
    """A random number, from the top bits of a linear congruential generator."""
    state: int = (walker.cells[RANDOM] * _MULTIPLIER + 1) & _MASK
    walker.cells[RANDOM] = state
    return ((state >> 31) * limit) >> 31

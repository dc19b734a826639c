"""Running a net from within other native code, one row at a time, as a search loop does.

`rows.row_runner` makes a `RowRunner`, and a compiled loop passes it to `run_row`. That calls the
very machine code that serves batches, so a search compiles nothing more for a new net.

A search changes a few tokens at a time, so only those are written. Where the net's code can pause
(`Layout.pausing`), a run starts from a saved state at or before the first token that has changed.
"""

import math
from typing import NamedTuple

from petri.compiler.emitting.layout import NOWHERE
from petri.compiler.llvm.values import IntGrid, Ints, Reals
from petri.compiler.native.intrinsics import as_memory, copy_words, real_of, succeeds, word_at
from petri.compiler.runtime.addresses import DEAD, PAUSED, UNTIL

UNORDERED = -1
STATUS, NOW = 0, 1  # the first columns of a batch's results
# How a figure is made of two columns of the results.
SUM, MEAN, LAST_VALUE, COUNT, TWO_COUNTS = range(5)
END_TIME, IS_DEAD, FIRST_FIGURE = range(3)  # the first items of `figures`


class Columns(NamedTuple):
    """What each position of a row means. It holds orders of places, and then chosen values."""

    targets: Ints  # the address that it is written to
    ordered: int  # how many positions are parts of an order
    words: Ints  # the values to choose from
    word_starts: Ints  # for a chosen value: where its own begin in `words`
    tokens: Ints  # its number within its place
    order_starts: Ints  # for a chosen value: where the order of its place begins, or `UNORDERED`


class SavedStates(NamedTuple):
    """States of the current row's run, after each `stride` turns. The first is always valid."""

    words: Ints  # each state is the fixed part of memory, and then the part that a run claims
    is_valid: Ints
    stride: int
    fixed_words: int
    claimed_start: int
    claimed_words: int
    turns: int  # of a whole run
    tokens_left: int  # the address of `Pausing.tokens_left`


class RowRunner(NamedTuple):
    """The memory in which one thread runs a net. Its arrays are those of `rows.py`."""

    address: int  # of the net's `evaluate`
    arguments: Ints  # packed: the addresses of the next three arrays, which these keep alive
    arena: Ints
    sources: Ints
    results: Ints
    columns: Columns
    states: SavedStates
    seed_address: int  # or `NOWHERE`
    until: float
    is_pause_final: bool
    recipes: IntGrid  # for each figure: how it is made, and its two columns
    figures: Reals  # of the last run


def write_row(runner: RowRunner, row: Ints, first: int, last: int) -> int:
    """Give the initial tokens a part of a row. Returns how many turns of a run stay as they were.

    The part lies within one order, or is one chosen value, or is the whole row.
    """
    arena, columns = runner.arena, runner.columns
    for position in range(first, min(last + 1, columns.ordered)):
        arena[columns.targets[position]] = row[position]
    for position in range(max(first, columns.ordered), last + 1):
        word = columns.words[columns.word_starts[position] + row[position]]
        arena[columns.targets[position]] = word
    token, order_start = columns.tokens[first], columns.order_starts[first]
    if last - first + 1 == len(row):
        return 0
    if order_start == UNORDERED:
        return int(token)
    turn = 0
    while row[order_start + turn] != token:
        turn += 1
    return turn


def forget(runner: RowRunner, unchanged: int) -> None:
    """The row that was written last is the current one from now on."""
    states = runner.states
    for number in range(unchanged // states.stride + 1, len(states.is_valid)):
        states.is_valid[number] = 0


def run_row(runner: RowRunner, seed: int, unchanged: int) -> bool:
    """Run the net, whose first `unchanged` turns are the current row's. It fills in the `figures`.

    Returns False for a run that fails, or is too large or too long. Python must repeat that one.
    """
    states, results, figures = runner.states, runner.results, runner.figures
    wanted = nearest = min(unchanged // states.stride, len(states.is_valid) - 1)
    while not states.is_valid[nearest]:
        nearest -= 1
    _copy_state(runner, nearest, False)
    if nearest < wanted:
        runner.arena[states.tokens_left] = states.turns - wanted * states.stride
        if not succeeds(runner.address, runner.arguments):
            return False
        runner.arena[states.tokens_left] = 0
        _copy_state(runner, wanted, True)
        states.is_valid[wanted] = 1
    if runner.seed_address != NOWHERE:
        runner.arena[runner.seed_address] = seed
    if not succeeds(runner.address, runner.arguments):
        return False
    status = results[STATUS]
    if status == PAUSED and not runner.is_pause_final:
        return False
    figures[END_TIME] = runner.until if status == UNTIL else real_of(results[NOW])
    figures[IS_DEAD] = status == DEAD
    recipes = runner.recipes
    for number in range(len(recipes)):
        first_word, second_word = results[recipes[number, 1]], results[recipes[number, 2]]
        figures[FIRST_FIGURE + number] = _figure(recipes[number, 0], first_word, second_word)
    return True


def _copy_state(runner: RowRunner, number: int, saves: bool) -> None:
    """From a saved state to memory or, if it `saves`, the other way."""
    states, memory = runner.states, as_memory(runner.arena)
    fixed = word_at(as_memory(states.words), number * (states.fixed_words + states.claimed_words))
    saved, claimed = word_at(fixed, states.fixed_words), word_at(memory, states.claimed_start)
    if saves:
        copy_words(fixed, memory, states.fixed_words)
        copy_words(saved, claimed, states.claimed_words)
    else:
        copy_words(memory, fixed, states.fixed_words)
        copy_words(claimed, saved, states.claimed_words)


def _figure(recipe: int, first: int, second: int) -> float:
    if recipe == COUNT:
        return float(first)
    if recipe == TWO_COUNTS:
        return float(first + second)
    total: float = real_of(first)
    if recipe == SUM:
        return total
    if second == 0:  # no firing was measured
        return math.nan
    return total / second if recipe == MEAN else total

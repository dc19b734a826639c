"""Shortening a witness, by leaving out the moves that its end does not depend on.

It works backwards, and keeps for each place the range of counts from which the moves kept so far
fire and reach the target. It finds the earliest marking of the witness that lies in all ranges,
keeps the move that led there, and adds what that move needs. So loops and unrelated moves drop out.
The result is short, but not always the shortest.
"""

from typing import NamedTuple

import numpy as np

from petri.analysis.portfolio.agenda import Labels
from petri.analysis.portfolio.circuit import Rows, Wiring
from petri.analysis.portfolio.conditions import Inequality
from petri.analysis.portfolio.hot_loops import HotLoop
from petri.analysis.portfolio.tables import Tables, clamped, ints, rows_of, zeros
from petri.analysis.rules.move_table import MoveTable
from petri.compiler.llvm.values import Ints

_ANY_COUNT = 2**61
_STRETCHES = 10  # the work that one witness may take. What is left of it then stays as it is.
_LONGEST_IN_PYTHON = 100


class Tests(NamedTuple):
    places: Rows  # by move
    leasts: Ints
    mosts: Ints


class Ranges(NamedTuple):
    leasts: Ints  # by place
    mosts: Ints


class Shortener:
    def __init__(self, rule: MoveTable, tables: Tables) -> None:
        tests = [move.tests for move in rule.moves]
        self._tests = Tests(
            rows_of([[test.place for test in row] for row in tests]),
            ints(clamped(test.least) for row in tests for test in row),
            ints(clamped(test.most) for row in tests for test in row),
        )
        self._wiring, self._initial = tables.wiring, ints(rule.initial)

    def __call__(self, labels: Labels, reasons: list[Inequality], counts: list[int]) -> Labels:
        """`labels` lead to the marking `counts`, in which the target holds for these reasons."""
        ranges = Ranges(zeros(len(counts)), np.full(len(counts), _ANY_COUNT))
        for terms, least in reasons:
            surplus = sum(weight * counts[place] for place, weight in terms) - least
            for place, weight in terms:
                # Each term may fall short of its final value by a share of the surplus.
                leeway = min(surplus // abs(weight), counts[place] if weight > 0 else _ANY_COUNT)
                surplus -= leeway * abs(weight)
                if weight > 0:
                    ranges.leasts[place] = max(ranges.leasts[place], counts[place] - leeway)
                else:
                    ranges.mosts[place] = min(ranges.mosts[place], counts[place] + leeway)
        if len(labels) > _LONGEST_IN_PYTHON:
            SHORTEN.compile()
        path, work = np.array(labels, np.int64), _STRETCHES * SHORTEN.stretch()
        markings = self._initial, zeros(len(counts))
        length = SHORTEN(self._wiring, self._tests, ranges, *markings, path, work)
        shorter: list[int] = path[:length].tolist()
        return shorter


def shorten(
    wiring: Wiring, tests: Tests, ranges: Ranges, initial: Ints, counts: Ints, path: Ints, work: int
) -> int:
    """Shorten `path` in place, and give its new length. This and what follows is a hot path."""
    first_kept = len(path)  # the moves that are kept gather at the end
    length = _earliest(wiring, ranges, initial, counts, path, len(path))
    while length and work > 0:
        first_kept -= 1
        path[first_kept] = path[length - 1]
        _require(wiring, tests, ranges, path[first_kept])
        work -= len(counts) + 4 * length
        length = _earliest(wiring, ranges, initial, counts, path, length - 1)
    for position in range(first_kept, len(path)):
        path[length] = path[position]
        length += 1
    return length


def _earliest(
    wiring: Wiring, ranges: Ranges, initial: Ints, counts: Ints, path: Ints, latest: int
) -> int:
    """The fewest moves of the path after which all counts are in range. `latest` moves do it."""
    misses = 0
    for place in range(len(counts)):
        counts[place] = initial[place]
        misses += _miss(ranges, counts, place)
    for length in range(latest):
        if not misses:
            return length
        for change in range(wiring.changes.first[path[length]], wiring.changes.end[path[length]]):
            place = wiring.changes.items[change]
            misses -= _miss(ranges, counts, place)
            counts[place] = counts[place] * wiring.keeps[change] + wiring.adds[change]
            misses += _miss(ranges, counts, place)
    return latest


def _miss(ranges: Ranges, counts: Ints, place: int) -> int:
    return 0 if ranges.leasts[place] <= counts[place] <= ranges.mosts[place] else 1


def _require(wiring: Wiring, tests: Tests, ranges: Ranges, move: int) -> None:
    """Change the ranges to those from which the move fires and ends in the present ones."""
    for change in range(wiring.changes.first[move], wiring.changes.end[move]):
        place, add = wiring.changes.items[change], wiring.adds[change]
        if wiring.keeps[change]:
            ranges.leasts[place] = max(0, ranges.leasts[place] - add)
            ranges.mosts[place] = min(_ANY_COUNT, ranges.mosts[place] - add)
        else:
            ranges.leasts[place], ranges.mosts[place] = 0, _ANY_COUNT
    for test in range(tests.places.first[move], tests.places.end[move]):
        place = tests.places.items[test]
        ranges.leasts[place] = max(ranges.leasts[place], tests.leasts[test])
        ranges.mosts[place] = min(ranges.mosts[place], tests.mosts[test])


SHORTEN = HotLoop(shorten)

"""Weights for the rows of a sparse matrix that make them sum to zero, in exact integers.

This is the algebra behind `invariants.py`. It knows nothing of nets.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from math import gcd
from typing import NamedTuple

Sparse = dict[int, int]
"""A vector's entries that are not 0, by position."""

_MOST_WORK = 20_000_000  # comparisons of rows; the minimal solutions can be exponentially many
_WORK_OF_AN_ENTRY = 3


class _Row(NamedTuple):
    """A weighted sum of the matrix's rows."""

    entries: Sparse
    weights: Sparse
    support: int  # a bit for each weight; kept right only while all weights are positive


def basis(matrix: list[Sparse]) -> list[Sparse]:
    """Independent solutions from which all others follow, by Gauss's elimination."""
    rows = dict(enumerate(_rows(matrix)))
    holders: dict[int, set[int]] = defaultdict(set)  # the rows that may have an entry in a column
    for number, row in rows.items():
        for column in row.entries:
            holders[column].add(number)
    for column in sorted(holders, key=lambda column: len(holders[column])):
        numbers = sorted(number for number in holders[column] if number in rows)
        numbers = [number for number in numbers if column in rows[number].entries]
        if not numbers:
            continue
        sparsest = min(numbers, key=lambda n: len(rows[n].entries) + len(rows[n].weights))
        pivot = rows.pop(sparsest)
        numbers.remove(sparsest)
        for number in numbers:
            rows[number] = _cancel(rows[number], pivot, column)
        for filled in pivot.entries:
            holders[filled].update(numbers)
    return _in_order(row.weights for row in rows.values())


def minimal_solutions(matrix: list[Sparse]) -> list[Sparse] | None:
    """The solutions with no negative weight that hold no other one, by Farkas's elimination.

    `None` if they are too many to find.
    """
    rows, work, eliminated = _rows(matrix), 0, 0
    while True:
        above, below = _signs(rows)
        if not (above or below):
            return _in_order(row.weights for row in rows)
        column = _cheapest_column(above, below)
        work += _WORK_OF_AN_ENTRY * (above.total() + below.total()) + above[column] * below[column]
        eliminated += 1
        supports = [row.support for row in rows]
        kept = [row for row in rows if column not in row.entries]
        negatives = [row for row in rows if row.entries.get(column, 0) < 0]
        positives = [row for row in rows if row.entries.get(column, 0) > 0]
        for positive in positives:
            for negative in negatives:
                if work > _MOST_WORK:
                    return None
                support = positive.support | negative.support
                if support.bit_count() > eliminated + 1:  # too many rows to be minimal
                    continue
                work += len(supports)
                # The sum is minimal just if no third row lies within its support.
                if [other | support for other in supports].count(support) == 2:
                    kept.append(_cancel(positive, negative, column))
        rows = kept


def _signs(rows: list[_Row]) -> tuple[Counter[int], Counter[int]]:
    """For each column, how many rows are positive there, and how many negative."""
    above = Counter(column for row in rows for column, value in row.entries.items() if value > 0)
    below = Counter(column for row in rows for column, value in row.entries.items() if value < 0)
    return above, below


def _cheapest_column(above: Counter[int], below: Counter[int]) -> int:
    """The column whose elimination adds the fewest rows: it trades its rows for their pairs."""

    def rows_added(column: int) -> int:
        return above[column] * below[column] - above[column] - below[column]

    return min(above.keys() | below.keys(), key=rows_added)


def _rows(matrix: list[Sparse]) -> list[_Row]:
    return [_Row(row, {number: 1}, 1 << number) for number, row in enumerate(matrix)]


def _cancel(row: _Row, other: _Row, column: int) -> _Row:
    """The smallest sum of a positive multiple of `row` and one of `other` that lacks a column."""
    mine, theirs = row.entries[column], other.entries[column]
    factors = (abs(theirs), -mine if theirs > 0 else mine)
    entries = _sum(row.entries, other.entries, *factors)
    weights = _sum(row.weights, other.weights, *factors)
    divisor = gcd(*weights.values())
    if divisor > 1:
        entries = {key: value // divisor for key, value in entries.items()}
        weights = {key: value // divisor for key, value in weights.items()}
    return _Row(entries, weights, row.support | other.support)


def _sum(left: Sparse, right: Sparse, left_factor: int, right_factor: int) -> Sparse:
    if left_factor == 1:  # hot path: most arcs have a count of 1
        total = dict(left)
    else:
        total = {key: value * left_factor for key, value in left.items()}
    for key, value in right.items():
        total[key] = total.get(key, 0) + value * right_factor
        if not total[key]:
            del total[key]
    return total


def _in_order(solutions: Iterable[Sparse]) -> list[Sparse]:
    """The solutions and their weights in a fixed order, whichever way they were found."""
    listed = [sorted(weights.items()) for weights in solutions]
    return [dict(items) for items in sorted(listed)]

"""Weights for the rows of a sparse matrix that make them sum to zero, in exact integers."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from math import gcd
from typing import NamedTuple

Sparse = dict[int, int]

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
    holders: dict[int, set[int]] = defaultdict(set)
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
        above = Counter(c for row in rows for c, value in row.entries.items() if value > 0)
        below = Counter(c for row in rows for c, value in row.entries.items() if value < 0)
        if not (columns := above.keys() | below.keys()):
            return _in_order(row.weights for row in rows)
        column = min(columns, key=lambda c: above[c] * below[c] - above[c] - below[c])
        work += _WORK_OF_AN_ENTRY * (above.total() + below.total()) + above[column] * below[column]
        eliminated += 1
        supports = [row.support for row in rows]
        kept = [row for row in rows if column not in row.entries]
        negatives = [row for row in rows if row.entries.get(column, 0) < 0]
        for positive in (row for row in rows if row.entries.get(column, 0) > 0):
            for negative in negatives:
                if work > _MOST_WORK:
                    return None
                support = positive.support | negative.support
                if support.bit_count() > eliminated + 1:
                    continue
                work += len(supports)
                # The sum is minimal just if no third row lies within its support.
                if [other | support for other in supports].count(support) == 2:
                    kept.append(_cancel(positive, negative, column))
        rows = kept


def _rows(matrix: list[Sparse]) -> list[_Row]:
    return [_Row(row, {number: 1}, 1 << number) for number, row in enumerate(matrix)]


def _cancel(row: _Row, other: _Row, column: int) -> _Row:
    """The smallest sum of a positive multiple of `row` and one of `other` that lacks a column."""
    mine, theirs = row.entries[column], other.entries[column]
    factors = (abs(theirs), -mine if theirs > 0 else mine)
    entries = _sum(row.entries, other.entries, *factors)
    weights = _sum(row.weights, other.weights, *factors)
    if (divisor := gcd(*weights.values())) > 1:
        entries = {key: value // divisor for key, value in entries.items()}
        weights = {key: value // divisor for key, value in weights.items()}
    return _Row(entries, weights, row.support | other.support)


def _sum(left: Sparse, right: Sparse, left_factor: int, right_factor: int) -> Sparse:
    total = dict(left) if left_factor == 1 else {k: v * left_factor for k, v in left.items()}
    for key, value in right.items():
        total[key] = total.get(key, 0) + value * right_factor
        if not total[key]:
            del total[key]
    return total


def _in_order(solutions: Iterable[Sparse]) -> list[Sparse]:
    return [dict(items) for items in sorted(sorted(weights.items()) for weights in solutions)]

"""Shortening a witness, by leaving out the loops and the moves that its end does not depend on.

The result is short, but not always the shortest. `shortening_loop.py` does the work.
"""

import numpy as np

from petri.analysis.portfolio.agenda import Labels
from petri.analysis.portfolio.conditions import Inequality, total
from petri.analysis.portfolio.hot_loops import HotLoop
from petri.analysis.portfolio.shortening_loop import ANY_COUNT, Ranges, Replay, Tests, shorten
from petri.analysis.portfolio.tables import Tables, clamped, ints, rows_of, zeros
from petri.analysis.rules.move_table import MoveTable

SHORTEN = HotLoop(shorten)

_STRETCHES = 10  # the work that a pass over one witness may take
_LONGEST_IN_PYTHON = 40


class Shortener:
    def __init__(self, rule: MoveTable, tables: Tables) -> None:
        rows = [move.tests for move in rule.moves]
        tests = Tests(
            rows_of([[test.place for test in row] for row in rows]),
            ints(clamped(test.least) for row in rows for test in row),
            ints(clamped(test.most) for row in rows for test in row),
        )
        initial = ints(rule.initial)
        self._replay = Replay(tables.wiring, tests, initial, initial.copy(), zeros(0))

    def __call__(self, labels: Labels, reasons: list[Inequality], counts: list[int]) -> Labels:
        """`labels` lead to the marking `counts`, in which the target holds for these reasons."""
        if len(labels) > _LONGEST_IN_PYTHON:
            SHORTEN.compile()
        path, target = np.array(labels, np.int64), _ranges(reasons, counts)
        replay = self._replay._replace(fired=zeros(len(path)))
        work = _STRETCHES * SHORTEN.stretch()
        length = SHORTEN(replay, target, Ranges(*map(np.copy, target)), path, work)
        shorter: list[int] = path[:length].tolist()
        return shorter


def _ranges(reasons: list[Inequality], counts: list[int]) -> Ranges:
    """Ranges around some counts, within which inequalities stay true."""
    leasts, mosts = [0] * len(counts), [ANY_COUNT] * len(counts)
    for terms, least in reasons:
        surplus = total(terms, counts) - least
        for place, weight in terms:
            leeway = surplus // abs(weight)
            if weight > 0:
                leeway = min(leeway, counts[place])
                leasts[place] = max(leasts[place], counts[place] - leeway)
            else:
                mosts[place] = min(mosts[place], counts[place] + leeway)
            surplus -= leeway * abs(weight)
    return Ranges(ints(leasts), ints(mosts))

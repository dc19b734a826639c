"""Checking a formula on ever more of a search's states, until they tell.

Most formulas that fail do so near the initial marking. The first few states then give the answer
in no time, and with a short witness.
"""

from collections.abc import Iterator
from functools import cached_property

from petri.analysis.logic.automata import Automaton, TooLarge, automaton_of_failures
from petri.analysis.logic.ctl import check_ctl
from petri.analysis.logic.formulas import Formula, Logic
from petri.analysis.logic.labelled import LabelledStates, Result
from petri.analysis.logic.ltl import check_ltl

_FIRST_ROUND = 2**8  # expanded states
_GROWTH = 8


class Checker:
    """One formula, which may be checked in several rounds."""

    def __init__(self, formula: Formula, logic: Logic, is_fair: bool) -> None:
        self._formula, self._logic, self._is_fair = formula, logic, is_fair
        self.is_too_large = False
        """Whether the formula is beyond the checker, so that more states would not help."""

    def check(self, states: LabelledStates) -> Result:
        if self.is_too_large:
            return Result(None)
        try:
            if self._logic == "ctl":
                return check_ctl(states, self._formula)
            automaton = states.deadline.run(lambda: self._automaton)
            return check_ltl(states, automaton, self._is_fair)
        except (TooLarge, MemoryError):
            self.is_too_large = True
            return Result(None)

    @cached_property
    def _automaton(self) -> Automaton:
        return automaton_of_failures(self._formula)


def rounds(expanded: int, is_last: bool) -> Iterator[int]:
    """How many of a search's expanded states to check on. Once it has ended, at last all."""
    size = _FIRST_ROUND
    while 2 * size <= expanded:
        yield size
        size *= _GROWTH
    if is_last:
        yield expanded

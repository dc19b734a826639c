"""CTL: the states in which each part of a formula holds, from the conditions upwards.

A run ends at a dead marking, so `EX p` fails there and `AX p` holds. With open states, a formula is
valued twice: where it holds *surely*, and where it holds *hopefully*, if they turn out well.
"""

from typing import NamedTuple

import numpy as np

from petri.analysis.exploring.explorer import Array
from petri.analysis.exploring.loops import Loop
from petri.analysis.logic import backwards
from petri.analysis.logic.formulas import QUANTIFIERS, Formula
from petri.analysis.logic.labelled import LabelledStates, Result, Trail

_SPREAD = Loop(backwards.spread, backwards.SPREAD_SIGNATURE)
_NEVER = 2**31 - 1  # successors that a state waits for


class _Spread(NamedTuple):
    holds: Array
    order: Array
    """The states that it holds in, by their distance from the goal."""


def check_ctl(states: LabelledStates, formula: Formula) -> Result:
    valuation = _Valuation(states)
    for truth in (True, False):
        if valuation.proved(formula, truth)[0]:
            return Result(truth, _Explanation(valuation).of(formula, truth))
    return Result(None)


def _has_run(formula: Formula, truth: bool) -> bool:
    """Whether a run can show this truth value: that of an `E` if true, or of an `A` if false."""
    if formula.operator in QUANTIFIERS:
        return (formula.operator == "E") == truth
    if formula.operator == "not":
        truth = not truth
    return any(_has_run(operand, truth) for operand in formula.operands)


class _Valuation:
    """Sets of states, as arrays of truth values."""

    def __init__(self, states: LabelledStates) -> None:
        self.states = states
        self.everywhere = np.ones(states.states, bool)
        self._known: dict[tuple[Formula, bool], Array] = {}

    def proved(self, formula: Formula, truth: bool) -> Array:
        """The states in which a formula surely has this truth value."""
        return self._holds(formula, hopefully=False) if truth else ~self._holds(formula, True)

    def _holds(self, formula: Formula, hopefully: bool) -> Array:
        key = formula, hopefully and not self.states.is_complete
        if key not in self._known:
            self._known[key] = np.packbits(self._value(formula, hopefully))  # there may be many
        return np.unpackbits(self._known[key], count=self.states.states).view(bool)

    def _value(self, formula: Formula, hopefully: bool) -> Array:
        if formula.operator in QUANTIFIERS:
            return self._quantified(formula.operands[0], formula.operator == "A", hopefully)
        if formula.operator == "not":
            return ~self._holds(formula.operands[0], not hopefully)
        if formula.question:
            known = self.states.truths(formula.question)
            return np.concatenate([known, np.full(self.states.states - len(known), hopefully)])
        join = np.logical_and if formula.operator == "and" else np.logical_or
        holds = self._holds(formula.operands[0], hopefully)
        for operand in formula.operands[1:]:
            join(holds, self._holds(operand, hopefully), out=holds)
        return holds

    def _quantified(self, path: Formula, on_all: bool, hopefully: bool) -> Array:
        last = self._holds(path.operands[-1], hopefully)
        if path.operator == "X":
            holds = ~self._next(~last) if on_all else self._next(last)
            holds[self.states.expanded :] = hopefully
            return holds
        if path.operator == "G":  # AG p is not EF not p, and EG p is not AF not p
            return ~self.until(self.everywhere, ~last, not on_all, not hopefully).holds
        first = self.everywhere
        if path.operator == "U":
            first = self._holds(path.operands[0], hopefully)
        return self.until(first, last, on_all, hopefully).holds

    def _next(self, goal: Array) -> Array:
        """The states with a successor in `goal`."""
        if goal.all():
            return np.asarray(self.states.degrees > 0)
        return self._spread(goal, np.ones(len(goal), np.int32), goes_on=False).holds

    def until(self, way: Array, goal: Array, on_all: bool, hopefully: bool) -> _Spread:
        """The states from which some run, or each, stays on the `way` until it is in `goal`."""
        if hopefully:
            goal = goal.copy()
            goal[self.states.expanded :] |= way[self.states.expanded :]
        missing = np.full(len(goal), _NEVER, np.int32)
        np.copyto(missing, np.maximum(self.states.degrees, 1) if on_all else 1, where=way)
        missing[goal] = 0
        return self._spread(goal, missing, goes_on=True)

    def _spread(self, goal: Array, missing: Array, goes_on: bool) -> _Spread:
        first = np.flatnonzero(goal)
        queue = np.empty(len(goal), np.int32)
        queue[: len(first)] = first
        cells = np.zeros(backwards.SPREAD_CELLS, np.int64)
        cells[backwards.TAIL], cells[backwards.GOES_ON] = len(first), goes_on
        cells[backwards.MOST] = np.count_nonzero(missing != _NEVER)
        self.states.run(_SPREAD, [cells, *self.states.predecessors, missing, queue])
        return _Spread(missing <= 0, queue[: cells[backwards.TAIL]])


class _Explanation:
    """Follows one run from the initial marking, for as long as a single run shows the answer."""

    def __init__(self, valuation: _Valuation) -> None:
        self._valuation, self._states = valuation, valuation.states
        self._labels: list[int] = []
        self._state = 0
        self._loop_from: int | None = None

    def of(self, formula: Formula, truth: bool) -> Trail | None:
        if self._show(formula, truth):
            return Trail(self._labels, self._state, self._loop_from)
        return None

    def _show(self, formula: Formula, truth: bool) -> bool:
        """Go on from the present state, where the formula has this truth value. False if no run."""
        if formula.operator == "condition":
            return not truth  # one that fails is worth pointing at
        if formula.operator == "not":
            return self._show(formula.operands[0], not truth)
        if formula.operator not in QUANTIFIERS:
            return self._show_one_of(formula.operands, truth)
        if not _has_run(formula, truth):
            return False
        self._follow(formula.operands[0], truth)
        return True

    def _show_one_of(self, formulas: tuple[Formula, ...], truth: bool) -> bool:
        proved = [each for each in formulas if self._valuation.proved(each, truth)[self._state]]
        return any(self._show(each, truth) for each in proved if _has_run(each, truth))

    def _follow(self, path: Formula, truth: bool) -> None:
        """Add a run on which a temporal operator has this truth value."""
        valuation, last = self._valuation, path.operands[-1]
        wanted = valuation.proved(last, truth)
        if path.operator == "X":
            self._take(next(edge for edge, target in self._edges() if wanted[target]))
            self._show(last, truth)
        elif path.operator == "U" and truth:
            self._reach(valuation.proved(path.operands[0], True), wanted)
            self._show(last, truth)
        elif path.operator == "U":
            # The goal stays away, either until the way is left, or for ever.
            if self._reach(wanted, wanted & valuation.proved(path.operands[0], False)):
                self._show_one_of(path.operands, truth)
            else:
                self._stay_in(wanted)
        elif (path.operator == "F") == truth:
            self._reach(valuation.everywhere, wanted)
            self._show(last, truth)
        else:
            self._stay_in(wanted)

    def _reach(self, way: Array, goal: Array) -> bool:
        """Add a shortest path along the `way` to the `goal`. False if there is none."""
        holds, order = self._valuation.until(way, goal, on_all=False, hopefully=False)
        if not holds[self._state]:
            return False
        ranks = np.full(len(goal), _NEVER, np.int32)
        ranks[order] = np.arange(len(order))
        while not goal[self._state]:
            _, edge = min((ranks[target], edge) for edge, target in self._edges())
            self._take(edge)
        return True

    def _stay_in(self, region: Array) -> None:
        """Add a run that never leaves the region: it ends in a dead marking or in a loop."""
        valuation = self._valuation
        must_leave = valuation.until(valuation.everywhere, ~region, on_all=True, hopefully=True)
        seen_at = {self._state: len(self._labels)}
        while edges := self._edges():
            # Close the loop if possible. Else keep near the start, where states were found first.
            _, _, edge = min(
                (target not in seen_at, target, edge)
                for edge, target in edges
                if not must_leave.holds[target]
            )
            self._take(edge)
            if self._state in seen_at:
                self._loop_from = seen_at[self._state]
                return
            seen_at[self._state] = len(self._labels)

    def _edges(self) -> list[tuple[int, int]]:
        """Each edge of the present state, with its target."""
        first, end = self._states.offsets[self._state : self._state + 2].tolist()
        return list(enumerate(self._states.targets[first:end].tolist(), start=first))

    def _take(self, edge: int) -> None:
        self._states.deadline.check()
        self._labels.append(int(self._states.labels[edge]))
        self._state = int(self._states.targets[edge])

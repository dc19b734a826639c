"""Draws with few outcomes. The state space follows each outcome whose chance is not 0."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from petri.net.expressions import Call, Expression, Formula, Operator, draw_of
from petri.net.values import Value

Result = TypeVar("Result")

MOST_OUTCOMES = 10_000
_OUTCOMES: dict[str, Callable[..., Sequence[Value]]] = {
    "draw_bernoulli": lambda p: [side for side, never in ((True, 0), (False, 1)) if p != never],
    "draw_randint": lambda low, high: range(low, high + 1),
    "draw_choice": lambda values: values,
    "draw_weighted": lambda values, weights: [v for v, w in zip(values, weights, strict=True) if w],
}


def has_few_outcomes(draw: Operator) -> bool:
    return draw.name in _OUTCOMES


class Forks:
    """Repeats a computation once for each way in which its draws can fall."""

    def __init__(self) -> None:
        self._picks: list[list[int]] = []  # for each draw so far: its outcome, and of how many
        self._drawn = 0

    def of(self, formula: Formula) -> Formula:
        """The same formula, in which each draw gives the outcome whose turn it is."""
        if not any(map(draw_of, formula.expression.walk())):
            return formula
        return replace(formula, expression=self._fork(formula.expression))

    def each(self, compute: Callable[[], Result]) -> Iterator[Result]:
        picks = self._picks = []
        while True:
            self._drawn = 0
            yield compute()
            while picks and picks[-1][0] + 1 == picks[-1][1]:
                picks.pop()
            if not picks:
                return
            picks[-1][0] += 1

    def _fork(self, node: Expression) -> Expression:
        operands = tuple(map(self._fork, node.operands))
        if draw := draw_of(node):
            pick = Operator(draw.name, partial(self._pick, draw))
            return Call(node.type, pick, operands=operands[1:])
        return replace(node, operands=operands)

    def _pick(self, draw: Operator, *arguments: Any) -> Value:
        draw.function(iter([0.5]), *arguments)  # the real draw rejects wrong arguments
        options = _OUTCOMES[draw.name](*arguments)
        if self._drawn == len(self._picks):
            self._picks.append([0, len(options)])
        self._drawn += 1
        return options[self._picks[self._drawn - 1][0]]

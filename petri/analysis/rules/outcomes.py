"""Draws with few outcomes. The state space follows each outcome whose chance is not 0.

`untimed.py` rewrites a transition's formulas with `DrawOutcomes.of`, and fires it with `each`.
A Markov chain does the same, and also asks for the `chance` of each outcome.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import exp, lgamma, log, log1p
from typing import Any, TypeVar

from petri.errors import InputError, Problem
from petri.net.expressions import Call, Expression, Formula, Operator, draw_of
from petri.net.streams import Stream
from petri.net.values import Value

Result = TypeVar("Result")

MOST_OUTCOMES = 10_000


def _bernoulli_outcomes(probability: float) -> list[bool]:
    if probability in (0, 1):
        return [probability == 1]
    return [True, False]


def _binomial_outcomes(trials: int, probability: float) -> Sequence[int]:
    if probability == 0:
        return [0]
    if probability == 1:
        return [trials]
    return range(trials + 1)


def _weighted_outcomes(values: Sequence[Value], weights: Sequence[float]) -> list[Value]:
    return [value for value, weight in zip(values, weights, strict=True) if weight]


_OUTCOMES: dict[str, Callable[..., Sequence[Value]]] = {
    "draw_bernoulli": _bernoulli_outcomes,
    "draw_binomial": _binomial_outcomes,
    "draw_randint": lambda low, high: range(low, high + 1),
    "draw_choice": lambda values: values,
    "draw_weighted": _weighted_outcomes,
}
_UNBOUNDED = ("draw_poisson", "draw_geometric")


def _binomial_chance(successes: int, trials: int, probability: float) -> float:
    if probability in (0, 1):
        return 1.0
    failures = trials - successes
    log_ways = lgamma(trials + 1) - lgamma(successes + 1) - lgamma(failures + 1)
    return exp(log_ways + successes * log(probability) + failures * log1p(-probability))


def _chance(draw: Operator, outcomes: Sequence[Value], position: int, arguments: Any) -> float:
    """The chance of one of a draw's outcomes."""
    match draw.name:
        case "draw_bernoulli":
            return float(arguments[0] if outcomes[position] else 1 - arguments[0])
        case "draw_binomial":
            return _binomial_chance(int(outcomes[position]), *arguments)
        case "draw_weighted":
            weights = [weight for weight in arguments[1] if weight]
            return float(weights[position] / sum(weights))
    return 1 / len(outcomes)


def has_few_outcomes(draw: Operator) -> bool:
    return draw.name in _OUTCOMES


def describe_endless(draw: Operator) -> str:
    """What a message calls a draw whose outcomes cannot be listed."""
    return "a draw with no largest outcome" if draw.name in _UNBOUNDED else "a continuous draw"


@dataclass(slots=True)
class _Pick:
    """Which outcome of one draw is being followed."""

    position: int
    last: int


class DrawOutcomes:
    """Repeats a computation once for each way in which its draws can fall."""

    def __init__(self) -> None:
        self._picks: list[_Pick] = []  # in the order of the draws
        self._drawn = 0
        self.chance = 1.0
        """Of the way whose result `each` has just given."""

    def of(self, formula: Formula) -> Formula:
        """The same formula, in which each draw gives the outcome whose turn it is."""
        if not any(map(draw_of, formula.expression.walk())):
            return formula
        return replace(formula, expression=self._with_picks(formula.expression))

    def each(self, compute: Callable[[], Result], transition: str) -> Iterator[Result]:
        """The result for each way, depth first: the last draw with an outcome left moves on."""
        picks = self._picks = []
        for _ in range(MOST_OUTCOMES):
            self._drawn, self.chance = 0, 1.0
            yield compute()
            while picks and picks[-1].position == picks[-1].last:
                picks.pop()
            if not picks:
                return
            picks[-1].position += 1
        message = f"its draws can fall in more than {MOST_OUTCOMES:,} ways, too many to follow."
        raise InputError(Problem(message, ("transitions", transition)))

    def pick(self, weights: Sequence[float]) -> int:
        """A position in a list of weights, as if it were a draw of the computation."""
        possible = [position for position, weight in enumerate(weights) if weight]
        position = possible[self._next_position(len(possible))]
        self.chance *= weights[position] / sum(weights)
        return position

    def _with_picks(self, node: Expression) -> Expression:
        operands = tuple(map(self._with_picks, node.operands))
        if draw := draw_of(node):
            pick = Operator(draw.name, partial(self._pick, draw))
            return Call(node.type, pick, operands=operands[1:])  # without the stream
        return replace(node, operands=operands)

    def _pick(self, draw: Operator, *arguments: Any) -> Value:
        draw.function(Stream(0), *arguments)  # the real draw rejects wrong arguments
        outcomes = _OUTCOMES[draw.name](*arguments)
        position = self._next_position(len(outcomes))
        self.chance *= _chance(draw, outcomes, position, arguments)
        return outcomes[position]

    def _next_position(self, outcomes: int) -> int:
        if self._drawn == len(self._picks):
            self._picks.append(_Pick(position=0, last=outcomes - 1))
        self._drawn += 1
        return self._picks[self._drawn - 1].position

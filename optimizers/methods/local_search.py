"""The default method: simulated annealing for orderings, shaped for batch evaluation.

An iteration tries many moves (`moves.py`) from the current ordering at once. Those that pass the
Metropolis test and touch different positions are then made together, as far as a second batch
confirms them. The temperature needs no tuning: it is steered so that a set share of uphill moves
pass.
"""

import math
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from optimizers.arrays import Floats, Orderings
from optimizers.checks import require_count
from optimizers.methods.moves import Move, MoveChooser
from optimizers.problem import Problem
from optimizers.search import Search
from optimizers.stop import Stop

_MOST_TO_ENUMERATE = math.factorial(7)
_FAR_TOO_MANY_TOKENS = 20  # to enumerate; the factorial of more would only take time
_ROUNDING = 1e-13  # a change below this share of the cost is none
_ROUNDING_OF_A_CHAIN = 1e3 * _ROUNDING
_MOST_TOGETHER = 16
# The default budget of runs.
_RUNS_FOR_A_PAIR = 40  # of tokens of the largest place
_FEWEST_RUNS, _MOST_RUNS = 100_000, 1_000_000
# The share of uphill moves that pass, times the number of tokens of the largest place.
_FIRST_PASSING, _LAST_PASSING = 12.0, 0.15
_MOST_PASSING_SHARE = 0.3
_STEERING = 0.02  # the share by which the temperature rises in an iteration in which none passes
_LARGEST_CORRECTION = 10.0  # times `_STEERING`, for a fall
_STEEPEST = 50  # times the temperature; such a rise never passes


@dataclass(frozen=True, kw_only=True)
class LocalSearch:
    """Annealing with swap, insert, block and reversal moves. Up to 7 tokens get every order."""

    moves: int = 128
    """Tried in each iteration."""

    def __post_init__(self) -> None:
        require_count("moves", self.moves)

    def default_stop(self, problem: Problem) -> Stop:
        """The limit that `solve` uses if it is given none."""
        pairs = max(problem.sizes.values()) ** 2
        runs = min(max(_RUNS_FOR_A_PAIR * pairs, _FEWEST_RUNS), _MOST_RUNS)
        return Stop(evaluations=max(runs // problem.replications, _MOST_TO_ENUMERATE))

    def __call__(self, search: Search) -> None:
        sizes = list(search.problem.sizes.values())
        orderings = math.prod(math.factorial(min(size, _FAR_TOO_MANY_TOKENS)) for size in sizes)
        if orderings <= _MOST_TO_ENUMERATE:
            search.evaluate(_every_ordering(sizes))
            return
        current = search.declared()[0]
        cost = float(search.evaluate(current)[0])
        chooser, cooling = MoveChooser(search.segments, search.rng), _Cooling(max(sizes))
        for _ in search.iterations():
            moves = chooser.draw(self.moves)
            costs = search.evaluate(_neighbours(current, moves))
            changes = costs - cost
            changes[np.abs(changes) <= _ROUNDING * abs(cost)] = 0.0

            # The Metropolis test: a rise passes with the chance exp(-rise / temperature).
            temperature = cooling.temperature(changes[changes > 0], search.progress)
            passed = changes <= temperature * search.rng.exponential(size=len(moves))
            chooser.learn(passed & (changes != 0))

            # Moves that change the cost go first; the others only drift along a plateau.
            accepted = sorted(np.flatnonzero(passed).tolist(), key=lambda i: changes[i] == 0)
            chosen = _apart(moves, accepted)
            if not chosen:
                continue
            # Make them as far as they do together what they promised one by one.
            chain = _one_after_another(current, [moves[i] for i in chosen])
            found = np.append(costs[chosen[0]], search.evaluate(chain[1:]))
            promised = cost + changes[chosen].cumsum()
            is_confirmed = found <= promised + _ROUNDING_OF_A_CHAIN * abs(cost)
            last = np.flatnonzero(is_confirmed).max(initial=0)
            current, cost = chain[last], float(found[last])


def _every_ordering(sizes: list[int]) -> list[tuple[int, ...]]:
    by_place = [permutations(range(size)) for size in sizes]
    return [sum(parts, start=()) for parts in product(*by_place)]


def _neighbours(current: Orderings, moves: list[Move]) -> Orderings:
    """Row i has move i made."""
    neighbours = np.tile(current, (len(moves), 1))
    for move, neighbour in zip(moves, neighbours, strict=True):
        move.apply(current, neighbour)
    return neighbours


def _apart(moves: list[Move], candidates: list[int]) -> list[int]:
    """Those of the candidates that touch no position of an earlier one."""
    kept, touched = [], 0
    for index in candidates:
        positions = moves[index].positions()
        if not touched & positions:
            kept.append(index)
            touched |= positions
    return kept[:_MOST_TOGETHER]


def _one_after_another(start: Orderings, moves: list[Move]) -> Orderings:
    """Row i has the first i + 1 moves made."""
    chain = np.empty((len(moves), len(start)), np.int64)
    previous = start
    for row, move in zip(chain, moves, strict=True):
        row[:] = previous
        move.apply(start, row)
        previous = row
    return chain


class _Cooling:
    """The cooling schedule: the share of uphill moves that pass falls geometrically."""

    def __init__(self, size: int) -> None:
        self._first = min(_MOST_PASSING_SHARE, _FIRST_PASSING / size)
        self._last = _LAST_PASSING / size
        self._temperature = 0.0

    def temperature(self, rises: Floats, progress: float) -> float:
        """Steer towards the temperature at which the wanted share of these rises would pass."""
        if not len(rises):
            return self._temperature
        wanted = self._first * (self._last / self._first) ** progress
        if not self._temperature:
            self._temperature = float(np.quantile(rises, wanted))
        steepness = np.minimum(rises, _STEEPEST * self._temperature) / self._temperature
        passing = float(np.exp(-steepness).mean())
        correction = max(-_LARGEST_CORRECTION, 1 - passing / wanted)
        self._temperature *= math.exp(_STEERING * correction)
        return self._temperature

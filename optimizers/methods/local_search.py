"""Simulated annealing for orderings, shaped for batch evaluation.

An iteration tries many moves from the current ordering at once. Those that pass the Metropolis
test and touch different positions are then made together, as far as a second batch confirms them.
The temperature needs no tuning: it is steered so that a set share of uphill moves pass.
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

_MOST_TO_ENUMERATE = 5040
_ROUNDING = 1e-13
_MOST_TOGETHER = 16
# The share of uphill moves that pass, times the number of tokens of the largest place.
_FIRST_PASSING, _LAST_PASSING = 12.0, 0.15
_STEERING = 0.02


@dataclass(frozen=True, kw_only=True)
class LocalSearch:
    """Annealing with swap, insert, block and reversal moves. Up to 7 tokens get every order."""

    moves: int = 128
    """Tried in each iteration."""

    def __post_init__(self) -> None:
        require_count("moves", self.moves)

    def default_stop(self, problem: Problem) -> Stop:
        pairs = max(problem.sizes.values()) ** 2
        runs = min(max(40 * pairs, 100_000), 1_000_000)
        return Stop(evaluations=max(runs // problem.replications, _MOST_TO_ENUMERATE))

    def __call__(self, search: Search) -> None:
        sizes = list(search.problem.sizes.values())
        if math.prod(math.factorial(min(size, 20)) for size in sizes) <= _MOST_TO_ENUMERATE:
            every = product(*(permutations(range(size)) for size in sizes))
            search.evaluate([sum(parts, ()) for parts in every])
            return
        current = search.declared()[0]
        cost = float(search.evaluate(current)[0])
        chooser, thermostat = MoveChooser(search.segments, search.rng), _Thermostat(max(sizes))
        for _ in search.iterations():
            moves = chooser.draw(self.moves)
            neighbours = np.tile(current, (len(moves), 1))
            for move, neighbour in zip(moves, neighbours, strict=True):
                move.apply(current, neighbour)
            costs = search.evaluate(neighbours)
            changes = costs - cost
            changes[np.abs(changes) <= _ROUNDING * abs(cost)] = 0.0
            temperature = thermostat.temperature(changes[changes > 0], search.progress)
            passed = changes <= temperature * search.rng.exponential(size=len(moves))
            chooser.learn(passed & (changes != 0))
            # Moves that change the cost go first; the others only drift along a plateau.
            chosen = sorted(np.flatnonzero(passed).tolist(), key=lambda i: changes[i] == 0)
            if chosen := _apart(moves, chosen):
                chain = _one_after_another(current, [moves[i] for i in chosen])
                found = np.append(costs[chosen[0]], search.evaluate(chain[1:]))
                promised = cost + changes[chosen].cumsum()
                is_confirmed = found <= promised + 1e3 * _ROUNDING * abs(cost)
                last = np.flatnonzero(is_confirmed).max(initial=0)
                current, cost = chain[last], float(found[last])


def _apart(moves: list[Move], candidates: list[int]) -> list[int]:
    """Those of the candidates that touch no position of an earlier one."""
    kept, touched = [], 0
    for index in candidates:
        if not touched & (positions := moves[index].positions()):
            kept.append(index)
            touched |= positions
    return kept[:_MOST_TOGETHER]


def _one_after_another(start: Orderings, moves: list[Move]) -> Orderings:
    """Row i has the first i + 1 moves made."""
    chain = np.empty((len(moves), len(start)), np.int64)
    for previous, row, move in zip([start, *chain], chain, moves, strict=False):
        row[:] = previous
        move.apply(start, row)
    return chain


class _Thermostat:
    def __init__(self, size: int) -> None:
        self._first = min(0.3, _FIRST_PASSING / size)
        self._last = _LAST_PASSING / size
        self._temperature = 0.0

    def temperature(self, rises: Floats, progress: float) -> float:
        if len(rises):
            wanted = self._first * (self._last / self._first) ** progress
            self._temperature = self._temperature or float(np.quantile(rises, wanted))
            steepness = np.minimum(rises, 50 * self._temperature) / self._temperature
            passing = float(np.exp(-steepness).mean())
            self._temperature *= math.exp(_STEERING * max(-10.0, 1 - passing / wanted))
        return self._temperature

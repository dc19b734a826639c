"""The default method. It tries every candidate of a small problem, and searches a large one.

Orders and choices go to simulated annealing (`annealing`), and parameters alone to `designs.py`.
"""

import math
from dataclasses import dataclass
from itertools import permutations, product

from optimizers.checks import require_count, require_number
from optimizers.methods.annealing.chains import anneal
from optimizers.methods.annealing.stages import Stages
from optimizers.methods.designs import MOST_DESIGNS_TO_ENUMERATE, search_designs
from optimizers.problem import Problem
from optimizers.search import Search
from optimizers.stop import Stop
from petri import InputError

_MOST_TO_ENUMERATE = math.factorial(7)
_MOST_TO_ENUMERATE_FOR_A_FRONT = math.factorial(8)
# The default budget of runs.
_RUNS_FOR_A_PAIR = 40  # of tokens of the largest place
_FEWEST_RUNS, _MOST_RUNS = 100_000, 1_000_000
_RUNS_WITH_PARAMETERS = 30_000
_DESIGNS = 2_000
_LEAST_PASSING = 1e-6


@dataclass(frozen=True, kw_only=True)
class LocalSearch:
    """Annealing with swap, insert, block and reversal moves. Up to 7 tokens get every order."""

    moves: int = 128
    """Tried in each iteration."""
    hottest: float = 6.0
    """Of n uphill moves, so many pass at the start, if there are n tokens. Fewer keep more of a
    good listed order."""
    coolest: float = 0.05
    """So many pass in the end."""

    def __post_init__(self) -> None:
        require_count("moves", self.moves)
        require_number("hottest", self.hottest)
        require_number("coolest", self.coolest)
        if not _LEAST_PASSING <= self.coolest <= self.hottest:
            raise InputError(f"coolest must lie from {_LEAST_PASSING} to hottest, {self.hottest}.")

    def default_stop(self, problem: Problem) -> Stop:
        """The limit that `solve` uses if it is given none."""
        if not _is_about_tokens(problem):
            return Stop(evaluations=_DESIGNS)
        pairs = problem.decisions.most_tokens**2
        runs = min(max(_RUNS_FOR_A_PAIR * pairs, _FEWEST_RUNS), _MOST_RUNS)
        if problem.decisions.values:
            runs = _RUNS_WITH_PARAMETERS
        return Stop(evaluations=max(runs // problem.replications, _MOST_TO_ENUMERATE))

    def __call__(self, search: Search) -> None:
        if _is_small(search):
            search.ranks(_every_candidate(search.problem))
        elif _is_about_tokens(search.problem):
            anneal(search, self.moves, Stages(search, self.hottest, self.coolest))
        else:
            search_designs(search)


def _is_about_tokens(problem: Problem) -> bool:
    return bool(problem.decisions.choices) or problem.decisions.most_tokens > 1


def _is_small(search: Search) -> bool:
    problem = search.problem
    count, budget = problem.decisions.count(), search.stop.evaluations
    if problem.decisions.values:
        designs = math.prod(map(len, problem.decisions.values.values()))
        if designs > MOST_DESIGNS_TO_ENUMERATE or count > (budget or math.inf):
            return False
        if search.stop.time_limit and not _is_about_tokens(problem):
            return False  # the time may not reach, so the promising designs must go first
    if problem.has_front and budget and count <= budget:
        return count <= _MOST_TO_ENUMERATE_FOR_A_FRONT
    return count <= _MOST_TO_ENUMERATE


def _every_candidate(problem: Problem) -> list[tuple[int, ...]]:
    """Those of one design stand together, so that they run as one batch."""
    # The parameters come last in a row, and must change least often.
    backwards = product(*map(range, problem.decisions.value_counts[::-1]))
    designs = (values[::-1] for values in backwards)
    by_place = [list(permutations(range(size))) for size in problem.sizes.values()]
    return [sum(orders, start=()) + design for design in designs for orders in product(*by_place)]

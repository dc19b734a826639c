"""NSGA-II and NSGA-III, the usual genetic algorithms for Pareto fronts, as pymoo has them.

pymoo selects and keeps the population. Orders get its order crossover and inversion, place by
place. Parameters are crossed uniformly, and mutated by a step of random size.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizers.arrays import Orderings
from optimizers.checks import require_count
from optimizers.ranks import FIRST_OBJECTIVE, WORST
from optimizers.search import Search
from petri import InputError

_FAR = 1e30  # stands for no value, as pymoo's distances would overflow with `WORST`


@dataclass(frozen=True, kw_only=True)
class NSGA2:
    """NSGA-II (Deb et al., 2002). It needs the extra `nsga`, which installs pymoo.

    Args:
        population: The candidates of each generation.

    >>> NSGA2(population=50)
    NSGA2(population=50)
    """

    population: int = 100

    def __post_init__(self) -> None:
        require_count("population", self.population, least=4)

    def __call__(self, search: Search) -> None:
        _require_pymoo()
        from pymoo.algorithms.moo import nsga2

        _evolve(search, nsga2.NSGA2(self.population, **_operators(search, self.population)))


@dataclass(frozen=True, kw_only=True)
class NSGA3:
    """NSGA-III (Deb and Jain, 2014), made for three objectives or more. It needs pymoo too.

    Args:
        population: The candidates of each generation, and the most reference directions.

    >>> NSGA3(population=50)
    NSGA3(population=50)
    """

    population: int = 100

    def __post_init__(self) -> None:
        require_count("population", self.population, least=4)

    def __call__(self, search: Search) -> None:
        _require_pymoo()
        from pymoo.algorithms.moo import nsga3
        from pymoo.util import reference_direction

        objectives = len(search.problem.goals.objectives)
        if objectives == 1:
            raise InputError("the method 'nsga3' needs several objectives.")
        parts = reference_direction.get_partition_closest_to_points(self.population, objectives)
        directions = reference_direction.das_dennis(max(parts, 1), objectives)
        size = max(self.population, len(directions))
        _evolve(search, nsga3.NSGA3(directions, size, **_operators(search, size)))


def _require_pymoo() -> None:
    try:
        from pymoo.config import Config
    except ImportError:
        raise InputError(
            "the methods 'nsga2' and 'nsga3' need pymoo. Install it with: pip install pymoo"
        ) from None
    Config.warnings["not_compiled"] = False  # it would be printed among the results


def _evolve(search: Search, algorithm: Any) -> None:
    from pymoo.core.evaluator import Evaluator
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.problems.static import StaticProblem

    sizes = search.problem.decisions.width, len(search.problem.goals.objectives)
    problem = Problem(*sizes, n_ieq_constr=1)
    algorithm.setup(problem, termination=NoTermination(), seed=int(search.rng.integers(2**31)))
    for _ in search.iterations():
        generation = algorithm.ask()
        if generation is None:  # a small problem has no new candidate left
            return
        ranks = search.ranks(generation.get("X").astype(np.int64))
        ranks = np.where(abs(ranks) < WORST, ranks, np.sign(ranks) * _FAR)
        flaws = ranks[:, :FIRST_OBJECTIVE].sum(axis=1, keepdims=True)
        results = StaticProblem(problem, F=ranks[:, FIRST_OBJECTIVE:], G=flaws)
        Evaluator().eval(results, generation)
        algorithm.tell(infills=generation)


def _operators(search: Search, size: int) -> dict[str, Any]:
    from pymoo.core.crossover import Crossover
    from pymoo.core.mutation import Mutation

    class Crossing(Crossover):  # type: ignore[misc]
        def _do(self, problem: Any, parents: Orderings, *_: Any, **__: Any) -> Orderings:
            return _children(search, parents)

    class Mutating(Mutation):  # type: ignore[misc]
        def _do(self, problem: Any, rows: Orderings, *_: Any, **__: Any) -> Orderings:
            return _mutants(search, rows)

    first = np.vstack([search.declared(), search.shuffled(size - 1)])
    return {"sampling": first, "crossover": Crossing(2, 2), "mutation": Mutating()}


def _children(search: Search, parents: Orderings) -> Orderings:
    """Two for each pair. `parents[0]` holds the mothers, and `parents[1]` the fathers."""
    from pymoo.operators.crossover.ox import ox

    swaps = search.rng.random(parents.shape[1:]) < 0.5
    children = np.where(swaps, parents[::-1], parents)
    for pair in range(parents.shape[1]):
        for segment in search.segments:
            mother, father = parents[:, pair, segment]
            span = _span(search, segment)
            children[0, pair, segment] = ox(mother, father, seq=span)
            children[1, pair, segment] = ox(father, mother, seq=span)
    return children


def _mutants(search: Search, rows: Orderings) -> Orderings:
    """Each row has one of its places or parameters changed."""
    from pymoo.operators.mutation.inversion import inversion_mutation

    decisions, rng, mutants = search.problem.decisions, search.rng, rows.copy()
    for row in mutants:
        chosen = rng.integers(len(decisions.sizes) + len(decisions.value_counts))
        if chosen < len(decisions.sizes):
            segment = search.segments[chosen]
            inversion_mutation(row[segment], _span(search, segment), inplace=True)
            continue
        parameter, positions = chosen - len(decisions.sizes), row[decisions.valued]
        count = decisions.value_counts[parameter]
        step = rng.choice((-1, 1)) * int(count ** rng.random())
        positions[parameter] = np.clip(positions[parameter] + step, 0, count - 1)
    return mutants


def _span(search: Search, segment: slice) -> tuple[int, int]:
    first, last = sorted(search.rng.integers(segment.stop - segment.start, size=2).tolist())
    return first, last

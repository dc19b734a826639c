"""The state equation in real numbers, on HiGHS: can some firings meet given bounds?

If not, Farkas' lemma gives weights for the bounded quantities whose sum no firing raises, though
the bounds need it higher than at the start. HiGHS only suggests these weights. They are rounded to
whole numbers and checked exactly, and a suggestion that fails the check proves nothing.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import inf, lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from petri.analysis.portfolio.equation.quantities import Quantity, combined
from petri.analysis.portfolio.equation.solver import Limit

Reals = NDArray[np.float64]

_LARGEST = 10**15  # HiGHS refuses larger entries
_NOISE = 1e-9
_DENOMINATORS = (1, 10**3, 10**6)
_SOLVED, _OUT_OF_TIME = 0, 1


class Undecided(Exception):
    """Floating point has given neither a solution nor a proof."""


class OutOfTime(Exception):
    """HiGHS needs more time than it was given."""


class Invariant(NamedTuple):
    """A limit that holds in every reachable marking."""

    limit: Limit
    is_constant: bool  # whether the sum always equals its limit

    def limits(self) -> list[Limit]:
        return [self.limit, self.limit.mirrored()] if self.is_constant else [self.limit]


class Relaxation:
    """`seconds` tells how long the next call of HiGHS may take."""

    def __init__(self, columns: int, seconds: Callable[[], float]) -> None:
        self.quantities: dict[int, Quantity] = {}  # by variable; `v ^ 1` is minus `v`
        self._columns, self._seconds = columns, seconds
        self._matrix: Any = None
        self._expects_solution = False

    def add(self, variable: int, quantity: Quantity) -> None:
        if any(abs(number) > _LARGEST for number in (quantity.initial, *quantity.gains.values())):
            raise Undecided
        self.quantities[variable] = quantity
        self._matrix = None

    def values(self, firings: Reals) -> dict[int, float]:
        """The value of each quantity after some firings."""
        values = self._initial + self._matrix @ firings
        return dict(zip(self.quantities, values.tolist(), strict=True))

    def solve(self, lower: list[int | float], costs: Reals) -> Reals | Invariant:
        """The cheapest firings that meet the variables' bounds, or an invariant that forbids it."""
        variables, gains, lacks = self._inequalities(lower)
        # Each answer takes a program of its own, so start with the one that gave the last answer.
        if self._expects_solution and (result := self._minimise(costs, gains, lacks)):
            return np.asarray(result.x)
        if invariant := self._invariant(lower, variables, gains, lacks):
            self._expects_solution = False
            return invariant
        self._expects_solution = True
        if result := self._minimise(costs, gains, lacks):
            return np.asarray(result.x)
        raise Undecided

    def _inequalities(self, lower: list[int | float]) -> tuple[list[int], Any, Reals]:
        """The bounded variables, what each column adds to them, and what they lack at the start."""
        if self._matrix is None:
            self._make_matrix()
        variables, rows = [], []
        for row, variable in enumerate(self.quantities):
            for signed in (variable, variable ^ 1):
                if lower[signed] >= -_LARGEST:
                    variables.append(signed)
                    rows.append(row)
        signs = 1.0 - 2.0 * (np.array(variables, int) & 1)
        bounds = np.array([min(lower[variable], _LARGEST) for variable in variables], float)
        gains = self._matrix[rows]
        gains.data *= np.repeat(signs, np.diff(gains.indptr))
        return variables, gains, bounds - signs * self._initial[rows]

    def _make_matrix(self) -> None:
        from scipy.sparse import csr_array

        rows = [quantity.gains for quantity in self.quantities.values()]
        gains = np.array([gain for row in rows for gain in row.values()], float)
        columns = np.array([column for row in rows for column in row], np.int32)
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
        self._matrix = csr_array((gains, columns, starts), shape=(len(rows), self._columns))
        self._initial = np.array([each.initial for each in self.quantities.values()], float)

    def _invariant(
        self, lower: list[int | float], variables: list[int], gains: Any, lacks: Reals
    ) -> Invariant | None:
        from scipy.sparse import csr_array, hstack

        # One more column makes up for all that is lacking. If it is needed, its prices say why.
        relief = csr_array((lacks > 0).astype(float)[:, None])
        costs = np.append(np.zeros(self._columns), 1.0)
        result = self._minimise(costs, hstack([gains, relief]), lacks)
        if not result or result.fun < _NOISE:
            return None
        for weights in _whole_weights(-result.ineqlin.marginals):
            terms = tuple((variables[row], weight) for row, weight in weights.items())
            invariant = self.checked(terms)
            least = sum(weight * lower[variable] for variable, weight in terms)
            if invariant and least > invariant.limit.most:
                return invariant
        return None

    def checked(self, terms: tuple[tuple[int, int], ...]) -> Invariant | None:
        """The invariant that a sum never exceeds its initial value, if no column raises it."""
        signed = [
            (self.quantities[variable & ~1], -weight if variable & 1 else weight)
            for variable, weight in terms
        ]
        initial, gains = combined(signed)
        if any(gain > 0 for gain in gains.values()):
            return None
        return Invariant(Limit(terms, initial), is_constant=not gains)

    def _minimise(self, costs: Reals, gains: Any, lacks: Reals) -> Any:
        """SciPy's result for firings that make up for the lacks, or `None` if it has none."""
        from scipy.optimize import linprog

        options = {"time_limit": self._seconds()}
        result = linprog(costs, -gains, -lacks, bounds=(0, inf), method="highs-ds", options=options)
        if result.status == _OUT_OF_TIME:
            raise OutOfTime
        return result if result.status == _SOLVED else None


def _whole_weights(prices: Reals) -> Iterator[dict[int, int]]:
    """Ever finer guesses of the whole numbers to which the positive prices are in proportion."""
    rows = np.flatnonzero(prices > _NOISE * prices.max(initial=0.0))
    ratios = (prices[rows] / prices[rows].min(initial=inf)).tolist()
    for denominator in _DENOMINATORS:
        fractions = {ratio: Fraction(ratio).limit_denominator(denominator) for ratio in set(ratios)}
        scale = lcm(*(fraction.denominator for fraction in fractions.values()))
        whole = {ratio: int(fraction * scale) for ratio, fraction in fractions.items()}
        yield {row: whole[ratio] for row, ratio in zip(rows.tolist(), ratios, strict=True)}

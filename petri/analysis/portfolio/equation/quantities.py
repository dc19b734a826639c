"""The state equation: each quantity is its initial value plus what each firing adds to it.

A quantity is the count of a place, a weighted sum of counts, or a number of firings. Its value
after a firing sequence follows from how often each move fires, whatever the moves test. So read
arcs, inhibitor arcs and capacities need no care. A reset takes the tokens that its move needs, and
any others leave through the place's *drain*, a column that may fire freely.
"""

from collections import Counter
from typing import NamedTuple

from petri.analysis.portfolio.conditions import Terms
from petri.analysis.portfolio.equation.solver import Limit
from petri.analysis.rules.move_table import MoveTable
from petri.analysis.rules.rule import NO_LIMIT


class Quantity(NamedTuple):
    initial: int
    gains: dict[int, int]  # by column: the moves, and then the drains


class StateEquation:
    def __init__(self, rule: MoveTable) -> None:
        self.places = [Quantity(count, {}) for count in rule.initial]
        self.limits = list(rule.initial)
        """For each place, the most tokens that it can hold: at first by the tests of the moves
        that fill it, and then by invariants too."""
        drains: dict[int, int] = {}
        for label, (tests, changes) in enumerate(rule.moves):
            allowed = {place: (least, most) for place, least, most in tests}
            for place, keep, add in changes:
                least, most = allowed.get(place, (0, NO_LIMIT))
                gains = self.places[place].gains
                gains[label] = add if keep else add - least
                if not keep:
                    gains[drains.setdefault(place, len(rule.moves) + len(drains))] = -1
                if add > 0:
                    self.limits[place] = max(self.limits[place], most * keep + add)
        self.columns = max(1, len(rule.moves) + len(drains))  # SciPy wants at least one

    def tighten(self, limit: Limit) -> None:
        """Take in an invariant over the places. Only one with no negative weight limits them."""
        if not any(variable & 1 for variable, _ in limit.terms):
            for variable, weight in limit.terms:
                place = variable // 2
                self.limits[place] = min(self.limits[place], limit.most // weight)

    def sum_of(self, terms: Terms) -> Quantity:
        return combined([(self.places[place], weight) for place, weight in terms])


def combined(parts: list[tuple[Quantity, int]]) -> Quantity:
    """A weighted sum of quantities."""
    gains: Counter[int] = Counter()
    for quantity, weight in parts:
        for column, gain in quantity.gains.items():
            gains[column] += weight * gain
    initial = sum(weight * quantity.initial for quantity, weight in parts)
    return Quantity(initial, {column: gain for column, gain in gains.items() if gain})

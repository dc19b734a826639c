"""Invariants: sums of tokens that no firing changes, and sets of firings that change no count.

This module names the rows of the matrix from `incidence.py`, and `elimination.py` does the algebra.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from petri.analysis.structure.elimination import Sparse, basis, minimal_solutions
from petri.analysis.structure.incidence import effects
from petri.net.model import Net, checked


@dataclass(frozen=True)
class Invariant:
    """Whole weights, by the name of a place or a transition. Those left out are 0."""

    weights: Mapping[str, int]
    total: int | None = None
    """For places: their weighted count in every marking, with the outputs of running firings."""

    def __str__(self) -> str:
        terms = []
        positive_first = sorted(self.weights.items(), key=lambda term: term[1] < 0)
        for name, weight in positive_first:
            sign = "-" if weight < 0 else "+"
            factor = "" if abs(weight) == 1 else f"{abs(weight)} * "
            terms.append(f"{sign} {factor}{name}")
        text = " ".join(terms).removeprefix("+ ")
        return text if self.total is None else f"{text} = {self.total}"


class Invariants:
    """The invariants of a net. Each kind is computed when it is first asked for."""

    def __init__(self, net: Net) -> None:
        self._initial = {name: place.initial_count for name, place in checked(net).places.items()}
        self._effects = effects(net)
        # A transition whose effect varies is in no invariant.
        self._fixed = [name for name, effect in self._effects.items() if not effect.varying]

    @cached_property
    def places(self) -> list[Invariant] | None:
        """The minimal place invariants with positive weights. `None` if they are too many."""
        found = minimal_solutions(self._by_place())
        return None if found is None else list(map(self._of_places, found))

    @cached_property
    def place_basis(self) -> list[Invariant]:
        """Place invariants from which all others follow. Weights may be negative."""
        return list(map(self._of_places, basis(self._by_place())))

    @cached_property
    def transitions(self) -> list[Invariant] | None:
        """The minimal transition invariants with positive weights. `None` if they are too many."""
        found = minimal_solutions(self._by_transition())
        return None if found is None else list(map(self._of_transitions, found))

    @cached_property
    def transition_basis(self) -> list[Invariant]:
        """Transition invariants from which all others follow. Weights may be negative."""
        return list(map(self._of_transitions, basis(self._by_transition())))

    def _by_place(self) -> list[Sparse]:
        """A row for each place, and a column for each distinct change of the counts."""
        rows: dict[str, Sparse] = {name: {} for name in self._initial}
        changes = []
        for effect in self._effects.values():
            changes += [effect.fixed, *effect.varying]
        distinct = dict.fromkeys(frozenset(change.items()) for change in changes)
        for column, change in enumerate(distinct):
            for place, count in change:
                if count:
                    rows[place][column] = count
        return list(rows.values())

    def _of_places(self, solution: Sparse) -> Invariant:
        names = list(self._initial)
        weights = {names[number]: weight for number, weight in solution.items()}
        total = sum(self._initial[name] * weight for name, weight in weights.items())
        return Invariant(weights, total)

    def _by_transition(self) -> list[Sparse]:
        """A row for each transition with a fixed effect, and a column for each place."""
        columns = {name: number for number, name in enumerate(self._initial)}
        rows = []
        for name in self._fixed:
            change = self._effects[name].fixed
            rows.append({columns[place]: count for place, count in change.items() if count})
        return rows

    def _of_transitions(self, solution: Sparse) -> Invariant:
        return Invariant({self._fixed[number]: weight for number, weight in solution.items()})


def invariants(net: Net) -> Invariants:
    """The place and transition invariants of a net. They count tokens, whatever those carry."""
    return Invariants(net)

"""Sums of tokens that no firing changes, and sets of firings that change no count."""

from collections.abc import Callable, Mapping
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
        terms = (
            f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight)} * '}{name}"
            for name, weight in sorted(self.weights.items(), key=lambda term: term[1] < 0)
        )
        text = " ".join(terms).removeprefix("+ ")
        return text if self.total is None else f"{text} = {self.total}"


class Invariants:
    """The invariants of a net. Each kind is computed when it is first asked for."""

    def __init__(self, net: Net) -> None:
        self._initial = {name: place.initial_count for name, place in checked(net).places.items()}
        self._effects = effects(net)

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
        matrix, name = self._by_transition()
        found = minimal_solutions(matrix)
        return None if found is None else list(map(name, found))

    @cached_property
    def transition_basis(self) -> list[Invariant]:
        """Transition invariants from which all others follow. Weights may be negative."""
        matrix, name = self._by_transition()
        return list(map(name, basis(matrix)))

    def _by_place(self) -> list[Sparse]:
        rows: dict[str, Sparse] = {name: {} for name in self._initial}
        changes = (c for effect in self._effects.values() for c in (effect.fixed, *effect.varying))
        distinct = dict.fromkeys(frozenset(change.items()) for change in changes)
        for column, change in enumerate(distinct):
            for place, count in change:
                if count:
                    rows[place][column] = count
        return list(rows.values())

    def _of_places(self, solution: Sparse) -> Invariant:
        names = list(self._initial)
        weights = {names[number]: weight for number, weight in solution.items()}
        return Invariant(weights, sum(self._initial[name] * w for name, w in weights.items()))

    def _by_transition(self) -> tuple[list[Sparse], Callable[[Sparse], Invariant]]:
        """A transition whose effect varies is in no invariant."""
        index = {name: number for number, name in enumerate(self._initial)}
        names = [name for name, effect in self._effects.items() if not effect.varying]
        changes = (self._effects[name].fixed for name in names)
        matrix = [{index[place]: n for place, n in change.items() if n} for change in changes]
        return matrix, lambda solution: Invariant({names[t]: w for t, w in solution.items()})


def invariants(net: Net) -> Invariants:
    """The place and transition invariants of a net. They count tokens, whatever those carry."""
    return Invariants(net)

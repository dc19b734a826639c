"""What both explorers offer to `search.py`, and the graph that they build.

They number the states alike, so no result depends on which ran.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from petri.analysis.rules.rule import Bag, TransitionSystem

Array = NDArray[Any]
System = TypeVar("System", bound=TransitionSystem, covariant=True)
AnySystem = TypeVar("AnySystem", bound=TransitionSystem)
Status = Literal["paused", "complete", "max_states", "memory", "tokens"]

BYTES_TO_JUDGE_A_STATE = 32  # what the verdicts need once the search is over


@dataclass(frozen=True)
class StateGraph:
    """States in the order found. The edges of state `s` are `offsets[s]` to `offsets[s + 1]`.

    Only the first `expanded` states are known to have all their edges.
    """

    expanded: int
    offsets: Array
    targets: Array
    labels: Array
    parents: Array

    def path_to(self, state: int, longest: int | None = None) -> list[int]:
        """The states of a shortest path from the initial one, or the last `longest` of them."""
        path, parents = [state], self.parents.data
        while path[-1] != 0 and len(path) != longest:
            path.append(parents[path[-1]])
        return path[::-1]

    def labels_along(self, path: list[int]) -> list[int]:
        """The label of an edge from each state of a path to the next."""
        offsets, targets, labels = self.offsets.data, self.targets.data, self.labels.data
        found = []
        for position in range(1, len(path)):
            edge = offsets[path[position - 1]]
            while targets[edge] != path[position]:
                edge += 1
            found.append(labels[edge])
        return found

    def dead(self) -> Array:
        """For each expanded state, whether nothing can fire in it."""
        return np.asarray(np.diff(self.offsets[: self.expanded + 1]) == 0)


class Extremes(NamedTuple):
    """Token counts over all the states found."""

    most_in_place: int
    most_in_marking: int
    most: list[int]  # in each group of places
    least: list[int]


class Explorer(ABC, Generic[System]):
    """A breadth-first search that can be paused. `groups` gives the group of each place."""

    states: int
    expanded: int
    edges: int

    def __init__(self, rule: System, groups: list[int]) -> None:
        self.rule = rule
        self._groups = np.array(groups, np.int64)

    @abstractmethod
    def advance(self, max_states: int, max_bytes: int) -> Status:
        """Search for a fraction of a second. After `max_states`, a higher limit goes on."""

    @abstractmethod
    def graph(self) -> StateGraph:
        """The graph so far. It holds until the search goes on."""

    @abstractmethod
    def counts(self, states: Array, places: Array) -> Array:
        """Token counts, with a row for each of `states` and a column for each of `places`."""

    @abstractmethod
    def finish(self) -> Extremes:
        """End the search, and free what only the search needs."""

    def bags(self, state: int) -> dict[str, Bag]:
        """The tokens of each place that has attributes."""
        return {}

    def markings(self, states: list[int] | Array) -> Array:
        """The counts of all places, with a row for each of `states`."""
        return self.counts(np.asarray(states, np.int64), np.arange(len(self.rule.index)))

"""The statistics that every run gathers about its places and transitions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from petri.net.checked import CheckedNet

Figure = TypeVar("Figure", covariant=True)


class PlaceStatistics(NamedTuple, Generic[Figure]):
    """The available tokens of a place, after the warm-up. A figure with no basis is `None`."""

    mean: Figure
    """The count, averaged over time."""
    max: Figure
    final: Figure
    mean_stay: Figure
    """The time that a token spent here. One that is still here counts up to the end."""


class TransitionStatistics(NamedTuple, Generic[Figure]):
    """The firings of a transition, after the warm-up. A figure with no basis is `None`."""

    firings: Figure
    throughput: Figure
    """Firings for each unit of time."""
    mean_running: Figure
    """The number of running firings, averaged over time."""


Places = dict[str, PlaceStatistics[float | None]]
Transitions = dict[str, TransitionStatistics[float | None]]


@dataclass(slots=True)
class Level:
    """A count that changes over time: tokens in a place, or running firings of a transition.

    `balance` is the sum of the times of leaving, less those of entering. So a change costs one
    addition, and the area under the count is `balance + count * now`.
    """

    count: int = 0
    balance: float = 0.0
    most: int = 0
    tally: int = 0  # tokens that a reset removed, or firings that started

    def enter(self, time: float, count: int = 1) -> None:
        self.count += count
        self.balance -= time * count
        self.most = max(self.most, self.count)

    def leave(self, time: float, count: int = 1) -> None:
        self.count -= count
        self.balance += time * count

    def restarted(self, time: float) -> "Level":
        """The same count, with all that happened before `time` forgotten."""
        return Level(self.count, -time * self.count, self.count)

    def area(self, time: float) -> float:
        return max(0.0, self.balance + time * self.count)  # rounding may leave a trace below 0


def summarize(
    net: CheckedNet,
    places: Mapping[str, Level],
    transitions: Mapping[str, Level],
    since: float,
    time: float,
) -> tuple[Places, Transitions]:
    def rate(amount: float) -> float | None:
        return amount / (time - since) if time > since else None

    seen = {name: level.count + level.tally for name, level in places.items()}
    for transition in net.transitions:
        for name, taken in transition.takes.items():
            seen[name] += taken.value * transitions[transition.name].tally
    of_places: Places = {}
    for name, level in places.items():
        area = level.area(time)
        stay = area / seen[name] if seen[name] else None
        of_places[name] = PlaceStatistics(rate(area), level.most, level.count, stay)
    return of_places, {
        name: TransitionStatistics(level.tally, rate(level.tally), rate(level.area(time)))
        for name, level in transitions.items()
    }

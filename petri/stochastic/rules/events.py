"""The labels of a Markov chain's edges, and what its two rules share."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from petri.analysis.rules.outcomes import DrawOutcomes
from petri.analysis.rules.rule import Step
from petri.analysis.rules.untimed import timeless_error
from petri.engine.evaluation import Delivery, Evaluation, Measured
from petri.errors import InputError, Problem, RunError
from petri.net.checked import CheckedTransition
from petri.net.expressions import Expression
from petri.net.state import PlaceCount, RunningCount
from petri.net.values import Token, Value

Result = TypeVar("Result")


@dataclass(frozen=True)
class Counts:
    """A state as expressions see it that look at counts alone: the `State` of `petri.net.state`."""

    tokens: Mapping[str, int]  # by place
    running_places: Mapping[str, str]

    def count(self, place: str) -> int:
        return self.tokens[place]

    def running(self, transition: str) -> int:
        place = self.running_places.get(transition)
        return self.tokens[place] if place else 0

    def profile(self, name: str) -> Value:
        raise AssertionError("a Markov chain has no profiles")

    def room(self, place: str) -> int:
        raise AssertionError("only a varying count asks for room")

    def front(self, place: str, limit: int) -> Sequence[Token]:
        raise AssertionError("only a batch asks for tokens")


class OfCounts(NamedTuple):
    """A number that the counts of some places decide."""

    places: tuple[str, ...]
    value: Callable[[Counts], float]


@dataclass(frozen=True)
class Event(Step):
    """A firing that starts or ends, with one outcome of its draws."""

    is_timed: bool = False
    """Whether it comes after an exponential time. If not, it comes at once."""
    weight: float = 1.0
    """Its rate or, if it comes at once, its share beside the other events of its state."""
    factor: OfCounts | None = None
    """What the weight is to be multiplied by in each state."""
    arrivals: tuple[tuple[str, int], ...] = ()
    """The tokens that arrive by it, by place."""
    completes: bool = True
    """Whether a firing is over with it."""
    measured: tuple[Measured, ...] = ()


def arrivals_of(deliveries: Iterable[Delivery]) -> tuple[tuple[str, int], ...]:
    counts = Counter[str]()
    for delivery in deliveries:
        counts[delivery.place] += delivery.count
    return tuple(counts.items())


def timer_rate(race: CheckedTransition, evaluation: Evaluation) -> float:
    """The rate of a timer that starts now, without the factor that follows counts."""
    if race.delay is None:
        return evaluation.factor(race.rate.own if race.rate else None)
    mean = evaluation.delay(race.delay)
    if mean == 0:
        raise no_time(race, "delay")
    return 1 / mean


def no_time(transition: CheckedTransition, key: str) -> InputError:
    """The error for a timer, or work at a speed, whose rate would be infinite."""
    message = (
        "it can wait for a time of 0, which no rate says. To fire at once, use a transition with "
        f"no {key!r}."
    )
    return InputError(Problem(message, ("transitions", transition.name, key)))


def counted_places(expressions: Iterable[Expression], running: Mapping[str, str]) -> list[str]:
    """The places whose counts some expressions read. `running` has those of running firings."""
    places = []
    for expression in expressions:
        for node in expression.walk():
            if isinstance(node, PlaceCount):
                places.append(node.place)
            elif isinstance(node, RunningCount) and node.transition in running:
                places.append(running[node.transition])
    return list(dict.fromkeys(places))


def each_outcome(
    draws: DrawOutcomes, compute: Callable[[], Result], transition: str
) -> Iterator[tuple[Result, float]]:
    """The result of one step for each way in which its draws can fall, with its chance."""
    for result in draws.each(compute, transition):
        if draws.chance:  # a float cannot hold that of the far tail of a binomial draw
            yield result, draws.chance


@contextmanager
def without_clock() -> Iterator[None]:
    """Word the errors of expressions as the analysis does."""
    try:
        yield
    except RunError as error:
        raise timeless_error(error) from None

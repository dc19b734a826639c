"""What the explorers need to know of a net, whether its tokens carry attributes or not.

An explorer searches any `TransitionSystem`. That turns the totals of `petri.net.arcs` into tests
and changes of counts. A `Rule` is one for the untimed net: see `plain.py` and `attributed.py`.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from petri.analysis.deadlines import NO_DEADLINE, Deadline
from petri.analysis.rules.untimed import Untimed
from petri.engine.evaluation import Delivery, describe_tokens
from petri.net.arcs import NOTHING, Inhibitor, Room
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.values import Token, Value

State = tuple[int, ...]
"""A marking, as one number for each place."""
Bag = Counter[tuple[Value, ...]]
"""How often each token stands in a place, by its attribute values."""

MOST_TOKENS = 2**61  # in a marking that is explored, so that its successors fit in 64 bits
NO_LIMIT = 2**63 - 1


@dataclass(frozen=True)
class Step:
    """One firing of the state space: a transition, and a token for each of its names.

    If the transition is split, a step is the start of a firing, or with `is_end` the end of one.
    """

    transition: str
    tokens: Mapping[str, Token] = field(default_factory=dict)
    is_end: bool = False

    def __str__(self) -> str:
        if self.is_end:
            return f"end of {self.transition}"
        bound = describe_tokens({name: token for name, token in self.tokens.items() if token})
        return f"{self.transition}({bound})" if bound else self.transition


class CountTest(NamedTuple):
    """The counts of a place that allow a firing."""

    place: int
    least: int
    most: int


class Change(NamedTuple):
    """The count of a place becomes `count * keep + add`. `keep` is 0 for a reset, and else 1."""

    place: int
    keep: int
    add: int


class TransitionSystem(ABC):
    """The states of a net and the edges between them. In a state, places and tokens are numbers."""

    initial: State
    deadline: Deadline = NO_DEADLINE
    """Where the bindings of one state can take long, `successors` may raise `OutOfTime`."""

    def __init__(self, net: CheckedNet) -> None:
        self.net = net
        self.index = {name: number for number, name in enumerate(self.net.places)}
        self.steps: list[Step] = []  # an edge's label is a position in this list
        self.size_in_bytes = 0  # of what the rule has gathered during the search

    @abstractmethod
    def successors(self, state: State) -> Iterator[tuple[int, State]]:
        """The label and the target of each edge."""

    def counts(self, state: State) -> Sequence[int]:
        """The number of tokens in each place."""
        return state

    def bags(self, state: State) -> dict[str, Bag]:
        """The tokens of each place that has attributes."""
        return {}

    def bag(self, number: int) -> Bag:
        """The tokens of a place that has attributes, given its number in a state."""
        raise NotImplementedError

    def tests(
        self, transition: CheckedTransition, more_blockers: Iterable[Inhibitor] = ()
    ) -> list[CountTest]:
        """Everything that the arcs and capacities ask of the places' counts.

        `more_blockers` are inhibitor arcs whose `where` is known to hold for every token.
        """
        most: dict[str, int] = {}
        for arc in (*transition.blockers, *more_blockers):
            most[arc.place] = min(arc.count.value - 1, most.get(arc.place, NO_LIMIT))
        for name, room in transition.rooms.items():
            most[name] = min(_most_available(room), most.get(name, NO_LIMIT))
        tests = []
        for name in dict.fromkeys([*transition.needs, *most]):
            least = transition.needs.get(name, NOTHING).value
            tests.append(CountTest(self.index[name], least, most.get(name, NO_LIMIT)))
        return tests

    def changes(
        self, transition: CheckedTransition, deliveries: Iterable[Delivery]
    ) -> tuple[Change, ...]:
        """What a firing does to the places that have no attributes."""
        added = Counter({name: -taken.value for name, taken in transition.takes.items()})
        for name in transition.resets:
            added[name] = 0
        for delivery in deliveries:
            added[delivery.place] += delivery.count
        changes = []
        for name, count in added.items():
            if not self.net.places[name].is_plain:
                continue
            if name in transition.resets:
                changes.append(Change(self.index[name], keep=0, add=count))
            elif count:
                changes.append(Change(self.index[name], keep=1, add=count))
        return tuple(sorted(changes))


class Rule(TransitionSystem):
    """The firing rule of an untimed net."""

    def __init__(self, untimed: Untimed) -> None:
        super().__init__(untimed.net)
        self.untimed = untimed

    def can_always_fire(self) -> bool:
        """Whether something is known to fire in every marking, as a source does."""
        return any(not (each.conditions() or self.tests(each)) for each in self.net.transitions)


def _most_available(room: Room) -> int:
    """The largest count of a place at which a room fits. Without time, no token is on its way."""
    if not room.is_reset:
        return room.most_held
    return NO_LIMIT if room.fits(available=0, coming=0) else -1

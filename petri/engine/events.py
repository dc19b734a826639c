"""What happens in a run of the interpreter, and how to hear of it.

Two kinds of event wait on the queue: a firing's end, and a token that becomes available late.
Statistics, traces, replays and the token game are all `Listener`s.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from petri.engine.evaluation import Delivery
from petri.engine.marking import Held
from petri.engine.run import Firing
from petri.net.checked import CheckedTransition

Selection = tuple[Sequence[Held], ...]
"""The tokens that serve each input arc. Those of a place without attributes are not listed."""


@dataclass(eq=False, slots=True)
class RunningFiring:
    """A firing from its start to its end. All that it computes is known from the start."""

    number: int  # from 1, in the order of starting
    transition: CheckedTransition
    selection: Selection
    firing: Firing
    deliveries: list[Delivery]
    measures: dict[str, float]

    @property
    def takes_time(self) -> bool:
        return self.firing.end > self.firing.start

    @property
    def moves_clock(self) -> bool:
        """Only a due token moves the clock, so a firing that puts nothing keeps no run alive."""
        return bool(self.deliveries)


@dataclass(eq=False, slots=True)
class LateToken:
    """A token that stands in its place, but is not available before its `at`."""

    place: str
    token: Held
    moves_clock = True


class Listener:
    """Hears of each change to the marking, just after it is made. Override what you need."""

    def started(self, running: RunningFiring) -> None:
        """A firing has taken its inputs, and reset its places."""

    def delivered(self, delivery: Delivery, time: float, late: LateToken | None) -> None:
        """Tokens have become available: a firing's, a `late` one, or one from outside the net."""

    def ended(self, running: RunningFiring) -> None:
        """A firing is over, and its outputs are delivered."""

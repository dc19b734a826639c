"""What a `Recorder` notes of a run: `Event`s, which a `NetState` applies with no firing rule."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from petri.engine.run import Firing
from petri.net.checked import CheckedPlace
from petri.net.values import Token, Value


@dataclass(eq=False, slots=True)
class TokenGroup:
    """Tokens that cannot be told apart: those of a plain place, or copies that came together."""

    place: CheckedPlace
    values: Token
    arrival: int
    at: float | None = None  # while they are not available yet

    def sort_key(self) -> tuple[Any, ...]:
        """Sorts the groups of a place in the order of `Simulation.tokens`.

        Those of a place with the order `random` go by their arrival.
        """
        place = self.place
        if self.at is not None and place.order != "strict":
            return 1, self.at, self.arrival
        arrival = -self.arrival if place.order == "lifo" else self.arrival
        rank = place.rank(self.values)
        return 0, rank, arrival


class Countdown(NamedTuple):
    """What a running firing or a timer waits for: that a clock comes to `mark`.

    That clock shows the time, unless the transition has a `ClockReading`.
    """

    transition: str
    mark: float
    length: float  # how far off the mark was at the start


class ClockReading(NamedTuple):
    """The `WorkClock` of a transition whose speed or rate changes, at one time."""

    time: float
    level: float
    pace: float | None  # unknown from when an idle clock gets work, until time can pass


class TimerChange(NamedTuple):
    number: int  # of the timer
    kind: Literal["started", "dropped", "fired"]
    countdown: Countdown
    tokens: dict[str, Token]


@dataclass(slots=True)
class Event:
    """A firing starts, or ends, or both. Else a token becomes available, or profiles step.

    An event that is none of these only changes timers and clocks.
    """

    time: float
    changes: list[tuple[TokenGroup, int]] = field(default_factory=list)
    firing: Firing | None = None
    number: int = 0  # of the firing, from 1
    starts: bool = False
    ends: bool = False
    countdown: Countdown | None = None  # of a firing that is left running
    interrupted: dict[int, Firing] = field(default_factory=dict)  # by number
    timers: list[TimerChange] = field(default_factory=list)
    clocks: dict[str, ClockReading] = field(default_factory=dict)
    paces: dict[str, float] = field(default_factory=dict)  # the changes worth telling a reader
    profiles: dict[str, Value] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)  # for the reader of a replay

    def absorb(self, later: "Event") -> bool:
        """Take in the next event, if it only tells what this one means for timers and clocks."""
        if later.time != self.time or later.firing or later.changes or later.profiles:
            return False
        self.timers += later.timers
        self.clocks |= later.clocks
        self.paces |= later.paces
        return True


@dataclass
class NetState:
    """What a net holds. Running firings and timers go by number, each with what started it."""

    places: dict[str, dict[TokenGroup, int]]
    profiles: dict[str, Value]
    running: dict[int, Event] = field(default_factory=dict)
    timers: dict[int, TimerChange] = field(default_factory=dict)
    clocks: dict[str, ClockReading] = field(default_factory=dict)

    def apply(self, event: Event) -> None:
        for group, change in event.changes:
            groups = self.places[group.place.name]
            groups[group] = groups.get(group, 0) + change
            if not groups[group]:
                del groups[group]
        for number in event.interrupted:
            del self.running[number]
        if event.starts and not event.ends:
            self.running[event.number] = event
        elif event.ends and not event.starts:
            del self.running[event.number]
        for timer in event.timers:
            if timer.kind == "started":
                self.timers[timer.number] = timer
            else:
                del self.timers[timer.number]
        self.clocks |= event.clocks
        self.profiles |= event.profiles

    def copy(self) -> "NetState":
        places = {name: dict(groups) for name, groups in self.places.items()}
        return NetState(
            places, dict(self.profiles), dict(self.running), dict(self.timers), dict(self.clocks)
        )

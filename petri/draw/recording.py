"""A listener that notes which tokens come and go, for replays, plots and the token game."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

from petri.engine.evaluation import Delivery
from petri.engine.events import LateToken, Listener, RunningFiring
from petri.engine.marking import Held, Tokens
from petri.engine.run import Firing
from petri.engine.simulation import Simulation, interpreter_of
from petri.net.checked import CheckedPlace
from petri.net.values import Token


@dataclass(eq=False, slots=True)
class Lot:
    """Tokens that cannot be told apart: those of a plain place, or copies that came together."""

    place: CheckedPlace
    values: Token
    arrival: int
    at: float | None = None  # while they are not available yet

    def turn(self) -> tuple[Any, ...]:
        """Sorts the lots of a place in the order of `Simulation.tokens`."""
        place = self.place
        if self.at is not None and place.order != "strict":
            return 1, self.at, self.arrival
        arrival = -self.arrival if place.order == "lifo" else self.arrival
        return 0, self.values[place.by] if place.by else 0, arrival


class Event(NamedTuple):
    """A firing starts, or ends, or both. Without a firing, a token becomes available."""

    time: float
    changes: list[tuple[Lot, int]]
    firing: Firing | None = None
    number: int = 0  # of the firing, from 1
    starts: bool = False
    ends: bool = False


class Holdings:
    """The lots in each place, and the running firings by number."""

    def __init__(self, places: dict[str, dict[Lot, int]]) -> None:
        self.places = {name: dict(lots) for name, lots in places.items()}
        self.running: dict[int, Firing] = {}

    def apply(self, event: Event) -> None:
        for lot, change in event.changes:
            lots = self.places[lot.place.name]
            lots[lot] = lots.get(lot, 0) + change
            if not lots[lot]:
                del lots[lot]
        if event.firing and not event.ends:
            self.running[event.number] = event.firing
        elif event.firing and not event.starts:
            del self.running[event.number]


class Recorder(Listener):
    """Listens to a simulation from its start, and passes each `Event` to `on_event`."""

    def __init__(self, simulation: Simulation, on_event: Callable[[Event], object]) -> None:
        interpreter = interpreter_of(simulation)
        self._on_event = on_event
        self._places = interpreter.net.places
        self._arrivals = count()
        self._plain = {name: Lot(p, {}, -1) for name, p in self._places.items() if p.is_plain}
        # The interpreter keeps the very dict that a token came with, and copies share theirs.
        self._lots: dict[int, Lot] = {}
        self._late: dict[Held, Lot] = {}
        self._changes: list[tuple[Lot, int]] = []  # of the event that is being put together
        self.held = Holdings({})
        for name, tokens in interpreter.places.items():
            self.held.places[name] = self._initial_lots(self._places[name], tokens)
        interpreter.listeners.append(self)

    def started(self, running: RunningFiring) -> None:
        self._changes = [(lot, -taken) for lot, taken in self._taken(running).items()]
        if running.takes_time:
            self._record(running.firing.start, running, starts=True, ends=False)

    def delivered(self, delivery: Delivery, time: float, late: LateToken | None) -> None:
        lot = self._lot(self._places[delivery.place], delivery.token)
        if late is None:
            self._changes.append((lot, delivery.count))
            return
        waiting = self._late.pop(late.token)
        if lot.place.order == "strict":
            lot.arrival = waiting.arrival
        self._pass_on(Event(time, [(waiting, -1), (lot, 1)]))

    def ended(self, running: RunningFiring) -> None:
        self._record(running.firing.end, running, starts=not running.takes_time, ends=True)

    def _initial_lots(self, place: CheckedPlace, tokens: Tokens) -> dict[Lot, int]:
        lots = {}
        if place.is_plain and tokens.available:
            lots[self._plain[place.name]] = tokens.available
        for token in tokens.stored():
            if token.available:
                lot = self._lot(place, token.attributes)
            else:
                lot = Lot(place, token.attributes, next(self._arrivals), token.at)
                self._late[token] = lot
            lots[lot] = 1
        return lots

    def _taken(self, running: RunningFiring) -> Counter[Lot]:
        taken: Counter[Lot] = Counter()
        for arc, tokens in zip(running.transition.inputs, running.selection, strict=True):
            if arc.consumes and arc.place in self._plain:
                taken[self._plain[arc.place]] += arc.count.value
            elif arc.consumes:
                taken.update(self._lots[id(token.attributes)] for token in tokens)
        for name in running.transition.resets:
            for lot, held in self.held.places[name].items():
                if lot.at is None:
                    taken[lot] = held
        return taken

    def _lot(self, place: CheckedPlace, values: Token) -> Lot:
        if place.is_plain:
            return self._plain[place.name]
        lot = self._lots[id(values)] = Lot(place, values, next(self._arrivals))
        return lot

    def _record(self, time: float, running: RunningFiring, starts: bool, ends: bool) -> None:
        changes, self._changes = self._changes, []
        self._pass_on(Event(time, changes, running.firing, running.number, starts, ends))

    def _pass_on(self, event: Event) -> None:
        self.held.apply(event)
        for lot, _ in event.changes:
            if lot.at is None and lot not in self.held.places[lot.place.name]:
                self._lots.pop(id(lot.values), None)
        self._on_event(event)

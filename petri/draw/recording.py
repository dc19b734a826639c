"""The interpreter, with a record of which tokens come and go."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, NamedTuple

from petri.engine.enabling import Enabling, Selection
from petri.engine.evaluation import Outcome
from petri.engine.results import Firing
from petri.engine.simulation import Simulation
from petri.net.checked import CheckedNet, CheckedPlace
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


class Recorder(Simulation):
    """A simulation that tells its `listener` of each event, once `catch_up` has been called."""

    def __init__(self, net: CheckedNet, seed: int | None) -> None:
        self.listener: Callable[[Event], object] = lambda event: None
        self._arrivals = count()
        self._coming: list[tuple[float, int, Lot | tuple[int, Outcome]]] = []
        self._plain = {name: Lot(p, {}, -1) for name, p in net.places.items() if p.is_plain}
        # The interpreter keeps the very dict that a token came with, and copies share theirs.
        self._lots: dict[int, Lot] = {}
        self.held = Holdings({name: {} for name in net.places})
        for name, place in net.places.items():
            if place.counted:
                self.held.places[name][self._plain[name]] = place.counted
        super().__init__(net, seed=seed)

    def is_enabled(self, transition: str) -> bool:
        return any(True for _ in islice(self._enabling[transition].selections(self.time), 1))

    def catch_up(self) -> None:
        """Record what has become due. The interpreter does so in the same order."""
        while self._coming and self._coming[0][0] <= self.time:
            time, _, due = heapq.heappop(self._coming)
            if isinstance(due, Lot):
                available = self._lot(due.place, due.values)
                if due.place.order == "strict":
                    available.arrival = due.arrival
                self._record(Event(time, [(due, -1), (available, 1)]))
            else:
                number, outcome = due
                self._record(Event(time, self._outputs(outcome), outcome.firing, number, ends=True))

    def _add(self, place: str, token: Token, at: float) -> None:
        super()._add(place, token, at)
        target = self._net.places[place]
        if at == self.time:
            lot = self._lot(target, token)
        else:
            lot = Lot(target, token, next(self._arrivals), at)
            heapq.heappush(self._coming, (at, lot.arrival, lot))
        self._record(Event(self.time, [(lot, 1)]))

    def _outcome(self, enabling: Enabling, selection: Selection) -> Outcome:
        self.catch_up()
        outcome = super()._outcome(enabling, selection)
        taken: dict[Lot, int] = {}
        for arc, tokens in zip(enabling.transition.inputs, selection, strict=True):
            if not arc.consumes:
                continue
            if plain := self._plain.get(arc.place):
                taken[plain] = taken.get(plain, 0) + arc.count.value
                continue
            for lot in (self._lots[id(token.attributes)] for token in tokens):
                taken[lot] = taken.get(lot, 0) + 1
        for name in enabling.transition.resets:
            taken |= {lot: n for lot, n in self.held.places[name].items() if lot.at is None}
        changes = [(lot, -n) for lot, n in taken.items() if n]
        firing, number = outcome.firing, self.firings + 1
        if ends := firing.end == firing.start:
            changes += self._outputs(outcome)
        else:
            heapq.heappush(self._coming, (firing.end, next(self._arrivals), (number, outcome)))
        self._record(Event(firing.start, changes, firing, number, starts=True, ends=ends))
        return outcome

    def _outputs(self, outcome: Outcome) -> list[tuple[Lot, int]]:
        places = self._net.places
        return [(self._lot(places[name], token), n) for name, token, n in outcome.deliveries]

    def _lot(self, place: CheckedPlace, values: Token) -> Lot:
        if place.is_plain:
            return self._plain[place.name]
        lot = self._lots[id(values)] = Lot(place, values, next(self._arrivals))
        return lot

    def _record(self, event: Event) -> None:
        self.held.apply(event)
        for lot, _ in event.changes:
            if lot.at is None and lot not in self.held.places[lot.place.name]:
                self._lots.pop(id(lot.values), None)
        self.listener(event)

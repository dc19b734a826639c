"""The interpreter. It defines the firing rule, which compiled code must match."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import count, islice
from time import perf_counter
from typing import Any

from petri.engine.conflicts import draw_by_weight
from petri.engine.enabling import Binding, Enabling, Selection
from petri.engine.evaluation import Delivery, Evaluation, Outcome
from petri.engine.limits import Limits, Watchdog
from petri.engine.marking import Held, tokens_for
from petri.engine.observer import Observer
from petri.engine.results import Firing, Listener, Run, Stopped, split_trace
from petri.errors import InputError
from petri.net.checked import CheckedNet
from petri.net.model import Net, checked, notebook_view
from petri.net.streams import Streams, resolve_seed
from petri.net.tokens import checked_token
from petri.net.values import Token, Value


class Simulation:
    """A marking of a net and a clock, to step through by hand or to run."""

    def __init__(self, net: Net | CheckedNet, *, seed: int | None = None) -> None:
        self._net = net = net if isinstance(net, CheckedNet) else checked(net)
        self._time = 0.0
        self._firings = 0
        self._moment = object()  # replaced at each change, which outdates earlier bindings
        self._places = {name: tokens_for(place) for name, place in net.places.items()}
        self._promised: Counter[str] = Counter()
        self._enabling = {
            transition.name: Enabling(net, transition, self._places, self._promised)
            for transition in net.transitions
        }
        self._streams = Streams(resolve_seed(seed))
        self._observer = Observer(net)
        # The serial number makes ties repeatable: what was scheduled first is delivered first.
        self._due: list[tuple[float, int, Any]] = []
        self._serials = count()
        self._running = 0
        for name, place in net.places.items():
            for row in place.listed:
                self._add(name, place.token(row), at=row[-1])

    @property
    def time(self) -> float:
        return self._time

    @property
    def next_time(self) -> float | None:
        """When the next token is due, or `None` if none is."""
        return self._due[0][0] if self._due else None

    @property
    def seed(self) -> int | None:
        """The seed that repeats its draws, or `None` if the net is not random."""
        return self._streams.seed if self._net.is_random else None

    @property
    def firings(self) -> int:
        return self._firings

    @property
    def marking(self) -> dict[str, int]:
        """How many tokens each place holds, without the outputs of running firings."""
        return {name: len(place) for name, place in self._places.items()}

    @property
    def measures(self) -> dict[str, float | None]:
        return self._observer.measures()

    def tokens(self, place: str) -> list[Token]:
        """A place's tokens in its order. One that is not available yet has an `at`."""
        return self._places[self._net.place(place).name].listing(self._time)

    def bindings(self, transition: str | None = None, *, limit: int | None = None) -> list[Binding]:
        """The enabled bindings of one transition or of all. The firing rule picks the first."""
        return [
            Binding(
                enabling.transition.name,
                {name: dict(token) for name, token in enabling.named(selection).items()},
                selection,
                self._moment,
            )
            for enabling, selection in islice(self._enabled(transition), limit)
        ]

    def why_not(self, transition: str) -> str | None:
        """Why a transition is not enabled now, or `None` if it is."""
        return self._enabling[self._net.transition(transition).name].why_not(self._time)

    def fire(self, choice: Binding | str) -> Firing:
        """Fire one of `bindings()`, or the first binding of a transition. Priority is ignored."""
        if isinstance(choice, Binding):
            if choice._moment is not self._moment:
                raise InputError(f"{choice} is from another marking. Call bindings() again.")
            return self._fire(self._enabling[choice.transition], choice._selection)
        for enabling, selection in self._enabled(choice):
            return self._fire(enabling, selection)
        raise InputError(f"transition {choice!r} is not enabled: {self.why_not(choice)}")

    def put(
        self, place: str, token: Mapping[str, Value] | None = None, *, at: float | None = None
    ) -> None:
        """Add one token from outside the net. It is available now, or from the time `at`."""
        target = self._net.place(place)
        try:
            given = {**({} if token is None else token), **({} if at is None else {"at": at})}
            values = checked_token(given, target.attributes)
        except (TypeError, ValueError) as error:
            raise InputError(f"a token for {place!r}: {error}") from None
        time = float(values.pop("at", self._time))
        if time < self._time:
            raise InputError(f"at is {time:g}, but the clock is at {self._time:g}.")
        held = len(self._places[place]) + self._promised[place]
        if target.capacity is not None and held >= target.capacity:
            raise InputError(f"{place!r} has no room: its capacity is {target.capacity}.")
        self._moment = object()
        self._add(place, values, time)

    def advance(self) -> bool:
        """Move the clock to the next due token and deliver it. False if there is none."""
        if not self._due:
            return False
        self._time = self._due[0][0]
        self._deliver()
        return True

    def step(self) -> Firing | None:
        """Make the next firing, moving the clock as far as it takes. `None` if the net is dead."""
        return self._step(until=math.inf)

    def run(
        self,
        *,
        until: float | None = None,
        max_firings: int | None = None,
        warmup: float = 0.0,
        trace: bool | Listener = False,
    ) -> Run:
        """Go on until the net dies, the clock passes `until`, or `max_firings` more have fired."""
        limits = Limits.checked(until, max_firings, warmup)
        if limits.until is not None and limits.until < self._time:
            raise InputError(f"until is {limits.until:g}, but the clock is at {self._time:g}.")
        if 0 < limits.warmup <= self._time:
            raise InputError(f"warmup is {limits.warmup:g}, but the clock is at {self._time:g}.")
        kept, listener = split_trace(trace)
        began = perf_counter()
        stopped = self._run(limits, listener)
        seconds, time = perf_counter() - began, self._time
        # Copies, so that later steps leave this result as it is.
        places = {name: place.copy() for name, place in self._places.items()}
        return Run(
            time,
            self._firings,
            stopped,
            self.marking,
            self.measures,
            *self._observer.statistics(time),
            self.seed,
            "interpreter",
            seconds,
            kept,
            self._net,
            lambda place: places[place].listing(time),
        )

    def _repr_html_(self) -> Any:
        return notebook_view("simulation_html", self)

    def _run(self, limits: Limits, listener: Listener | None) -> Stopped:
        watchdog = Watchdog(self._net, limits)
        until = math.inf if limits.until is None else limits.until
        is_warming_up = limits.warmup > 0
        stopped: Stopped = "max_firings"
        fired, check_at = 0, watchdog.next_check(0)
        while fired != limits.max_firings:
            if fired == check_at:
                watchdog.check(self._time, fired, self.marking, self._running)
                check_at = watchdog.next_check(fired)
            if firing := self._step(limits.last_of_warmup if is_warming_up else until):
                fired += 1
                if listener:
                    listener(firing)
            elif is_warming_up and self._due:
                is_warming_up = False
                self._observer.restart(limits.warmup)
            else:
                stopped = "until" if self._due else "dead"
                break
        if is_warming_up:
            self._observer.restart(self._time)
        return stopped

    def _step(self, until: float) -> Firing | None:
        """The firing rule."""
        while True:
            for first in self._enabled():
                in_order = self._enabling.values()
                return self._fire(*draw_by_weight(first, in_order, self._time, self._streams))
            if self._due and self._due[0][0] > until:
                self._time = until
                self._observer.reach(until)
                return None
            if not self.advance():
                return None

    def _enabled(self, only: str | None = None) -> Iterator[tuple[Enabling, Selection]]:
        transitions = self._net.transitions if only is None else [self._net.transition(only)]
        for transition in transitions:
            enabling = self._enabling[transition.name]
            for selection in enabling.selections(self._time):
                yield enabling, selection

    def _fire(self, enabling: Enabling, selection: Selection) -> Firing:
        transition = enabling.transition
        # Everything is computed before anything changes, so an error leaves the marking whole.
        firing, deliveries, measures = self._outcome(enabling, selection)
        for arc, tokens in zip(transition.inputs, selection, strict=True):
            if arc.consumes:
                self._places[arc.place].remove(tokens, arc.count.value)
                self._observer.places[arc.place].leave(self._time, arc.count.value)
        for name in transition.resets:
            self._places[name].clear()
            self._observer.reset(name, self._time)
        if deliveries:
            for delivery in deliveries:
                self._promised[delivery.place] += delivery.count
            self._running += 1
            heapq.heappush(self._due, (firing.end, next(self._serials), deliveries))
        self._observer.start(firing, transition.is_instant, measures)
        self._firings += 1
        self._deliver()
        return firing

    def _outcome(self, enabling: Enabling, selection: Selection) -> Outcome:
        """What a firing will do. The recorder of replays listens here."""
        tokens, streams = enabling.named(selection), self._streams
        return Evaluation(self._net, enabling.transition, tokens, self._time, streams).outcome()

    def _deliver(self) -> None:
        self._moment = object()
        self._observer.reach(self._time)
        while self._due and self._due[0][0] <= self._time:
            event: list[Delivery] | tuple[str, Held] = heapq.heappop(self._due)[2]
            if isinstance(event, tuple):
                self._places[event[0]].release(event[1])
                self._observer.places[event[0]].enter(self._time)
                continue
            self._running -= 1
            for place, token, copies in event:
                self._promised[place] -= copies
                self._places[place].add(token, copies)
                self._observer.places[place].enter(self._time, copies)

    def _add(self, place: str, token: Token, at: float) -> None:
        if at == self._time:
            self._places[place].add(token, 1)
            self._observer.places[place].enter(at)
        else:
            late = Held(token, at, available=False)
            self._places[place].hold(late)
            heapq.heappush(self._due, (at, next(self._serials), (place, late)))

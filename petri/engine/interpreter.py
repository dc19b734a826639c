"""The firing rule, as written. Compiled code must match it.

The interpreter holds the marking, the clock and the queue of future events, and tells its
listeners what happens. `Simulation` puts the public methods and their checks around it.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from petri.engine.conflicts import draw_by_weight
from petri.engine.enabling import Enabling
from petri.engine.evaluation import Delivery, Evaluation
from petri.engine.event_queue import EventQueue
from petri.engine.events import LateToken, Listener, RunningFiring, Selection
from petri.engine.marking import Held, tokens_for
from petri.engine.run import Firing
from petri.net.checked import CheckedNet
from petri.net.streams import Streams
from petri.net.values import Token


class Interpreter:
    """One run of a net. Its first `listeners` also hear of the initial tokens that are listed."""

    def __init__(self, net: CheckedNet, seed: int, listeners: Iterable[Listener] = ()) -> None:
        self.net = net
        self.listeners = list(listeners)
        self.streams = Streams(seed)
        self.time = 0.0
        self.firings = 0
        self.delivering = 0  # the running firings that will put a token
        self.moment = object()  # replaced at each change, which outdates earlier selections
        self.places = {name: tokens_for(place) for name, place in net.places.items()}
        self.promised: Counter[str] = Counter()  # the tokens that running firings will put
        self.queue: EventQueue[RunningFiring | LateToken] = EventQueue()
        self.enablings = {
            transition.name: Enabling(net, transition, self.places, self.promised)
            for transition in net.transitions
        }
        for name, place in net.places.items():
            for row in place.listed:
                self.add(name, place.token(row), at=row[-1])

    def step(self, until: float) -> Firing | None:
        """Make the next firing. `None` if the net is dead, or the clock has come to `until`."""
        in_order = self.enablings.values()
        while True:
            for enabling in in_order:
                selection = enabling.first_selection(self.time)
                if selection is not None:
                    first = enabling, selection
                    return self.fire(*draw_by_weight(first, in_order, self.time, self.streams))
            next_time = self.next_time()
            if next_time is None:
                return None
            self.advance(min(next_time, until))
            if next_time > until:
                return None

    def enabled(self, transitions: Iterable[str]) -> Iterator[tuple[Enabling, Selection]]:
        """Each way to fire one of some transitions now."""
        for name in transitions:
            enabling = self.enablings[name]
            for selection in enabling.selections(self.time):
                yield enabling, selection

    def fire(self, enabling: Enabling, selection: Selection) -> Firing:
        """Start a firing. One that takes no time also ends."""
        transition, tokens = enabling.transition, enabling.named(selection)
        # Everything is computed before anything changes, so an error leaves the marking whole.
        outcome = Evaluation(self.net, transition, tokens, self.time, self.streams).outcome()
        running = RunningFiring(self.firings + 1, transition, selection, *outcome)
        self._start(running)
        if not running.takes_time:
            self._end(running)
        return running.firing

    def next_time(self) -> float | None:
        """When the next token is due, or `None` if none is."""
        first = self.queue.first()
        if first and first[1].moves_clock:  # hot path: it spares the walk below
            return first[0]
        return next((time for time, event in self.queue if event.moves_clock), None)

    def advance(self, time: float) -> None:
        """Move the clock to a time, through all the events up to it."""
        for due, event in self.queue.pop_due(time):
            self.time = due
            if isinstance(event, LateToken):
                self._release(event)
            else:
                self._end(event)
        self.time = time

    def add(self, place: str, token: Token, at: float) -> None:
        """Put in a token that no firing made. It is available from the time `at`."""
        self.moment = object()
        if at == self.time:
            self._deliver(Delivery(place, token, 1))
            return
        late = LateToken(place, Held(token, at, available=False))
        self.places[place].hold(late.token)
        self.queue.schedule(late, at)

    def _start(self, running: RunningFiring) -> None:
        self.moment = object()
        self.firings += 1
        for arc, tokens in zip(running.transition.inputs, running.selection, strict=True):
            if arc.consumes:
                self.places[arc.place].remove(tokens, arc.count.value)
        for name in running.transition.resets:
            self.places[name].clear()
        self.delivering += running.moves_clock
        for delivery in running.deliveries:
            self.promised[delivery.place] += delivery.count
        if running.takes_time:
            self.queue.schedule(running, running.firing.end)
        for listener in self.listeners:
            listener.started(running)

    def _end(self, running: RunningFiring) -> None:
        self.delivering -= running.moves_clock
        for delivery in running.deliveries:
            self.promised[delivery.place] -= delivery.count
            self._deliver(delivery)
        for listener in self.listeners:
            listener.ended(running)

    def _deliver(self, delivery: Delivery) -> None:
        self.moment = object()
        self.places[delivery.place].add(delivery.token, delivery.count)
        for listener in self.listeners:
            listener.delivered(delivery, self.time, None)

    def _release(self, late: LateToken) -> None:
        self.moment = object()
        self.places[late.place].release(late.token)
        for listener in self.listeners:
            listener.delivered(Delivery(late.place, late.token.attributes, 1), self.time, late)

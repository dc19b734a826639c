"""The state of a `Stepper` as a tuple of numbers, and back.

There is one number for each place, for each transition that has a duration, and for each race. A
plain place has its count. Any other number stands for a *line*: the tokens of a place in their
order, the running firings of a transition, or the timers of a race.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Generic, TypeVar

from petri.analysis.rules.rule import State
from petri.engine.events import HeldFiring, RunningFiring, Timer
from petri.engine.marking import Held
from petri.engine.races import Race
from petri.net.context import is_fixed
from petri.net.values import Token
from petri.stochastic.rules.memoryless import Memoryless
from petri.stochastic.rules.stepper import NOW, Stepper, end_rate

Item = TypeVar("Item")

_BYTES_OF_A_RECORD = 300  # about what Python spends on a line or a token beside its contents
_BYTES_OF_A_FIRING = 2_000
_ANY_TOKEN = -1  # the position of a plain token that a timer holds


class Numbering(Generic[Item]):
    """Numbers things as they turn up. Those with one key get one number."""

    def __init__(self) -> None:
        self.items: list[Item] = []
        self._numbers: dict[Hashable, int] = {}

    def number(self, key: Hashable, item: Item) -> int:
        number = self._numbers.setdefault(key, len(self.items))
        if number == len(self.items):
            self.items.append(item)
        return number


class Snapshots:
    """Equal tokens, firings and timers get equal numbers, so that equal states are found again."""

    def __init__(self, model: Memoryless, stepper: Stepper) -> None:
        self._model, self._stepper = model, stepper
        self._places = [model.net.places[name] for name in model.timed.places]
        self._races = list(stepper.timing.races.values())
        self.lines = Numbering[tuple[Any, ...]]()
        self.tokens = Numbering[Token]()
        self._firings = Numbering[RunningFiring]()
        self._entries_of_lines = 0
        self.under_way: dict[str, list[int]] = {name: [] for name in model.running}
        """The numbers of each transition's running firings, oldest first."""
        self._held: dict[Held, int] = {}  # the numbers of those that can be interrupted
        self._seen = {name: model.seen_of(name) for name in model.running}

    @property
    def size_in_bytes(self) -> int:
        records = len(self.lines.items) + len(self.tokens.items)
        of_firings = _BYTES_OF_A_FIRING * len(self._firings.items)
        return _BYTES_OF_A_RECORD * records + 8 * self._entries_of_lines + of_firings

    def take(self, started: RunningFiring | None = None) -> State:
        """The stepper's state. `started` is a firing that has begun since `restore`."""
        if started:
            number = self._firing_number(started)
            self.under_way[started.transition.name].append(number)
            if started.held:
                self._held[started.held] = number
        state, orders = [], dict[str, list[Held]]()
        for place in self._places:
            tokens = self._stepper.places[place.name]
            if place.is_plain:
                state.append(tokens.available)
                continue
            numbers = {held: self._token_number(place.name, held) for held in tokens.stored()}
            order = orders[place.name] = list(numbers)
            if place.name in self._model.shuffled:
                order.sort(key=numbers.__getitem__)
            state.append(self._line([numbers[held] for held in order]))
        for name, firings in self.under_way.items():
            interruptible = self._stepper.state.interruptible.get(name)
            if interruptible is None:
                state.append(self._line(sorted(firings)))
            else:  # an arc takes the oldest, so their order counts
                orders[self._model.running[name]] = list(interruptible)
                state.append(self._line([self._held[held] for held in interruptible]))
        state += [self._line(self._timers(race, orders)) for race in self._races]
        return tuple(state)

    def restore(self, state: State) -> None:
        stepper, numbers = self._stepper, iter(state)
        stepper.listeners.clear()
        orders: dict[str, Sequence[Held]] = {}
        for place in self._places:
            tokens = stepper.places[place.name]
            if place.is_plain:
                tokens.available = next(numbers)
                continue
            tokens.clear()
            for token in self.lines.items[next(numbers)]:
                tokens.add(self.tokens.items[token], 1)
            orders[place.name] = tokens.stored()
        stepper.queue.clear()
        stepper.promised.clear()
        for clock in stepper.state.clocks.values():
            clock.waiting.clear()
        self._held.clear()
        for name, place_name in self._model.running.items():
            orders[place_name] = self._restore_firings(name, self.lines.items[next(numbers)])
        for race in self._races:
            self._restore_timers(race, self.lines.items[next(numbers)], orders)

    def rate_of(self, firing: int) -> float:
        return end_rate(self._firings.items[firing])

    def to_end(self, transition: str, position: int) -> RunningFiring:
        """One of a transition's running firings, which is about to end."""
        number = self.under_way[transition].pop(position)
        if interruptible := self._stepper.state.interruptible.get(transition):
            return list(interruptible)[position].running
        return replace(self._firings.items[number])

    def _restore_firings(self, transition: str, firings: tuple[int, ...]) -> list[Held]:
        """Only those that can be interrupted need to be more than numbers. Gives these."""
        stepper, state = self._stepper, self._stepper.state
        self.under_way[transition] = list(firings)
        state.running_counts[transition] = len(firings)
        for number in firings:
            for place, count in self._firings.items[number].promises:
                stepper.promised[place] += count
        interruptible = state.interruptible.get(transition)
        if interruptible is None:
            return []
        interruptible.clear()
        queue: Any = (
            state.clocks[transition].waiting if transition in state.clocks else stepper.queue
        )
        for number in firings:
            running = replace(self._firings.items[number])
            assert running.held is not None
            running.held = HeldFiring(running.held.attributes, running=running)
            interruptible[running.held] = None
            self._held[running.held] = number
            queue.schedule(running, NOW)  # from which an interruption removes it
        return list(interruptible)

    def _firing_number(self, running: RunningFiring) -> int:
        """Two firings are alike if they end alike, and look alike to an `interrupt` arc."""
        transition = running.transition
        values = running.evaluation.as_token()
        if all(is_fixed(formula.expression) for formula in transition.end_formulas()):
            values = {name: values[name] for name in self._seen[transition.name]}
        outputs = [(place, *token.values(), count) for place, token, count in running.deliveries]
        key = transition.name, end_rate(running), tuple(outputs), *map(_hashable, values.values())
        return self._firings.number(key, running)

    def _timers(self, race: Race, orders: dict[str, list[Held]]) -> list[Any]:
        """Each timer as its rate, and for each arc the positions of what it holds."""
        if not race.timers:
            return []
        positions = [
            {held: position for position, held in enumerate(orders.get(source, ()))}
            for source in self._sources(race)
        ]
        timers = []
        for timer in race.timers:
            arcs = zip(positions, timer.selection, strict=True)
            held = (tuple(at.get(each, _ANY_TOKEN) for each in tokens) for at, tokens in arcs)
            timers.append((timer.mark, *held))
        return timers if self._drops_by_age(race) else sorted(timers)

    def _restore_timers(
        self, race: Race, timers: tuple[Any, ...], orders: dict[str, Sequence[Held]]
    ) -> None:
        race.forget_timers()
        sources = list(self._sources(race))
        for rate, *arcs in timers:
            selection = tuple(
                [Held({}) if at == _ANY_TOKEN else orders[source][at] for at in positions]
                for source, positions in zip(sources, arcs, strict=True)
            )
            race.add(Timer(race.transition, selection, NOW, mark=rate, is_waiting=False))

    def _sources(self, race: Race) -> Iterator[str]:
        """For each arc of a race, the place that it takes from, be that one of running firings."""
        yield from (arc.place for arc in race.transition.inputs)
        yield from (self._model.running[arc.transition] for arc in race.transition.interrupts)

    def _drops_by_age(self, race: Race) -> bool:
        """Whether a timer can be dropped for being the oldest or the newest."""
        transition, places = race.transition, self._model.net.places
        if transition.servers and transition.servers.value is None:
            return True
        return any(places[arc.place].is_plain or not arc.is_single for arc in transition.inputs)

    def _token_number(self, place: str, held: Held) -> int:
        return self.tokens.number((place, *held.attributes.values()), held.attributes)

    def _line(self, entries: list[Any]) -> int:
        line, known = tuple(entries), len(self.lines.items)
        number = self.lines.number(line, line)
        if number == known:
            self._entries_of_lines += len(line)
        return number


def _hashable(value: Any) -> Hashable:
    """A value of a running firing. A batch is a list of tokens."""
    if isinstance(value, list):
        return tuple(tuple(token.values()) for token in value)
    assert isinstance(value, Hashable)
    return value

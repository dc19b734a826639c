"""A program is a net's generated code. A machine is one run of it, read through its layout."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from petri.compiler.emitting.layout import SPECULATING, Layout
from petri.compiler.runtime.addresses import FIRST, MAIN, NEXT
from petri.engine.evaluation import Evaluation
from petri.engine.measures import Sample, measure_value, start_value
from petri.engine.run import Backend, Firing
from petri.engine.statistics import Level, Statistics, summarize
from petri.net.checked import CheckedNet, CheckedPlace
from petri.net.values import Token, Value, ValueType


class SpeculationFailed(Exception):
    """Code failed that the firing rule might never have run."""


class Program(ABC):
    backend: Backend
    source: str
    layout: Layout

    @abstractmethod
    def __init__(self, net: CheckedNet, speculates: bool, observes: bool) -> None: ...

    @abstractmethod
    def start(self, net: CheckedNet, seed: int, tracing: bool) -> "Machine":
        """Prepare a run of a net that has this program's structure."""


class Machine(ABC):
    def __init__(self, net: CheckedNet, layout: Layout) -> None:
        self._net = net
        self._layout = layout
        self._samples = {name: Sample() for name in layout.samples}
        self._since = 0.0
        self._carried: dict[str, int] = {}  # the running firings at the end of the warm-up

    def advance(self, pause_at: int, until: float | None) -> int:
        """Run until `pause_at` firings in all, or less. Returns `PAUSED`, `DEAD` or `UNTIL`."""
        self._write(self._layout.address("pause_at"), pause_at)
        self._write(self._layout.address("until"), horizon(until))
        status = self._run()
        for name, address in self._layout.samples.items():
            self._samples[name].extend(self._drain_sample(address))
        return status

    @abstractmethod
    def _run(self) -> int: ...

    @abstractmethod
    def _write(self, address: int, value: float) -> None:
        """Store an int or a float, as whichever it is."""

    @abstractmethod
    def _stream(self, address: int) -> Iterator[float]:
        """The numbers that a stream has yet to give."""

    @abstractmethod
    def _drain_sample(self, address: int) -> Iterable[float] | bytes:
        """The values since the last call."""

    @abstractmethod
    def _read(self, address: int, value_type: ValueType) -> Any: ...

    @abstractmethod
    def _events(self) -> int:
        """How many events are scheduled."""

    @abstractmethod
    def _note(self) -> Sequence[Any]:
        """The site that ran last, the time, and its tokens."""

    @abstractmethod
    def _drain_trace(self, types: Sequence[Sequence[ValueType]]) -> Iterator[Sequence[Any]]:
        """The records since the last call, given the types of each transition's record."""

    @property
    def time(self) -> float:
        return float(self._read(self._layout.address("now"), "float"))

    @property
    def firings(self) -> int:
        return int(self._read(self._layout.address("firings"), "int"))

    def running(self) -> int:
        idle = int(self._read(self._layout.idle_events, "int"))
        return self._events() - idle - sum(map(self._late, self._net.places))

    def marking(self) -> dict[str, int]:
        return {
            name: self._size(name) + (place.order != "strict") * self._late(name)
            for name, place in self._net.places.items()
        }

    def measures(self) -> dict[str, float | None]:
        values = {}
        for measure in self._net.measures:
            if measure.aggregate == "quantile":
                values[measure.name] = self._samples[measure.name].quantile(measure.quantile)
                continue
            total, firings = self._layout.measures[measure.name]
            gathered = self._read(total, "float"), self._read(firings, "int")
            values[measure.name] = measure_value(measure.aggregate, *gathered)
        return values

    def statistics(self, time: float) -> Statistics:
        if not self._layout.observed_places and not self._layout.observed_transitions:
            return Statistics({}, {}, ())
        return summarize(self._net, *self._levels(), self._since, time)

    def restart_observing(self, time: float) -> None:
        """Forget the measures and statistics so far."""
        layout, self._since = self._layout, time
        self._samples = {name: Sample() for name in layout.samples}
        for measure in self._net.measures:
            total, firings = layout.measures[measure.name]
            self._write(total, start_value(measure.aggregate))
            self._write(firings, 0)
        kinds = (layout.observed_places, layout.observed_transitions)
        places, transitions = self._levels()
        self._carried = {name: level.count for name, level in transitions.items()}
        for observed, levels in zip(kinds, (places, transitions), strict=True):
            for name, cells in observed.items():
                level = levels[name].restarted(time)
                addresses = (cells.balance, cells.most, cells.tally, cells.ended)
                values = (level.balance, level.most, 0, -level.count)
                for address, value in zip(addresses, values, strict=True):
                    if address:
                        self._write(address, value)

    def _levels(self) -> tuple[dict[str, Level], dict[str, Level]]:
        read, places, transitions = self._read, {}, {}
        for name, cells in self._layout.observed_places.items():
            count = self._size(name) - (self._net.places[name].order == "strict") * self._late(name)
            figures = read(cells.balance, "float"), read(cells.most, "int")
            places[name] = Level(count, *figures, read(cells.tally, "int"))
        for name, cells in self._layout.observed_transitions.items():
            started = read(cells.tally, "int")
            running = started - read(cells.ended, "int")
            balance, carried = read(cells.balance, "float"), self._carried.get(name, 0)
            transitions[name] = Level(running, balance, tally=started, carried=carried)
        return places, transitions

    def tokens(self, name: str) -> list[Token]:
        place, time = self._net.places[name], self.time
        if place.is_plain:
            rows: list[Sequence[Any]] = [(0.0,)] * self._size(name)
        else:
            rows = [self._row(place, handle) for handle in self._handles(name)]
        if place.order != "strict":
            rows += sorted((row for row in place.listed if row[-1] > time), key=lambda row: row[-1])
        return [
            place.token(row) | {"at": row[-1]} if row[-1] > time else place.token(row)
            for row in rows
        ]

    def trace(self) -> Iterator[Firing]:
        """The firings since the last call."""
        shapes = [
            (t, {name: self._net.places[place].attributes for name, place in t.bound.items()})
            for t in self._net.transitions
        ]
        types = [
            (
                *("int", "float", "float"),
                *(kind for attributes in tokens.values() for kind in attributes.values()),
                *(let.expression.type for let in transition.lets.values()),
            )
            for transition, tokens in shapes
        ]
        for record in self._drain_trace(types):
            transition, tokens = shapes[record[0]]
            rest: Iterator[Value] = islice(record, 3, None)
            bound = {name: dict(zip(names, rest, strict=False)) for name, names in tokens.items()}
            values = dict(zip(transition.lets, rest, strict=True))
            yield Firing(transition.name, record[1], record[2], bound, values)

    def explain_fault(self, rerun: Callable[[int], "Machine"]) -> None:
        """Have the interpreter repeat the code that failed, so that it raises its own error.

        `rerun` gives this run as it stood after so many firings, before the last draws were spent.
        """
        number, time, *handles = self._note()
        if number == SPECULATING:
            raise SpeculationFailed
        site, places = self._layout.sites[number - 1], self._net.places
        tokens: dict[str, Token] = {name: {} for name in site.transition.bound}
        for (name, place), handle in zip(site.tokens.items(), handles, strict=False):
            tokens[name] = places[place].token(self._row(places[place], handle))
        streams = None
        if site.transition.draws and not site.condition:
            earlier = rerun(self.firings)
            streams = {name: earlier._stream(at) for name, at in self._layout.streams.items()}
        evaluation = Evaluation(self._net, site.transition, tokens, time, streams)
        if site.condition:
            evaluation.holds(site.condition)
        else:
            evaluation.outcome()

    def _size(self, name: str) -> int:
        return int(self._read(self._layout.places[name].size, "int"))

    def _late(self, name: str) -> int:
        return int(self._read(self._layout.places[name].late, "int"))

    def _handles(self, name: str) -> Iterator[Any]:
        token = self._read(self._layout.places[name].address + FIRST, "int")
        while token:
            yield token
            token = self._read(token + MAIN + NEXT, "int")

    def _row(self, place: CheckedPlace, handle: Any) -> Sequence[Any]:
        offsets = self._layout.places[place.name].offsets or {}
        row = [self._read(handle + offsets[name], kind) for name, kind in place.attributes.items()]
        return [*row, self._read(handle + offsets["at"], "float") if "at" in offsets else 0.0]


def horizon(until: float | None) -> float:
    """The `until` of generated code. It is finite, so that one test also finds that none is due."""
    return sys.float_info.max if until is None else until

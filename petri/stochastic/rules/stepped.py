"""The rule of a Markov chain for any net: the interpreter makes each step.

So place order, batches, interruptions and the owners of timers all mean what they mean in a run.
Only the Python explorer can search this rule, and slowly.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import Any

from petri.analysis.rules.rule import Bag, State, TransitionSystem
from petri.engine.races import Race
from petri.stochastic.rules.events import Event, arrivals_of, each_outcome
from petri.stochastic.rules.memoryless import Memoryless
from petri.stochastic.rules.snapshots import Snapshots
from petri.stochastic.rules.stepper import NOW, Stepper

Action = Callable[[], None]

_BYTES_OF_AN_EVENT = 600


class SteppedRule(TransitionSystem):
    def __init__(self, model: Memoryless) -> None:
        super().__init__(model.net)
        self.model = model
        self._stepper = Stepper(model)
        self._snapshots = Snapshots(model, self._stepper)
        self._labels: dict[tuple[object, ...], int] = {}
        added = set(model.running.values())
        self._is_count = [
            place.is_plain and name not in added for name, place in self.net.places.items()
        ]
        self.initial = self._snapshots.take()
        # The first timers start with no event of their own, unless chance decides which.
        starts = {state for _, state in self._edges(self.initial, "", lambda: None, None)}
        self._is_unsettled = len(starts) > 1
        if not self._is_unsettled:
            (self.initial,) = starts
        self._labels.clear()
        self.steps.clear()

    def counts(self, state: State) -> Sequence[int]:
        lines = self._snapshots.lines.items
        entries = zip(state, self._is_count, strict=False)  # the timers, at the end, are left out
        return [entry if is_count else len(lines[entry]) for entry, is_count in entries]

    def bag(self, number: int) -> Bag:
        tokens = self._snapshots.tokens.items
        line = self._snapshots.lines.items[number]
        return Counter(tuple(tokens[token].values()) for token in line)

    def successors(self, state: State) -> Iterator[tuple[int, State]]:
        self._snapshots.restore(state)
        edges: list[tuple[int, State]] = []
        if self._is_unsettled and state == self.initial:
            edges += self._edges(state, "", lambda: None, None)
        elif first := self._stepper.first_at_once():
            fire = partial(self._stepper.fire_at_once, first)
            edges += self._edges(state, first.transition.name, fire, None)
        else:
            for transition, action, rate in [*self._ends(), *self._timers(state)]:
                if rate:
                    edges += self._edges(state, transition, action, rate)
        self.size_in_bytes = self._snapshots.size_in_bytes + _BYTES_OF_AN_EVENT * len(self.steps)
        return iter(edges)

    def _ends(self) -> Iterator[tuple[str, Action, float]]:
        """Each firing that can end. Of equal ones in a row, it is all the same which does."""
        for name, firings in self._snapshots.under_way.items():
            pace = self._stepper.enablings[name].shared_pace(NOW) if firings else 0.0
            for firing, position, copies in _runs(firings):
                rate = copies * self._snapshots.rate_of(firing) * pace
                yield name, partial(self._end, name, position), rate

    def _timers(self, state: State) -> Iterator[tuple[str, Action, float]]:
        """Each timer that can run out, and likewise only one of equal ones in a row."""
        races = self._stepper.timing.races
        for (name, race), line in zip(races.items(), state[len(self.index) :], strict=True):
            pace = race.shared_pace(NOW) if race.timers else 0.0
            for (rate, *_), position, copies in _runs(self._snapshots.lines.items[line]):
                yield name, partial(self._run_out, race, position), copies * rate * pace

    def _end(self, transition: str, position: int) -> None:
        self._stepper.end(self._snapshots.to_end(transition, position))

    def _run_out(self, race: Race, position: int) -> None:
        self._stepper.run_out(race, list(race.timers)[position])

    def _edges(
        self, state: State, transition: str, action: Action, rate: float | None
    ) -> Iterator[tuple[int, State]]:
        """An edge for each outcome of an action. One that comes at once has no `rate`."""

        def step() -> tuple[tuple[object, ...], State]:
            self._snapshots.restore(state)
            done = self._stepper.listen()
            action()
            self._stepper.start_timers()
            completes = bool(done.transition) and done.under_way is None
            event = done.transition, done.is_end, arrivals_of(done.deliveries), completes
            return (*event, tuple(done.measured)), self._snapshots.take(done.under_way)

        chances: dict[tuple[tuple[object, ...], State], float] = {}
        for outcome, chance in each_outcome(self.model.draws, step, transition):
            chances[outcome] = chances.get(outcome, 0.0) + chance
        for (event, successor), chance in chances.items():
            yield self._label(*event, rate is not None, chance * (rate or 1.0)), successor

    def _label(self, *fields: Any) -> int:
        label = self._labels.setdefault(fields, len(self.steps))
        if label == len(self.steps):
            transition, is_end, arrivals, completes, measured, is_timed, weight = fields
            self.steps.append(
                Event(transition, {}, is_end, is_timed, weight, None, arrivals, completes, measured)
            )
        return label


def _runs(items: Sequence[Any]) -> Iterator[tuple[Any, int, int]]:
    """Each run of equal items: the item, where the run begins, and its length."""
    position = 0
    for item, run in groupby(items):
        length = len(list(run))
        yield item, position, length
        position += length

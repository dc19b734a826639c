"""The rule of a Markov chain in which counts describe every state: a table of moves.

A firing with a duration is two moves. It starts at once, which adds to the count of its running
firings, and each of those ends at the rate 1 / mean. Its draws fall at the end, which comes to the
same as long as nothing can see them before, and makes for fewer states.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from petri.analysis.rules.count_arcs import with_counts_as_arcs
from petri.analysis.rules.move_table import MoveTable, PlainMove, Turn
from petri.analysis.rules.reading import SERVERS
from petri.analysis.rules.rule import NO_LIMIT, Change, CountTest, State, Step
from petri.analysis.rules.signs import is_positive
from petri.engine.races import has_strict_input
from petri.net.checked import CheckedTransition
from petri.net.context import is_fixed
from petri.net.expressions import Formula
from petri.net.state import PlaceCount, RunningCount
from petri.stochastic.rules.countable import (
    FixedFiring,
    NotCounted,
    evaluation_of,
    fixed_firing,
    require_counts,
    twins_of,
)
from petri.stochastic.rules.events import (
    Counts,
    Event,
    OfCounts,
    arrivals_of,
    counted_places,
    timer_rate,
)
from petri.stochastic.rules.memoryless import Memoryless, counter_place

_TIMED_POOL = -1


class CountedRule(MoveTable):
    """A place with a capacity may have a twin, which also counts the tokens on their way to it."""

    def __init__(self, model: Memoryless) -> None:
        require_counts(model)
        self.model = model
        self._twins = twins_of(model)
        places = {
            name: replace(counter_place(name, place.initial_count), capacity=place.capacity)
            for name, place in model.net.places.items()
        }
        places |= {
            twin: counter_place(twin, places[name].counted) for name, twin in self._twins.items()
        }
        super().__init__(replace(model.net, places=places))
        self.initial = tuple(place.counted for place in places.values())
        self._firings = {
            each.name: fixed_firing(each, model, self._twins) for each in self.net.transitions
        }
        # What the table cannot test, by transition and by whether it is for the end of a firing.
        self._conditions: dict[tuple[str, bool], list[Callable[[Counts], object]]] = {}
        moves: list[tuple[Step, PlainMove]] = []
        for transition in self.net.transitions:
            moves += self._moves(transition)
        self.file_moves(moves)
        self.is_all_in_table = not self._conditions
        self.obstacle = ""
        """Why native code cannot search it, if it cannot."""
        if self._conditions:
            self.obstacle = f"an expression of counts may hold {min(self._conditions)[0]!r} back"
        self.turns = self._turns()

    def successors(self, state: State) -> Iterator[tuple[int, State]]:
        turns = self.turns or []
        edges = sorted(super().successors(state), key=lambda edge: turns[edge[0]].rank)
        counts = None
        if self._conditions:
            counts = Counts(dict(zip(self.index, state, strict=True)), self.model.running)
        # As in a run, nothing is computed for a transition whose turn it is not.
        pool, made = None, []
        for label, successor in edges:
            if pool not in (None, turns[label].pool):
                continue
            if counts is None or self._is_allowed(self.steps[label], counts):
                pool = turns[label].pool
                made.append((label, successor))
        return iter(sorted(made))  # by label, as native code has them

    def _is_allowed(self, step: Step, counts: Counts) -> bool:
        conditions = self._conditions.get((step.transition, step.is_end), ())
        return all(condition(counts) for condition in conditions)

    def _turns(self) -> list[Turn]:
        """What comes at once goes by the firing rule's order, or by weight. All else races."""
        turns, pools = {}, dict[int, int]()
        for rank, transition in enumerate(self.net.transitions):
            is_weighted = transition.weight and not transition.is_race
            pool = pools.setdefault(transition.priority, rank) if is_weighted else rank
            turns[transition.name] = Turn(rank, pool)
        timed = Turn(len(turns), _TIMED_POOL)
        return [
            timed if isinstance(step, Event) and step.is_timed else turns[step.transition]
            for step in self.steps
        ]

    def _moves(self, transition: CheckedTransition) -> Iterator[tuple[Event, PlainMove]]:
        firing, tests = self._firings[transition.name], self._tests(transition)
        if transition.is_race:
            event = self._race(transition)
        else:
            event = Event(transition.name, factor=self._weight(transition))
        if tests is None or not event.weight:
            return
        if not firing.mean:
            for deliveries, chance in firing.outcomes:
                arrivals = arrivals_of(deliveries)
                added = self._at_start(transition, dict(arrivals))
                changes = self.changes(transition, deliveries) + self._added(added)
                outcome = replace(event, weight=event.weight * chance, arrivals=arrivals)
                yield outcome, PlainMove(tests, changes)
            return
        added = self._at_start(transition, firing.promises)
        added[self.model.running[transition.name]] += 1
        changes = self.changes(transition, []) + self._added(added)
        yield replace(event, completes=False), PlainMove(tests, changes)
        yield from self._ends(transition, firing)

    def _at_start(self, transition: CheckedTransition, puts: Mapping[str, int]) -> Counter[str]:
        """What a start adds to the added places, given the tokens that it puts or promises."""
        added, coming = Counter[str](), Counter(puts)
        coming.subtract({name: taken.value for name, taken in transition.takes.items()})
        for arc in transition.interrupts:
            added[self.model.running[arc.transition]] -= 1
            coming.subtract(self._firings[arc.transition].promises)
        added.update(self._on_twins(coming))
        return added

    def _ends(
        self, transition: CheckedTransition, firing: FixedFiring
    ) -> Iterator[tuple[Event, PlainMove]]:
        name, running = transition.name, self.model.running[transition.name]
        shared = transition.speed.shared if transition.speed else None

        def pace(counts: Counts) -> float:
            speed = evaluation_of(transition, self.net, counts).factor(shared)
            return counts.count(running) * speed

        factor = OfCounts((running, *self._places_in(shared)), pace)
        if shared and not is_positive(shared.expression, self.net, [RunningCount("int", name)]):
            self._conditions[name, True] = [pace]
        tests = [CountTest(self.index[running], 1, NO_LIMIT)]
        for deliveries, chance in firing.outcomes if firing.own_speed else ():
            arrivals = arrivals_of(deliveries)
            added = Counter(dict(arrivals))
            unpromised = added.copy()
            unpromised.subtract(firing.promises)
            added.update(self._on_twins(unpromised) | {running: -1})
            rate = chance * firing.own_speed / firing.mean
            event = Event(
                name, is_end=True, is_timed=True, weight=rate, factor=factor, arrivals=arrivals
            )
            yield event, PlainMove(tests, self._added(added))

    def _race(self, race: CheckedTransition) -> Event:
        """Its timers are all alike, so together they have the sum of their rates."""
        assert race.servers is not None
        servers, shared = race.servers, race.rate.shared if race.rate else None
        rate = timer_rate(race, evaluation_of(race, self.net))
        needs = {name: need.value for name, need in race.needs.items()}
        needs |= Counter(self.model.running[arc.transition] for arc in race.interrupts)
        most = 1 if has_strict_input(self.model.timed, race) else math.inf

        def pace(counts: Counts) -> float:
            evaluation = evaluation_of(race, self.net, counts)
            bindings = (counts.count(name) // need for name, need in needs.items())
            timers = min(evaluation.value(servers.formula), most, *bindings)
            return math.floor(timers) * evaluation.factor(shared) if timers >= 1 else 0.0

        if servers.value is None or (shared and self._may_be_zero(shared, race)):
            self._conditions.setdefault((race.name, False), []).append(pace)
        factor = None
        if servers.value != 1 or shared:
            places = (*needs, *self._places_in(shared), *self._places_in(servers.formula))
            factor = OfCounts(tuple(dict.fromkeys(places)), pace)
        weight = 0.0 if servers.value == 0 else rate
        return Event(race.name, is_timed=True, weight=weight, factor=factor)

    def _weight(self, transition: CheckedTransition) -> OfCounts | None:
        if transition.weight is None:
            return None
        formula = transition.weight.formula
        if self._may_be_zero(formula, transition):
            raise NotCounted(f"the weight of {transition.name!r} may be 0")
        return OfCounts(
            tuple(self._places_in(formula)),
            lambda counts: evaluation_of(transition, self.net, counts).factor(formula),
        )

    def _tests(self, transition: CheckedTransition) -> list[CountTest] | None:
        """What the table can test of a transition, or `None` if it is never enabled."""
        transition = with_counts_as_arcs(transition, self.net)
        tests, running = self.tests(transition), self.model.running
        for name, room in transition.rooms.items():
            if name in self._twins:
                tests.append(CountTest(self.index[self._twins[name]], 0, room.most_held))
        for target, count in Counter(arc.transition for arc in transition.interrupts).items():
            tests.append(CountTest(self.index[running[target]], count, NO_LIMIT))
        servers = transition.servers.value if transition.servers else None
        for test in transition.tests:
            if test.path == SERVERS and servers is not None:
                if servers == 0:
                    return None
                if transition.name in running and servers < math.inf:
                    own_place = self.index[running[transition.name]]
                    tests.append(CountTest(own_place, 0, int(servers) - 1))
            elif not is_fixed(test.expression):
                holds = partial(self._holds, transition, test)
                self._conditions.setdefault((transition.name, False), []).append(holds)
            elif not evaluation_of(transition, self.net).holds(test):
                return None
        return tests

    def _may_be_zero(self, formula: Formula, transition: CheckedTransition) -> bool:
        """Whether it may be 0 although the transition has its tokens."""
        marked = [PlaceCount("int", name) for name in transition.needs]
        return not is_positive(formula.expression, self.net, marked)

    def _holds(self, transition: CheckedTransition, test: Formula, counts: Counts) -> bool:
        return evaluation_of(transition, self.net, counts).holds(test)

    def _places_in(self, formula: Formula | None) -> list[str]:
        return counted_places([formula.expression] if formula else [], self.model.running)

    def _on_twins(self, counts: Counter[str]) -> dict[str, int]:
        return {twin: counts[name] for name, twin in self._twins.items() if name in counts}

    def _added(self, counts: Counter[str]) -> tuple[Change, ...]:
        return tuple(Change(self.index[name], 1, count) for name, count in counts.items() if count)

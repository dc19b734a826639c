"""The two functions of a generated module: `load` places the initial tokens, `run` fires.

Each back end's `Program` calls `emit`, which plans the net and sets the emitter's parts to work.
"""

import math
from collections.abc import Iterator

from petri.compiler.emitting.dialect import PART_SIZE, Code, Dialect
from petri.compiler.emitting.firings import FiringCode
from petri.compiler.emitting.indexes import Indexes, indexed_places
from petri.compiler.emitting.join_loops import BindingCode
from petri.compiler.emitting.observing import Observing, StatisticsCode
from petri.compiler.emitting.pending import Pending
from petri.compiler.emitting.places import CountedPlace, DequePlace, LinkedPlace, PlaceCode
from petri.compiler.emitting.printer import Printer
from petri.compiler.emitting.scheduling import EventCode
from petri.compiler.emitting.upkeep import Upkeep
from petri.compiler.emitting.weighted_choice import WeightedChoice
from petri.compiler.planning.plan import Plan
from petri.compiler.planning.planner import plan_net
from petri.compiler.runtime.addresses import NOTE_TOKENS
from petri.net.arcs import Room
from petri.net.checked import CheckedNet, CheckedPlace, CheckedTransition
from petri.net.expressions import Constant


def emit(net: CheckedNet, dialect: Dialect, speculates: bool, observes: bool) -> str:
    """The source of a net's module. `dialect.layout` then describes its memory.

    `planning/conditions.py` says what it means to speculate. Code that `observes` gathers the
    statistics of places and transitions.
    """
    _Emitter(net, plan_net(net, speculates), dialect, observes).write_module()
    return dialect.source()


class _Emitter:
    """Sets up the parts of the emitter for one net, and writes `load` and `run` with them."""

    def __init__(self, net: CheckedNet, plan: Plan, dialect: Dialect, observes: bool) -> None:
        self._plan = plan
        self._dialect = dialect
        self._print = Printer(dialect)
        dialect.is_split = len(net.places) + len(net.transitions) > dialect.most_in_one_function
        dialect.declare("now", "float", lambda _: 0.0)
        dialect.declare("due", "float", lambda _: math.inf)
        dialect.declare("firings", "int")
        for name, value_type in (("until", "float"), ("pause_at", "int"), ("tracing", "bool")):
            dialect.declare(name, value_type, changes=False)
        most_tokens = max((len(transition.bound) for transition in net.transitions), default=0)
        # A note also has room for the token that an inhibitor looks at.
        dialect.layout.note = dialect.layout.reserve(NOTE_TOKENS + most_tokens + 1)
        linked = indexed_places(plan) | set(_beyond_a_deque(net))
        self._places = {
            name: self._place_code(place, name in linked) for name, place in net.places.items()
        }
        self._indexes = Indexes(net, plan, self._places, dialect, self._print)
        self._pending = Pending(plan, dialect)
        self._events = EventCode(dialect)
        self._choice = WeightedChoice(net, dialect)
        self._observing = StatisticsCode(net, self._places, dialect) if observes else Observing()

    def _place_code(self, place: CheckedPlace, must_be_linked: bool) -> PlaceCode:
        if place.is_plain:
            return CountedPlace(place, self._dialect, self._print)
        if must_be_linked or not self._dialect.has_deques:
            return LinkedPlace(place, self._dialect, self._print)
        return DequePlace(place, self._dialect, self._print)

    def write_module(self) -> None:
        dialect = self._dialect
        Upkeep(self._plan, self._places, self._indexes, dialect, self._print).write_functions()
        with dialect.function("load", "Place the initial tokens, or schedule them."):
            places = list(self._places.values())
            for first in range(0, len(places), PART_SIZE):
                with dialect.part("load_some", "The initial tokens of a few places."):
                    for place in places[first : first + PART_SIZE]:
                        self._write_loading(place)
        with dialect.function("run", "Fire until `pause_at`, `until` or death.", result="status"):
            self._write_loop()

    def _write_loading(self, place: PlaceCode) -> None:
        dialect, name = self._dialect, place.name
        values = [
            Code(dialect.names.of(("initial", attribute, kind), f"new_{attribute}"), kind)
            for attribute, kind in place.place.attributes.items()
        ]
        with dialect.each_initial(place.initial, [*values, Code("at", "float")]):
            with dialect.write.when("at == 0.0"):
                place.add(values)
            with dialect.write.block("else"):
                payload = place.hold(values)
                dialect.write(f"{place.late} += 1")

                def deliver() -> None:
                    dialect.write(f"{place.late} -= 1")
                    place.release(payload)
                    self._observing.enter(name)
                    self._pending.after_arrival([name])

                purpose = f"An initial token of {name!a} is due"
                self._events.schedule(f"{name}_token_due", purpose, "at", payload, deliver)
        self._observing.loaded(name)

    def _write_loop(self) -> None:
        dialect = self._dialect
        # The transitions are written first, since the delivery must know their events.
        with dialect.aside() as transitions:
            for word, positions in self._pending.groups.items():
                self._write_group(word, positions)
        loop = dialect.write
        with loop.block("while True"):
            self._events.write_delivery()
            with loop.when("firings == pause_at"):
                loop("status = PAUSED", "break")
            loop(*transitions, "")
            self._choice.write_second_pass()
            loop("# Nothing is enabled: move the clock.")
            self._observing.write_death_test()
            with loop.when("due > until"):
                loop("status = DEAD if due == inf else UNTIL", "break")
            loop("now = due")

    def _write_group(self, word: str, positions: range) -> None:
        """The transitions whose pending bits share one word."""
        dialect = self._dialect
        if not dialect.is_split:
            is_one_of_many = len(self._pending.groups) > 1
            with dialect.write.when(word if is_one_of_many else None):
                for position in positions:
                    self._write_transition(position, after_firing="continue")
            return
        name = dialect.names.fresh("fire_first")
        with dialect.function(name, "Fire the first enabled one, if any.", result="False"):
            for position in positions:
                self._write_transition(position, after_firing="return True")
        with dialect.write.when(word, f"{name}(memory)"):
            dialect.write("continue")

    def _write_transition(self, position: int, after_firing: str) -> None:
        plan, write = self._plan.transitions[position], self._dialect.write
        transition = plan.transition
        binding = BindingCode(plan, self._places, self._indexes, self._dialect, self._print)
        write("", f"# Transition {transition.name!a}")
        firing = FiringCode(
            transition,
            position,
            binding,
            self._places,
            self._events,
            self._pending,
            self._observing,
            self._dialect,
            self._print,
        )
        with write.when(self._pending.test(position), self._choice.has_turn(position)):
            if transition.weight is None:
                with write.when(*self._count_tests(transition)), binding.bound():
                    firing.write()
                    write(after_firing)
                self._pending.clear(position)
                return
            self._pending.clear(position)
            with write.when(*self._count_tests(transition)), binding.bound():
                self._pending.keep(position)  # it stays enabled if another is picked
                with self._choice.when_picked(position):
                    firing.write()
                    write(after_firing)

    def _count_tests(self, transition: CheckedTransition) -> Iterator[str]:
        """What counts alone decide: enough tokens, plain inhibitors and capacities."""
        total = self._print.total
        for name, needed in transition.needs.items():
            yield self._places[name].has(total(needed.terms))
        for arc in transition.blockers:
            yield f"{self._places[arc.place].available()} < {total([arc.count.expression])}"
        yield from map(self._room_test, transition.rooms.values())

    def _room_test(self, room: Room) -> str:
        """`Room.fits`, on the count of free slots that generated code keeps for the place."""
        place, put = self._places[room.place], self._print.total(room.put.terms)
        if room.is_reset:
            return f"{place.room} + {place.available()} >= {put}"
        if room.taken.terms:
            return f"{place.room} + {self._print.total(room.taken.terms)} >= {put}"
        return f"{place.room} >= {put}"


def _beyond_a_deque(net: CheckedNet) -> Iterator[str]:
    """Places that are sorted, or strict with more asked of them than their first token."""
    yield from (name for name, place in net.places.items() if place.by)
    just_one = (Constant("int", 1),)
    for transition in net.transitions:
        for name, needed in transition.needs.items():
            if net.places[name].order == "strict" and needed.terms != just_one:
                yield name
        yield from (name for name in transition.resets if net.places[name].order == "strict")

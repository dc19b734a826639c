"""The two functions of a generated module: `load` places the initial tokens, `run` fires."""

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
from petri.compiler.emitting.scheduling import Events
from petri.compiler.emitting.upkeep import Upkeep
from petri.compiler.emitting.weighted_choice import Conflicts
from petri.compiler.planning.plan import Plan
from petri.compiler.planning.planner import plan_net
from petri.net.arcs import Room
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.expressions import Constant


def emit(net: CheckedNet, dialect: Dialect, speculates: bool, observes: bool) -> str:
    """The source of a net's module. `dialect.layout` then describes its memory."""
    _Emitter(net, plan_net(net, speculates), dialect, observes).write_module()
    return dialect.source()


class _Emitter:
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
        dialect.layout.note = dialect.layout.reserve(most_tokens + 3)
        linked = indexed_places(plan) | set(_beyond_a_deque(net))
        self._places: dict[str, PlaceCode] = {}
        for name, place in net.places.items():
            storage = DequePlace if dialect.has_deques and name not in linked else LinkedPlace
            self._places[name] = (CountedPlace if place.is_plain else storage)(
                place, dialect, self._print
            )
        self._indexes = Indexes(net, plan, self._places, dialect, self._print)
        self._pending = Pending(plan, dialect)
        self._events = Events(dialect)
        self._conflicts = Conflicts(net, dialect)
        self._observing = StatisticsCode(net, self._places, dialect) if observes else Observing()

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
        dialect, name = self._dialect, place.place.name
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

                self._events.schedule(
                    f"an initial token of {name!a} is due", "at", payload, deliver
                )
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
            self._conflicts.write_second_pass()
            loop("# Nothing is enabled: move the clock.")
            self._observing.write_death_test()
            with loop.when("due > until"):
                loop("status = DEAD if due == inf else UNTIL", "break")
            loop("now = due")

    def _write_group(self, word: str, positions: range) -> None:
        dialect = self._dialect
        if not dialect.is_split:
            with dialect.write.when(*([word] if len(self._pending.groups) > 1 else [])):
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
        with write.when(self._pending.test(position), *self._conflicts.tests(position)):
            if transition.weight is None:
                with write.when(*self._count_tests(transition)), binding.bound():
                    firing.write()
                    write(after_firing)
                self._pending.clear(position)
                return
            self._pending.clear(position)
            with write.when(*self._count_tests(transition)), binding.bound():
                self._pending.keep(position)  # it stays enabled if another is picked
                with self._conflicts.when_picked(position):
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
        several = (name for name, needed in transition.needs.items() if needed.terms != just_one)
        for name in (*several, *transition.resets):
            if net.places[name].order == "strict":
                yield name

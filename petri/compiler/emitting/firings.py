"""The code of one firing: compute everything, then change the marking.

`loop` writes it inside the block that has found a binding. Nothing changes before all that can
fail has been computed, so the interpreter can repeat a failed firing and word its error.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from petri.compiler.emitting.constants import Section
from petri.compiler.emitting.dialect import Code, Dialect
from petri.compiler.emitting.join_loops import BindingCode
from petri.compiler.emitting.measuring import write_measure
from petri.compiler.emitting.observing import Observing
from petri.compiler.emitting.pending import Pending
from petri.compiler.emitting.places import PlaceCode
from petri.compiler.emitting.printer import Printer, attributes_in
from petri.compiler.emitting.scheduling import EventCode
from petri.net.arcs import Output
from petri.net.checked import CheckedTransition
from petri.net.expressions import Constant, Expression, Parameter, Variable

# What stands for the attributes of a token that is not put. Numba wants one type for a variable.
_PLACEHOLDERS = {"float": "0.0", "bool": "False"}


@dataclass(frozen=True)
class _Put:
    """What a put arc has computed."""

    place: PlaceCode
    values: list[Code]
    count: str
    is_certain: bool  # it puts at least one token at every firing


@dataclass(frozen=True)
class FiringCode:
    """Writes the firing of the transition at `position`."""

    transition: CheckedTransition
    position: int
    binding: BindingCode
    places: Mapping[str, PlaceCode]
    events: EventCode
    pending: Pending
    observing: Observing
    dialect: Dialect
    printer: Printer

    def write(self) -> None:
        transition, write = self.transition, self.dialect.write
        expressions = [formula.expression for formula in transition.firing_formulas()]
        for name, place in transition.bound.items():
            self.places[place].load(name, attributes_in(expressions, name))
        can_fail = any(expression.can_fail() for expression in expressions)
        if can_fail or not transition.is_instant:
            self.binding.note("firing")
        if transition.draws:  # should it fail, a second run recovers the streams up to here
            self.dialect.save("firings")
        self._write_lets_and_times(expressions)
        puts = [self._compute_put(arc, number) for number, arc in enumerate(transition.outputs)]
        for measure in transition.measures:
            write_measure(measure, self.dialect, self.printer)
        with write.when("tracing"):
            self._write_record()
        self._write_removals()
        self._write_outputs(puts)
        write("firings += 1")

    def _lets(self) -> dict[Variable, Expression]:
        lets = self.transition.lets.items()
        return {Variable(let.expression.type, name): let.expression for name, let in lets}

    def _write_lets_and_times(self, expressions: list[Expression]) -> None:
        write, duration = self.dialect.write, self.transition.duration.expression
        nodes = (node for expression in expressions for node in expression.walk())
        used = {node.name for node in nodes if type(node) is Variable}
        if "start" in used:
            write("start = now")
        for variable, expression in self._lets().items():
            write(f"{self.printer(variable)} = {self.printer(expression)}")
        if self.transition.is_instant:
            if "duration" in used:
                write(f"duration = {self.printer(duration)}")
            if "end" in used:
                write("end = now")
            return
        write(f"duration = {self.printer(duration)}", "end = now + duration")
        with write.when("not (duration >= 0.0 and end < inf)"):
            write("raise ValueError('the duration must be finite and not negative')")

    def _compute_put(self, arc: Output, number: int) -> _Put:
        """Compute the count and the attributes of the transition's put arc with this number."""
        write, count = self.dialect.write, arc.count.expression
        is_certain = arc.when is None and isinstance(count, Constant) and bool(count.value)
        counter = self.printer(count) if is_certain else self._write_count(arc, number)
        values = []
        computed: dict[str, Expression] = {}  # by the variable that gets it
        for name, formula in arc.attributes.items():
            expression = formula.expression
            if expression.operands:
                key = ("put", arc.place, number, name)
                variable = self.dialect.names.of(key, f"{arc.place}_{name}")
                computed[variable] = expression
                values.append(Code(variable, expression.type))
            else:
                values.append(self.printer.code(expression))
        is_needed = None
        if computed and not is_certain:
            is_needed = counter
            for variable, expression in computed.items():
                write(f"{variable} = {_PLACEHOLDERS.get(expression.type, '0')}")
        with write.when(is_needed):
            for variable, expression in computed.items():
                write(f"{variable} = {self.printer(expression)}")
        return _Put(self.places[arc.place], values, counter, is_certain)

    def _write_count(self, arc: Output, number: int) -> str:
        """Set a variable to the number of tokens that an arc puts, and return its name."""
        counter = self.dialect.names.of(("count", arc.place, number), f"{arc.place}_count")
        count = self.printer.total([arc.count.expression])
        if arc.when:
            count += f" if {self.printer.condition(arc.when.expression)} else 0"
        self.dialect.write(f"{counter} = {count}")
        return counter

    def _write_record(self) -> None:
        transition, dialect = self.transition, self.dialect
        values: list[Expression] = []
        for name, place in transition.bound.items():
            attributes = self.places[place].attributes(name)
            self.places[place].load(name, attributes)
            values += attributes
        values += self._lets()
        number = dialect.constant(Section.TRANSITIONS, f"{transition.name}_number", self.position)
        end = "now" if transition.is_instant else "end"
        dialect.record(transition.name, number, end, [self.printer.code(v) for v in values])

    def _write_removals(self) -> None:
        transition, write, total = self.transition, self.dialect.write, self.printer.total
        take_arcs = [arc for arc in transition.inputs if arc.consumes]
        # Named tokens go first, which leaves those that unnamed arcs claimed at the front.
        for arc in take_arcs:
            if arc.name:
                self.places[arc.place].remove(arc.name)
        for arc in take_arcs:
            count = total([arc.count.expression])
            if not arc.name:
                self.places[arc.place].drop(count)
            self.observing.leave(arc.place, count)  # arc by arc, to round as the interpreter does
        for name, taken in transition.takes.items():
            if self.places[name].room:
                write(f"{self.places[name].room} += {total(taken.terms)}")
        for name in transition.resets:
            place = self.places[name]
            self.observing.reset(name)
            if place.room:
                write(f"{place.room} += {place.available()}")
            place.clear()
        self.pending.after_removal([*transition.takes, *transition.resets], self.position)

    def _write_outputs(self, puts: list[_Put]) -> None:
        """Deliver the tokens now, or schedule the end of the firing."""
        write, transition, observing = self.dialect.write, self.transition, self.observing
        for put in puts:
            if put.place.room:
                write(f"{put.place.room} -= {put.count}")
        uncertain_counts = None
        if not any(put.is_certain for put in puts):
            uncertain_counts = [put.count for put in puts]

        def end() -> None:
            observing.end(transition, uncertain_counts)
            self._write_delivery(puts, still_pending=None)

        observing.start(transition, uncertain_counts)
        if transition.is_instant:
            self._write_delivery(puts, still_pending=self.position)
        elif puts or observing.sees_every_end:
            puts_any = None  # a firing that puts no token does not move the clock
            if uncertain_counts and not observing.sees_every_end:
                puts_any = " or ".join(uncertain_counts)
            with write.when(puts_any):
                hint, purpose = f"{transition.name}_ends", f"A firing of {transition.name!a} ends"
                self.events.schedule(hint, purpose, "end", self._payload(puts), end)

    def _write_delivery(self, puts: list[_Put], still_pending: int | None) -> None:
        for put in puts:
            with self.dialect.write.when(None if put.is_certain else put.count):
                put.place.add(put.values, put.count)
                self.observing.enter(put.place.name, put.count)
        self.pending.after_arrival([put.place.name for put in puts], still_pending)

    def _payload(self, puts: list[_Put]) -> list[Code]:
        """The variables that the delivery needs. Constants and parameters stay as they are."""
        payload = [Code(put.count, "int") for put in puts if not put.is_certain]
        for arc, put in zip(self.transition.outputs, puts, strict=True):
            for formula, value in zip(arc.attributes.values(), put.values, strict=True):
                if not isinstance(formula.expression, Constant | Parameter):
                    payload.append(value)
        return list(dict.fromkeys(payload))

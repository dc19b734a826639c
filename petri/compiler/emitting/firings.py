"""The code of one firing: compute everything, then change the marking."""

from collections.abc import Mapping
from dataclasses import dataclass

from petri.compiler.emitting.dialect import Code, Dialect
from petri.compiler.emitting.join_loops import BindingCode
from petri.compiler.emitting.measuring import write_measure
from petri.compiler.emitting.observing import Observing
from petri.compiler.emitting.pending import Pending
from petri.compiler.emitting.places import PlaceCode
from petri.compiler.emitting.printer import Printer, attributes_in
from petri.compiler.emitting.scheduling import Events
from petri.net.arcs import Output
from petri.net.checked import CheckedTransition
from petri.net.expressions import Constant, Expression, Parameter, Variable


@dataclass(frozen=True)
class _Put:
    """What a put arc has computed."""

    place: PlaceCode
    values: list[Code]
    count: str
    is_certain: bool  # it puts at least one token at every firing


@dataclass(frozen=True)
class FiringCode:
    transition: CheckedTransition
    position: int
    binding: BindingCode
    places: Mapping[str, PlaceCode]
    events: Events
    pending: Pending
    observing: Observing
    dialect: Dialect
    printer: Printer

    def write(self) -> None:
        transition, write = self.transition, self.dialect.write
        expressions = [formula.expression for formula in transition.firing_formulas()]
        for name, place in transition.bound.items():
            self.places[place].load(name, attributes_in(expressions, name))
        if not self.transition.is_instant or any(
            expression.can_fail() for expression in expressions
        ):
            self.binding.note(None)
        if transition.draws:  # should it fail, a second run recovers the streams up to here
            self.dialect.save("firings")
        self._write_times({node for expression in expressions for node in expression.walk()})
        products = [self._product(arc, number) for number, arc in enumerate(transition.outputs)]
        for measure in transition.measures:
            write_measure(measure, self.dialect, self.printer)
        with write.when("tracing"):
            self._write_record()
        self._write_removals()
        self._write_outputs(products)
        write("firings += 1")

    def _lets(self) -> dict[Variable, Expression]:
        lets = self.transition.lets.items()
        return {Variable(let.expression.type, name): let.expression for name, let in lets}

    def _write_times(self, nodes: set[Expression]) -> None:
        write, duration = self.dialect.write, self.transition.duration.expression
        used = {node.name for node in nodes if type(node) is Variable}
        if "start" in used:
            write("start = now")
        for variable, expression in self._lets().items():
            write(f"{self.printer(variable)} = {self.printer(expression)}")
        if self.transition.is_instant:
            write(*([f"duration = {self.printer(duration)}"] if "duration" in used else []))
            write(*(["end = now"] if "end" in used else []))
            return
        write(f"duration = {self.printer(duration)}", "end = now + duration")
        with write.when("not (duration >= 0.0 and end < inf)"):
            write("raise ValueError('the duration must be finite and not negative')")

    def _product(self, arc: Output, number: int) -> _Put:
        write, count = self.dialect.write, arc.count.expression
        expressions = {name: formula.expression for name, formula in arc.attributes.items()}
        is_certain = arc.when is None and isinstance(count, Constant) and bool(count.value)
        counter = self.printer(count)
        if not is_certain:
            condition = (
                f" if {self.printer.condition(arc.when.expression)} else 0" if arc.when else ""
            )
            counter = self.dialect.names.of(("count", arc.place, number), f"{arc.place}_count")
            write(f"{counter} = {self.printer.total([count])}{condition}")
        values = {
            name: Code(self._variable(arc, number, name), e.type)
            if e.operands
            else self.printer.code(e)
            for name, e in expressions.items()
        }
        computed = {name: e for name, e in expressions.items() if e.operands}
        if computed and not is_certain:
            for name, expression in computed.items():
                write(f"{values[name].text} = {self._placeholder(expression)}")
        with write.when(*([counter] if computed and not is_certain else [])):
            write(*(f"{values[name].text} = {self.printer(e)}" for name, e in computed.items()))
        return _Put(self.places[arc.place], list(values.values()), counter, is_certain)

    def _variable(self, arc: Output, number: int, name: str) -> str:
        return self.dialect.names.of(("put", arc.place, number, name), f"{arc.place}_{name}")

    def _placeholder(self, expression: Expression) -> str:
        return {"float": "0.0", "bool": "False"}.get(expression.type, "0")

    def _write_record(self) -> None:
        values: list[Expression] = []
        for name, place in self.transition.bound.items():
            attributes = self.places[place].attributes(name)
            self.places[place].load(name, attributes)
            values += attributes
        head = [Code(str(self.position), "int"), Code("now", "float")]
        head.append(Code("now" if self.transition.is_instant else "end", "float"))
        record = [*head, *map(self.printer.code, [*values, *self._lets()])]
        layout = self.dialect.layout
        layout.longest_record = max(layout.longest_record, len(record))
        self.dialect.record(record)

    def _write_removals(self) -> None:
        write = self.dialect.write
        takes = [arc for arc in self.transition.inputs if arc.consumes]
        # Named tokens go first, which leaves those that unnamed arcs claimed at the front.
        for arc in sorted(takes, key=lambda arc: arc.name is None):
            place, count = self.places[arc.place], self.printer.total([arc.count.expression])
            if arc.name:
                place.remove(arc.name)
            else:
                place.drop(count)
            if place.room:
                write(f"{place.room} += {count}")
        for arc in takes:
            self.observing.leave(arc.place, self.printer.total([arc.count.expression]))
        for name in self.transition.resets:
            self.observing.reset(name)
            if room := self.places[name].room:
                write(f"{room} += {self.places[name].available()}")
            self.places[name].clear()
        emptied = [*(arc.place for arc in takes), *self.transition.resets]
        self.pending.after_removal(emptied, still_pending=self.position)

    def _write_outputs(self, products: list[_Put]) -> None:
        write, transition, observing = self.dialect.write, self.transition, self.observing
        for product in products:
            if product.place.room:
                write(f"{product.place.room} -= {product.count}")

        def deliver(still_pending: int | None = None) -> None:
            for product in products:
                with self.dialect.write.when(*([] if product.is_certain else [product.count])):
                    product.place.add(product.values, product.count)
                    observing.enter(product.place.place.name, product.count)
            self.pending.after_arrival([p.place.place.name for p in products], still_pending)

        def end() -> None:
            observing.end(transition, counts)
            deliver()

        is_certain = any(product.is_certain for product in products)
        counts = None if is_certain else [product.count for product in products]
        observing.start(transition, counts)
        if transition.is_instant:
            deliver(still_pending=self.position)
        elif products or observing.sees_every_end:
            # A firing that puts no token does not move the clock.
            tests = [" or ".join(counts)] if counts and not observing.sees_every_end else []
            with write.when(*tests):
                purpose = f"{transition.name!a} ends"
                self.events.schedule(purpose, "end", self._payload(products), end)

    def _payload(self, products: list[_Put]) -> list[Code]:
        """The variables that the delivery needs. Constants and parameters stay as they are."""
        payload = [Code(product.count, "int") for product in products if not product.is_certain]
        for arc, product in zip(self.transition.outputs, products, strict=True):
            for formula, value in zip(arc.attributes.values(), product.values, strict=True):
                if not isinstance(formula.expression, Constant | Parameter):
                    payload.append(value)
        return list(dict.fromkeys(payload))

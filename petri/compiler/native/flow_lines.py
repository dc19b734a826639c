"""The code for batches of a flow line, which `planning/flow_lines.py` recognises.

The code is a speculation: it raises if a token overtakes another, if two tokens of a table have one
key, if a limit would cut the run short, or if a firing fails. The batch then starts again on the
general code, which follows the firing rule step by step.
"""

from petri.compiler.emitting.layout import Pausing
from petri.compiler.emitting.measuring import write_measure
from petri.compiler.emitting.printer import Printer, attributes_in
from petri.compiler.native.dialect import NativeDialect
from petri.compiler.native.flow_places import Listed, Queue, Single, Sink, Source, Table, Wanted
from petri.compiler.planning.flow_lines import FlowLine, Key, Stage, has_one_server
from petri.net.arcs import Output
from petri.net.checked import CheckedNet
from petri.net.expressions import Variable

_TOKENS_LEFT = "pause_at_size"


def emit_flow_line(net: CheckedNet, line: FlowLine, dialect: NativeDialect) -> str:
    """The source of the module. `dialect.layout` then describes its memory."""
    for name, value_type in (("now", "float"), ("firings", "int")):
        dialect.declare(name, value_type)
    for name, value_type in (("until", "float"), ("pause_at", "int")):
        dialect.declare(name, value_type, changes=False)
    dialect.layout.note = dialect.layout.reserve(1)  # it stays at `SPECULATING`
    places = _places(net, line, dialect)
    is_loaded = _allow_pauses(net, line, places, dialect)
    with (
        dialect.function("load", "Place the initial tokens."),
        dialect.write.when(f"not {is_loaded}" if is_loaded else None),
    ):
        for place in places.values():
            place.write_loading()
        if is_loaded:
            dialect.write(f"{is_loaded} = 1")

    printer = Printer(dialect)
    steps = [
        _write_loop([_StageCode(stage, places, printer, dialect) for stage in loop], dialect)
        for loop in line
    ]
    steps.append(dialect.names.fresh("check_limits"))
    with (
        dialect.function(steps[-1], "No limit may have been reached."),
        dialect.write.when("now > until or firings >= pause_at"),
    ):
        dialect.write("raise ValueError('a limit ends this run')")
    with dialect.function("run", "Fire the stages in the order of the flow.", result="DEAD"):
        dialect.write(*(f"{name}(memory)" for name in steps))
    return dialect.source()


def _allow_pauses(
    net: CheckedNet, line: FlowLine, places: dict[str, Sink], dialect: NativeDialect
) -> str | None:
    """Set `Layout.pausing`, if a run's first turns depend on no later token. Returns its flag."""
    if len(line) != 1 or net.is_random or any(m.aggregate == "quantile" for m in net.measures):
        return None
    queues = line[0][0].queues
    if not all(isinstance(places[q], Listed) and net.places[q].order == "strict" for q in queues):
        return None
    tokens_left = dialect.declare(_TOKENS_LEFT, "int", changes=False)
    is_loaded = dialect.declare(dialect.names.fresh("is_loaded"), "int")
    dialect.layout.pausing = Pausing(queues, dialect.layout.address(tokens_left))
    return is_loaded


def _write_loop(stages: "list[_StageCode]", dialect: NativeDialect) -> str:
    """Returns the name of its function."""
    first, *later = stages
    function = dialect.names.fresh(f"fire_{first.name}")
    purpose = f"Make every firing of {first.name!a}" + (", and pass it on." if later else ".")
    with dialect.function(function, purpose):
        condition = first.has_tokens
        if dialect.layout.pausing:
            condition = " and ".join([f"{first.sizes[0]} > {_TOKENS_LEFT}", *first.sizes[1:]])
        with dialect.write.block(f"while {condition}"):
            first.write_firing()
            for stage in later:
                with dialect.write.when(stage.has_tokens):
                    stage.write_firing()
        for stage in stages:
            if stage.last_end:
                dialect.write(f"now = larger(now, {stage.last_end})")
    return function


def _places(net: CheckedNet, line: FlowLine, dialect: NativeDialect) -> dict[str, Sink]:
    filled = {arc.place for transition in net.transitions for arc in transition.outputs}
    places: dict[str, Sink] = {}
    for loop in line:
        for stage in loop:
            for name, key in stage.tables.items():
                places[name] = Table(net.places[name], dialect, key)
            for name in stage.machines:
                places[name] = Single(net.places[name], dialect, is_machine=True)
            for name in stage.queues:
                place = net.places[name]
                if stage is not loop[0]:
                    places[name] = Single(place, dialect, is_machine=False)
                elif name in filled or place.counted:
                    places[name] = Queue(place, dialect)
                else:
                    places[name] = Listed(place, dialect)
    return {name: places.get(name) or Sink(place, dialect) for name, place in net.places.items()}


class _StageCode:
    """Writes one firing of a stage."""

    def __init__(
        self, stage: Stage, places: dict[str, Sink], printer: Printer, dialect: NativeDialect
    ) -> None:
        self._stage, self._transition, self._places = stage, stage.transition, places
        self._print, self._dialect = printer, dialect
        transition = stage.transition
        self.name = transition.name
        self.sizes = [places[name].size for name in stage.queues]
        self.has_tokens = " and ".join(self.sizes)
        # Firings start in turn, so they end in turn too if they take no time.
        self._keeps_turns = stage.is_serial or transition.is_instant
        # A firing that puts nothing does not move the clock.
        always_puts = any(arc.when is None for arc in transition.outputs)
        self._moves_the_clock = transition.is_watched or always_puts
        self._earliest = ""
        """The variable for when the next firing may start, where no machine settles that."""
        if has_one_server(transition) or not stage.machines:
            self._earliest = dialect.declare(dialect.names.fresh(f"{self.name}_earliest"), "float")

    @property
    def last_end(self) -> str | None:
        """The variable that ends up with the latest end of all its firings, if one does."""
        if not (self._keeps_turns and self._moves_the_clock):
            return None
        if self._earliest:
            return self._earliest
        machine = self._places[self._stage.machines[0]]
        assert isinstance(machine, Single)
        return machine.time

    def write_firing(self) -> None:
        transition, printer, write = self._transition, self._print, self._dialect.write
        write(f"# Transition {transition.name!a}")
        self._take_tokens()
        for name, let in transition.lets.items():
            variable = printer(Variable(let.expression.type, name))
            write(f"{variable} = {printer(let.expression)}")
        if transition.is_instant:
            write("duration = 0.0", "end = start")
        else:
            write(f"duration = {printer(transition.duration.expression)}", "end = start + duration")
            # An infinite end that moves the clock is caught with the limits.
            is_finite = "" if self._moves_the_clock else " and end < inf"
            with write.when(f"not (duration >= 0.0{is_finite})"):
                write("raise ValueError('the duration must be finite and not negative')")
        if self._earliest:
            write(f"{self._earliest} = {'end' if has_one_server(transition) else 'start'}")
        if self._moves_the_clock and not self.last_end:
            write("now = larger(now, end)")
        for output in transition.outputs:
            with write.when(printer(output.when.expression) if output.when else None):
                self._put(output)
                if not self._moves_the_clock:
                    write("now = larger(now, end)")
        for measure in transition.measures:
            write_measure(measure, self._dialect, printer)
        write("firings += 1")

    def _take_tokens(self) -> None:
        """Read the binding, and set `start`. If there is none, there never will be."""
        transition, write = self._transition, self._dialect.write
        start = self._earliest
        for arc in transition.inputs:
            if isinstance(place := self._places[arc.place], Source):
                came = place.read_front(self._wanted(arc.name))
                write(f"start = larger({start}, {came})" if start else f"start = {came}")
                start = "start"
        for part in self._stage.guard:
            if isinstance(part, Key):
                table = self._places[transition.bound[part.attribute.token]]
                assert isinstance(table, Table)
                came = table.read(self._print(part.value), self._wanted(part.attribute.token))
                write(f"start = larger(start, {came})")
            else:
                with write.when(f"not ({self._print(part)})"):
                    write("break")
        for arc in transition.inputs:
            place = self._places[arc.place]
            assert isinstance(place, Source | Table)
            place.remove()

    def _wanted(self, token: str | None) -> Wanted:
        formulas = [*self._transition.firing_formulas(), *filter(None, [self._transition.guard])]
        expressions = [formula.expression for formula in formulas]
        used = attributes_in(expressions, token) if token else []
        return {attribute.name: self._print(attribute) for attribute in used}

    def _put(self, arc: Output) -> None:
        write, names, values = self._dialect.write, self._dialect.names, []
        for name, formula in arc.attributes.items():
            values.append(names.of(("put", arc.place, name), f"new_{arc.place}_{name}"))
            write(f"{values[-1]} = {self._print(formula.expression)}")
        self._places[arc.place].add("end", values, may_overtake=not self._keeps_turns)

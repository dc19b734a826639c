"""The code that finds a transition's first enabled binding."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import groupby

from petri.compiler.emitting.dialect import Dialect
from petri.compiler.emitting.indexes import Agenda, Indexes
from petri.compiler.emitting.layout import SPECULATING, Site
from petri.compiler.emitting.places import LinkedPlace, PlaceCode
from petri.compiler.emitting.printer import Printer, attributes_in
from petri.compiler.emitting.writer import as_tuple
from petri.compiler.planning.plan import (
    Condition,
    Gate,
    Inhibition,
    Lookup,
    Search,
    Step,
    TransitionPlan,
)
from petri.net.expressions import Expression, Formula


class BindingCode:
    """Writes the search of one transition."""

    def __init__(
        self,
        plan: TransitionPlan,
        places: Mapping[str, PlaceCode],
        indexes: Indexes,
        dialect: Dialect,
        printer: Printer,
    ) -> None:
        self._plan = plan
        self._transition = plan.transition
        self._places = places
        self._indexes = indexes
        self._dialect = dialect
        self._print = printer
        self._gate_lines: dict[Lookup, str] = {}

    @contextmanager
    def bound(self) -> Iterator[None]:
        """A block that runs with the first enabled binding in the tokens' variables."""
        plan, write = self._plan, self._dialect.write
        for front in plan.fronts:
            self._places[front.place].bind_front(front.name, self._print.total(front.offset))
            self._load_for_tests(front.name)
        if plan.probes or any(condition.can_fail() for condition in plan.opening):
            self._dialect.note(SPECULATING, [])
        write(*(f"_ = {self._print(probe)}  # must not fail" for probe in plan.probes))
        with ExitStack() as blocks:
            blocks.enter_context(self._passing(plan.opening))
            for position, search in enumerate(plan.searches):
                with write.when(*(["found"] if position else [])):
                    self._write_search(search)
            if plan.searches:
                blocks.enter_context(write.when("found"))
            blocks.enter_context(self._passing(plan.closing, is_tail=True))
            yield

    def note(self, condition: Formula | None, extra: Mapping[str, str] | None = None) -> None:
        """Note the binding, for code that can fail. `None` stands for the firing itself."""
        bound = {**self._transition.bound, **(extra or {})}
        tokens = {
            name: place for name, place in bound.items() if self._places[place].attributes(name)
        }
        sites = self._dialect.layout.sites
        sites.append(Site(self._transition, condition, tokens))
        self._dialect.note(len(sites), [self._print.token(name) for name in tokens])

    def _load_for_tests(self, name: str) -> None:
        transition = self._transition
        tested = attributes_in((formula.expression for formula in transition.conditions()), name)
        self._places[transition.bound[name]].load(name, tested)

    def _write_search(self, search: Search) -> None:
        self._gate_lines = {}
        self._dialect.write("found = False")
        if search.has_agenda:
            self._write_agenda_loop(search, self._indexes.agendas[search])
        else:
            self._write_steps(search, 0)

    def _write_steps(self, search: Search, position: int) -> None:
        """Nested loops over the lines of the steps from `position` on."""
        write = self._dialect.write
        if position == len(search.steps):
            with self._passing(search.tail, is_tail=True):
                write("found = True")
            return
        step = search.steps[position]
        token, link = self._print.token(step.name), self._indexes.views[step.lookup.view].link
        # Parking may close a line that a gate found, so such a line is looked up afresh.
        known = None if step.lookup.view.gates else self._gate_lines.get(step.lookup)
        line = known or self._indexes.find(step.lookup)
        agenda = self._indexes.agendas.get(search)
        if agenda and agenda.seen:
            seen = f"memory[{self._print.token(search.lead.name)} + {agenda.seen}]"
            write(f"{token} = first_after(memory, {line}, {link}, {seen})")
        else:
            write(f"{token} = memory[{line} + FIRST]")
        is_last = step is search.steps[-1] and not search.tail
        if is_last and not (
            step.checks or step.distinct_from or step.skips or step.lookup.view.gates
        ):
            write(f"found = {token} != 0")
            return
        unclaimed = self._write_claims(step)
        with write.block(f"while {token}"):
            self._load_for_tests(step.name)
            self._write_parking(step)
            with write.when(*unclaimed), self._passing(step.checks):
                self._write_steps(search, position + 1)
            with write.when("found"):
                write("break")
            write(f"{token} = memory[{token} + {link} + NEXT]")

    def _write_parking(self, step: Step) -> None:
        """Park the step's token if it stands at a shut gate, and go on with the next."""
        write, view, token = self._dialect.write, step.lookup.view, self._print.token(step.name)
        link = self._indexes.views[view].link
        for number, gate in enumerate(view.gates):
            parked = self._indexes.parkings[view].lines[number]
            key = tuple(part.about(step.name) for part in gate.lookup.key)
            with write.when(self._is_shut(gate, self._indexes.find(Lookup(gate.lookup.view, key)))):
                line = self._indexes.line(parked, key, "open_line")
                write(f"append(memory, {line}, {token}, {parked.link})")
                write(f"following = memory[{token} + {link} + NEXT]")
                write(f"leave(memory, {token}, {link})", f"{token} = following", "continue")

    def _is_shut(self, gate: Gate, line: str) -> str:
        test = f">= {self._print.total([gate.blocks_at])}" if gate.blocks_at else "== 0"
        return f"memory[{line} + SIZE] {test}"

    def _write_claims(self, step: Step) -> list[str]:
        """The tests that no earlier arc of this firing has the step's token."""
        token = self._print.token(step.name)
        tests = [f"{token} != {self._print.token(other)}" for other in step.distinct_from]
        if not step.skips:
            return tests
        place = self._places[step.place]
        assert isinstance(place, LinkedPlace)
        last, previous = self._dialect.names.of(("claimed", step.name), f"before_{step.name}"), "0"
        for skip in step.skips:
            used = as_tuple([*map(self._print.token, skip.used)] or ["0"])
            arguments = f"{place.line}, {previous}, {self._print(skip.count)}, {used}"
            self._dialect.write(f"{last} = last_claimed(memory, {arguments})")
            previous = last
        return [*tests, f"precedes(memory, {last}, {token})"]

    def _write_agenda_loop(self, search: Search, agenda: Agenda) -> None:
        write, lead = self._dialect.write, search.lead
        token = self._print.token(lead.name)
        unclaimed = self._write_claims(lead)
        write(f"{token} = memory[{agenda.lines.name} + FIRST]")
        with write.block(f"while {token}"):
            self._load_for_tests(lead.name)
            is_gated = self._write_gates(search)
            is_open = ["shut == 0"] if is_gated else []
            with write.when(*is_open, *unclaimed), self._passing(lead.checks):
                self._write_steps(search, 1)
            with write.when("found"):
                write(f"enlist(memory, {agenda.lines.name}, {token}, {agenda.lines.link})")
                if agenda.seen:
                    partner = self._print.token(search.steps[1].name)
                    write(f"memory[{token} + {agenda.seen}] = memory[{partner} + SERIAL] - 1")
                write("break")
            self._write_setting_aside(search, agenda, is_gated)

    def _write_gates(self, search: Search) -> bool:
        """Set `shut` to the number of a watch whose place alone rules the lead token out."""
        tests = []
        for number, watch in enumerate(search.watches, start=1):
            if watch.gate:
                line = self._indexes.find(watch.gate.lookup)
                if watch.gate.lookup.key:
                    name = self._dialect.names.of(
                        ("gate", number, watch.place), f"{watch.place}_line"
                    )
                    self._dialect.write(f"{name} = {line}")
                    line = self._gate_lines[watch.gate.lookup] = name
                tests.append(f"{number} if {self._is_shut(watch.gate, line)} else ")
        if tests:
            self._dialect.write(f"shut = {''.join(tests)}0")
        return bool(tests)

    def _write_setting_aside(self, search: Search, agenda: Agenda, is_gated: bool) -> None:
        write, token = self._dialect.write, self._print.token(search.lead.name)
        write(f"# Set {search.lead.name!a} aside until a change could give it a binding.")
        if agenda.seen:
            write(f"memory[{token} + {agenda.seen}] = memory[SERIALS]")
        with write.when(f"memory[{token} + {agenda.lines.link} + LINE]"):
            write(f"leave(memory, {token}, {agenda.lines.link})")
        if not search.watches:
            write(f"{token} = memory[{agenda.lines.name} + FIRST]")
            return
        waits = zip(search.watches, agenda.waiting, strict=True)
        for number, (watch, waiting) in enumerate(waits, start=1):
            if number > 1:
                write(f"enlist(memory, {agenda.lines.name}, relay, {agenda.lines.link})")
            relay = f"pass_relay(memory, {token}, {waiting.link})"
            if watch.gate:
                # A shut gate rules out all that wait at it, so the relay ends here.
                with write.when(f"shut == {number}"):
                    write(f"memory[{token} + {waiting.link} + RELAY] = 0")
            write(f"relay = {relay}")
            line = self._indexes.line(waiting, watch.lead_key, "open_line")
            keyword = "if"
            if is_gated and len(search.watches) > 1:
                with write.when(f"shut != 0 and shut != {number}"):
                    write(f"leave(memory, {token}, {waiting.link})")
                keyword = "elif"
            with write.block(f"{keyword} memory[{token} + {waiting.link} + LINE] == 0"):
                write(f"insert(memory, {line}, {token}, {waiting.link})")
        write(f"{token} = next_to_try(memory, relay, {agenda.arguments})")

    @contextmanager
    def _passing(self, conditions: Sequence[Condition], is_tail: bool = False) -> Iterator[None]:
        write = self._dialect.write
        with ExitStack() as blocks:
            for _, alike in groupby(conditions, key=lambda c: isinstance(c, Expression) or id(c)):
                group = list(alike)
                if isinstance(group[0], Inhibition):
                    tests = [self._write_inhibition(group[0])]
                else:
                    if is_tail and any(part.can_fail() for part in group):
                        self.note(self._transition.guard)
                    tests = [self._print.condition(p) for p in group if isinstance(p, Expression)]
                blocks.enter_context(write.when(*tests))
            yield

    def _write_inhibition(self, inhibition: Inhibition) -> str:
        """Count the matching tokens. Returns the test that they do not block."""
        write, view = self._dialect.write, inhibition.lookup.view
        line, count = self._indexes.find(inhibition.lookup), self._print.total([inhibition.count])
        if not inhibition.rest:
            return f"memory[{line} + SIZE] < {count}"
        token = self._print.token(inhibition.name)
        write("matches = 0", f"{token} = memory[{line} + FIRST]")
        with write.block(f"while {token} and matches < {count}"):
            tested = attributes_in(inhibition.rest, inhibition.name)
            self._places[view.place].load(inhibition.name, tested)
            if inhibition.can_fail():
                self.note(inhibition.where, {inhibition.name: view.place})
            with write.when(*map(self._print.condition, inhibition.rest)):
                write("matches += 1")
            write(f"{token} = memory[{token} + {self._indexes.views[view].link} + NEXT]")
        return f"matches < {count}"

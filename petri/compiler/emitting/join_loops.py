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
    Inhibition,
    Join,
    JoinArc,
    Lookup,
    Precheck,
    TransitionPlan,
)
from petri.net.expressions import Expression, Formula


class BindingCode:
    """Writes the join of one transition."""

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
        self._precheck_lines: dict[Lookup, str] = {}

    @contextmanager
    def bound(self) -> Iterator[None]:
        """A block that runs with the first enabled binding in the tokens' variables."""
        plan, write = self._plan, self._dialect.write
        for front in plan.fronts:
            self._places[front.place].bind_front(front.name, self._print.total(front.offset))
            self._load_for_tests(front.name)
        if plan.trials or any(condition.can_fail() for condition in plan.opening):
            self._dialect.note(SPECULATING, [])
        write(*(f"_ = {self._print(trial)}  # must not fail" for trial in plan.trials))
        with ExitStack() as blocks:
            blocks.enter_context(self._passing(plan.opening))
            for position, join in enumerate(plan.joins):
                with write.when(*(["found"] if position else [])):
                    self._write_join(join)
            if plan.joins:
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

    def _write_join(self, join: Join) -> None:
        self._precheck_lines = {}
        self._dialect.write("found = False")
        if join.has_agenda:
            self._write_agenda_loop(join, self._indexes.agendas[join])
        else:
            self._write_arcs(join, 0)

    def _write_arcs(self, join: Join, position: int) -> None:
        """Nested loops over the lines of the arcs from `position` on."""
        write = self._dialect.write
        if position == len(join.arcs):
            with self._passing(join.tail, is_tail=True):
                write("found = True")
            return
        arc = join.arcs[position]
        token, link = self._print.token(arc.name), self._indexes.views[arc.lookup.view].link
        # Parking may close a line that a precheck found, so such a line is looked up afresh.
        known = None if arc.lookup.view.prechecks else self._precheck_lines.get(arc.lookup)
        line = known or self._indexes.find(arc.lookup)
        agenda = self._indexes.agendas.get(join)
        if agenda and agenda.seen:
            seen = f"memory[{self._print.token(join.lead.name)} + {agenda.seen}]"
            write(f"{token} = first_after(memory, {line}, {link}, {seen})")
        else:
            write(f"{token} = memory[{line} + FIRST]")
        is_last = arc is join.arcs[-1] and not join.tail
        if is_last and not (
            arc.checks or arc.distinct_from or arc.claims or arc.lookup.view.prechecks
        ):
            write(f"found = {token} != 0")
            return
        unclaimed = self._write_claims(arc)
        with write.block(f"while {token}"):
            self._load_for_tests(arc.name)
            self._write_parking(arc)
            with write.when(*unclaimed), self._passing(arc.checks):
                self._write_arcs(join, position + 1)
            with write.when("found"):
                write("break")
            write(f"{token} = memory[{token} + {link} + NEXT]")

    def _write_parking(self, arc: JoinArc) -> None:
        """Park the arc's token if it stands at a shut precheck, and go on with the next."""
        write, view, token = self._dialect.write, arc.lookup.view, self._print.token(arc.name)
        link = self._indexes.views[view].link
        for number, precheck in enumerate(view.prechecks):
            parked = self._indexes.parkings[view].lines[number]
            key = tuple(part.about(arc.name) for part in precheck.lookup.key)
            with write.when(
                self._is_shut(precheck, self._indexes.find(Lookup(precheck.lookup.view, key)))
            ):
                line = self._indexes.line(parked, key, "open_line")
                write(f"append(memory, {line}, {token}, {parked.link})")
                write(f"following = memory[{token} + {link} + NEXT]")
                write(f"leave(memory, {token}, {link})", f"{token} = following", "continue")

    def _is_shut(self, precheck: Precheck, line: str) -> str:
        test = f">= {self._print.total([precheck.blocks_at])}" if precheck.blocks_at else "== 0"
        return f"memory[{line} + SIZE] {test}"

    def _write_claims(self, arc: JoinArc) -> list[str]:
        """The tests that no earlier arc of this firing has the arc's token."""
        token = self._print.token(arc.name)
        tests = [f"{token} != {self._print.token(other)}" for other in arc.distinct_from]
        if not arc.claims:
            return tests
        place = self._places[arc.place]
        assert isinstance(place, LinkedPlace)
        last, previous = self._dialect.names.of(("claimed", arc.name), f"before_{arc.name}"), "0"
        for claim in arc.claims:
            used = as_tuple([*map(self._print.token, claim.used)] or ["0"])
            arguments = f"{place.line}, {previous}, {self._print(claim.count)}, {used}"
            self._dialect.write(f"{last} = last_claimed(memory, {arguments})")
            previous = last
        return [*tests, f"precedes(memory, {last}, {token})"]

    def _write_agenda_loop(self, join: Join, agenda: Agenda) -> None:
        write, lead = self._dialect.write, join.lead
        token = self._print.token(lead.name)
        unclaimed = self._write_claims(lead)
        write(f"{token} = memory[{agenda.lines.name} + FIRST]")
        with write.block(f"while {token}"):
            self._load_for_tests(lead.name)
            has_prechecks = self._write_prechecks(join)
            is_open = ["shut == 0"] if has_prechecks else []
            with write.when(*is_open, *unclaimed), self._passing(lead.checks):
                self._write_arcs(join, 1)
            with write.when("found"):
                write(f"add_to_agenda(memory, {agenda.lines.name}, {token}, {agenda.lines.link})")
                if agenda.seen:
                    partner = self._print.token(join.arcs[1].name)
                    write(f"memory[{token} + {agenda.seen}] = memory[{partner} + SERIAL] - 1")
                write("break")
            self._write_setting_aside(join, agenda, has_prechecks)

    def _write_prechecks(self, join: Join) -> bool:
        """Set `shut` to the number of a trigger whose place alone rules the lead token out."""
        tests = []
        for number, trigger in enumerate(join.triggers, start=1):
            if trigger.precheck:
                line = self._indexes.find(trigger.precheck.lookup)
                if trigger.precheck.lookup.key:
                    name = self._dialect.names.of(
                        ("precheck", number, trigger.place), f"{trigger.place}_line"
                    )
                    self._dialect.write(f"{name} = {line}")
                    line = self._precheck_lines[trigger.precheck.lookup] = name
                tests.append(f"{number} if {self._is_shut(trigger.precheck, line)} else ")
        if tests:
            self._dialect.write(f"shut = {''.join(tests)}0")
        return bool(tests)

    def _write_setting_aside(self, join: Join, agenda: Agenda, has_prechecks: bool) -> None:
        write, token = self._dialect.write, self._print.token(join.lead.name)
        write(f"# Set {join.lead.name!a} aside until a change could give it a binding.")
        if agenda.seen:
            write(f"memory[{token} + {agenda.seen}] = memory[SERIALS]")
        with write.when(f"memory[{token} + {agenda.lines.link} + LINE]"):
            write(f"leave(memory, {token}, {agenda.lines.link})")
        if not join.triggers:
            write(f"{token} = memory[{agenda.lines.name} + FIRST]")
            return
        waits = zip(join.triggers, agenda.waiting, strict=True)
        for number, (trigger, waiting) in enumerate(waits, start=1):
            if number > 1:
                write(f"add_to_agenda(memory, {agenda.lines.name}, cursor, {agenda.lines.link})")
            cursor = f"advance_cursor(memory, {token}, {waiting.link})"
            if trigger.precheck:
                # A shut precheck rules out all that wait at it, so the cursor ends here.
                with write.when(f"shut == {number}"):
                    write(f"memory[{token} + {waiting.link} + IS_CURSOR] = 0")
            write(f"cursor = {cursor}")
            line = self._indexes.line(waiting, trigger.lead_key, "open_line")
            keyword = "if"
            if has_prechecks and len(join.triggers) > 1:
                with write.when(f"shut != 0 and shut != {number}"):
                    write(f"leave(memory, {token}, {waiting.link})")
                keyword = "elif"
            with write.block(f"{keyword} memory[{token} + {waiting.link} + LINE] == 0"):
                write(f"insert(memory, {line}, {token}, {waiting.link})")
        write(f"{token} = next_to_try(memory, cursor, {agenda.arguments})")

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

"""The functions that keep views and agendas up to date as tokens come and go."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from petri.compiler.emitting.dialect import Dialect
from petri.compiler.emitting.indexes import Agenda, Indexes, Lines, Memo
from petri.compiler.emitting.layout import SPECULATING
from petri.compiler.emitting.places import LinkedPlace, PlaceCode
from petri.compiler.emitting.printer import Printer
from petri.compiler.emitting.writer import words_in
from petri.compiler.planning.plan import TOKEN, Plan, Trigger, View


class Upkeep:
    def __init__(
        self,
        plan: Plan,
        places: Mapping[str, PlaceCode],
        indexes: Indexes,
        dialect: Dialect,
        printer: Printer,
    ) -> None:
        self._plan = plan
        self._places = places
        self._indexes = indexes
        self._dialect = dialect
        self._print = printer
        self._token = printer.token(TOKEN)

    def write_functions(self) -> None:
        dialect, token = self._dialect, self._token
        for name, place in self._places.items():
            if isinstance(place, LinkedPlace) and place.on_arrival:
                for function, verb, write_body in (
                    (place.on_arrival, "reaches", self._write_arrival),
                    (place.on_removal, "leaves", self._write_removal),
                ):
                    purpose = f"A token {verb} {name!a}."
                    with dialect.function(function, purpose, token), self._with_attributes(name):
                        write_body(name)
        for view, parking in self._indexes.parkings.items():
            with dialect.function(parking.function, "A precheck opens for a parked line.", "line"):
                self._write_unparking(view, parking.link)

    @contextmanager
    def _with_attributes(self, name: str) -> Iterator[None]:
        """Load those attributes of the token that the code in this block turns out to use."""
        place, dialect = self._places[name], self._dialect
        with dialect.aside() as body:
            yield
        used = words_in(body)
        place.load(TOKEN, [a for a in place.attributes(TOKEN) if self._print(a) in used])
        dialect.write(*body)

    def _write_arrival(self, place: str) -> None:
        write, token = self._dialect.write, self._token
        views = [view for view in self._indexes.views if view.place == place]
        leads = [join for join in self._indexes.agendas if join.lead.place == place]
        trials = dict.fromkeys(
            trial
            for plan in self._plan.transitions
            for probed, trial in plan.token_trials
            if probed == place
        )
        tried = [*trials, *(part for view in views for part in view.filters)]
        tried += [part for join in leads for part in join.lead.lookup.view.filters]
        if any(part.can_fail() for part in tried):
            self._dialect.note(SPECULATING, [])
        write(*(f"_ = {self._print(trial)}  # must not fail" for trial in trials))
        for view in views:
            with write.when(*map(self._print.condition, view.filters)):
                self._write_joining(view)
        for join in leads:
            agenda = self._indexes.agendas[join]
            with write.when(*map(self._print.condition, join.lead.lookup.view.filters)):
                write(f"insert(memory, {agenda.lines.name}, {token}, {agenda.lines.link})")
                if agenda.seen:
                    write(f"memory[{token} + {agenda.seen}] = {self._recall(agenda.lead_memo)}")
        for agenda, trigger, waiting in self._triggers(place, None):
            if trigger.on_arrival:
                self._write_wake(agenda, trigger, waiting)

    def _write_joining(self, view: View) -> None:
        """Add the token to a view, and tell all that wait for one like it."""
        lines = self._indexes.views[view]
        if lines.adder:
            line = self._indexes.line(lines, view.key, "open_line")
            self._dialect.write(f"{lines.adder}(memory, {line}, {self._token}, {lines.link})")
        for agenda, trigger, waiting in self._triggers(view.place, view):
            if trigger.on_arrival:
                self._write_wake(agenda, trigger, waiting)
        self._write_opening(view, of_inhibitors=False)

    def _write_removal(self, place: str) -> None:
        write, token = self._dialect.write, self._token
        views = {view: lines for view, lines in self._indexes.views.items() if view.place == place}
        for agenda, trigger, waiting in self._triggers(place, None):
            if trigger.on_removal:
                self._write_wake(agenda, trigger, waiting)
        # All waking comes first, since it may put this very token back in some line.
        for view, lines in views.items():
            with self._dialect.aside() as farewell:
                self._write_farewell(view)
            is_member = f"memory[{token} + {lines.link} + LINE]"
            with write.when(*([is_member] if view.filters and farewell else [])):
                write(*farewell)
        for join, agenda in self._indexes.agendas.items():
            if join.lead.place == place:
                for waiting in agenda.waiting:
                    write(f"stop_waiting(memory, {token}, {waiting.link}, {agenda.arguments})")
                write(f"leave(memory, {token}, {agenda.lines.link})")
                if agenda.lead_memo:
                    self._remember(agenda.lead_memo, f"memory[{token} + {agenda.seen}]")
                    write(f"memory[{token} + {agenda.seen}] = 0")
        for view, lines in views.items():
            if lines.adder:
                write(f"leave(memory, {token}, {lines.link})")
            if view.prechecks:
                write(f"leave(memory, {token}, {self._indexes.parkings[view].link})")

    def _write_farewell(self, view: View) -> None:
        """Tell all that a token's leaving a view concerns."""
        for agenda, trigger, waiting in self._triggers(view.place, view):
            if trigger.on_removal:
                self._write_wake(agenda, trigger, waiting)
            elif agenda.partner_memo:
                self._remember(agenda.partner_memo, f"failed_so_far(memory, {agenda.lines.name})")
        self._write_opening(view, of_inhibitors=True)

    def _write_opening(self, view: View, of_inhibitors: bool) -> None:
        """Unpark the tokens whose precheck looks at the token's line of this view."""
        for parked_view, parking in self._indexes.parkings.items():
            for precheck, parked in zip(parked_view.prechecks, parking.lines, strict=True):
                if precheck.lookup.view == view and bool(precheck.blocks_at) == of_inhibitors:
                    line = self._indexes.line(parked, view.key, "find_line")
                    self._dialect.write(f"{parking.function}(memory, {line})")

    def _write_unparking(self, view: View, link: str) -> None:
        write, token = self._dialect.write, self._token
        write(f"{token} = memory[line + FIRST]")
        with write.block(f"while {token}"):
            write(f"following = memory[{token} + {link} + NEXT]", f"leave(memory, {token}, {link})")
            with self._with_attributes(view.place):
                self._write_joining(view)
            write(f"{token} = following")

    def _triggers(self, place: str, view: View | None) -> Iterator[tuple[Agenda, Trigger, Lines]]:
        for join, agenda in self._indexes.agendas.items():
            for trigger, waiting in zip(join.triggers, agenda.waiting, strict=True):
                if (trigger.place, trigger.view) == (place, view):
                    yield agenda, trigger, waiting

    def _write_wake(self, agenda: Agenda, trigger: Trigger, waiting: Lines) -> None:
        line = self._indexes.line(waiting, trigger.own_key, "find_line")
        first = f"memory[{line} + FIRST]"
        if agenda.partner_memo:
            failed = self._recall(agenda.partner_memo)
            first = f"first_after(memory, {line}, {waiting.link}, {failed})"
        self._dialect.write(f"wake(memory, {first}, {waiting.link}, {agenda.arguments})")

    def _recall(self, memo: Memo | None) -> str:
        return f"recall(memory, {self._indexes.memo_key(memo)})" if memo else "0"

    def _remember(self, memo: Memo, serial: str) -> None:
        key = self._indexes.memo_key(memo)
        self._dialect.write(f"remember(memory, {key}, {serial}, {memo.name})")

"""The lines that searches use, and the code that keeps them as tokens come and go."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from petri.compiler.emitting.dialect import Dialect
from petri.compiler.emitting.layout import SPECULATING
from petri.compiler.emitting.places import LinkedPlace, PlaceCode
from petri.compiler.emitting.printer import Printer, attributes_in
from petri.compiler.planning.conditions import about_token
from petri.compiler.planning.plan import TOKEN, Lookup, Plan, Search, Step, View, Watch
from petri.compiler.runtime import addresses
from petri.net.checked import CheckedNet
from petri.net.expressions import Expression


@dataclass(frozen=True)
class Lines:
    """One line, or one for each key. `name` is the line's address, or the first part of the key."""

    name: str
    link: str
    is_keyed: bool
    join: str = "insert"  # the function that adds a token


@dataclass(frozen=True)
class Memo:
    """Where the progress of an arc's tokens is remembered, by the values that decide it."""

    name: str
    signature: tuple[Expression, ...]


@dataclass(frozen=True)
class Agenda:
    lines: Lines
    waiting: tuple[Lines, ...]  # one for each watch
    seen: str  # in a lead token: the last partner that it is known to fail with
    lead_memo: Memo | None
    partner_memo: Memo | None

    @property
    def arguments(self) -> str:
        return f"{self.lines.name}, {self.lines.link}"


def indexed_places(plan: Plan) -> set[str]:
    """The places whose tokens stand in more lines than their own, or are watched."""
    places = {view.place for view in plan.views}
    for search in plan.searches():
        places.update(step.place for step in search.steps)
        places.update(watch.place for watch in search.watches)
    return places


class Indexes:
    def __init__(
        self,
        net: CheckedNet,
        plan: Plan,
        places: Mapping[str, PlaceCode],
        dialect: Dialect,
        printer: Printer,
    ) -> None:
        self._plan = plan
        self._dialect = dialect
        self._print = printer
        self._places = {name: p for name, p in places.items() if isinstance(p, LinkedPlace)}
        self._refilled = {arc.place for transition in net.transitions for arc in transition.outputs}
        self._numbers = count(1)
        self._searches = [search for search in plan.searches() if search.has_agenda]
        resumed = {s.steps[1].lookup.view for s in self._searches if self._resumes(s, 1)}
        self.views = {view: self._lay_out_view(view, view in resumed) for view in plan.views}
        self.agendas = {search: self._lay_out_agenda(search) for search in self._searches}
        indexed = indexed_places(plan)
        for name, place in self._places.items():
            if name in indexed:
                place.on_arrival = dialect.names.fresh(f"index_{name}")
                place.on_removal = dialect.names.fresh(f"unindex_{name}")

    def find(self, lookup: Lookup) -> str:
        """The code for the line of a look-up."""
        return self.line(self.views[lookup.view], lookup.key, "find_line")

    def line(self, lines: Lines, key: Sequence[Expression], function: str) -> str:
        return f"{function}(memory, {self._key(lines.name, key)})" if lines.is_keyed else lines.name

    def write_functions(self) -> None:
        token = self._print.token(TOKEN)
        for name, place in self._places.items():
            if place.on_arrival:
                with self._dialect.function(place.on_arrival, f"A token reaches {name!a}.", token):
                    self._write_arrival(place, token)
                with self._dialect.function(place.on_removal, f"A token leaves {name!a}.", token):
                    self._write_removal(place, token)

    def _key(self, name: str, parts: Sequence[Expression]) -> str:
        return self._dialect.key(name, [self._print.code(part) for part in parts])

    def _resumes(self, search: Search, through: int) -> bool:
        """Only in a fifo line do all the tokens that were tried stand before all the others."""
        return search.resumes and self._places[search.steps[through].place].place.order == "fifo"

    def _lay_out(self, hint: str, place: str, is_keyed: bool, words: int, join: str) -> Lines:
        dialect = self._dialect
        link = dialect.constant(f"{hint}_link", self._places[place].extend(words))
        if is_keyed:
            return Lines(dialect.constant(hint, next(self._numbers)), link, True, join)
        return Lines(dialect.reserve(hint, addresses.LINE_WORDS)[0], link, False, join)

    def _lay_out_view(self, view: View, needs_tree: bool) -> Lines:
        place = self._places[view.place]
        if not (view.filters or view.key or place.is_strict or needs_tree):
            return Lines(place.line, "MAIN", is_keyed=False, join="")
        join = {"fifo": "append", "lifo": "prepend"}.get(place.place.order, "insert")
        join = "insert" if needs_tree else join
        words = addresses.TREE_LINK_WORDS if join == "insert" else addresses.LINK_WORDS
        keys = "_".join(attribute.name for attribute in attributes_in(view.key, TOKEN))
        hint = f"{view.place}_by_{keys}" if keys else f"{view.place}_passing"
        return self._lay_out(hint, view.place, bool(view.key), words, join)

    def _lay_out_agenda(self, search: Search) -> Agenda:
        lead, name = search.lead, f"{search.transition}_{search.lead.name}"
        lines = self._lay_out(
            f"{name}_agenda", lead.place, False, addresses.TREE_LINK_WORDS, "insert"
        )
        waiting = tuple(
            self._lay_out(
                f"{name}_awaits_{watch.place}",
                lead.place,
                bool(watch.lead_key),
                addresses.WAITING_LINK_WORDS,
                "insert",
            )
            for watch in search.watches
        )
        seen, lead_memo, partner_memo = "", None, None
        if self._resumes(search, 1):
            seen = self._dialect.constant(f"{name}_seen", self._places[lead.place].extend(1))
            lead_memo = self._memo(search, lead)
        if self._resumes(search, 0):
            partner_memo = self._memo(search, search.steps[1])
        return Agenda(lines, waiting, seen, lead_memo, partner_memo)

    def _memo(self, search: Search, step: Step) -> Memo | None:
        if step.place not in self._refilled:
            return None
        tests = [test for test in search.conditions() if isinstance(test, Expression)]
        lookup = search.steps[1].lookup
        own_keys = [key.about(search.steps[1].name) for key in lookup.view.key]
        signature = about_token(attributes_in([*tests, *lookup.key, *own_keys], step.name))
        # The tally's address, negated to be unique, doubles as the memo's part of the key.
        return Memo(self._dialect.reserve(f"{search.transition}_{step.name}_memo", 1)[0], signature)

    def memo_key(self, memo: Memo) -> str:
        return self._key(f"-{memo.name}", memo.signature)

    def _write_arrival(self, place: LinkedPlace, token: str) -> None:
        name, write = place.place.name, self._dialect.write
        views = [view for view in self.views if view.place == name and self.views[view].join]
        leads = [search for search in self._searches if search.lead.place == name]
        probes = dict.fromkeys(
            probe
            for plan in self._plan.transitions
            for probed, probe in plan.token_probes
            if probed == name
        )
        tried = [*probes, *(part for view in views for part in (*view.filters, *view.key))]
        tried += [part for search in leads for part in search.lead.lookup.view.filters]
        self._load(place, tried, [self.agendas[search].lead_memo for search in leads], True)
        if any(part.can_fail() for part in tried):
            self._dialect.note(SPECULATING, [])
        write(*(f"_ = {self._print(probe)}  # must not fail" for probe in probes))
        for view in views:
            lines = self.views[view]
            with write.when(*map(self._print.condition, view.filters)):
                line = self.line(lines, view.key, "open_line")
                write(f"{lines.join}(memory, {line}, {token}, {lines.link})")
        for search in leads:
            agenda = self.agendas[search]
            with write.when(*map(self._print.condition, search.lead.lookup.view.filters)):
                write(f"insert(memory, {agenda.lines.name}, {token}, {agenda.lines.link})")
                if agenda.seen:
                    write(f"memory[{token} + {agenda.seen}] = {self._recall(agenda.lead_memo)}")
        for agenda, watch, waiting in self._watches_on(name):
            if watch.on_arrival:
                self._write_wake(agenda, watch, waiting, token)

    def _write_removal(self, place: LinkedPlace, token: str) -> None:
        name, write = place.place.name, self._dialect.write
        agendas = [self.agendas[search] for search in self._searches if search.lead.place == name]
        self._load(place, [], [agenda.lead_memo for agenda in agendas], False)
        for agenda, watch, waiting in self._watches_on(name):
            if watch.on_removal:
                self._write_wake(agenda, watch, waiting, token)
            elif memo := agenda.partner_memo:
                with write.when(*self._is_member(watch, token)):
                    self._remember(memo, f"failed_so_far(memory, {agenda.lines.name})")
        for agenda in agendas:
            for waiting in agenda.waiting:
                write(f"stop_waiting(memory, {token}, {waiting.link}, {agenda.arguments})")
            write(f"leave(memory, {token}, {agenda.lines.link})")
            if agenda.lead_memo:
                self._remember(agenda.lead_memo, f"memory[{token} + {agenda.seen}]")
                write(f"memory[{token} + {agenda.seen}] = 0")
        for view, lines in self.views.items():
            if view.place == name and lines.join:
                write(f"leave(memory, {token}, {lines.link})")

    def _load(
        self,
        place: LinkedPlace,
        expressions: Sequence[Expression],
        memos: Sequence[Memo | None],
        arriving: bool,
    ) -> None:
        used = [*expressions, *(part for memo in memos if memo for part in memo.signature)]
        for agenda, watch, _ in self._watches_on(place.place.name):
            if watch.on_arrival if arriving else watch.on_removal:
                used += watch.own_key
            used += agenda.partner_memo.signature if agenda.partner_memo else ()
        place.load(TOKEN, attributes_in(used, TOKEN))

    def _watches_on(self, place: str) -> Iterable[tuple[Agenda, Watch, Lines]]:
        for search, agenda in self.agendas.items():
            for watch, waiting in zip(search.watches, agenda.waiting, strict=True):
                if watch.place == place:
                    yield agenda, watch, waiting

    def _is_member(self, watch: Watch, token: str) -> list[str]:
        if watch.view and watch.view.filters:
            return [f"memory[{token} + {self.views[watch.view].link} + LINE]"]
        return []

    def _write_wake(self, agenda: Agenda, watch: Watch, waiting: Lines, token: str) -> None:
        write = self._dialect.write
        with write.when(*self._is_member(watch, token)):
            write(f"line = {self.line(waiting, watch.own_key, 'find_line')}")
            first = "memory[line + FIRST]"
            if agenda.partner_memo:
                failed = self._recall(agenda.partner_memo)
                first = f"first_after(memory, line, {waiting.link}, {failed})"
            write(f"wake(memory, {first}, {waiting.link}, {agenda.arguments})")

    def _recall(self, memo: Memo | None) -> str:
        return f"recall(memory, {self.memo_key(memo)})" if memo else "0"

    def _remember(self, memo: Memo, serial: str) -> None:
        self._dialect.write(f"remember(memory, {self.memo_key(memo)}, {serial}, {memo.name})")

"""The lines that joins use: where they are, and how code finds them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from petri.compiler.emitting.dialect import Dialect
from petri.compiler.emitting.places import LinkedPlace, PlaceCode
from petri.compiler.emitting.printer import Printer, attributes_in
from petri.compiler.planning.conditions import about_token
from petri.compiler.planning.plan import TOKEN, Join, JoinArc, Lookup, Plan, View
from petri.compiler.runtime import addresses
from petri.net.checked import CheckedNet
from petri.net.expressions import Expression


@dataclass(frozen=True)
class Lines:
    """One line, or one for each key. `name` is the line's address, or the first part of the key."""

    name: str
    link: str
    is_keyed: bool
    adder: str = "insert"  # the function that adds a token


@dataclass(frozen=True)
class Memo:
    """Where the progress of an arc's tokens is remembered, by the values that decide it."""

    name: str
    signature: tuple[Expression, ...]


@dataclass(frozen=True)
class Agenda:
    lines: Lines
    waiting: tuple[Lines, ...]  # one for each trigger
    seen: str  # in a lead token: the last partner that it is known to fail with
    lead_memo: Memo | None
    partner_memo: Memo | None

    @property
    def arguments(self) -> str:
        return f"{self.lines.name}, {self.lines.link}"


@dataclass(frozen=True)
class Parking:
    """Where the tokens of a view wait for its prechecks."""

    lines: tuple[Lines, ...]  # one for each precheck, all on one link
    function: str  # returns a line of them to the view

    @property
    def link(self) -> str:
        return self.lines[0].link


def indexed_places(plan: Plan) -> set[str]:
    """The places whose tokens stand in more lines than their own, or are watched."""
    places = {view.place for view in plan.views}
    for join in plan.joins():
        places.update(arc.place for arc in join.arcs)
        places.update(trigger.place for trigger in join.triggers)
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
        self._dialect = dialect
        self._print = printer
        self._places = {name: p for name, p in places.items() if isinstance(p, LinkedPlace)}
        self._refilled = {arc.place for transition in net.transitions for arc in transition.outputs}
        self._numbers = count(1)
        self._joins = [join for join in plan.joins() if join.has_agenda]
        resumed = {s.arcs[1].lookup.view for s in self._joins if self._resumes(s, 1)}
        self.views = {view: self._lay_out_view(view, view in resumed) for view in plan.views}
        self.agendas = {join: self._lay_out_agenda(join) for join in self._joins}
        self.parkings = {view: self._lay_out_parking(view) for view in plan.views if view.prechecks}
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

    def _key(self, name: str, parts: Sequence[Expression]) -> str:
        return self._dialect.key(name, [self._print.code(part) for part in parts])

    def _resumes(self, join: Join, through: int) -> bool:
        """Only in a fifo line do all the tokens that were tried stand before all the others."""
        return join.resumes and self._places[join.arcs[through].place].place.order == "fifo"

    def _lay_out(self, hint: str, place: str, is_keyed: bool, words: int, adder: str) -> Lines:
        dialect = self._dialect
        link = dialect.constant(f"{hint}_link", self._places[place].extend(words))
        if is_keyed:
            return Lines(dialect.constant(hint, next(self._numbers)), link, True, adder)
        return Lines(dialect.reserve(hint, addresses.LINE_WORDS)[0], link, False, adder)

    def _lay_out_view(self, view: View, needs_tree: bool) -> Lines:
        place = self._places[view.place]
        needs_tree = needs_tree or bool(view.prechecks)
        if not (view.filters or view.key or place.is_strict or needs_tree):
            return Lines(place.line, "MAIN", is_keyed=False, adder="")
        adder = {"fifo": "append", "lifo": "prepend"}.get(place.place.order, "insert")
        adder = "insert" if needs_tree else adder
        words = addresses.TREE_LINK_WORDS if adder == "insert" else addresses.LINK_WORDS
        keys = "_".join(attribute.name for attribute in attributes_in(view.key, TOKEN))
        hint = f"{view.place}_by_{keys}" if keys else f"{view.place}_passing"
        return self._lay_out(hint, view.place, bool(view.key), words, adder)

    def _lay_out_parking(self, view: View) -> Parking:
        dialect, hint = self._dialect, f"{view.place}_parked"
        link = dialect.constant(
            f"{hint}_link", self._places[view.place].extend(addresses.LINK_WORDS)
        )
        names = (
            dialect.constant(f"{hint}_for_{precheck.lookup.view.place}", next(self._numbers))
            for precheck in view.prechecks
        )
        lines = tuple(Lines(name, link, is_keyed=True, adder="append") for name in names)
        return Parking(lines, dialect.names.fresh(f"unpark_{view.place}"))

    def _lay_out_agenda(self, join: Join) -> Agenda:
        lead, name = join.lead, f"{join.transition}_{join.lead.name}"
        lines = self._lay_out(
            f"{name}_agenda", lead.place, False, addresses.TREE_LINK_WORDS, "insert"
        )
        waiting = tuple(
            self._lay_out(
                f"{name}_awaits_{trigger.place}",
                lead.place,
                bool(trigger.lead_key),
                addresses.WAITING_LINK_WORDS,
                "insert",
            )
            for trigger in join.triggers
        )
        seen, lead_memo, partner_memo = "", None, None
        if self._resumes(join, 1):
            seen = self._dialect.constant(f"{name}_seen", self._places[lead.place].extend(1))
            lead_memo = self._memo(join, lead)
        if self._resumes(join, 0):
            partner_memo = self._memo(join, join.arcs[1])
        return Agenda(lines, waiting, seen, lead_memo, partner_memo)

    def _memo(self, join: Join, arc: JoinArc) -> Memo | None:
        if arc.place not in self._refilled:
            return None
        tests = [test for test in join.conditions() if isinstance(test, Expression)]
        lookup = join.arcs[1].lookup
        own_keys = [key.about(join.arcs[1].name) for key in lookup.view.key]
        signature = about_token(attributes_in([*tests, *lookup.key, *own_keys], arc.name))
        # The tally's address, negated to be unique, doubles as the memo's part of the key.
        return Memo(self._dialect.reserve(f"{join.transition}_{arc.name}_memo", 1)[0], signature)

    def memo_key(self, memo: Memo) -> str:
        return self._key(f"-{memo.name}", memo.signature)

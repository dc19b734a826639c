"""`Portfolio`: the methods take turns on the open goals, for as long as they are given time."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from time import perf_counter

from petri.analysis.portfolio.agenda import Agenda, Work
from petri.analysis.portfolio.goals import Goal, Outcome
from petri.analysis.portfolio.shortening import Shortener
from petri.analysis.portfolio.tables import Tables
from petri.analysis.portfolio.walks import Walks
from petri.analysis.rules.plain import PlainRule

METHODS = ("walks",)


@dataclass
class _Method:
    work: Work
    seconds: float = 0.0


class Portfolio:
    """Settles goals without listing every marking. `outcomes` has what is proved, by goal."""

    def __init__(
        self, rule: PlainRule, goals: Sequence[Goal], methods: Collection[str] = METHODS
    ) -> None:
        self._agenda = Agenda(rule, goals)
        self.outcomes: list[Outcome | None] = self._agenda.outcomes
        self._work = self._take_turns(methods)

    def advance(self, seconds: float) -> bool:
        """Work for about this long. False once nothing is left to try."""
        end = perf_counter() + seconds
        return any(perf_counter() >= end for _ in self._work)

    def drop(self, index: int) -> None:
        """Spend no more time on a goal, as it was settled elsewhere."""
        self._agenda.drop(index)

    def _take_turns(self, names: Collection[str]) -> Work:
        agenda = self._agenda
        yield from agenda.read_goals()
        if not agenda.open_targets():
            return
        tables = Tables(agenda)
        yield from tables.build()
        if tables.is_usable:
            agenda.shorten = Shortener(agenda.rule, tables)
        all_methods = {"walks": Walks(agenda, tables).run()}
        methods = [_Method(work) for name, work in all_methods.items() if name in names]
        while methods and agenda.open_targets():
            method = min(methods, key=lambda each: each.seconds)
            began = perf_counter()
            try:
                next(method.work)
            except StopIteration:
                methods.remove(method)
            method.seconds += perf_counter() - began
            yield

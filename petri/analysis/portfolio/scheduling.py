"""`Portfolio`: the methods take turns on the open goals, for as long as they are given time.

Each method is a generator that pauses often. The one that has had the least time goes next.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from time import perf_counter, thread_time

from petri.analysis.portfolio.agenda import Agenda, Work
from petri.analysis.portfolio.equation.turns import Attempts
from petri.analysis.portfolio.goals import Goal, Outcome
from petri.analysis.portfolio.searches import Searches
from petri.analysis.portfolio.shortening import Shortener
from petri.analysis.portfolio.tables import Tables
from petri.analysis.portfolio.walks import Walks
from petri.analysis.rules.plain import PlainRule

METHODS = ("walks", "stubborn sets", "state equation")

# HiGHS cannot pause. So that short calls of `advance` still get a program solved, one may run over
# by this many seconds, or by this share of all the time so far.
_OVERTIME = 0.2
_SHARE_OF_OVERTIME = 0.08
_HEAD_START = 0.02  # seconds for the other methods, as a small net is done before SciPy has loaded


@dataclass
class _Method:
    start: Callable[[], Work]
    share: float  # of the time
    used: float = 0.0  # seconds, over `share`
    work: Work | None = None  # `None` while it is idle
    news: int = -1  # what `Agenda.news` was when it last started


class Portfolio:
    """Settles goals without listing every marking. `outcomes` has what is proved, by goal.

    All work happens within `advance`, on the caller's thread.
    """

    def __init__(
        self, rule: PlainRule, goals: Sequence[Goal], methods: Collection[str] = METHODS
    ) -> None:
        self._agenda = Agenda(rule, goals)
        self.outcomes: list[Outcome | None] = self._agenda.outcomes
        self._work = self._all_work(methods)
        self._used = self._end = 0.0

    def advance(self, seconds: float) -> bool:
        """Work for about this long. False once nothing is left to try."""
        self._end = perf_counter() + seconds
        return any(perf_counter() >= self._end for _ in self._work)

    def drop(self, index: int) -> None:
        """Spend no more time on a goal, as it was settled elsewhere."""
        self._agenda.drop(index)

    def _all_work(self, names: Collection[str]) -> Work:
        agenda = self._agenda
        yield from agenda.read_goals()
        if not agenda.open_targets():
            return
        tables = Tables(agenda)
        yield from tables.build()
        if tables.is_usable:
            agenda.shorten = Shortener(agenda.rule, tables)
        methods = []
        if "walks" in names and tables.is_usable:
            methods.append(_Method(Walks(agenda, tables).run, share=1))
        if "stubborn sets" in names and tables.is_usable:
            searches = Searches(agenda, tables)
            methods += [_Method(searches.together, 0.5), _Method(searches.one_by_one, 0.5)]
        if "state equation" in names:
            attempts = Attempts(agenda, self._seconds_for_highs)
            methods.append(_Method(attempts.run, share=1.5, used=_HEAD_START))
        yield from self._take_turns(methods)

    def _take_turns(self, methods: list[_Method]) -> Work:
        agenda = self._agenda
        while agenda.open_targets():
            ready = [each for each in methods if each.work or each.news != agenda.news]
            if not ready:
                return
            method = min(ready, key=lambda each: each.used)
            if not method.work:
                method.work, method.news = method.start(), agenda.news
            began = thread_time()  # waiting for another thread is not the method's doing
            try:
                next(method.work)
            except StopIteration:
                method.work = None
            seconds = thread_time() - began
            self._used += seconds
            method.used += seconds / method.share
            yield

    def _seconds_for_highs(self) -> float:
        # Nor may one hard program keep the other methods waiting for long.
        regular = min(self._end - perf_counter(), self._used)
        return max(regular, _OVERTIME, _SHARE_OF_OVERTIME * self._used)

"""One analysis from start to end: who works on which question, and for how long.

By default the search runs to its end, its states are judged, and then the portfolio tries for what
is still open. With a time limit or `only`, the portfolio works beside the search from the start, on
the asked questions and on deadlock, and the states are looked at whenever their number has doubled.
"""

from collections.abc import Callable, Sequence
from time import perf_counter
from typing import TYPE_CHECKING

from petri.analysis.answering import Answering
from petri.analysis.counters import judge_without_counters
from petri.analysis.deadlines import Deadline
from petri.analysis.exploring.state_space import StateSpace, explore_net
from petri.analysis.logic.formulas import Reachability
from petri.analysis.queries import Temporal, UpperBound
from petri.analysis.rules.plain import PlainRule
from petri.analysis.search_options import VERDICTS
from petri.analysis.tasks import Task
from petri.analysis.verdict_goals import WITNESSED, Fact, Proof, conclude, goal_of, open_facts
from petri.analysis.verdicts import Verdicts
from petri.analysis.witness import witness_of
from petri.analysis.workflows import Judgement, judge_ends

if TYPE_CHECKING:
    from petri.analysis.portfolio import Goal
    from petri.analysis.portfolio_runs import PortfolioRun

_HEAD_START = 0.05  # seconds of search, in which a small net is listed without the portfolio
_FIRST_TURN = 1.0  # seconds for which the search then waits for it
# Without a time limit, the portfolio gets as many seconds as the search took, within these.
_LEAST_EFFORT, _MOST_EFFORT = 2.0, 10.0
# Under a time limit, the portfolio turns to these if the search has not ended in this share of it.
_FURTHER_VERDICTS = ("deadlock", "quasi_live", "dead_transitions", "bounded", "bounds", "one_safe")
_SHARE_BEFORE_FURTHER_VERDICTS = 0.35


class Inquiry:
    """Works through a task. It leaves the `verdicts`, the `soundness` and the answers."""

    verdicts: Verdicts

    def __init__(self, task: Task) -> None:
        self.answering = Answering(task.queries, task.timed, task.options)
        self.soundness: Judgement | None = None
        self._task, self._only, self._options = task, task.only, task.options
        # The verdicts that the portfolio works on, beside the questions.
        self._urgent: Sequence[str] = ("deadlock",) if task.only is None else task.only
        self._proofs: dict[Fact, Proof] = {}
        self._run: PortfolioRun[str | Fact] | None = None
        self._began = perf_counter()
        self._states_seen = 0
        self._widening = task.options.deadline.share(_SHARE_BEFORE_FURTHER_VERDICTS)
        self._is_hurried = task.only is not None or task.options.deadline.is_set

    def explore(self) -> None:
        """Search the states, and answer all that the task asks."""
        try:
            watch = self._is_answered if self._is_hurried else None
            space = explore_net(self._task.net, self._task.rule, self._options, watch)
            effort = min(max(perf_counter() - self._began, _LEAST_EFFORT), _MOST_EFFORT)
            if space.stopped == "answered":
                self.verdicts.space = space
                return
            self._take_news()
            self.answering.look(space, is_last=True)
            self._judge(space, VERDICTS if self._only is None else self._only, is_last=True)
            self._use_portfolio(effort)
            if self._only is None:
                self._urgent = VERDICTS
                # An infinite net has places whose bounds no effort will find.
                self._use_portfolio(effort / 2 if space.pump else effort)
        finally:
            self._stop_portfolio()

    def revisit(self, space: StateSpace) -> None:
        """Answer the questions from an earlier search."""
        try:
            self.answering.look(space, is_last=True)
            if self.answering.open():
                self.verdicts = Verdicts(space, wanted=())
                judge_without_counters(self.verdicts, self.answering, self._options, lambda: False)
                self._use_portfolio(_LEAST_EFFORT)
        finally:
            self._stop_portfolio()

    def _is_answered(self, states: int, so_far: Callable[[], StateSpace]) -> bool:
        """The search asks this after each of its stretches."""
        if self._is_time_to_widen():
            self._stop_portfolio()
            self._urgent, self._states_seen = _FURTHER_VERDICTS, 0
        if states >= 2 * self._states_seen:
            self._states_seen, space = states, so_far()
            self._judge(space, self._urgent, is_last=False)
            self.answering.look(space, is_last=False)
            self._drop_settled_goals()
        return self._is_all_settled() and self._only is not None

    def _is_all_settled(self) -> bool:
        """In a hurry, the portfolio works beside any search, and may have got there first."""
        if self._is_hurried and not self._run and perf_counter() - self._began > _HEAD_START:
            self._start_portfolio()
            self._give_way_to_portfolio()
        self._take_news()
        return not (self.verdicts.open() or self.answering.open())

    def _give_way_to_portfolio(self) -> None:
        """Both start in Python, which runs one thread at a time. The portfolio is often quicker."""
        seconds = min(_FIRST_TURN, self._options.deadline.seconds_left / 2)
        if self._run:
            self._run.wait(Deadline.after(seconds), self._has_open_goals)

    def _has_open_goals(self) -> bool:
        if progress := self._options.progress:
            progress(self.verdicts.space.explorer.states, self.verdicts.space.explorer.edges)
        self._take_news()
        return bool(self._open_goals())

    def _is_time_to_widen(self) -> bool:
        """Whether the questions and deadlock are settled, and the search looks like a long one."""
        if self._only is not None or self._urgent is _FURTHER_VERDICTS or not self._states_seen:
            return False
        return self._widening.has_passed and not (self.answering.open() or self.verdicts.open())

    def _judge(self, space: StateSpace, wanted: Sequence[str], is_last: bool) -> None:
        self.verdicts = verdicts = Verdicts(space, wanted)
        conclude(verdicts, self._proofs)
        if is_last:
            judge_without_counters(verdicts, self.answering, self._options, self._is_all_settled)
        self.soundness = judge_ends(verdicts, self._options, self.soundness)

    def _open_goals(self) -> dict[str | Fact, Reachability | UpperBound | Fact]:
        subjects = self.answering.open().items()
        questions = {name: each for name, each in subjects if not isinstance(each, Temporal)}
        facts = open_facts(self.verdicts, self._urgent, self._proofs)
        return {**questions, **{fact: fact for fact in facts}}  # type: ignore[dict-item]

    def _start_portfolio(self) -> None:
        space = self.verdicts.space
        if not isinstance(space.rule, PlainRule):
            return
        if space.complete or self._options.deadline.has_passed:
            return
        if open_goals := self._open_goals():
            from petri.analysis.portfolio_runs import PortfolioRun

            goals = {key: _goal(subject, space) for key, subject in open_goals.items()}
            self._run = PortfolioRun(space.rule, goals, self._options.deadline)

    def _use_portfolio(self, effort: float) -> None:
        """Wait for the portfolio: to the time limit if there is one, and else for `effort`."""
        if self._run is None:
            self._start_portfolio()
        if self._run:
            self._drop_settled_goals()
            if not self._options.deadline.is_set:
                self._run.allow(effort)
            self._run.wait(self._options.deadline, self._has_open_goals)
            self._take_news()
            self._stop_portfolio()

    def _take_news(self) -> None:
        news = list(self._run.news()) if self._run else []
        for key, outcome in news:
            witness = None
            # There may be thousands of other facts, whose witnesses nobody sees.
            if outcome.labels is not None and (isinstance(key, str) or key in WITNESSED):
                witness = witness_of(self.verdicts.space, 0, onward=outcome.labels)
            if isinstance(key, Fact):
                self._proofs[key] = Proof(outcome.value, outcome.method, witness)
            elif self.answering.answers[key].holds is None:
                self.answering.settle(key, outcome.value, outcome.method, witness)
        if news:
            conclude(self.verdicts, self._proofs)
            self._drop_settled_goals()

    def _drop_settled_goals(self) -> None:
        if self._run:
            self._run.keep_to(self._open_goals())

    def _stop_portfolio(self) -> None:
        if self._run:
            self._run.stop()
            self._run = None


def _goal(subject: Reachability | UpperBound | Fact, space: StateSpace) -> "Goal":
    from petri.analysis.portfolio import Bound, Reach

    if isinstance(subject, Reachability):
        return Reach(subject.question, subject.wanted)
    if isinstance(subject, UpperBound):
        return Bound(subject.places)
    return goal_of(subject, space)

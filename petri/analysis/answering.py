"""Answering a user's questions from the states of a search, which may still be going on."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

from petri.analysis.answers import SEARCH, UNKNOWN, Answer
from petri.analysis.deadlines import OutOfTime
from petri.analysis.exploring.state_space import StateSpace
from petri.analysis.logic.checking import Checker, rounds
from petri.analysis.logic.formulas import Reachability
from petri.analysis.logic.labelled import LabelledStates, Result
from petri.analysis.matching import first_matches, most_tokens
from petri.analysis.queries import Query, Temporal, UpperBound
from petri.analysis.search_options import SearchOptions
from petri.analysis.timed_verdicts import TimedNet
from petri.analysis.verdicts import GROWTH
from petri.analysis.witness import Witness, witness_along, witness_of
from petri.errors import brief


class Answering:
    """The `answers` that are known so far, by the names of their questions."""

    def __init__(
        self, queries: Mapping[str, Query], timed: TimedNet, options: SearchOptions
    ) -> None:
        self.answers = dict.fromkeys(queries, UNKNOWN)
        self._queries, self._timed, self._options = queries, timed, options
        self._checkers = {
            name: Checker(*query.subject)
            for name, query in queries.items()
            if isinstance(query.subject, Temporal)
        }
        self._states_seen = self._expanded_seen = 0
        self._last_round = -1

    def open(self) -> dict[str, Reachability | Temporal | UpperBound]:
        """What each question asks that has no answer yet."""
        names = (name for name, answer in self.answers.items() if answer.holds is None)
        return {name: self._queries[name].subject for name in names}

    def open_without(self, places: Collection[str]) -> list[str]:
        """The open questions that count none of these places."""
        return [name for name, each in self.open().items() if _counted(each).isdisjoint(places)]

    def look_elsewhere(self, space: StateSpace, names: list[str], method: str) -> None:
        """Answer some questions from the states of another net, which they cannot tell apart."""
        other = Answering({name: self._queries[name] for name in names}, self._timed, self._options)
        other.look(space, is_last=True)
        for name, answer in other.answers.items():
            if answer.holds is not None and self.answers[name].holds is None:
                self.answers[name] = replace(answer, method=method)

    def notes(self) -> list[str]:
        return [
            f"The formula {brief(name)} is too large to check on this net. Split it."
            for name, checker in self._checkers.items()
            if checker.is_too_large
        ]

    def look(self, space: StateSpace, is_last: bool) -> None:
        """Answer what the states prove, for as long as there is time."""
        with suppress(OutOfTime):
            self._seek_markings(space)
            self._find_bounds(space)
            self._check_formulas(space, is_last)

    def settle(self, name: str, value: float, method: str, witness: Witness | None) -> None:
        """Note whether the marking that a question seeks can be reached, or the bound it asks."""
        subject = self._queries[name].subject
        if isinstance(subject, Reachability):
            holds = subject.answer == bool(value)
            carries_over = not value and self._timed.never_meets(subject.question)
            self.answers[name] = Answer(holds, witness, carries_over, method)
        else:
            holds = value < math.inf
            carries_over = holds and self._timed.stays_within_states
            self.answers[name] = Answer(holds, witness, carries_over, method, bound=value)

    def _seek_markings(self, space: StateSpace) -> None:
        subjects = self.open().items()
        sought = {name: each[:2] for name, each in subjects if isinstance(each, Reachability)}
        # What can fire in a state is known only once it is expanded.
        new_states = range(self._states_seen, space.explorer.states)
        newly_expanded = range(self._expanded_seen, space.graph.expanded)
        for is_about_counts, states in ((True, new_states), (False, newly_expanded)):
            some = {
                n: each for n, each in sought.items() if each[0].is_about_counts == is_about_counts
            }
            for name, state in first_matches(space, some, states, self._options.deadline):
                self.settle(name, True, SEARCH, witness_of(space, state))
                del sought[name]
        self._states_seen = max(self._states_seen, new_states.stop)
        self._expanded_seen = max(self._expanded_seen, newly_expanded.stop)
        if space.complete:
            for name in sought:
                self.settle(name, False, SEARCH, None)

    def _find_bounds(self, space: StateSpace) -> None:
        pump = space.pump
        for name, subject in self.open().items():
            if not isinstance(subject, UpperBound):
                continue
            if space.complete:
                most = most_tokens(space, subject.places, self._options.deadline)
                self.settle(name, most, SEARCH, None)
            elif pump and not set(pump.growing).isdisjoint(subject.places):
                witness = witness_of(space, pump.state, pump.length, pump.onward)
                self.settle(name, math.inf, GROWTH, witness)

    def _check_formulas(self, space: StateSpace, is_last: bool) -> None:
        for size in rounds(space.graph.expanded, is_last):
            formulas = {n: each for n, each in self.open().items() if isinstance(each, Temporal)}
            if formulas and size > self._last_round:
                self._check_round(space, size, formulas)
                self._last_round = size

    def _check_round(self, space: StateSpace, size: int, formulas: dict[str, Temporal]) -> None:
        self._options.deadline.check()
        questions = [one for each in formulas.values() for one in each.formula.questions()]
        states = LabelledStates(space, size, questions, self._options)
        for name, subject in formulas.items():
            self._note(name, subject, space, self._checkers[name].check(states))
            if self._options.progress:
                self._options.progress(space.explorer.states, space.explorer.edges)

    def _note(self, name: str, subject: Temporal, space: StateSpace, result: Result) -> None:
        holds, trail = result
        if holds is None:
            return
        witness = witness_along(space, *trail) if trail else None
        is_refuted_by_a_run = subject.logic == "ltl" and not holds
        rests_on_all_runs = not (is_refuted_by_a_run or subject.is_fair)
        carries_over = rests_on_all_runs and self._timed.keeps(subject.formula, holds)
        self.answers[name] = Answer(holds, witness, carries_over, SEARCH)


def _counted(subject: Reachability | Temporal | UpperBound) -> set[str]:
    """The places whose tokens a question counts."""
    if isinstance(subject, UpperBound):
        return set(subject.places)
    questions = subject.formula.questions() if isinstance(subject, Temporal) else [subject.question]
    terms = (term for question in questions for term in question.terms.values())
    return {place for term in terms if term.kind == "count" for place in term.nodes}

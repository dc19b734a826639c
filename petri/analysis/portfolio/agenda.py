"""The goals that are still open. The methods take their work from here, and report back here.

To a method, every goal is a *target*: a condition to reach. For a bound, that is one token more
than the most seen so far. No marking counts as found until its moves are replayed on the rule.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from petri.analysis.portfolio.conditions import FALSE, Conditions, Inequality, Terms, total
from petri.analysis.portfolio.goals import Bound, Goal, Outcome
from petri.analysis.portfolio.translating import NotLinear, Translator
from petri.analysis.rules.move_table import MoveTable
from petri.analysis.rules.plain import PlainRule

Work = Iterator[None]
"""Work that pauses now and then, so that the portfolio can look at the clock."""

Labels = Sequence[int]

_BETWEEN_PAUSES = 2_000


def pause_at(position: int) -> tuple[None, ...]:
    """For `yield from` in a loop over the whole net: a pause, once in many rounds."""
    return () if (position + 1) % _BETWEEN_PAUSES else (None,)


@dataclass(eq=False)
class Target:
    """A condition to reach, for the goals with the numbers `goals`."""

    condition: int
    goals: set[int] = field(default_factory=set)
    plans: list[dict[int, int]] = field(default_factory=list)
    """How often each move might fire to get there, by the state equation."""

    @property
    def is_open(self) -> bool:
        return bool(self.goals)


@dataclass(eq=False, kw_only=True)
class Record(Target):
    """The target of a bound: to beat `most`, which the moves `labels` have reached."""

    terms: Terms
    most: int
    labels: Labels = ()


class Agenda:
    def __init__(self, rule: PlainRule, goals: Sequence[Goal]) -> None:
        self.rule = rule
        self.conditions = Conditions(rule)
        self.outcomes: list[Outcome | None] = [None] * len(goals)
        self.shorten: Callable[[Labels, list[Inequality], list[int]], Labels] | None = None
        self.news = 0
        """Counts the records and the plans, any of which may give an idle method more to try."""
        self._goals = goals
        self._dropped: set[int] = set()
        self._targets: dict[int | Terms, Target] = {}  # goals that ask the same share one
        self._target_of: dict[int, Target] = {}

    def read_goals(self) -> Work:
        translator = Translator(self.rule, self.conditions)
        for number, goal in enumerate(self._goals):
            yield
            if isinstance(goal, Bound):
                self._add_bound(number, goal)
                continue
            if any(term.kind == "dead" for term in goal.question.terms.values()):
                yield from self.conditions.read_moves()
            try:
                condition = translator.translate(goal.question)
            except NotLinear:
                continue
            self._add(number, condition if goal.wanted else self.conditions.opposite(condition))

    def open_targets(self) -> list[Target]:
        return [target for target in self._targets.values() if target.is_open]

    def drop(self, goal: int) -> None:
        self._dropped.add(goal)
        if goal in self._target_of:
            self._target_of[goal].goals.discard(goal)

    def reached(self, target: Target, labels: Labels, method: str) -> None:
        """A method has found that these moves lead to the target."""
        if isinstance(target, Record):
            self.beaten(target, labels, total(target.terms, replay(self.rule, labels)))
        else:
            self._settle(target, Outcome(True, method, self._witness(target, labels)))

    def beaten(self, record: Record, labels: Labels, most: int) -> None:
        """A new record. Most are soon beaten again, so only the last is replayed."""
        if most > record.most:
            record.most, record.labels = most, labels
            self.news += 1

    def planned(self, target: Target, plan: dict[int, int]) -> None:
        target.plans.append(plan)
        self.news += 1

    def refuted(self, target: Target, method: str) -> None:
        """A method has proved that the target, as it is now, is out of reach."""
        if isinstance(target, Record):
            witness = self._witness(target, target.labels)
            self._settle(target, Outcome(target.most, method, witness))
        else:
            self._settle(target, Outcome(False, method, None))

    def _add(self, goal: int, condition: int) -> None:
        target = self._enter(goal, self._targets.setdefault(condition, Target(condition)))
        if condition == FALSE:
            self.refuted(target, "structure")
        elif self.conditions.holds(condition, self.rule.initial):
            self.reached(target, (), "initial marking")

    def _add_bound(self, goal: int, bound: Bound) -> None:
        terms = tuple(sorted(Counter(self.rule.index[name] for name in bound.places).items()))
        if terms not in self._targets:
            most = total(terms, self.rule.initial)
            condition = self.conditions.add(Inequality(terms, most + 1))
            self._targets[terms] = Record(condition, terms=terms, most=most)
        target = self._enter(goal, self._targets[terms])
        if self.rule.changing.isdisjoint(place for place, _ in terms):
            self.refuted(target, "structure")

    def _enter(self, goal: int, target: Target) -> Target:
        self._target_of[goal] = target
        if goal not in self._dropped:
            target.goals.add(goal)
        return target

    def _settle(self, target: Target, outcome: Outcome) -> None:
        for goal in target.goals:
            self.outcomes[goal] = outcome
        target.goals.clear()

    def _witness(self, target: Target, labels: Labels) -> tuple[int, ...]:
        counts = self._checked(target, labels)
        if len(labels) and self.shorten:
            if isinstance(target, Record):
                reasons = [Inequality(target.terms, target.most)]
            else:
                reasons = list(self.conditions.reasons(target.condition, counts))
            labels = self.shorten(labels, reasons, counts)
            self._checked(target, labels)
        return tuple(labels)

    def _checked(self, target: Target, labels: Labels) -> list[int]:
        """The marking that the moves lead to, once it is seen to be what a method has claimed."""
        counts = replay(self.rule, labels)
        if isinstance(target, Record):
            is_met = total(target.terms, counts) == target.most
        else:
            is_met = self.conditions.holds(target.condition, counts)
        if not is_met:
            raise AssertionError("a witness does not lead to its target")
        return counts


def replay(rule: MoveTable, labels: Labels) -> list[int]:
    """The marking after some moves, each of which must be enabled."""
    counts = list(rule.initial)
    for label in labels:
        tests, changes = rule.moves[label]
        for place, least, most in tests:
            if not least <= counts[place] <= most:
                raise AssertionError("a witness makes a move that is not enabled")
        for place, keep, add in changes:
            counts[place] = counts[place] * keep + add
    return counts

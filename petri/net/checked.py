"""A net after its checks: names resolved, expressions typed, modules flattened.

`checks.py` makes it from the declarations. Everything above `petri.net` works on this form.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from petri.errors import InputError, no_such
from petri.net.arcs import Arcs
from petri.net.arithmetic import descending
from petri.net.declarations import Aggregate
from petri.net.expressions import Call, Constant, Expression, Formula, Operator, Variable, conjuncts
from petri.net.profiles import CheckedProfile
from petri.net.state import BatchTotal, FrontTokens, ProfileValue, state_values
from petri.net.values import ScalarType, Table, Token, Value

TokenRow = tuple[Any, ...]
"""A token's attribute values in their declared order, then its `at`."""
PLAIN_TOKEN: TokenRow = (0.0,)
"""A token without attributes that is available from the start."""


class SortKey(NamedTuple):
    attribute: str
    is_descending: bool

    def __str__(self) -> str:
        return f"-{self.attribute}" if self.is_descending else self.attribute


@dataclass(frozen=True)
class CheckedPlace:
    """A place with its capacity and its initial tokens computed."""

    name: str
    attributes: Mapping[str, ScalarType]
    order: Literal["fifo", "lifo", "strict", "by", "random"]
    by: tuple[SortKey, ...]
    capacity: int | None
    counted: int  # initial tokens given as a count
    listed: tuple[TokenRow, ...]
    gives_batches: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether its tokens cannot be told apart, so that a count describes them."""
        return not self.attributes and self.order != "strict" and not self.gives_batches

    @property
    def is_shuffled(self) -> bool:
        """Whether its tokens are picked at random, and it matters which."""
        return self.order == "random" and not self.is_plain

    @property
    def initial_count(self) -> int:
        return self.counted + len(self.listed)

    @property
    def has_late_tokens(self) -> bool:
        """Whether an initial token has an `at`, which is what its row ends in."""
        return any(row[-1] for row in self.listed)

    def token(self, row: Sequence[Any]) -> Token:
        """The attributes of a `TokenRow`, by name."""
        return dict(zip(self.attributes, row, strict=False))

    def rank(self, token: Mapping[str, Value]) -> tuple[Any, ...]:
        """What sorts a token in a place with the order `by`: the smallest comes first."""
        return tuple(
            descending(token[name]) if is_descending else token[name]
            for name, is_descending in self.by
        )


@dataclass(frozen=True)
class CheckedMeasure:
    name: str
    aggregate: Aggregate  # never `count`, which is checked as a sum
    formula: Formula
    when: Formula | None
    quantile: float
    by: Formula | None = None
    at_end: bool = False

    def formulas(self) -> list[Formula]:
        """What it computes, in order."""
        return [formula for formula in (self.when, self.formula, self.by) if formula]


@dataclass(frozen=True)
class Setting:
    """A weight or a number of servers. `value` is `None` if it changes during a run."""

    formula: Formula
    value: float | None


@dataclass(frozen=True)
class Pace:
    """A rate or a speed, as the product of two factors. One that is `None` is 1.

    `own` is computed once, from the tokens of a timer or a firing. `shared` follows counts and
    profiles, and is the same for all of a transition's, so its change moves them all in one step.
    """

    own: Formula | None
    shared: Formula | None

    def formulas(self) -> list[Formula]:
        return [formula for formula in (self.own, self.shared) if formula]


@dataclass(frozen=True)
class CheckedTransition(Arcs):
    """A transition's arcs, with what it tests and computes."""

    name: str
    guard: Formula | None
    tests: tuple[Formula, ...]
    """What a binding must meet, in order: the guard, among those that other keys come down to."""
    lets: Mapping[str, Formula]
    duration: Formula
    measures: tuple[CheckedMeasure, ...]
    priority: int = 0
    weight: Setting | None = None
    servers: Setting | None = None  # a race always has them
    delay: Formula | None = None
    rate: Pace | None = None
    speed: Pace | None = None
    is_interruptible: bool = False
    is_watched: bool = False
    """Whether the end of a firing matters even if it puts no token, so that it moves the clock."""

    @cached_property
    def is_race(self) -> bool:
        return self.delay is not None or self.rate is not None

    @property
    def turn(self) -> tuple[bool, int]:
        """Transitions are tried by this, smallest first: races last, and each kind by priority."""
        return self.is_race, -self.priority

    @cached_property
    def draws(self) -> bool:
        """Whether a firing or a timer may make a random draw."""
        formulas = [*self.firing_formulas(), *filter(None, [self.delay])]
        return bool(self.rate) or any(formula.expression.is_random() for formula in formulas)

    @cached_property
    def is_instant(self) -> bool:
        """Whether its firings take no time. Those of a race take none."""
        return self.duration.expression == Constant("float", 0.0) and not self.has_open_end

    @cached_property
    def has_open_end(self) -> bool:
        """Whether a firing may end at another time than `start + duration`."""
        return self.is_interruptible or self.speed is not None

    @cached_property
    def bound(self) -> dict[str, str]:
        """The place of each named token."""
        return {arc.name: arc.place for arc in self.inputs if arc.name}

    @cached_property
    def batches(self) -> dict[str, FrontTokens]:
        """Each named batch."""
        batches = (arc.batch for arc in self.inputs if arc.batch)
        return {batch.name: batch for batch in batches if batch.name.isidentifier()}

    @cached_property
    def start_measures(self) -> list[CheckedMeasure]:
        return [measure for measure in self.measures if not measure.at_end]

    @cached_property
    def end_measures(self) -> list[CheckedMeasure]:
        return [measure for measure in self.measures if measure.at_end]

    def conditions(self) -> list[Formula]:
        """The `tests`, and the `where` of each inhibitor that has one."""
        return [*self.tests, *(arc.where for arc in self.inhibitors if arc.where)]

    def test_parts(self) -> list[Expression]:
        """The `and` parts of all its `tests`, in order."""
        return [part for test in self.tests for part in conjuncts(test.expression)]

    def start_formulas(self) -> Iterator[Formula]:
        """What a firing computes as it starts."""
        yield from (arc.amount for arc in self.inputs if arc.amount)
        yield from self.lets.values()
        yield self.duration
        if self.speed is None:
            yield from self._output_formulas()
        elif self.speed.own:
            yield self.speed.own
        for measure in self.start_measures:
            yield from measure.formulas()

    def end_formulas(self) -> Iterator[Formula]:
        """What a firing computes as it ends."""
        if self.speed:
            yield from self._output_formulas()
        for measure in self.end_measures:
            yield from measure.formulas()

    def firing_formulas(self) -> Iterator[Formula]:
        """Everything that is computed once a binding is chosen."""
        yield from self.start_formulas()
        yield from self.end_formulas()

    def timing_formulas(self) -> Iterator[Formula]:
        """What decides its timers, and how fast its firings go."""
        if self.is_race and self.servers:
            yield self.servers.formula
        if self.delay:
            yield self.delay
        for pace in (self.rate, self.speed):
            if pace:
                yield from pace.formulas()

    def _output_formulas(self) -> Iterator[Formula]:
        for arc in self.outputs:
            if arc.when:
                yield arc.when
            yield arc.count
            yield from arc.attributes.values()

    @cached_property
    def waits_for_profiles(self) -> bool:
        """Whether a profile's step could enable it, or set its timers or firings going."""
        formulas = [*self.conditions(), *self.timing_formulas()]
        values = state_values(formula.expression for formula in formulas)
        return any(isinstance(value, ProfileValue) for value in values)

    def nodes_behind(self, expressions: Iterable[Expression]) -> Iterator[Expression]:
        """The nodes of some expressions, and of the `let` values and the duration that they use."""
        unseen = {**self.lets, "duration": self.duration}
        pending = list(expressions)
        while pending:
            for node in pending.pop().walk():
                yield node
                if isinstance(node, Variable) and node.name in unseen:
                    pending.append(unseen.pop(node.name).expression)

    def expressions(self) -> Iterator[Expression]:
        """Every expression that it holds."""
        for formula in (*self.conditions(), *self.timing_formulas(), *self.firing_formulas()):
            yield formula.expression
        if self.weight and self.weight.value is None:
            yield self.weight.formula.expression
        for arc in self.inputs + self.inhibitors:
            yield arc.count.expression


@dataclass(frozen=True)
class CheckedNet:
    """All that a run or an analysis needs to know of a net. `model.checked` gives it."""

    parameters: Mapping[str, Value | Table]
    places: Mapping[str, CheckedPlace]
    transitions: tuple[CheckedTransition, ...]  # in the order in which they are tried
    measures: tuple[CheckedMeasure, ...]
    profiles: Mapping[str, CheckedProfile] = field(default_factory=dict)
    declared: Any = field(default=None, compare=False, repr=False)  # its `Net`, for pictures

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "declared": None}  # a worker would check the net all over again

    @cached_property
    def is_random(self) -> bool:
        if any(place.is_shuffled for place in self.places.values()):
            return True
        return any(transition.draws or transition.weight for transition in self.transitions)

    @cached_property
    def has_interrupts(self) -> bool:
        return any(transition.is_interruptible for transition in self.transitions)

    @cached_property
    def time_means(self) -> tuple[CheckedMeasure, ...]:
        """The measures that belong to no transition."""
        return tuple(measure for measure in self.measures if measure.aggregate == "time_mean")

    def operators(self) -> Iterator[tuple[str, Operator]]:
        """Each operator that a run may apply, and in words where it stands."""
        owners = [(f"transition {each.name!r}", each.expressions()) for each in self.transitions]
        for measure in self.time_means:
            expressions = (formula.expression for formula in measure.formulas())
            owners.append((f"measure {measure.name!r}", expressions))
        for owner, own_expressions in owners:
            for expression in own_expressions:
                for node in expression.walk():
                    if isinstance(node, Call | BatchTotal):
                        yield owner, node.operator

    def place(self, name: str) -> CheckedPlace:
        """Look up a place that a user named."""
        if name not in self.places:
            raise InputError(no_such("place", name, self.places))
        return self.places[name]

    def transition(self, name: str) -> CheckedTransition:
        """Look up a transition that a user named."""
        by_name = {transition.name: transition for transition in self.transitions}
        if name not in by_name:
            raise InputError(no_such("transition", name, by_name))
        return by_name[name]

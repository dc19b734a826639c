"""A net after its checks: names resolved, expressions typed, modules flattened.

`checks.py` makes it from the declarations. Everything above `petri.net` works on this form.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from petri.errors import InputError, no_such
from petri.net.arcs import Arcs
from petri.net.declarations import Aggregate
from petri.net.expressions import Call, Constant, Expression, Formula, Operator, Variable
from petri.net.values import ScalarType, Table, Token, Value

TokenRow = tuple[Any, ...]
"""A token's attribute values in their declared order, then its `at`."""
PLAIN_TOKEN: TokenRow = (0.0,)
"""A token without attributes that is available from the start."""


@dataclass(frozen=True)
class CheckedPlace:
    """A place with its capacity and its initial tokens computed."""

    name: str
    attributes: Mapping[str, ScalarType]
    order: Literal["fifo", "lifo", "strict", "by"]
    by: str | None
    capacity: int | None
    counted: int  # initial tokens given as a count
    listed: tuple[TokenRow, ...]

    @property
    def is_plain(self) -> bool:
        """Whether its tokens cannot be told apart, so that a count describes them."""
        return not self.attributes and self.order != "strict"

    @property
    def initial_count(self) -> int:
        return self.counted + len(self.listed)

    def token(self, row: Sequence[Any]) -> Token:
        """The attributes of a `TokenRow`, by name."""
        return dict(zip(self.attributes, row, strict=False))


@dataclass(frozen=True)
class CheckedMeasure:
    name: str
    aggregate: Aggregate  # never `count`, which is checked as a sum
    formula: Formula
    when: Formula | None
    quantile: float


@dataclass(frozen=True)
class CheckedTransition(Arcs):
    """A transition's arcs, with what it tests and computes."""

    name: str
    guard: Formula | None
    lets: Mapping[str, Formula]
    duration: Formula
    measures: tuple[CheckedMeasure, ...]
    priority: int = 0
    weight: float | None = None

    @cached_property
    def draws(self) -> bool:
        """Whether a firing may make a random draw."""
        return any(formula.expression.is_random() for formula in self.firing_formulas())

    @cached_property
    def is_instant(self) -> bool:
        return self.duration.expression == Constant("float", 0.0)

    @cached_property
    def bound(self) -> dict[str, str]:
        """The place of each named token."""
        return {arc.name: arc.place for arc in self.inputs if arc.name}

    def conditions(self) -> list[Formula]:
        """The guard, and the `where` of each inhibitor that has one."""
        conditions = [self.guard] if self.guard else []
        return conditions + [arc.where for arc in self.inhibitors if arc.where]

    def firing_formulas(self) -> Iterator[Formula]:
        """Everything that is computed once a binding is chosen."""
        yield from self.lets.values()
        yield self.duration
        for arc in self.outputs:
            if arc.when:
                yield arc.when
            yield arc.count
            yield from arc.attributes.values()
        for measure in self.measures:
            if measure.when:
                yield measure.when
            yield measure.formula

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
        for formula in (*self.conditions(), *self.firing_formulas()):
            yield formula.expression
        for arc in self.inputs + self.inhibitors:
            yield arc.count.expression


@dataclass(frozen=True)
class CheckedNet:
    """All that a run or an analysis needs to know of a net. `model.checked` gives it."""

    parameters: Mapping[str, Value | Table]
    places: Mapping[str, CheckedPlace]
    transitions: tuple[CheckedTransition, ...]  # in the order in which they are tried
    measures: tuple[CheckedMeasure, ...]
    declared: Any = field(default=None, compare=False, repr=False)  # its `Net`, for pictures

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "declared": None}  # a worker would check the net all over again

    @cached_property
    def is_random(self) -> bool:
        return any(
            transition.draws or transition.weight is not None for transition in self.transitions
        )

    def operators(self) -> Iterator[tuple[CheckedTransition, Operator]]:
        """Each operator that a run may apply, with its transition."""
        for transition in self.transitions:
            for expression in transition.expressions():
                for node in expression.walk():
                    if isinstance(node, Call):
                        yield transition, node.operator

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

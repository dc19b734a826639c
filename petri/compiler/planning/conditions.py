"""Which parts of a guard may be tested early, without changing what a run reports.

The firing rule tests a guard's `and` parts from left to right, so a part that can fail is a
barrier: testing a later part first could hide its error. The parts before the first barrier are
free to become filters and keys. The barrier and all after it form the tail, which is tested in
order on whole bindings.

A speculating plan moves a barrier too if each token can be tried on its own as it arrives. Should
that ever fail, the firing rule might not have reached the error, so the run starts again on a plan
that does not speculate.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TypeVar

from petri.compiler.planning.plan import TOKEN, Inhibition, Lookup, View
from petri.net.arcs import Inhibitor
from petri.net.expressions import Comparison, Expression, Formula, Logical, may_be_nan

Part = TypeVar("Part")

FRONT = ""
"""The owner of an expression about tokens at the front of strict places."""


def conjuncts(expression: Expression) -> list[Expression]:
    if isinstance(expression, Logical) and expression.word == "and":
        return [part for operand in expression.operands for part in conjuncts(operand)]
    if isinstance(expression, Comparison) and len(expression.symbols) > 1:
        links = zip(expression.symbols, pairwise(expression.operands), strict=True)
        return [Comparison("bool", (symbol,), operands=pair) for symbol, pair in links]
    return [expression]


def split_at_barrier(
    parts: Sequence[Part], is_free: Callable[[Part], bool]
) -> tuple[list[Part], list[Part]]:
    barrier = next((i for i, part in enumerate(parts) if not is_free(part)), len(parts))
    return list(parts[:barrier]), list(parts[barrier:])


@dataclass(frozen=True)
class ConditionSorter:
    """Sorts the conditions of one transition. `chosen` are the names that have a choice."""

    chosen: Sequence[str]
    speculates: bool

    def owner(self, expression: Expression) -> str | None:
        """The one chosen token that an expression is about, `FRONT`, or `None` for several."""
        names = expression.tokens()
        if names.isdisjoint(self.chosen):
            return FRONT
        return next(iter(names)) if len(names) == 1 else None

    def position(self, expression: Expression) -> int:
        """When the owner of an expression is bound."""
        owner = self.owner(expression)
        return self.chosen.index(owner) if owner else -1

    def equated_sides(self, expression: Expression) -> tuple[Expression, Expression] | None:
        """The sides of an equality between two owners."""
        sides = self._equal_sides(expression)
        owners = {self.owner(side) for side in sides or ()}
        return sides if len(owners) == 2 and None not in owners else None

    def is_free(self, condition: Expression | Inhibition) -> bool:
        if not condition.can_fail():
            return True
        if isinstance(condition, Inhibition) or not self.speculates:
            return False
        return self.owner(condition) is not None or self.equated_sides(condition) is not None

    def inhibitor_key(self, name: str, part: Expression) -> tuple[Expression, Expression] | None:
        """The sides of an equality between an inhibitor's token and bound ones, in that order."""
        sides = self._equal_sides(part)
        for own, outer in (sides, sides[::-1]) if sides else ():
            can_trial = self.owner(outer) is not None or not needs_trial(outer)
            if own.tokens() == {name} and name not in outer.tokens() and can_trial:
                return own, outer
        return None

    def inhibition(self, arc: Inhibitor, name: str, where: Formula) -> Inhibition:
        key_of = partial(self.inhibitor_key, name)

        def is_free(part: Expression) -> bool:
            can_move = part.tokens() == {name} or key_of(part) is not None
            return not part.can_fail() or (self.speculates and can_move)

        free, tail = split_at_barrier(conjuncts(where.expression), is_free)
        filters = [part for part in free if part.tokens() == {name}]
        keys = [key for part in free if (key := key_of(part))]
        rest = [part for part in free if part not in filters and not key_of(part)]
        view = View(arc.place, about_token(filters), about_token(own for own, _ in keys))
        lookup = Lookup(view, tuple(outer for _, outer in keys))
        return Inhibition(name, where, lookup, (*rest, *tail), arc.count.expression)

    def earliest_equals(self, parts: Iterable[Expression]) -> dict[Expression, Expression]:
        """For each side of a join, the first-bound side that it must equal, directly or not."""
        joins = [sides for part in parts if (sides := self.equated_sides(part))]
        return {side: min(group, key=self.position) for group in connected(joins) for side in group}

    def _equal_sides(self, expression: Expression) -> tuple[Expression, Expression] | None:
        if isinstance(expression, Comparison) and expression.symbols == ("==",):
            left, right = expression.operands
            is_safe = self.speculates or not (may_be_nan(left) or may_be_nan(right))
            if left.tokens() and right.tokens() and is_safe:
                return left, right
        return None


def needs_trial(key: Expression) -> bool:
    return key.can_fail() or may_be_nan(key)


def about_token(expressions: Iterable[Expression]) -> tuple[Expression, ...]:
    return tuple(expression.about(TOKEN) for expression in expressions)


def connected(links: Iterable[Iterable[Part]]) -> list[list[Part]]:
    """Merge overlapping groups. The order is repeatable, so one net always gives one code."""
    groups: list[list[Part]] = []
    for link in map(list, links):
        touching = [group for group in groups if any(member in group for member in link)]
        merged = list(dict.fromkeys([*(m for group in touching for m in group), *link]))
        groups = [group for group in groups if group not in touching] + [merged]
    return [group for group in groups if group]

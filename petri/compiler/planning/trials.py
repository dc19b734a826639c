"""Trials: keys that could fail, evaluated on each token as it arrives.

An index never evaluates a key for a token that a filter rejects, but the firing rule might, and
fail. A trial evaluates the key whenever the token passes the parts that stand before it. `planner`
gathers the trials. If one fails, the run starts again on a plan that does not speculate.
"""

from collections.abc import Iterator, Sequence

from petri.compiler.planning.conditions import ConditionSorter, needs_trial
from petri.compiler.planning.plan import TOKEN, Inhibition
from petri.net.expressions import Comparison, Expression, Logical, conjuncts, may_be_nan
from petri.net.operators import NUMBER, apply


def find_trials(
    sorter: ConditionSorter, guard: Sequence[Expression], inhibitions: Sequence[Inhibition]
) -> Iterator[tuple[str, Expression]]:
    """Each trial with its owner, for the free parts of a guard and for the inhibitors."""
    for position, part in enumerate(guard):
        for side in sorter.equated_sides(part) or ():
            yield from _trial(sorter, side, guard[:position])
    for inhibition in inhibitions:
        for side in inhibition.lookup.key:
            yield from _trial(sorter, side, guard)


def inhibitor_trials(sorter: ConditionSorter, inhibition: Inhibition) -> Iterator[Expression]:
    """The trials for the tokens that an inhibitor counts."""
    filters = []
    for part in conjuncts(inhibition.where.expression):
        if part.tokens() == {inhibition.name}:
            filters.append(part.about(TOKEN))
            continue
        sides = sorter.inhibitor_key(inhibition.name, part)
        if sides:
            own = sides[0].about(TOKEN)
            if own in inhibition.lookup.view.key and needs_trial(own):
                yield _trial_of(own, filters)


def _trial(
    sorter: ConditionSorter, side: Expression, before: Sequence[Expression]
) -> Iterator[tuple[str, Expression]]:
    """The trial for one side of an equality, if it needs one."""
    owner = sorter.owner(side)
    if owner is not None and needs_trial(side):
        yield owner, _trial_of(side, [part for part in before if sorter.owner(part) == owner])


def _trial_of(key: Expression, filters: Sequence[Expression]) -> Expression:
    """An expression that evaluates a key if the filters hold. Its value does not matter."""
    # NaN equals nothing, which no index can express, so it counts as a failure.
    value = apply(NUMBER, "float", key) if may_be_nan(key) else key
    if not filters:
        return value
    as_condition = Comparison("bool", ("==",), operands=(value, key))
    return Logical("bool", "and", operands=(*filters, as_condition))

"""From a checked net to its plan. Tokens and parameter values play no part in it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from petri.compiler.planning.conditions import (
    FRONT,
    ConditionSorter,
    conjuncts,
    connected,
    split_at_barrier,
)
from petri.compiler.planning.joins import JoinPlanner
from petri.compiler.planning.plan import (
    TOKEN,
    Condition,
    Front,
    Inhibition,
    Join,
    Lookup,
    Plan,
    TransitionPlan,
    View,
)
from petri.compiler.planning.trials import find_trials, inhibitor_trials
from petri.errors import BackendError
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.expressions import Expression

# Each of these nests generated code one level deeper, and Python allows 20 nested loops.
MOST_JOINED_ARCS = 15
MOST_MATCHING_INHIBITORS = 20


def plan_net(net: CheckedNet, speculates: bool) -> Plan:
    plans = [_plan_transition(net, transition, speculates) for transition in net.transitions]
    after_arrival: dict[str, set[int]] = {name: set() for name in net.places}
    after_removal: dict[str, set[int]] = {name: set() for name in net.places}
    for position, plan in enumerate(plans):
        for place in _helped_by_arrivals(net, plan):
            after_arrival[place].add(position)
        for place in _helped_by_removals(net, plan):
            after_removal[place].add(position)
    return Plan(
        tuple(plans),
        tuple(dict.fromkeys(view for plan in plans for view in _views(plan))),
        {place: frozenset(positions) for place, positions in after_arrival.items()},
        {place: frozenset(positions) for place, positions in after_removal.items()},
    )


def _plan_transition(
    net: CheckedNet, transition: CheckedTransition, speculates: bool
) -> TransitionPlan:
    sorter = ConditionSorter(_names_with_a_choice(net, transition), speculates)
    guard = conjuncts(transition.guard.expression) if transition.guard else []
    inhibitions = [
        sorter.inhibition(arc, arc.name, arc.where)
        for arc in transition.inhibitors
        if arc.name and arc.where
    ]
    conditions: list[Condition] = [*guard, *inhibitions]
    free, tail = split_at_barrier(conditions, sorter.is_free)
    free_parts = [part for part in free if isinstance(part, Expression)]
    earliest = sorter.earliest_equals(free_parts)
    trials = list(dict.fromkeys(find_trials(sorter, free_parts, inhibitions)))

    def by_earliest(condition: Condition) -> Condition:
        """Key an inhibitor by the lead where the guard makes that the same."""
        if isinstance(condition, Expression):
            return condition
        key = tuple(
            first if (first := earliest.get(side, side)).tokens() <= {*sorter.chosen} else side
            for side in condition.lookup.key
        )
        return replace(condition, lookup=Lookup(condition.lookup.view, key))

    free, tail = [by_earliest(c) for c in free], [by_earliest(c) for c in tail]
    planner = JoinPlanner(transition, sorter, earliest)
    joins = _plan_joins(planner, free, tail)
    if len(inhibitions) > MOST_MATCHING_INHIBITORS or any(
        len(join.arcs) > MOST_JOINED_ARCS for join in joins
    ):
        raise BackendError(
            f"transition {transition.name!r} is too large to compile: it may join "
            f"{MOST_JOINED_ARCS} tokens and have {MOST_MATCHING_INHIBITORS} inhibitor arcs with "
            "'where'. Use the interpreter."
        )
    token_trials = [
        (transition.bound[owner], p.about(TOKEN)) for owner, p in trials if owner != FRONT
    ]
    token_trials += [
        (inhibition.lookup.view.place, trial)
        for inhibition in inhibitions
        for trial in inhibitor_trials(sorter, inhibition)
    ]
    return TransitionPlan(
        transition,
        tuple(_fronts(transition, sorter.chosen)),
        tuple(trial for owner, trial in trials if owner == FRONT),
        tuple(c for c in free if c.tokens().isdisjoint(sorter.chosen)),
        tuple(joins),
        () if any(join.tail for join in joins) else tuple(tail),
        tuple(token_trials),
    )


def _names_with_a_choice(net: CheckedNet, transition: CheckedTransition) -> list[str]:
    """Named arcs take the front of their place, unless a condition looks at one of them."""
    tested = {
        transition.bound[name]
        for formula in transition.conditions()
        for name in formula.expression.tokens()
        if name in transition.bound
    }
    return [
        name
        for name, place in transition.bound.items()
        if place in tested and net.places[place].order != "strict"
    ]


def _fronts(transition: CheckedTransition, chosen: Sequence[str]) -> Iterator[Front]:
    before: dict[str, tuple[Expression, ...]] = {}
    for arc in transition.inputs:
        if arc.name and arc.name not in chosen:
            yield Front(arc.name, arc.place, before.get(arc.place, ()))
        before[arc.place] = (*before.get(arc.place, ()), arc.count.expression)


def _plan_joins(
    planner: JoinPlanner, free: Sequence[Condition], tail: Sequence[Condition]
) -> list[Join]:
    """Groups of arcs with no condition between them are searched apart, not one inside another."""
    chosen, bound = planner.sorter.chosen, planner.transition.bound

    def among(*conditions: Condition) -> list[str]:
        return [name for name in chosen if any(name in c.tokens() for c in conditions)]

    same_place = [[other for other in chosen if bound[other] == bound[name]] for name in chosen]
    joins = []
    for group in connected([*same_place, *map(among, free), among(*tail)]):
        names = [name for name in chosen if name in group]
        own = [condition for condition in free if not condition.tokens().isdisjoint(names)]
        has_tail = not set(among(*tail)).isdisjoint(names)
        joins.append(planner.plan(names, own, tail if has_tail else ()))
    # An error in the tail is real only if all other arcs have a token, so its join comes last.
    return sorted(joins, key=lambda join: (bool(join.tail), chosen.index(join.lead.name)))


def _inhibitions(plan: TransitionPlan) -> list[Inhibition]:
    searched = (condition for join in plan.joins for condition in join.conditions())
    return [c for c in (*plan.opening, *searched, *plan.closing) if isinstance(c, Inhibition)]


def _views(plan: TransitionPlan) -> Iterator[View]:
    yield from (inhibition.lookup.view for inhibition in _inhibitions(plan))
    for join in plan.joins:
        # The agenda stands in for the lead's own view.
        yield from (arc.lookup.view for arc in join.arcs[join.has_agenda :])
        yield from (trigger.view for trigger in join.triggers if trigger.view)
        yield from (
            precheck.lookup.view for arc in join.arcs for precheck in arc.lookup.view.prechecks
        )


def _helped_by_arrivals(net: CheckedNet, plan: TransitionPlan) -> Iterator[str]:
    yield from plan.transition.needs
    yield from (i.lookup.view.place for i in _inhibitions(plan) if i.can_fail())
    # A token that has arrived can be reset to make room; one on its way cannot.
    yield from (name for name in plan.transition.resets if net.places[name].capacity is not None)


def _helped_by_removals(net: CheckedNet, plan: TransitionPlan) -> Iterator[str]:
    transition, places = plan.transition, net.places
    yield from (arc.place for arc in transition.inhibitors)
    yield from transition.rooms
    yield from (name for name in transition.needs if places[name].order == "strict")

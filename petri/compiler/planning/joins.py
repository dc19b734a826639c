"""Planning the join for one group of named arcs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from petri.compiler.planning.conditions import ConditionSorter, about_token
from petri.compiler.planning.plan import (
    Claim,
    Condition,
    Inhibition,
    Join,
    JoinArc,
    Lookup,
    Precheck,
    Trigger,
    View,
)
from petri.net.checked import CheckedTransition
from petri.net.expressions import Expression


@dataclass(frozen=True)
class JoinPlanner:
    transition: CheckedTransition
    sorter: ConditionSorter
    earliest: Mapping[Expression, Expression]

    def plan(
        self, names: Sequence[str], free: Sequence[Condition], tail: Sequence[Condition]
    ) -> Join:
        """`free` holds the conditions on these names that may be tested in any order."""
        arcs = [self._arc(name, names, free) for name in names]
        lead = arcs[0]
        can_fail = bool(arcs[1:] or lead.checks or lead.claims or tail)
        # A lead that is looked up by a front token meets a different line as the front changes.
        has_agenda = can_fail and not lead.lookup.key
        # The lead's prechecks belong to its agenda. Those of a later arc belong to its view.
        for position in reversed(range(has_agenda, len(arcs))):
            arcs[position] = _with_prechecks(arcs[position], arcs[position + 1 :])
        triggers = tuple(self._triggers(arcs, free, tail)) if has_agenda else ()
        prechecks = [trigger.precheck for trigger in triggers if trigger.precheck]
        arcs = [
            replace(arc, checks=tuple(c for c in arc.checks if _as_precheck(c) not in prechecks))
            for arc in arcs
        ]
        resumes = (
            len(arcs) == 2
            and len(triggers) == 1
            and arcs[0].place != arcs[1].place
            and bool(arcs[1].checks or tail)
        )
        return Join(self.transition.name, tuple(arcs), tuple(tail), has_agenda, triggers, resumes)

    def _arc(self, name: str, names: Sequence[str], free: Sequence[Condition]) -> JoinArc:
        filters: list[Expression] = []
        checks: list[Condition] = []
        for condition in free:
            if [bound for bound in names if bound in condition.tokens()][-1] != name:
                continue
            if isinstance(condition, Inhibition):
                checks.append(condition)
            elif condition.tokens() == {name}:
                filters.append(condition)
            elif not self._is_implied_by_keys(condition):
                checks.append(condition)
        own = [side for side in self.earliest if self._is_key(side) and side.tokens() == {name}]
        place = self.transition.bound[name]
        view = View(place, about_token(filters), about_token(own))
        used: list[str] = []
        claims = []
        for earlier in self.transition.inputs:
            if earlier.name == name:
                break
            if earlier.place == place and earlier.name:
                used.append(earlier.name)
            elif earlier.place == place:
                claims.append(Claim(earlier.count.expression, tuple(used)))
        lookup = Lookup(view, tuple(self.earliest[side] for side in own))
        return JoinArc(name, lookup, tuple(checks), tuple(used), tuple(claims))

    def _is_key(self, side: Expression) -> bool:
        return self.sorter.position(self.earliest[side]) < self.sorter.position(side)

    def _is_implied_by_keys(self, condition: Expression) -> bool:
        sides = self.sorter.equated_sides(condition)
        return sides is not None and all(self._is_key(s) or self.earliest[s] == s for s in sides)

    def _triggers(
        self, arcs: Sequence[JoinArc], free: Sequence[Condition], tail: Sequence[Condition]
    ) -> Iterator[Trigger]:
        lead = arcs[0].name
        for arc in arcs[1:]:
            precheck = Precheck(arc.lookup, None)
            yield _trigger(lead, arc.lookup, precheck, on_arrival=True, on_removal=False)
        for condition in (*free, *tail):
            if isinstance(condition, Inhibition):
                # A new token cannot lift a block, but it can be the one on which `where` fails.
                block = _as_precheck(condition) if condition in free else None
                yield _trigger(lead, condition.lookup, block, condition.can_fail(), on_removal=True)
        # A token that arrives at the front frees one that an unnamed arc claimed.
        for place in dict.fromkeys(arc.place for arc in arcs if arc.claims):
            yield Trigger(place, None, on_arrival=True, on_removal=False)
        mentioned = {name for condition in (*free, *tail) for name in condition.tokens()}
        mentioned.update(n for arc in arcs for side in arc.lookup.key for n in side.tokens())
        fronts = (
            place
            for name, place in self.transition.bound.items()
            if name in mentioned and name not in self.sorter.chosen
        )
        for place in dict.fromkeys(fronts):
            yield Trigger(place, None, on_arrival=False, on_removal=True)


def _with_prechecks(arc: JoinArc, later: Sequence[JoinArc]) -> JoinArc:
    """Move the look-ups that depend on this arc's token alone into its view."""

    def is_own(precheck: Precheck | None) -> bool:
        key = precheck.lookup.key if precheck else ()
        return bool(key) and all(part.tokens() == {arc.name} for part in key)

    candidates = [
        *(Precheck(other.lookup, None) for other in later),
        *map(_as_precheck, arc.checks),
    ]
    prechecks = (
        Precheck(Lookup(precheck.lookup.view, about_token(precheck.lookup.key)), precheck.blocks_at)
        for precheck in candidates
        if precheck and is_own(precheck)
    )
    lookup = Lookup(
        replace(arc.lookup.view, prechecks=tuple(dict.fromkeys(prechecks))), arc.lookup.key
    )
    checks = tuple(check for check in arc.checks if not is_own(_as_precheck(check)))
    return replace(arc, lookup=lookup, checks=checks)


def _trigger(
    lead: str, lookup: Lookup, precheck: Precheck | None, on_arrival: bool, on_removal: bool
) -> Trigger:
    parts = zip(lookup.view.key, lookup.key, strict=True)
    keys = [(own, outer) for own, outer in parts if outer.tokens() == {lead}]
    return Trigger(
        lookup.view.place,
        lookup.view,
        on_arrival,
        on_removal,
        own_key=tuple(own for own, _ in keys),
        lead_key=tuple(outer for _, outer in keys),
        precheck=precheck if len(keys) == len(lookup.key) else None,
    )


def _as_precheck(condition: Condition) -> Precheck | None:
    if isinstance(condition, Inhibition) and not condition.rest:
        return Precheck(condition.lookup, condition.count)
    return None

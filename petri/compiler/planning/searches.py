"""Planning the search for one group of named arcs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from petri.compiler.planning.conditions import ConditionSorter, about_token
from petri.compiler.planning.plan import (
    Condition,
    Gate,
    Inhibition,
    Lookup,
    Search,
    Skip,
    Step,
    View,
    Watch,
)
from petri.net.checked import CheckedTransition
from petri.net.expressions import Expression


@dataclass(frozen=True)
class SearchPlanner:
    transition: CheckedTransition
    sorter: ConditionSorter
    earliest: Mapping[Expression, Expression]

    def plan(
        self, names: Sequence[str], free: Sequence[Condition], tail: Sequence[Condition]
    ) -> Search:
        """`free` holds the conditions on these names that may be tested in any order."""
        steps = [self._step(name, names, free) for name in names]
        lead = steps[0]
        can_fail = bool(steps[1:] or lead.checks or lead.skips or tail)
        # A lead that is looked up by a front token meets a different line as the front changes.
        has_agenda = can_fail and not lead.lookup.key
        # The lead's gates belong to its agenda. Those of a later step belong to its view.
        for position in reversed(range(has_agenda, len(steps))):
            steps[position] = _with_gates(steps[position], steps[position + 1 :])
        watches = tuple(self._watches(steps, free, tail)) if has_agenda else ()
        gates = [watch.gate for watch in watches if watch.gate]
        steps = [
            replace(step, checks=tuple(c for c in step.checks if _as_gate(c) not in gates))
            for step in steps
        ]
        resumes = (
            len(steps) == 2
            and len(watches) == 1
            and steps[0].place != steps[1].place
            and bool(steps[1].checks or tail)
        )
        return Search(self.transition.name, tuple(steps), tuple(tail), has_agenda, watches, resumes)

    def _step(self, name: str, names: Sequence[str], free: Sequence[Condition]) -> Step:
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
        skips = []
        for arc in self.transition.inputs:
            if arc.name == name:
                break
            if arc.place == place and arc.name:
                used.append(arc.name)
            elif arc.place == place:
                skips.append(Skip(arc.count.expression, tuple(used)))
        lookup = Lookup(view, tuple(self.earliest[side] for side in own))
        return Step(name, lookup, tuple(checks), tuple(used), tuple(skips))

    def _is_key(self, side: Expression) -> bool:
        return self.sorter.position(self.earliest[side]) < self.sorter.position(side)

    def _is_implied_by_keys(self, condition: Expression) -> bool:
        sides = self.sorter.join(condition)
        return sides is not None and all(self._is_key(s) or self.earliest[s] == s for s in sides)

    def _watches(
        self, steps: Sequence[Step], free: Sequence[Condition], tail: Sequence[Condition]
    ) -> Iterator[Watch]:
        lead = steps[0].name
        for step in steps[1:]:
            gate = Gate(step.lookup, None)
            yield _watch(lead, step.lookup, gate, on_arrival=True, on_removal=False)
        for condition in (*free, *tail):
            if isinstance(condition, Inhibition):
                # A new token cannot lift a block, but it can be the one on which `where` fails.
                block = _as_gate(condition) if condition in free else None
                yield _watch(lead, condition.lookup, block, condition.can_fail(), on_removal=True)
        # A token that arrives at the front frees one that an unnamed arc claimed.
        for place in dict.fromkeys(step.place for step in steps if step.skips):
            yield Watch(place, None, on_arrival=True, on_removal=False)
        mentioned = {name for condition in (*free, *tail) for name in condition.tokens()}
        mentioned.update(n for step in steps for side in step.lookup.key for n in side.tokens())
        fronts = (
            place
            for name, place in self.transition.bound.items()
            if name in mentioned and name not in self.sorter.chosen
        )
        for place in dict.fromkeys(fronts):
            yield Watch(place, None, on_arrival=False, on_removal=True)


def _with_gates(step: Step, later: Sequence[Step]) -> Step:
    """Move the look-ups that depend on this step's token alone into its view."""

    def is_own(gate: Gate | None) -> bool:
        key = gate.lookup.key if gate else ()
        return bool(key) and all(part.tokens() == {step.name} for part in key)

    candidates = [*(Gate(other.lookup, None) for other in later), *map(_as_gate, step.checks)]
    gates = (
        Gate(Lookup(gate.lookup.view, about_token(gate.lookup.key)), gate.blocks_at)
        for gate in candidates
        if gate and is_own(gate)
    )
    lookup = Lookup(replace(step.lookup.view, gates=tuple(dict.fromkeys(gates))), step.lookup.key)
    checks = tuple(check for check in step.checks if not is_own(_as_gate(check)))
    return replace(step, lookup=lookup, checks=checks)


def _watch(
    lead: str, lookup: Lookup, gate: Gate | None, on_arrival: bool, on_removal: bool
) -> Watch:
    parts = zip(lookup.view.key, lookup.key, strict=True)
    keys = [(own, outer) for own, outer in parts if outer.tokens() == {lead}]
    return Watch(
        lookup.view.place,
        lookup.view,
        on_arrival,
        on_removal,
        own_key=tuple(own for own, _ in keys),
        lead_key=tuple(outer for _, outer in keys),
        gate=gate if len(keys) == len(lookup.key) else None,
    )


def _as_gate(condition: Condition) -> Gate | None:
    if isinstance(condition, Inhibition) and not condition.rest:
        return Gate(condition.lookup, condition.count)
    return None

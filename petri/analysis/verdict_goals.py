"""The verdicts that an incomplete search leaves open, as goals for the portfolio, and back.

A *fact* is one thing that the portfolio can settle, such as whether some transition can fire.
Several verdicts may follow from one fact, and one verdict may need many.
"""

import math
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

from petri.analysis.exploring.state_space import StateSpace
from petri.analysis.questions import MarkingTerm, Question, joined, question_of
from petri.analysis.verdicts import Verdicts
from petri.analysis.witness import Witness
from petri.net.expressions import Comparison, Constant

if TYPE_CHECKING:
    from petri.analysis.portfolio import Goal


class Fact(NamedTuple):
    kind: Literal["deadlock", "fires", "two tokens", "bound", "total"]
    node: str = ""  # the transition that fires, or the place that has the bound


class Proof(NamedTuple):
    """What the portfolio has proved of a fact."""

    value: float
    method: str
    witness: Witness | None


_DEADLOCK, _TWO_TOKENS, _TOTAL = Fact("deadlock"), Fact("two tokens"), Fact("total")
WITNESSED = (_DEADLOCK, _TWO_TOKENS)
"""The facts whose witnesses an `Analysis` shows."""


def open_facts(
    verdicts: Verdicts, names: Collection[str], proofs: Mapping[Fact, Proof]
) -> list[Fact]:
    """The facts that could settle one of the named verdicts that is still open."""
    wanted, facts = set(verdicts.open()).intersection(names), []
    if verdicts.fields["deadlock"] is None and wanted & {"deadlock", "live", "reversible"}:
        facts.append(_DEADLOCK)
    is_any_dead_unknown = verdicts.fields["dead_transitions"] is None
    if is_any_dead_unknown and wanted & {"quasi_live", "dead_transitions", "live"}:
        facts += [Fact("fires", name) for name in verdicts.unfired or ()]
    if "one_safe" in wanted and verdicts.space.places.names:
        facts.append(_TWO_TOKENS)
    if wanted & {"bounded", "bounds"}:
        bounds = verdicts.fields["bounds"]
        facts += [Fact("bound", name) for name, bound in bounds.items() if bound is None]
        if verdicts.fields["bounded"] is not False and not verdicts.space.complete:
            facts.append(_TOTAL)
    return [fact for fact in facts if fact not in proofs]


def goal_of(fact: Fact, space: StateSpace) -> "Goal":
    from petri.analysis.portfolio import Bound, Reach

    places = space.places.members
    if fact.kind == "bound":
        return Bound(tuple(places[fact.node]))
    if fact.kind == "total":
        return Bound(tuple(space.places.of))
    if fact.kind == "two tokens":
        return Reach(joined("or", [_has_two_tokens(*group) for group in places.items()]), True)
    term = MarkingTerm("dead")
    if fact.kind == "fires":
        term = MarkingTerm("enabled", tuple(space.transitions.members[fact.node]))
    return Reach(question_of(fact.kind, term.variable, [term]), True)


def _has_two_tokens(name: str, members: list[str]) -> Question:
    term = MarkingTerm("count", tuple(members))
    comparison = Comparison("bool", (">",), operands=(term.variable, Constant("int", 1)))
    return question_of(f"{name} > 1", comparison, [term])


def conclude(verdicts: Verdicts, proofs: Mapping[Fact, Proof]) -> None:
    """Fill in the open verdicts that follow from what is proved."""
    if proof := proofs.get(_DEADLOCK):
        verdicts.settle("deadlock", bool(proof.value), proof.method, proof.witness)
        verdicts.follow_deadlock()
    if verdicts.unfired:
        _conclude_firings(verdicts, {t: proofs.get(Fact("fires", t)) for t in verdicts.unfired})
    if proof := proofs.get(_TWO_TOKENS):
        verdicts.settle("one_safe", not proof.value, proof.method, proof.witness)
        if not proof.value:
            verdicts.settle("bounded", True, proof.method)
    if proof := proofs.get(_TOTAL):
        verdicts.settle("bounded", proof.value < math.inf, proof.method)
        if proof.value < math.inf:
            verdicts.settle("max_tokens_per_marking", proof.value, proof.method)
    if bounds := {fact.node: proof for fact, proof in proofs.items() if fact.kind == "bound"}:
        _conclude_bounds(verdicts, bounds)


def _conclude_firings(verdicts: Verdicts, by_transition: Mapping[str, Proof | None]) -> None:
    proved = {name: proof for name, proof in by_transition.items() if proof}
    dead = {name: proof for name, proof in proved.items() if not proof.value}
    if dead:
        verdicts.settle("quasi_live", False, _methods(dead))
        verdicts.settle("live", False, _methods(dead))
    if len(proved) == len(by_transition):
        verdicts.settle_dead_transitions(tuple(dead), _methods(proved))


def _conclude_bounds(verdicts: Verdicts, by_place: Mapping[str, Proof]) -> None:
    space, bounds, method = verdicts.space, verdicts.fields["bounds"], _methods(by_place)
    if space.complete:
        return
    verdicts.settle_bounds({name: proof.value for name, proof in by_place.items()}, method)
    most = max(bound for bound in bounds.values() if bound is not None)
    if most > 1:
        verdicts.settle("one_safe", False, method)
    if most == math.inf:
        verdicts.settle("bounded", False, method)
    elif None not in bounds.values():
        verdicts.settle("bounded", True, method)
        verdicts.settle("one_safe", most <= 1, method)
        if len(space.places.names) == len(space.places.of):  # else it counts each colour apart
            verdicts.settle("max_tokens_in_place", most, method)


def _methods(proofs: Mapping[str, Proof]) -> str:
    return ", ".join(sorted({proof.method for proof in proofs.values()}))

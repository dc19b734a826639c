"""The plan of a net: for each transition, how to find the binding that the firing rule picks."""

from collections.abc import Mapping
from dataclasses import dataclass

from petri.net.checked import CheckedTransition
from petri.net.expressions import Expression, Formula

TOKEN = "token"
"""What a view calls its token, so that arcs with different names can share the view."""


@dataclass(frozen=True)
class View:
    """The available tokens of a place that pass some filters, in one line for each key.

    A token that a search finds at a shut gate is parked outside the view until the gate opens.
    """

    place: str
    filters: tuple[Expression, ...]
    key: tuple[Expression, ...]
    gates: tuple["Gate", ...] = ()


@dataclass(frozen=True)
class Lookup:
    """One line of a view, chosen by tokens that are already bound."""

    view: View
    key: tuple[Expression, ...]


@dataclass(frozen=True)
class Gate:
    """A look-up by one token that alone can rule that token out.

    It is shut while its line is empty or, for an inhibitor, holds `blocks_at` tokens.
    """

    lookup: Lookup
    blocks_at: Expression | None


@dataclass(frozen=True)
class Inhibition:
    """An inhibitor arc with a `where`. It blocks if `count` tokens of a line pass `rest`."""

    name: str
    where: Formula
    lookup: Lookup
    rest: tuple[Expression, ...]
    count: Expression

    def tokens(self) -> frozenset[str]:
        return self.where.expression.tokens() - {self.name}

    def can_fail(self) -> bool:
        return any(part.can_fail() for part in self.rest)


Condition = Expression | Inhibition


@dataclass(frozen=True)
class Skip:
    """An unnamed arc that claims the first `count` tokens, after those named in `used`."""

    count: Expression
    used: tuple[str, ...]


@dataclass(frozen=True)
class Step:
    """Choosing the token of one named arc."""

    name: str
    lookup: Lookup
    checks: tuple[Condition, ...]
    distinct_from: tuple[str, ...]
    skips: tuple[Skip, ...]

    @property
    def place(self) -> str:
        return self.lookup.view.place


@dataclass(frozen=True)
class Watch:
    """A change in a place that gives failed lead tokens another chance.

    Only lead tokens whose `lead_key` equals the changed token's `own_key` are woken. A lead
    token that finds the `gate` shut waits for this change only.
    """

    place: str
    view: View | None  # None: any token of the place
    on_arrival: bool
    on_removal: bool
    own_key: tuple[Expression, ...] = ()
    lead_key: tuple[Expression, ...] = ()
    gate: Gate | None = None


@dataclass(frozen=True, eq=False)
class Search:
    """Named arcs that conditions tie together. The first is the lead.

    With an agenda, a lead token that fails is set aside until a watch wakes it. A search that
    `resumes` is a pair of arcs that also remembers how far each token got through the other's line.
    """

    transition: str
    steps: tuple[Step, ...]
    tail: tuple[Condition, ...]
    has_agenda: bool
    watches: tuple[Watch, ...]
    resumes: bool

    @property
    def lead(self) -> Step:
        return self.steps[0]

    def conditions(self) -> list[Condition]:
        return [*(check for step in self.steps for check in step.checks), *self.tail]


@dataclass(frozen=True)
class Front:
    """A named arc with no choice: its token stands behind `offset` others."""

    name: str
    place: str
    offset: tuple[Expression, ...]


@dataclass(frozen=True)
class TransitionPlan:
    transition: CheckedTransition
    fronts: tuple[Front, ...]
    probes: tuple[Expression, ...]  # keys of front tokens that could fail, tried before all else
    opening: tuple[Condition, ...]  # needs only the front tokens
    searches: tuple[Search, ...]
    closing: tuple[Condition, ...]  # the tail, where it belongs to no search
    token_probes: tuple[tuple[str, Expression], ...]  # by place: tried as each token arrives


@dataclass(frozen=True)
class Plan:
    transitions: tuple[TransitionPlan, ...]
    views: tuple[View, ...]
    # By place, the positions of the transitions that a change there may enable.
    after_arrival: Mapping[str, frozenset[int]]
    after_removal: Mapping[str, frozenset[int]]

    def searches(self) -> list[Search]:
        return [search for plan in self.transitions for search in plan.searches]

"""When a transition is enabled, and if it is not, why.

The counts to test come from `petri.net.arcs`. This module holds them against the interpreter's
marking, and then looks for tokens that pass the guard and the inhibitor arcs.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from petri.engine.evaluation import Evaluation, describe_tokens
from petri.engine.events import Selection
from petri.engine.marking import StrictTokens, Tokens
from petri.net.arcs import Inhibitor, Input, Room
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.values import Token

_MOST_BINDINGS_EXPLAINED = 3


@dataclass(frozen=True)
class Binding:
    """One way to fire a transition: a token for each of its names."""

    transition: str
    tokens: Mapping[str, Token]
    _selection: Selection = field(repr=False, compare=False)
    _moment: object = field(repr=False, compare=False)

    def __str__(self) -> str:
        return f"{self.transition}({describe_tokens(self.tokens)})"


class Enabling:
    """The conditions of one transition, tested against a marking."""

    def __init__(
        self,
        net: CheckedNet,
        transition: CheckedTransition,
        places: Mapping[str, Tokens],
        promised: Mapping[str, int],
    ) -> None:
        self.transition = transition
        self._net = net
        self._places = places
        self._promised = promised

    def selections(self, time: float) -> Iterator[Selection]:
        """The enabled bindings, in the order in which the firing rule tries them."""
        for selection in self._candidates_if_counts_allow():
            if self._objection(selection, time) is None:
                yield selection

    def first_selection(self, time: float) -> Selection | None:
        """The first of the `selections`. It makes no generator, as every step asks it."""
        for selection in self._candidates_if_counts_allow():
            if self._objection(selection, time) is None:
                return selection
        return None

    def named(self, selection: Selection) -> dict[str, Token]:
        """The token that each name stands for."""
        arcs = zip(self.transition.inputs, selection, strict=True)
        return {arc.name: tokens[0].attributes for arc, tokens in arcs if arc.name}

    def why_not(self, time: float) -> str | None:
        """A sentence on the first condition that fails, or `None` if the transition is enabled."""
        if name := self._short_place():
            return self._explain_shortage(name)
        if arc := self._blocking_count():
            held = self._places[arc.place].available
            return (
                f"{arc.place!r} holds {held} available token(s), "
                f"and its inhibitor arc blocks at {arc.count.value}."
            )
        if room := self._lacking_room():
            return (
                f"{room.place!r} has no room for {room.put.value} more: its capacity is "
                f"{room.capacity}, it holds {len(self._places[room.place])}, "
                f"and running firings will put {self._promised[room.place]}."
            )
        if self.first_selection(time) is not None:
            return None
        tried = self._candidates(self.transition.inputs, ())
        reasons = [self._explain(s, time) for s in islice(tried, _MOST_BINDINGS_EXPLAINED)]
        others = "; the other bindings fail too" if next(tried, None) is not None else ""
        return f"{'; '.join(reasons)}{others}."

    def _candidates_if_counts_allow(self) -> Iterable[Selection]:
        if self._short_place() or self._blocking_count() or self._lacking_room():
            return ()
        return self._candidates(self.transition.inputs, ())

    def _short_place(self) -> str | None:
        for name, needed in self.transition.needs.items():
            if not self._places[name].can_offer(needed.value):
                return name
        return None

    def _blocking_count(self) -> Inhibitor | None:
        for arc in self.transition.blockers:
            if self._places[arc.place].available >= arc.count.value:
                return arc
        return None

    def _lacking_room(self) -> Room | None:
        for name, room in self.transition.rooms.items():
            place = self._places[name]
            if not room.fits(place.available, coming=len(place.late) + self._promised[name]):
                return room
        return None

    def _candidates(self, arcs: Sequence[Input], chosen: Selection) -> Iterator[Selection]:
        """Every way to serve the arcs. Only a named arc has a choice, so only it recurses."""
        for position, arc in enumerate(arcs):
            used = set().union(*chosen)
            choices = self._places[arc.place].choices(arc.name, arc.count.value, used)
            if arc.name:
                for choice in choices:
                    yield from self._candidates(arcs[position + 1 :], (*chosen, choice))
                return
            chosen = (*chosen, next(choices))
        yield chosen

    def _objection(self, selection: Selection, time: float) -> Inhibitor | str | None:
        """What stands against a binding: its guard, an inhibitor arc, or nothing."""
        guard = self.transition.guard
        if guard and not self._evaluation(self.named(selection), time).holds(guard):
            return guard.text
        for arc in self.transition.inhibitors:
            if arc.name and self._blocks(arc, arc.name, self.named(selection), time):
                return arc
        return None

    def _blocks(self, arc: Inhibitor, name: str, tokens: dict[str, Token], time: float) -> bool:
        matches = 0
        for token in self._places[arc.place].in_order():
            if self._evaluation({**tokens, name: token.attributes}, time).holds(arc.where):
                matches += 1
            if matches == arc.count.value:
                return True
        return False

    def _evaluation(self, tokens: Mapping[str, Token], time: float) -> Evaluation:
        return Evaluation(self._net, self.transition, tokens, time)

    def _explain_shortage(self, name: str) -> str:
        place, needed = self._places[name], self.transition.needs[name].value
        if isinstance(place, StrictTokens) and len(place) >= needed:
            return (
                f"{name!r} is strict, and the token whose turn it is "
                f"is not available until time {place.first_late().at:g}."
            )
        later = ""
        coming = len(place.late) + self._promised[name]
        if coming:
            later = f" {coming} more will arrive later."
        return f"it needs {needed} token(s) from {name!r}, which has {place.available}.{later}"

    def _explain(self, selection: Selection, time: float) -> str:
        objection, tokens = self._objection(selection, time), self.named(selection)
        binding = f" for {describe_tokens(tokens)}" if tokens else ""
        if isinstance(objection, Inhibitor) and objection.where:
            return f"{objection.place!r} holds token(s) where {objection.where.text}{binding}"
        return f"the guard {objection!r} is false{binding}"

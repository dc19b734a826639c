"""The rule of an untimed net whose tokens carry no attributes: a move for each transition."""

from collections.abc import Iterator

from petri.analysis.rules.move_table import MoveTable, PlainMove
from petri.analysis.rules.rule import Rule, Step
from petri.analysis.rules.untimed import Untimed
from petri.net.values import Token


class PlainRule(MoveTable, Rule):
    def __init__(self, untimed: Untimed) -> None:
        super().__init__(untimed)
        self.initial = tuple(place.counted for place in self.net.places.values())
        self.file_moves(list(self._all_moves()))

    def _all_moves(self) -> Iterator[tuple[Step, PlainMove]]:
        untimed = self.untimed
        for transition in self.net.transitions:
            tokens: dict[str, Token] = {name: {} for name in transition.bound}
            if not untimed.passes(transition, tokens):
                continue
            # With all attributes left out, a `where` holds for every token or for none.
            matching = [
                arc
                for arc in transition.inhibitors
                if arc.where and untimed.value(transition, arc.where, tokens)
            ]
            step, tests = Step(transition.name, tokens), self.tests(transition, matching)
            outcomes = untimed.outcomes(transition, tokens)
            effects = [self.changes(transition, deliveries) for deliveries in outcomes]
            for changes in dict.fromkeys(effects):
                yield step, PlainMove(tests, changes)

    def can_always_fire(self) -> bool:
        return any(not move.tests for move in self.moves)

"""Facts that the state equation misses, as it ignores the order of firings: traps and siphons.

Both are read from the moves' tests and changes, so they hold with weights and every kind of arc.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from petri.analysis.rules.move_table import MoveTable


class Siphon(NamedTuple):
    """None of the moves `waiting` fires unless one of `feeding` has."""

    waiting: frozenset[int]
    feeding: frozenset[int]


class Refinements:
    def __init__(self, rule: MoveTable) -> None:
        self._initial = rule.initial
        # By move: the places that surely hold a token after it, and those that it waits for, as
        # it needs more tokens than they start with.
        self._marks: list[list[int]] = []
        self._awaits: list[list[int]] = []
        self._raises: list[list[int]] = []
        self._empties: list[list[int]] = []
        for tests, changes in rule.moves:
            least_after = {test.place: test.least for test in tests}
            for place, keep, add in changes:
                least_after[place] = least_after.get(place, 0) * keep + add
            self._marks.append([place for place, least in least_after.items() if least > 0])
            self._awaits.append([place for place, least, _ in tests if least > rule.initial[place]])
            self._raises.append([place for place, _, add in changes if add > 0])
            self._empties.append([place for place, _, _ in changes if least_after[place] <= 0])
        self._markers, self._emptiers = _by_place(self._marks), _by_place(self._empties)
        self._waiters, self._raisers = _by_place(self._awaits), _by_place(self._raises)

    def traps(self, empty: set[int]) -> Iterator[set[int]]:
        """Traps among these places that start with a token, and so are never all empty.

        In a trap, each move that can empty one of its places leaves a token in another.
        """
        largest, covered = self._largest_trap(empty), set[int]()
        for place in sorted(largest):
            if self._initial[place] and place not in covered:
                trap = self._trap_around(place, largest)
                covered |= trap
                yield trap

    def siphons(self, fired: set[int]) -> Iterator[Siphon]:
        """Reasons why these moves cannot all fire with no others.

        Take some places. The first move to raise one of them above its initial count waits for
        none of them. Before that, no move that waits for one can fire.
        """
        raised, blocked = self._relaxed_run(fired)
        while blocked:
            places: set[int] = set()
            pending = [min(blocked)]
            while pending:
                awaited = self._awaits[pending.pop()]
                if places.isdisjoint(awaited):
                    place = next(place for place in awaited if place not in raised)
                    places.add(place)
                    pending += fired.intersection(self._raisers[place])
            waiting = frozenset(move for place in places for move in self._waiters[place])
            raising = frozenset(move for place in places for move in self._raisers[place])
            blocked -= waiting
            yield Siphon(waiting, raising - waiting)

    def _largest_trap(self, places: set[int]) -> set[int]:
        trap = set(places)
        marked = [len(trap.intersection(marks)) for marks in self._marks]
        leaking = [move for move, count in enumerate(marked) if not count]
        while leaking:
            for place in trap.intersection(self._empties[leaking.pop()]):
                trap.remove(place)
                for move in self._markers[place]:
                    marked[move] -= 1
                    if not marked[move]:
                        leaking.append(move)
        return trap

    def _trap_around(self, first: int, largest: set[int]) -> set[int]:
        """A small trap says more than a large one."""
        trap, pending = {first}, [first]
        for place in pending:
            for move in self._emptiers[place]:
                if trap.isdisjoint(self._marks[move]):
                    choices = largest.intersection(self._marks[move])
                    pending.append(min(choices, key=lambda each: len(self._emptiers[each])))
                    trap.add(pending[-1])
        return trap

    def _relaxed_run(self, moves: set[int]) -> tuple[set[int], set[int]]:
        """If no token were ever taken: the places that the moves raise, and the moves left out."""
        missing = {move: len(self._awaits[move]) for move in moves}
        ready, raised = [move for move in moves if not missing[move]], set[int]()
        for move in ready:
            for place in set(self._raises[move]) - raised:
                raised.add(place)
                for waiter in moves.intersection(self._waiters[place]):
                    missing[waiter] -= 1
                    if not missing[waiter]:
                        ready.append(waiter)
        return raised, moves.difference(ready)


def _by_place(places_by_move: list[list[int]]) -> dict[int, list[int]]:
    moves: dict[int, list[int]] = defaultdict(list)
    for move, places in enumerate(places_by_move):
        for place in places:
            moves[place].append(move)
    return moves

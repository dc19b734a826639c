"""A net whose tokens carry no attributes, as a table of moves with tests and changes.

The Python explorer calls `successors`, and the native one copies the table into arrays.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from petri.analysis.rules.rule import Change, CountTest, State, Step, TransitionSystem

NO_PLACE = -1
"""Where `MoveTable.filed` has the moves that need no token: after the last place."""


class PlainMove(NamedTuple):
    """A transition, or one outcome of a transition that draws."""

    tests: list[CountTest]
    changes: tuple[Change, ...]


class Turn(NamedTuple):
    """Of the enabled moves, that with the least `rank` is made, and so are those of its `pool`."""

    rank: int
    pool: int


class MoveTable(TransitionSystem):
    """Each move is filed under one place that it needs, and is not tried while that is empty."""

    turns: list[Turn] | None = None
    """By label. Without them, every enabled move is made."""
    is_all_in_table = True
    """False if `successors` tests more than the table tells, so that native code cannot do it."""

    def file_moves(self, all_moves: list[tuple[Step, PlainMove]]) -> None:
        """Fill the table, once `initial` is set. Moves that can never be made are left out."""
        self.changing: set[int] = set()  # the places whose counts some move changes
        for _, move in all_moves:
            self.changing.update(change.place for change in move.changes)
        possible = []
        for step, move in all_moves:
            if settled := self._settled(move):
                possible.append((step, settled))

        self.moves: list[PlainMove] = []  # by label, like `steps`
        self.filed: list[range] = []  # the labels under each place, and then under `NO_PLACE`
        for file in self._files(possible):
            self.filed.append(range(len(self.moves), len(self.moves) + len(file)))
            self.steps += [step for step, _ in file]
            self.moves += [move for _, move in file]

    def _files(self, moves: list[tuple[Step, PlainMove]]) -> list[list[tuple[Step, PlainMove]]]:
        """The moves that are filed under each place."""
        users = Counter(test.place for _, move in moves for test in move.tests if test.least)

        def likely_to_pass(place: int) -> tuple[bool, int]:
            # A place that starts empty and serves few moves is likely to rule out the most.
            return self.initial[place] > 0, users[place]

        files: list[list[tuple[Step, PlainMove]]] = [[] for _ in range(len(self.initial) + 1)]
        for step, move in moves:
            needed = (test.place for test in move.tests if test.least)
            files[min(needed, key=likely_to_pass, default=NO_PLACE)].append((step, move))
        return files

    def _settled(self, move: PlainMove) -> PlainMove | None:
        """Decide the tests of places that never change. `None` if one of them fails."""
        for place, least, most in move.tests:
            if place not in self.changing and not least <= self.initial[place] <= most:
                return None
        return move._replace(tests=[test for test in move.tests if test.place in self.changing])

    def successors(self, state: State) -> Iterator[tuple[int, State]]:
        # Hot path. The extra 1 stands for `NO_PLACE`, whose moves are always tried.
        for held, labels in zip((*state, 1), self.filed, strict=True):
            if not held:
                continue
            for label in labels:
                tests, changes = self.moves[label]
                for place, least, most in tests:
                    if not least <= state[place] <= most:
                        break
                else:
                    counts = list(state)
                    for place, keep, add in changes:
                        counts[place] = counts[place] * keep + add
                    yield label, tuple(counts)

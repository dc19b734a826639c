"""What a solver knows of its variables, in the order and with the reasons that it came to know it.

Variables are whole numbers, and come in pairs: `v ^ 1` is minus `v`. So every bound is a lower one.
"""

from math import inf
from typing import NamedTuple

Literal = tuple[int, int]
"""A variable, and a number that it is at least."""


def negation(literal: Literal) -> Literal:
    variable, least = literal
    return variable ^ 1, 1 - least


class Entry(NamedTuple):
    variable: int
    least: int
    level: int  # the number of guesses so far
    reason: list[Literal]  # these held before, and imply it. A guess has none.


class Trail:
    def __init__(self) -> None:
        self.lower: list[int | float] = []  # by variable; minus infinity where nothing is known
        self.entries: list[Entry] = []
        self.positions: list[list[int]] = []  # by variable: its entries
        self.guesses: list[int] = []  # the position of each

    def new_variable(self) -> int:
        self.lower += [-inf, -inf]
        self.positions += [[], []]
        return len(self.lower) - 2

    def holds(self, literal: Literal) -> bool:
        return self.lower[literal[0]] >= literal[1]

    def fails(self, literal: Literal) -> bool:
        return self.lower[literal[0] ^ 1] > -literal[1]

    def note(self, literal: Literal, reason: list[Literal]) -> None:
        """Add a literal that neither holds nor fails yet."""
        variable, least = literal
        self.lower[variable] = least
        self.positions[variable].append(len(self.entries))
        self.entries.append(Entry(variable, least, len(self.guesses), reason))

    def guess(self, literal: Literal) -> None:
        self.guesses.append(len(self.entries))
        self.note(literal, [])

    def go_back(self, level: int) -> None:
        """Keep only so many guesses, and what followed from them."""
        if level >= len(self.guesses):
            return
        while len(self.entries) > self.guesses[level]:
            variable = self.entries.pop().variable
            earlier = self.positions[variable]
            earlier.pop()
            self.lower[variable] = self.entries[earlier[-1]].least if earlier else -inf
        del self.guesses[level:]

    def causes(self, conflict: list[Literal]) -> list[tuple[Literal, int]]:
        """Trace literals that cannot all hold back to a set with only one of the latest level.

        Gives each with its level, latest first. It is empty if no guess is to blame.
        """
        needs: dict[int, int] = {}  # by position: how much of that entry's bound is needed
        self._blame(conflict, needs)
        while len(needs) > 1:
            latest = max(needs)
            least = needs.pop(latest)
            if self.entries[max(needs)].level < self.entries[latest].level:
                needs[latest] = least
                break
            self._blame(self.entries[latest].reason, needs)
        causes: dict[int, tuple[Literal, int]] = {}
        for position in sorted(needs, reverse=True):
            variable, _, level, _ = self.entries[position]
            # A variable's later bound implies its earlier ones.
            causes.setdefault(variable, ((variable, needs[position]), level))
        return list(causes.values())

    def _blame(self, literals: list[Literal], needs: dict[int, int]) -> None:
        for variable, least in literals:
            for position in self.positions[variable]:
                if self.entries[position].least >= least:
                    break
            if self.entries[position].level:
                needs[position] = max(least, needs.get(position, least))

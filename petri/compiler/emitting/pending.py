"""One bit for each transition: whether a change may have enabled it since it was last examined.

The generated loop skips a transition whose bit is clear. The plan says which bits a change sets.
"""

from collections.abc import Iterable, Mapping

from petri.compiler.emitting.constants import Section
from petri.compiler.emitting.dialect import PART_SIZE, Dialect
from petri.compiler.planning.plan import Plan

_BITS = 30  # Python is fastest on integers of one 30-bit digit
_MOST_NAMES_IN_A_COMMENT = 4


class Pending:
    """Writes the code that tests, sets and clears the bits. Transitions go by their position."""

    def __init__(self, plan: Plan, dialect: Dialect) -> None:
        self._plan = plan
        self._dialect = dialect
        self._bits = PART_SIZE if dialect.is_split else _BITS
        self.groups: dict[str, range] = {}
        """The positions of the transitions whose bits each variable holds."""
        positions = range(len(plan.transitions))
        for first in range(0, len(positions), self._bits):
            group = positions[first : first + self._bits]
            self.groups[self._declare(len(group))] = group
        self._variables = list(self.groups)

    def test(self, position: int) -> str:
        return f"{self._variable(position)} & {self._bit_name(position)}"

    def clear(self, position: int) -> None:
        """Clear a bit that is known to be set."""
        self._dialect.write(f"{self._variable(position)} -= {self._bit_name(position)}")

    def keep(self, position: int) -> None:
        self._set({position})

    def after_arrival(self, places: Iterable[str], still_pending: int | None = None) -> None:
        self._set(_affected(self._plan.after_arrival, places) - {still_pending})

    def after_removal(self, places: Iterable[str], still_pending: int) -> None:
        self._set(_affected(self._plan.after_removal, places) - {still_pending})

    def _declare(self, size: int) -> str:
        all_set = 2**size - 1
        return self._dialect.declare(self._dialect.names.fresh("pending"), "int", lambda _: all_set)

    def _variable(self, position: int) -> str:
        return self._variables[position // self._bits]

    def _bit(self, position: int) -> int:
        return 1 << (position % self._bits)

    def _name(self, position: int) -> str:
        return self._plan.transitions[position].transition.name

    def _bit_name(self, position: int) -> str:
        hint, bit = f"{self._name(position)}_bit", self._bit(position)
        return self._dialect.constant(Section.TRANSITIONS, hint, bit, key=("bit", position))

    def _set(self, positions: set[int]) -> None:
        by_variable: dict[str, list[int]] = {}
        for position in sorted(positions):
            by_variable.setdefault(self._variable(position), []).append(position)
        for variable, members in by_variable.items():
            mask = sum(map(self._bit, members))
            shown = members[:_MOST_NAMES_IN_A_COMMENT]
            names = ", ".join(ascii(self._name(position)) for position in shown)
            if len(members) > len(shown):
                names += f" and {len(members) - len(shown)} more"
            self._dialect.write(f"{variable} |= {mask:#b}  # may enable {names}")


def _affected(by_place: Mapping[str, frozenset[int]], places: Iterable[str]) -> set[int]:
    return {position for place in places for position in by_place[place]}

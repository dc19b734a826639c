"""One bit for each transition: whether a change may have enabled it since it was last examined."""

from collections.abc import Iterable

from petri.compiler.emitting.dialect import PART_SIZE, Dialect
from petri.compiler.planning.plan import Plan

_BITS = 30  # Python is fastest on integers of one 30-bit digit
_MOST_NAMES_IN_A_COMMENT = 4


class Pending:
    def __init__(self, plan: Plan, dialect: Dialect) -> None:
        self._plan = plan
        self._dialect = dialect
        self._bits = PART_SIZE if dialect.is_split else _BITS
        positions = range(len(plan.transitions))
        self.groups = {
            self._declare(len(group)): group
            for group in (
                positions[first : first + self._bits] for first in positions[:: self._bits]
            )
        }
        self._words = list(self.groups)

    def test(self, position: int) -> str:
        return f"{self._words[position // self._bits]} & {1 << position % self._bits}"

    def clear(self, position: int) -> None:
        self._dialect.write(
            f"{self._words[position // self._bits]} -= {1 << position % self._bits}"
        )

    def keep(self, position: int) -> None:
        self._mark({position})

    def after_arrival(self, places: Iterable[str], still_pending: int | None = None) -> None:
        self._mark({p for name in places for p in self._plan.after_arrival[name]} - {still_pending})

    def after_removal(self, places: Iterable[str], still_pending: int) -> None:
        self._mark({p for name in places for p in self._plan.after_removal[name]} - {still_pending})

    def _declare(self, size: int) -> str:
        return self._dialect.declare(
            self._dialect.names.fresh("pending"), "int", lambda _: 2**size - 1
        )

    def _mark(self, positions: set[int]) -> None:
        by_word: dict[str, list[int]] = {}
        for position in sorted(positions):
            by_word.setdefault(self._words[position // self._bits], []).append(position)
        for word, members in by_word.items():
            names = [ascii(self._plan.transitions[p].transition.name) for p in members]
            comment = f"  # {', '.join(names)}" if len(names) <= _MOST_NAMES_IN_A_COMMENT else ""
            self._dialect.write(
                f"{word} |= {sum(1 << p % self._bits for p in members):#b}{comment}"
            )

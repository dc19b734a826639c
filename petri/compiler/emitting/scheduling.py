"""The kinds of event that a net schedules, and the code that delivers them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from petri.compiler.emitting.dialect import PART_SIZE, Code, Dialect

_LONGEST_CHAIN = 4


@dataclass(frozen=True)
class _Kind:
    purpose: str
    payload: Sequence[Code]
    deliver: Callable[[], None]


class Events:
    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._kinds: list[_Kind] = []

    def schedule(
        self, purpose: str, time: str, payload: Sequence[Code], deliver: Callable[[], None]
    ) -> None:
        """Schedule a new kind of event. `deliver` writes what happens when it is due."""
        self._dialect.schedule(len(self._kinds), time, payload)
        with self._dialect.write.when(f"{time} < due"):
            self._dialect.write(f"due = {time}")
        self._kinds.append(_Kind(purpose, payload, deliver))

    def write_delivery(self) -> None:
        if self._kinds:
            with self._dialect.write.block("while due <= now"):
                self._dialect.write(f"kind = {self._dialect.pop_event()}")
                # Firings are scheduled last and end most often, so they are tested first.
                self._dispatch(range(len(self._kinds) - 1, -1, -1), is_in_part=False)

    def _dispatch(self, kinds: range, is_in_part: bool) -> None:
        write = self._dialect.write
        if not is_in_part and len(kinds) <= 2 * PART_SIZE:
            with self._dialect.part("deliver", "Deliver some kinds of event.", "event", "kind"):
                self._dispatch(kinds, is_in_part=True)
        elif len(kinds) > _LONGEST_CHAIN:
            middle = len(kinds) // 2
            with write.when(f"kind > {kinds[middle]}"):
                self._dispatch(kinds[:middle], is_in_part)
            with write.block("else"):
                self._dispatch(kinds[middle:], is_in_part)
        elif len(kinds) == 1:
            self._deliver(kinds[0])
        else:
            for kind in kinds:
                keyword = "if" if kind == kinds[0] else "elif"
                with write.block("else" if kind == kinds[-1] else f"{keyword} kind == {kind}"):
                    self._deliver(kind)

    def _deliver(self, number: int) -> None:
        kind = self._kinds[number]
        self._dialect.write(f"# {kind.purpose}")
        self._dialect.unpack_event(kind.payload)
        kind.deliver()

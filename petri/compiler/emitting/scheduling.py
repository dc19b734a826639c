"""The kinds of event that a net schedules, and the code that delivers them.

`firings` schedules the end of a firing, and `loop` an initial token that comes later. Each spot
that schedules makes a kind of its own, so a delivery is straight code with nothing to look up.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from petri.compiler.emitting.constants import Section
from petri.compiler.emitting.dialect import PART_SIZE, Code, Dialect

_LONGEST_CHAIN = 4  # of `elif`. More kinds are halved by comparisons first.


@dataclass(frozen=True)
class _Kind:
    name: str  # of its constant
    purpose: str
    payload: Sequence[Code]
    deliver: Callable[[], None]


class EventCode:
    """Gathers the kinds of event as they are scheduled, then writes the delivery of all."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._kinds: list[_Kind] = []

    def schedule(
        self,
        hint: str,
        purpose: str,
        time: str,
        payload: Sequence[Code],
        deliver: Callable[[], None],
    ) -> None:
        """Schedule a new kind of event. `deliver` writes what happens when it is due."""
        dialect = self._dialect
        name = dialect.constant(Section.EVENT_KINDS, hint, len(self._kinds))
        dialect.schedule(name, time, payload)
        with dialect.write.when(f"{time} < due"):
            dialect.write(f"due = {time}")
        self._kinds.append(_Kind(name, purpose, payload, deliver))

    def write_delivery(self) -> None:
        if self._kinds:
            self._dialect.write("# Deliver the events that are due.")
            with self._dialect.write.block("while due <= now"):
                self._dialect.write(f"kind = {self._dialect.pop_event()}")
                # Firings are scheduled last and end most often, so they are tested first.
                self._dispatch(self._kinds[::-1], is_in_part=False)

    def _dispatch(self, kinds: Sequence[_Kind], is_in_part: bool) -> None:
        """Branch on `kind` among some kinds, whose numbers fall."""
        write = self._dialect.write
        if not is_in_part and len(kinds) <= 2 * PART_SIZE:
            with self._dialect.part("deliver", "Deliver some kinds of event.", "event", "kind"):
                self._dispatch(kinds, is_in_part=True)
        elif len(kinds) > _LONGEST_CHAIN:
            middle = len(kinds) // 2
            with write.when(f"kind > {kinds[middle].name}"):
                self._dispatch(kinds[:middle], is_in_part)
            with write.block("else"):
                self._dispatch(kinds[middle:], is_in_part)
        elif len(kinds) == 1:
            self._deliver(kinds[0])
        else:
            keyword = "if"
            for kind in kinds[:-1]:
                with write.block(f"{keyword} kind == {kind.name}"):
                    self._deliver(kind)
                keyword = "elif"
            with write.block("else"):
                self._deliver(kinds[-1])

    def _deliver(self, kind: _Kind) -> None:
        self._dialect.write(f"# {kind.purpose}.")
        self._dialect.unpack_event(kind.name, kind.payload)
        kind.deliver()

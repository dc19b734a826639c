"""The code that picks among enabled transitions by weight.

The loop passes the transitions twice. The first time, each enabled one that has a weight may take
over as `pick`, which holds its number from 1. The second time it is negated, and that one fires.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from petri.compiler.emitting.dialect import Dialect
from petri.net.checked import CheckedNet
from petri.net.expressions import stream_of


class Conflicts:
    def __init__(self, net: CheckedNet, dialect: Dialect) -> None:
        self._transitions = net.transitions
        self._dialect = dialect
        self._first_of_priority: dict[int, int] = {}
        for position, transition in enumerate(net.transitions):
            if transition.weight is not None:
                self._first_of_priority.setdefault(transition.priority, position)
        if self._first_of_priority:
            self._pick = dialect.declare(dialect.names.fresh("pick"), "int")
            self._total = dialect.declare(dialect.names.fresh("weights"), "float")

    def tests(self, position: int) -> list[str]:
        """Whether a transition has its turn in this pass."""
        transition = self._transitions[position]
        if transition.weight is not None:
            pick, first = self._pick, self._first_of_priority[transition.priority]
            return [f"({pick} == 0 or {pick} > {first} or {pick} == {-position - 1})"]
        is_behind = any(first < position for first in self._first_of_priority.values())
        return [f"{self._pick} == 0"] if is_behind else []

    @contextmanager
    def when_picked(self, position: int) -> Iterator[None]:
        """A block for the firing of an enabled transition that has a weight."""
        dialect, pick, total = self._dialect, self._pick, self._total
        write, name = dialect.write, self._transitions[position].name
        with write.when(f"{pick} < 0"):
            write(f"{pick} = 0", f"{total} = 0.0")
            yield
        weight = dialect.declare(
            dialect.names.fresh(f"{name}_weight"),
            "float",
            lambda net: net.transitions[position].weight,
            changes=False,
        )
        stream = dialect.stream(stream_of("weight", name).name)
        write(f"{total} += {weight}")
        with write.when(f"{pick} == 0 or takes_over({stream}, {weight}, {total})"):
            write(f"{pick} = {position + 1}")

    def write_second_pass(self) -> None:
        if self._first_of_priority:
            with self._dialect.write.when(self._pick):
                self._dialect.write(f"{self._pick} = -{self._pick}", "continue")

"""How generated Python code stores things: any value in a list, and events in a heap."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager

from petri.compiler.emitting.dialect import Code, Dialect, library_of
from petri.compiler.emitting.writer import as_tuple
from petri.compiler.runtime import addresses, agendas, blocks, lines
from petri.net import arithmetic, distributions
from petri.net.expressions import Operator
from petri.net.operators import NATIVE_MATH
from petri.net.values import ValueType

HEAP = "heap"
"""The type of the cell that holds the events."""


class PythonDialect(Dialect):
    title = "A net, compiled for the Python back end."
    has_deques = True
    event_count = "len(events) - 1"
    most_in_one_function = math.inf
    library = {  # noqa: RUF012
        **dict.fromkeys((*NATIVE_MATH, "atan2", "fmod", "gamma", "lgamma", "inf"), "math"),
        **dict.fromkeys(("heappush", "heappop"), "heapq"),
        **library_of(arithmetic, distributions, agendas, blocks, lines, addresses),
    }

    def __init__(self) -> None:
        super().__init__()
        self.declare("events", HEAP, changes=False)
        self.declare("serial", "int")

    def cell(self, address: str, value_type: ValueType) -> str:
        return f"memory[{address}]"

    def _declare_stream(self, name: str) -> tuple[str, int]:
        cell = self.declare(self.names.fresh(f"{name} stream"), "stream", changes=False)
        return cell, self.layout.address(cell)

    def keep(self, sample: str, value: str, result: int, level: float) -> None:
        self.write(f"memory[{sample}].append({value})")

    def text(self, value: str) -> str:
        return ascii(value)

    def call(self, operator: Operator, arguments: Sequence[str], result: ValueType) -> str:
        name = operator.name
        if operator.registered:
            name = self.names.of(("function", name), name)
            self.declare(name, "function", lambda _: operator.function, changes=False)
        return f"{name}({', '.join(arguments)})"

    def rank(self, value: Code) -> str:
        return value.text

    def key(self, index: str, parts: Sequence[Code]) -> str:
        return as_tuple([index, *(part.text for part in parts)])

    def each_initial(self, tokens: str, into: Sequence[Code]) -> AbstractContextManager[None]:
        return self.write.block(f"for {as_tuple(value.text for value in into)[1:-1]} in {tokens}")

    def schedule(self, kind: int, time: str, payload: Sequence[Code]) -> None:
        event = as_tuple([time, "serial", str(kind), *(value.text for value in payload)])
        self.write("serial += 1", f"heappush(events, {event})")

    def pop_event(self) -> str:
        self.write("event = heappop(events)", "due = events[0][0]")
        return "event[2]"

    def unpack_event(self, payload: Sequence[Code]) -> None:
        if payload:
            self.write(f"_, _, _, {', '.join(value.text for value in payload)} = event")

    def note(self, site: int, tokens: Sequence[str]) -> None:
        self.write(
            f"memory[{self._note}] = {', '.join([str(site), 'now' if site else '0.0', *tokens])}"
        )

    def record(self, values: Sequence[Code]) -> None:
        self.write(f"memory[TRACE].append({as_tuple(value.text for value in values)})")

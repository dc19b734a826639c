"""Running generated Python code."""

import hashlib
import linecache
import math
from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from petri.compiler.emitting.layout import SPECULATING, TOKENS, StateVariable
from petri.compiler.emitting.loop import emit
from petri.compiler.emitting.places import QUEUE
from petri.compiler.machine import Machine, Program
from petri.compiler.python.dialect import HEAP, PythonDialect
from petri.compiler.runtime.addresses import INDEX, SEED, TRACE
from petri.net.checked import CheckedNet, CheckedPlace
from petri.net.streams import open_stream, salt
from petri.net.values import ValueType


class PythonProgram(Program):
    backend = "python"

    def __init__(self, net: CheckedNet, speculates: bool, observes: bool) -> None:
        dialect = PythonDialect()
        self.source = emit(net, dialect, speculates, observes)
        self.layout = dialect.layout

    def start(self, net: CheckedNet, seed: int, tracing: bool) -> Machine:
        return _PythonMachine(self, net, seed, tracing)


@lru_cache(maxsize=64)
def _module(source: str) -> dict[str, Any]:
    name = f"<petri net {hashlib.sha256(source.encode()).hexdigest()[:8]}>"
    # Lets tracebacks and profilers show the lines.
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    module: dict[str, Any] = {}
    exec(compile(source, name, "exec"), module)
    return module


def _initial_value(cell: StateVariable, net: CheckedNet) -> Any:
    if cell.initial:
        value = cell.initial(net)
        return value.listed if cell.type == TOKENS else value
    if cell.type == HEAP:
        return [(math.inf,)]  # never due, so that the heap is never empty
    return deque() if cell.type == QUEUE else 0.0 if cell.type == "float" else 0


class _PythonMachine(Machine):
    def __init__(self, program: Program, net: CheckedNet, seed: int, tracing: bool) -> None:
        super().__init__(net, layout := program.layout)
        self._module = _module(program.source)
        self._is_loaded = False
        self._memory: list[Any] = [0] * layout.words
        memory = self._memory
        for cell in layout.variables.values():
            memory[cell.address] = _initial_value(cell, net)
        memory[SEED], memory[INDEX], memory[TRACE] = 1, {}, []
        memory[layout.note] = (SPECULATING, 0.0)
        for name, address in layout.streams.items():
            memory[address] = open_stream(seed, salt(name))
        for address in layout.samples.values():
            memory[address] = []
        memory[layout.address("tracing")] = tracing

    def _run(self) -> int:
        if not self._is_loaded:
            self._module["load"](self._memory)
            self._is_loaded = True
        return int(self._module["run"](self._memory))

    def _read(self, address: int, value_type: ValueType) -> Any:
        return self._memory[address]

    def _write(self, address: int, value: float) -> None:
        self._memory[address] = value

    def _stream(self, address: int) -> Iterator[float]:
        stream: Iterator[float] = self._memory[address]
        return stream

    def _drain_sample(self, address: int) -> list[float]:
        values: list[float] = self._memory[address]
        self._memory[address] = []
        return values

    def _events(self) -> int:
        return len(self._memory[self._layout.address("events")]) - 1

    def _note(self) -> Sequence[Any]:
        return tuple(self._memory[self._layout.note])

    def _drain_trace(self, types: Sequence[Sequence[ValueType]]) -> Iterator[Sequence[Any]]:
        records: list[Sequence[Any]] = self._memory[TRACE]
        self._memory[TRACE] = []
        return iter(records)

    def _queue(self, name: str) -> deque[Any] | None:
        held = self._memory[self._layout.places[name].address]
        return held if isinstance(held, deque) else None

    def _size(self, name: str) -> int:
        queue = self._queue(name)
        return super()._size(name) if queue is None else len(queue)

    def _handles(self, name: str) -> Iterator[Any]:
        queue = self._queue(name)
        return super()._handles(name) if queue is None else iter(queue)

    def _row(self, place: CheckedPlace, handle: Any) -> Sequence[Any]:
        return handle if isinstance(handle, tuple) else super()._row(place, handle)

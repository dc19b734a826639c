"""What the emitter asks of a back end."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from typing import Any, NamedTuple

from petri.compiler.emitting.layout import Layout, StateVariable
from petri.compiler.emitting.writer import Identifiers, Writer, rename, words_in
from petri.net.checked import CheckedNet
from petri.net.expressions import Operator
from petri.net.values import ValueType

PART_SIZE = 10  # places, transitions or kinds of event in each function of a split module

_FIXED_NAMES = (
    *("memory", "reals", "load", "run", "now", "start", "end", "duration", "until", "due"),
    *("firings", "pause_at", "tracing", "status", "event", "events", "serial", "kind", "found"),
    *("token", "at", "row", "position", "cursor", "shut", "matches", "line", "record", "following"),
    "seed",
)


class Code(NamedTuple):
    """A piece of generated code with a value."""

    text: str
    type: ValueType


class Dialect(ABC):
    """A module being written. Subclasses say how their back end stores values and events."""

    title: str
    has_deques: bool
    event_count: str
    """The code for the number of scheduled events."""
    most_in_one_function: float
    """How many places and transitions a net may have before its code is split."""
    library: Mapping[str, str]
    """The module of each name that generated code may use."""

    def __init__(self) -> None:
        self.write = Writer()
        self.names = Identifiers([*_FIXED_NAMES, *self.library])
        self.layout = Layout()
        self.is_split = False
        self._constants: dict[str, int] = {}
        self._functions: list[list[str]] = []
        self._streams: dict[str, str] = {}

    def constant(self, hint: str, value: int) -> str:
        name = self.names.fresh(hint.upper())
        self._constants[name] = value
        return name

    def reserve(self, hint: str, words: int) -> tuple[str, int]:
        """Set memory aside, and name its address."""
        address = self.layout.reserve(words)
        return self.constant(hint, address), address

    @cached_property
    def _note(self) -> str:
        """The name of the address at which `note` writes."""
        return self.constant("note", self.layout.note)

    def declare(
        self,
        name: str,
        value_type: ValueType,
        initial: Callable[[CheckedNet], Any] | None = None,
        changes: bool = True,
    ) -> str:
        """A variable that lasts from one call of the loop to the next."""
        if name not in self.layout.variables:
            self.layout.variables[name] = StateVariable(
                name, self.layout.reserve(1), value_type, changes, initial
            )
        return name

    def save(self, name: str) -> None:
        """Store a variable now, so that it survives an error."""
        if not self.is_split:
            self.write(f"{self._in_memory(self.layout.variables[name])} = {name}")

    def stream(self, name: str) -> str:
        """The code for a stream of random numbers."""
        if name not in self.layout.streams:
            self._streams[name], self.layout.streams[name] = self._declare_stream(name)
        return self._streams[name]

    @contextmanager
    def aside(self) -> Iterator[list[str]]:
        """Collect the lines that a block writes, to be placed later."""
        outer, self.write = self.write, Writer()
        yield self.write.lines
        self.write = outer

    @contextmanager
    def function(self, name: str, purpose: str, *more: str, result: str = "") -> Iterator[None]:
        """Write a function that loads the cells it uses, and stores those that it may change."""
        with self.aside() as body:
            yield
        cells = [self.layout.variables[n] for n in words_in(body) & self.layout.variables.keys()]
        cells.sort(key=lambda cell: cell.address)
        if self.is_split:  # functions that call each other cannot each keep a copy
            in_memory = {cell.name: self._in_memory(cell) for cell in cells if cell.changes}
            body = [rename(line, in_memory) for line in body]
            cells = [cell for cell in cells if not cell.changes]
        loads = [f"{c.name} = {self.load(str(c.address), c.type)}" for c in cells]
        stores = [f"{self.cell(str(c.address), c.type)} = {c.name}" for c in cells if c.changes]
        lines = [*loads, *([""] if len(loads) > 3 else []), *body, *stores]
        lines = [*self.prologue(lines), *lines, *([f"return {result}"] if result else [])]
        writer = Writer()
        writer(*self.decorators())
        with writer.block(f"def {name}({', '.join(['memory', *more])})"):
            writer(f"# {purpose}", *lines)
        self._functions.append(writer.lines)

    @contextmanager
    def part(self, hint: str, purpose: str, *more: str) -> Iterator[None]:
        """Code that stands in place or, in a split module, in a function that is called here."""
        if not self.is_split:
            yield
            return
        name = self.names.fresh(hint)
        with self.function(name, purpose, *more):
            yield
        self.write(f"{name}({', '.join(['memory', *more])})")

    def _in_memory(self, cell: StateVariable) -> str:
        address = self.names.of(("address", cell.name), cell.name.upper())
        self._constants[address] = cell.address
        return self.cell(address, cell.type)

    def source(self) -> str:
        body = [line for lines in self._functions for line in ("", "", *lines)]
        body += self.epilogue()
        used = words_in(body)
        imports: dict[str, list[str]] = {}
        for name in sorted(used & self.library.keys()):
            imports.setdefault(self.library[name], []).append(name)
        return "\n".join(
            [
                f'"""{self.title}"""',
                "",
                *(
                    f"from {module} import {', '.join(imports[module])}"
                    for module in sorted(imports)
                ),
                "",
                *(f"{name} = {value}" for name, value in self._constants.items() if name in used),
                *body,
                "",
            ]
        )

    def decorators(self) -> list[str]:
        return []

    def prologue(self, body: list[str]) -> list[str]:
        return []

    def epilogue(self) -> list[str]:
        return []

    @abstractmethod
    def cell(self, address: str, value_type: ValueType) -> str:
        """What to assign to, to store a value."""

    def load(self, address: str, value_type: ValueType) -> str:
        return self.cell(address, value_type)

    def sequence(self, table: Code) -> str:
        """A table of scalars as something that has a length and can be indexed."""
        return table.text

    @abstractmethod
    def _declare_stream(self, name: str) -> tuple[str, int]:
        """The code for a new stream, and its address."""

    @abstractmethod
    def keep(self, sample: str, value: str, result: int, level: float) -> None:
        """Add a value to a sample. A row of a batch ends with its quantile at `result`."""

    @abstractmethod
    def text(self, value: str) -> str:
        """A text constant."""

    @abstractmethod
    def call(self, operator: Operator, arguments: Sequence[str], result: ValueType) -> str:
        """A call of an operator that has a name, not a symbol."""

    @abstractmethod
    def rank(self, value: Code) -> str:
        """A word that sorts and compares as the value does."""

    @abstractmethod
    def key(self, index: str, parts: Sequence[Code]) -> str:
        """A key in the hash index."""

    @abstractmethod
    def each_initial(self, tokens: str, into: Sequence[Code]) -> AbstractContextManager[None]:
        """Loop over a place's initial tokens, with each one's attributes and `at` in variables."""

    @abstractmethod
    def schedule(self, kind: int, time: str, payload: Sequence[Code]) -> None:
        """Add an event."""

    @abstractmethod
    def pop_event(self) -> str:
        """Take the first event and update `due`. Returns the code for the event's kind."""

    @abstractmethod
    def unpack_event(self, payload: Sequence[Code]) -> None:
        """Put the event's payload back in the variables that it came from."""

    @abstractmethod
    def note(self, site: int, tokens: Sequence[str]) -> None:
        """Say which site runs next, so that a failure in it can be explained."""

    @abstractmethod
    def record(self, values: Sequence[Code]) -> None:
        """Add a firing to the trace."""


def library_of(*modules: Any) -> dict[str, str]:
    """The public names that some modules define."""
    return {
        name: module.__name__
        for module in modules
        for name, value in vars(module).items()
        if not name.startswith("_")
        and (name.isupper() or getattr(value, "__module__", None) == module.__name__)
    }

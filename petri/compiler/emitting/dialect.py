"""The module that is being written, and what the emitter asks of a back end.

All the emitter's parts write through one `Dialect`. It hands out names and memory, assembles
functions and the module, and leaves to `python/dialect.py` and `native/dialect.py` how values,
events and the trace are stored.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from itertools import count
from typing import Any, NamedTuple

from petri.compiler.emitting.constants import Constants, Section
from petri.compiler.emitting.layout import SPECULATING, Layout, Site, StateVariable
from petri.compiler.emitting.writer import Identifiers, Writer, rename, words_in
from petri.compiler.runtime.addresses import SAMPLE_WORDS
from petri.net.checked import CheckedNet
from petri.net.expressions import Operator
from petri.net.values import ValueType

PART_SIZE = 10  # places, transitions or kinds of event in each function of a split module
_LINE_WIDTH = 100
_LOADS_BEFORE_A_GAP = 3  # more than these are set off by an empty line

# What the emitter writes as it stands, so that nothing of the net may be called so.
_FIXED_NAMES = (
    *("memory", "reals", "load", "run", "now", "start", "end", "duration", "until", "due"),
    *("firings", "pause_at", "tracing", "status", "event", "events", "serial", "kind", "found"),
    *("token", "at", "row", "position", "cursor", "obstacle", "matches", "line", "record"),
    *("following", "seed", "first_waiting", "timer", "wait", "pace", "mark", "servers", "group"),
    *("measured", "own_speed", "firing_number", "cancelled", "pause_at_size"),
)


class Code(NamedTuple):
    """A piece of generated code with a value."""

    text: str
    type: ValueType


class Queue(NamedTuple):
    """A queue of events. Only Python keeps a set of those that are `cancelled`."""

    name: str
    cancelled: str = ""


class Pool(NamedTuple):
    """The events of a transition's running firings: those that have a token, and the others."""

    unlisted: str
    listed: str = ""  # in Python only


class Dialect(ABC):
    """A module being written. Subclasses say how their back end stores values and events."""

    title: str
    has_deques: bool
    main_queue: Queue
    reversal: str
    """The sign before a `rank` that reverses its order, and cannot overflow."""
    most_in_one_function: float
    """How many places and transitions a net may have before its code is split."""
    library: Mapping[str, str]
    """The module of each name that generated code may use."""

    def __init__(self) -> None:
        self.write = Writer()
        self.names = Identifiers([*_FIXED_NAMES, *self.library])
        self.layout = Layout()
        self.is_split = False
        self.can_cancel = False
        self._constants = Constants()
        self._index_numbers = count(1)
        self._trace_ends = ""
        self._functions: list[list[str]] = []
        self._streams: dict[str, str] = {}
        self._address_names: dict[str, str] = {}  # by variable

    # Names and memory

    def constant(self, section: Section, hint: str, value: int, key: Hashable = None) -> str:
        """Name a number. Calls with the same `key` share the name."""
        if key is None:
            name = self.names.fresh(hint, in_capitals=True)
        else:
            name = self.names.of((section.name, key), hint, in_capitals=True)
        self._constants.define(section, name, value)
        return name

    def reserve(self, hint: str, words: int) -> tuple[str, int]:
        """Set memory aside. Returns the name of its address, and the address."""
        address = self.layout.reserve(words)
        return self._name_address(hint, address), address

    def new_index(self, hint: str) -> str:
        """The number that starts the keys of one more hash index."""
        return self.constant(Section.INDEXES, hint, next(self._index_numbers))

    def new_sample(self, hint: str) -> tuple[str, int]:
        """Room for floats that a `Machine` takes away after each stretch. Like `reserve`."""
        name, address = self.reserve(hint, SAMPLE_WORDS)
        self.layout.samples.append(address)
        return name, address

    def placeholder(self, value_type: ValueType) -> str:
        """What stands for a value that is not needed. Native code needs one type for a variable."""
        return {"float": "0.0", "bool": "False"}.get(value_type, "0")

    def record_end(self, signed_number: str) -> None:
        """Tell the trace that a firing ends now or, if its number is negative, is interrupted."""
        if not self._trace_ends:
            self._trace_ends, self.layout.trace_ends = self.new_sample("trace_ends")
        self.keep(self._trace_ends, f"float({signed_number})")
        self.keep(self._trace_ends, "now")

    def declare(
        self,
        name: str,
        value_type: ValueType,
        initial: Callable[[CheckedNet], Any] | None = None,
        changes: bool = True,
    ) -> str:
        """A variable that lasts from one call of the loop to the next."""
        if name not in self.layout.variables:
            address = self.layout.reserve(1)
            self.layout.variables[name] = StateVariable(name, address, value_type, changes, initial)
        return name

    def address_of(self, variable: str) -> str:
        """The name of the address at which a declared variable is kept."""
        if variable not in self._address_names:
            address = self.layout.address(variable)
            self._address_names[variable] = self._name_address(variable, address)
        return self._address_names[variable]

    def save(self, name: str) -> None:
        """Store a variable now, so that it survives an error."""
        if not self.is_split:
            self.write(f"{self._in_memory(self.layout.variables[name])} = {name}")

    def stream(self, name: str) -> str:
        """The code for a stream of random numbers."""
        if name not in self.layout.streams:
            self._streams[name], self.layout.streams[name] = self._declare_stream(name)
        return self._streams[name]

    def note_site(self, site: Site, hint: str, tokens: Sequence[str]) -> None:
        """Say which site runs next, on which tokens, so that a failure can be explained."""
        self.layout.sites.append(site)
        name = self.constant(Section.SITES, f"{hint}_site", len(self.layout.sites))
        self._write_note(name, [Code("now", "float"), *(Code(token, "int") for token in tokens)])

    def note_speculation(self) -> None:
        """Say that the code which runs next is tried earlier than the firing rule would."""
        name = self.constant(Section.SITES, "speculating", SPECULATING, key="speculating")
        self._write_note(name, [])

    def _name_address(self, hint: str, address: int) -> str:
        if self.names.is_taken(hint.upper()):
            hint = f"{hint}_address"
        return self.constant(Section.ADDRESSES, hint, address)

    def _in_memory(self, variable: StateVariable) -> str:
        return self.word(self.address_of(variable.name), variable.type)

    # Functions and the module

    @contextmanager
    def aside(self) -> Iterator[list[str]]:
        """Collect the lines that a block writes, to be placed later."""
        outer, self.write = self.write, Writer()
        yield self.write.lines
        self.write = outer

    @contextmanager
    def function(self, name: str, purpose: str, *more: str, result: str = "") -> Iterator[None]:
        """Write a function of `memory` and `more` arguments, whose body the block writes."""
        with self.aside() as body:
            yield
        lines = self._with_loads_and_stores(body)
        writer = Writer()
        with writer.block(f"def {name}({', '.join(['memory', *more])})"):
            writer(f"# {purpose}", *self.prologue(lines), *lines)
            if result:
                writer(f"return {result}")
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

    def _with_loads_and_stores(self, body: list[str]) -> list[str]:
        """A function first loads the variables that it uses, and stores those that may change."""
        declared = self.layout.variables
        used = [declared[word] for word in words_in(body) if word in declared]
        used.sort(key=lambda variable: variable.address)
        if self.is_split:  # functions that call each other cannot each keep a copy
            body = rename(body, {v.name: self._in_memory(v) for v in used if v.changes})
            used = [variable for variable in used if not variable.changes]
        loads = [f"{v.name} = {self.load(self.address_of(v.name), v.type)}" for v in used]
        stores = [f"{self._in_memory(v)} = {v.name}" for v in used if v.changes]
        if len(loads) > _LOADS_BEFORE_A_GAP:
            loads.append("")
        return [*loads, *body, *stores]

    def source(self) -> str:
        """The whole module, once all its functions are written."""
        body = []
        for function in self._functions:
            body += ["", "", *function]
        body += self.epilogue()
        used = words_in(body)
        head = [f'"""{self.title}"""', "", *self._imports(used), *self._constants.definitions(used)]
        return "\n".join([*head, *body, ""])

    def _imports(self, used: set[str]) -> list[str]:
        by_module: dict[str, list[str]] = {}
        for name in sorted(used & self.library.keys()):
            by_module.setdefault(self.library[name], []).append(name)
        lines = []
        for module, names in sorted(by_module.items()):
            statement = f"from {module} import {', '.join(names)}"
            if len(statement) <= _LINE_WIDTH:
                lines.append(statement)
            else:
                lines += [f"from {module} import (", *(f"    {name}," for name in names), ")"]
        return lines

    # What a back end says

    def prologue(self, body: list[str]) -> list[str]:
        """The first lines of a function that has this body."""
        return []

    def epilogue(self) -> list[str]:
        """The last lines of the module."""
        return []

    @abstractmethod
    def word(self, address: str, value_type: ValueType) -> str:
        """What to assign to, to store a value at an address."""

    def load(self, address: str, value_type: ValueType) -> str:
        """The code for the value at an address."""
        return self.word(address, value_type)

    def sequence(self, table: Code) -> str:
        """A table of scalars as something that has a length and can be indexed."""
        return table.text

    @abstractmethod
    def _declare_stream(self, name: str) -> tuple[str, int]:
        """The code for a new stream, and its address."""

    @abstractmethod
    def keep(self, sample: str, value: str) -> None:
        """Add a value to a sample."""

    def open_sample(self, sample: str) -> None:
        """Make a sample of a block of zeros."""
        return

    def end_rows_with_quantile(self, sample: str, result: str, level: float) -> None:
        """Have a row of a batch that never returns to Python leave a quantile in a variable."""
        return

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
    def ranks(self, keys: Sequence[tuple[Code, bool]]) -> list[str]:
        """The words that sort a token by some keys, each with whether it is descending."""

    @abstractmethod
    def key(self, index: str, parts: Sequence[Code]) -> str:
        """A key in the hash index."""

    @abstractmethod
    def each_initial(self, tokens: str, into: Sequence[Code]) -> AbstractContextManager[None]:
        """Loop over a place's initial tokens, with each one's attributes and `at` in variables."""

    def allow_cancelling(self) -> None:
        """Called before any event is scheduled, in a net that may cancel one."""
        self.can_cancel = True

    @abstractmethod
    def new_queue(self, hint: str) -> Queue:
        """One more queue, whose events can be cancelled."""

    @abstractmethod
    def schedule(
        self, kind: str, time: str, payload: Sequence[Code], queue: Queue, keeps_event: bool
    ) -> None:
        """Add an event that carries the variables in `payload`. If it is kept, `event` has it."""

    @abstractmethod
    def cancel(self, queue: Queue, event: str, payload: Sequence[Code]) -> None:
        """Take an event out, in O(log n) steps."""

    @abstractmethod
    def pop_from(self, queue: Queue) -> None:
        """Take the first event out, into `event`."""

    @abstractmethod
    def first_time(self, queue: Queue) -> str:
        """The code for the time of the first event, which is infinite if there is none."""

    @abstractmethod
    def queue_size(self, queue: Queue) -> str:
        """The code for the number of events."""

    @abstractmethod
    def event_kind(self) -> str:
        """The code for the kind of `event`."""

    @abstractmethod
    def event_item(self, event: str, kind: str, payload: Sequence[Code], item: Code) -> str:
        """The code for one value of an event's payload."""

    @abstractmethod
    def new_pool(self, hint: str) -> Pool:
        """Room to keep track of the events of one kind. Their payload has `pool_payload` too."""

    @abstractmethod
    def pool_payload(self) -> list[Code]:
        """The last values in the payload of an event of a pool."""

    @abstractmethod
    def add_to_pool(self, pool: Pool, kind: str, payload: Sequence[Code]) -> None:
        """`event` is new, and has no token."""

    @abstractmethod
    def each_unlisted(
        self, pool: Pool, kind: str, payload: Sequence[Code]
    ) -> AbstractContextManager[None]:
        """Loop over the events with no token, oldest first. The block gives `event` a `token`."""

    @abstractmethod
    def leave_pool(self, pool: Pool, kind: str, payload: Sequence[Code]) -> None:
        """`event` is over. Set `token` to its token, or to 0 if it has none."""

    def forget_listed(self, pool: Pool) -> None:
        """`event`, which had a token, is about to be cancelled."""
        return

    @abstractmethod
    def unpack_event(self, kind: str, payload: Sequence[Code]) -> None:
        """Put the event's payload back in the variables that it came from."""

    @abstractmethod
    def _write_note(self, site: str, binding: Sequence[Code]) -> None:
        """Store a site at `Layout.note`, with the time and its tokens if it has a binding."""

    @abstractmethod
    def record(self, transition: str, number: str, end: str, values: Sequence[Code]) -> None:
        """Add a firing to the trace: its transition's number, `now`, `end`, and more values."""


def library_of(*modules: Any) -> dict[str, str]:
    """The public functions and constants that some modules define, each with its module."""
    library = {}
    for module in modules:
        for name, value in vars(module).items():
            is_own = name.isupper() or getattr(value, "__module__", None) == module.__name__
            if is_own and not name.startswith("_"):
                library[name] = module.__name__
    return library

"""How the code of a flow line stores its places. `flow_lines.py` writes the firings.

Each token is kept with the time at which it came. Whatever breaks an assumption raises an error,
which sends the batch back to the general code.
"""

from collections.abc import Mapping, Sequence

from petri.compiler.emitting.constants import Section
from petri.compiler.emitting.dialect import Code
from petri.compiler.emitting.layout import NOWHERE, TOKENS, StoredPlace
from petri.compiler.native.dialect import NativeDialect
from petri.net.checked import CheckedPlace

# A table has a slot for each key up to its largest, which may be so far above its length.
_SLOTS_FOR_A_TOKEN, _SPARE_SLOTS = 16, 1024

Wanted = Mapping[str, str]
"""Some attributes of a token, each with the variable that is to hold it."""


class Sink:
    """A place that nothing takes from, so that a count describes it. The others build on it."""

    def __init__(self, place: CheckedPlace, dialect: NativeDialect) -> None:
        self._place, self._dialect = place, dialect
        name, fresh = place.name, dialect.names.fresh
        self._initial = dialect.declare(
            fresh(f"{name}_initial"), TOKENS, lambda net: net.places[name], changes=False
        )
        self._counted = dialect.declare(
            fresh(f"{name}_counted"), "int", lambda net: net.places[name].counted, changes=False
        )
        self.size = self._declare("size", "int")
        address = dialect.layout.address
        size = address(self.size)
        dialect.layout.places[name] = StoredPlace(size, size, NOWHERE, address(self._initial))

    def write_loading(self) -> None:
        dialect = self._dialect
        if self._place.counted:
            with dialect.write.block(f"for _ in range({self._counted})"):
                self.add("0.0", [])
        if self._place.listed:
            *attributes, _ = values = self._initial_values()
            with dialect.each_initial(self._initial, values):
                self._add_initial([value.text for value in attributes])
                dialect.write("now = larger(now, at)")

    def add(self, time: str, values: Sequence[str], may_overtake: bool = False) -> None:
        """Add a token that comes at `time`, with these attribute values."""
        self._dialect.write(f"{self.size} += 1")

    def _add_initial(self, values: Sequence[str]) -> None:
        self.add("at", values, may_overtake=self._place.order != "strict")

    def _initial_values(self) -> list[Code]:
        """A variable for each attribute of an initial token, and then for its time."""
        names, attributes = self._dialect.names, self._place.attributes.items()
        values = [Code(names.of(("new", *each), f"new_{each[0]}"), each[1]) for each in attributes]
        return [*values, Code("at", "float")]

    def _declare(self, what: str, value_type: str) -> str:
        name = self._dialect.names.fresh(f"{self._place.name}_{what}")
        return self._dialect.declare(name, value_type)


class Source(Sink):
    """A place from which a stage takes the front token."""

    def __init__(self, place: CheckedPlace, dialect: NativeDialect) -> None:
        super().__init__(place, dialect)
        self._latest = self._declare("latest", "float")

    def read_front(self, wanted: Wanted) -> str:
        """Read the front token. Returns the time at which it came, for use in the next line."""
        raise NotImplementedError

    def remove(self) -> None:
        """Take the token that was read."""
        self._dialect.write(f"{self.size} -= 1")

    def _require_in_turn(self, time: str) -> None:
        write = self._dialect.write
        with write.when(f"{time} < {self._latest}"):
            write("raise ValueError('a token overtakes another')")
        write(f"{self._latest} = {time}")


class Single(Source):
    """At most one token, in variables: a machine, or the place between two stages of one loop."""

    def __init__(self, place: CheckedPlace, dialect: NativeDialect, is_machine: bool) -> None:
        super().__init__(place, dialect)
        self._is_machine = is_machine
        self.time = self._declare("since", "float")
        self._values = {name: self._declare(name, kind) for name, kind in place.attributes.items()}

    def add(self, time: str, values: Sequence[str], may_overtake: bool = False) -> None:
        write = self._dialect.write
        if may_overtake and not self._is_machine:
            self._require_in_turn(time)
        write(f"{self.size} = 1", f"{self.time} = {time}")
        for variable, value in zip(self._values.values(), values, strict=True):
            write(f"{variable} = {value}")

    def read_front(self, wanted: Wanted) -> str:
        for name, variable in wanted.items():
            self._dialect.write(f"{variable} = {self._values[name]}")
        return self.time

    def remove(self) -> None:
        self._dialect.write(f"{self.size} = 0")


class Listed(Source):
    """A queue that nothing fills. Its tokens are read where they are listed."""

    def write_loading(self) -> None:
        self._front = self._declare("front", "int")
        super().write_loading()

    def add(self, time: str, values: Sequence[str], may_overtake: bool = False) -> None:
        if may_overtake:
            self._require_in_turn(time)
        super().add(time, values)

    def read_front(self, wanted: Wanted) -> str:
        *attributes, _ = values = self._initial_values()
        self._dialect.read_initial(self._initial, self._front, values)
        for name, value in zip(self._place.attributes, attributes, strict=True):
            if name in wanted:
                self._dialect.write(f"{wanted[name]} = {value.text}")
        return "at"

    def remove(self) -> None:
        self._dialect.write(f"{self._front} += 1")
        super().remove()


class Queue(Source):
    """An array of tokens, from `front` to `back`."""

    def write_loading(self) -> None:
        dialect = self._dialect
        self._front, self._back = self._declare("front", "int"), self._declare("back", "int")
        self._record = _Record(self._place, dialect, first_word=0)
        # No queue can get more tokens than the net starts with, as no firing puts two in one.
        room = dialect.declare(
            dialect.names.of("all tokens", "all_tokens"),
            "int",
            lambda net: sum(place.initial_count for place in net.places.values()),
            changes=False,
        )
        words = f"{room} * {self._record.words}"
        dialect.write(f"{self._front} = {self._back} = claim_as_it_is(memory, {words})")
        super().write_loading()

    def add(self, time: str, values: Sequence[str], may_overtake: bool = False) -> None:
        may_pass_an_initial_token = self._place.listed and self._place.order != "strict"
        if may_overtake or may_pass_an_initial_token:
            self._require_in_turn(time)
        self._record.store(self._back, time, values)
        self._dialect.write(f"{self._back} += {self._record.words}", f"{self.size} += 1")

    def read_front(self, wanted: Wanted) -> str:
        return self._record.load(self._front, wanted)

    def remove(self) -> None:
        self._dialect.write(f"{self._front} += {self._record.words}")
        super().remove()


class Table(Sink):
    """An array with a slot for each key. A slot's first word says whether it holds a token."""

    def __init__(self, place: CheckedPlace, dialect: NativeDialect, key: str) -> None:
        super().__init__(place, dialect)
        self._key_name, self._key = key, list(place.attributes).index(key)
        self._first, self._slots = self._declare("first", "int"), self._declare("slots", "int")
        self._record = _Record(place, dialect, first_word=1)

    def write_loading(self) -> None:
        dialect, write, slots = self._dialect, self._dialect.write, self._slots
        values = self._initial_values()
        key = values[self._key].text
        with dialect.each_initial(self._initial, values):
            most = f"{_SLOTS_FOR_A_TOKEN} * memory[{self._initial}] + {_SPARE_SLOTS}"
            with write.when(f"{key} > {most}"):
                write("raise ValueError('a key is too large for a table')")
            write(f"{slots} = larger({slots}, {key} + 1)")
        write(f"{self._first} = claim(memory, {slots} * {self._record.words})")
        super().write_loading()

    def add(self, time: str, values: Sequence[str], may_overtake: bool = False) -> None:
        write, key = self._dialect.write, values[self._key]
        write(f"token = {self._first} + {key} * {self._record.words}")
        with write.when(f"not 0 <= {key} < {self._slots} or memory[token]"):
            write("raise ValueError('a key has no free slot')")
        write("memory[token] = 1", f"{self.size} += 1")
        self._record.store("token", time, values)

    def read(self, key: str, wanted: Wanted) -> str:
        """Like `read_front`, for the token with this key. If there is none, the loop ends."""
        write = self._dialect.write
        write(f"position = {key}", f"token = {self._first} + position * {self._record.words}")
        with write.when(f"not (0 <= position < {self._slots} and memory[token])"):
            write("break")
        write("memory[token] = 0")
        # If the key is not read back, LLVM sees when a token returns to the slot that it came from.
        others = {name: variable for name, variable in wanted.items() if name != self._key_name}
        if self._key_name in wanted:
            write(f"{wanted[self._key_name]} = position")
        return self._record.load("token", others)

    def remove(self) -> None:
        self._dialect.write(f"{self.size} -= 1")


class _Record:
    """A token in memory: from `first_word` on, its time and then its attributes."""

    def __init__(self, place: CheckedPlace, dialect: NativeDialect, first_word: int) -> None:
        self._dialect, self._types = dialect, place.attributes

        def constant(what: str, value: int) -> str:
            return dialect.constant(Section.TOKENS, f"{place.name}_{what}", value)

        self.words = constant("token_words", first_word + 1 + len(place.attributes))
        self._time = constant("since", first_word)
        attributes = enumerate(place.attributes, start=first_word + 1)
        self._offsets = {name: constant(name, offset) for offset, name in attributes}

    def store(self, address: str, time: str, values: Sequence[str]) -> None:
        dialect = self._dialect
        dialect.write(f"reals[{address} + {self._time}] = {time}")
        for (name, kind), value in zip(self._types.items(), values, strict=True):
            dialect.write(f"{dialect.word(f'{address} + {self._offsets[name]}', kind)} = {value}")

    def load(self, address: str, wanted: Wanted) -> str:
        """Returns the code for its time."""
        for name, variable in wanted.items():
            value = self._dialect.load(f"{address} + {self._offsets[name]}", self._types[name])
            self._dialect.write(f"{variable} = {value}")
        return f"reals[{address} + {self._time}]"

"""How generated native code stores things: every value in a 64-bit word of one array.

`memory` reads the array as integers, and `reals` reads the same words as floats. The module ends
with the two functions that `modules` compiles: `advance` for single runs, `evaluate` for batches.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from petri.compiler.emitting.constants import Section
from petri.compiler.emitting.dialect import Code, Dialect, Pool, Queue
from petri.compiler.emitting.writer import as_tuple, words_in
from petri.compiler.python.dialect import PythonDialect
from petri.compiler.runtime.addresses import (
    EVENTS,
    LINE_WORDS,
    LINK_WORDS,
    NOTE_SITE,
    NOTE_TIME,
    NOTE_TOKENS,
    PAYLOAD,
    QUEUE_WORDS,
    RECORD_VALUES,
)
from petri.net.draws import CHOICE, WEIGHTED
from petri.net.expressions import Operator
from petri.net.operators import ITEM, LENGTH
from petri.net.streams import salt
from petri.net.values import ValueType

_OWN_NAMES = (
    *("Ints", "IntGrid", "as_memory", "as_reals", "float_rank", "claim_as_it_is"),
    *("schedule", "pop_event", "next_due", "cancel_event", "begin_row", "end_row"),
    *("word_at", "seed_stream", "table_of_words", "table_of_reals", "keep", "sample_quantile"),
)
_ZERO = Code("0", "int")
_NOTED = {NOTE_SITE: "noted_site", NOTE_TIME: "noted_time"}
_ENTRIES = """


def advance(arena: Ints, is_fresh: bool):
    # Start or continue a single run.
    memory = as_memory(arena)
    if is_fresh:
        {start}
    return run(memory)


def evaluate(
    arena: Ints, header: Ints, targets: Ints, values: IntGrid, sources: Ints, results: IntGrid
):
    # Make one whole run for each row of a batch.
    memory = as_memory(arena)
    for row in range(len(values)):
        begin_row(memory, header, targets, values, row)
        {start}
        {run}
        end_row(memory, status, sources, results, row)"""


class NativeDialect(Dialect):
    title = "A net, compiled for the native back end. Text is stored as its rank among all texts."
    has_deques = False
    main_queue = Queue("EVENTS")
    reversal = "~"
    most_in_one_function = 20  # LLVM's time grows faster than a function's length
    library = dict.fromkeys([*PythonDialect.library, *_OWN_NAMES], "petri.compiler.native.library")

    def __init__(self) -> None:
        super().__init__()
        self._stream_addresses: dict[str, str] = {}  # their names, by stream
        self._free_lists: dict[int, str] = {}
        self._quantiles: list[str] = []
        self.layout.queues.append(EVENTS)

    def prologue(self, body: list[str]) -> list[str]:
        return ["reals = as_reals(memory)"] if "reals" in words_in(body) else []

    def epilogue(self) -> list[str]:
        start = []
        for name, address in self._stream_addresses.items():
            salt_name = self.constant(Section.SALTS, f"{name} salt", salt(name))
            start.append(f"seed_stream(memory, {address}, {self.address_of('seed')}, {salt_name})")
        start.append("load(memory)")
        run = ["status = run(memory)", *self._quantiles]
        indent = "\n        "
        return _ENTRIES.format(start=indent.join(start), run=indent.join(run)).split("\n")[1:]

    def _declare_stream(self, name: str) -> tuple[str, int]:
        self.declare("seed", "int", changes=False)
        constant, address = self.reserve(f"{name} stream", 1)
        self._stream_addresses[name] = constant
        return f"word_at(memory, {constant})", address

    def keep(self, sample: str, value: str) -> None:
        self.write(f"keep(memory, {sample}, {value})")

    def end_rows_with_quantile(self, sample: str, result: str, level: float) -> None:
        target = self.address_of(result)
        self._quantiles.append(f"sample_quantile(memory, {sample}, {level!r}, {target})")

    def sequence(self, table: Code) -> str:
        function = "table_of_reals" if table.type == "float[]" else "table_of_words"
        return f"{function}(memory, {table.text})"

    def word(self, address: str, value_type: ValueType) -> str:
        array = "reals" if value_type == "float" else "memory"
        return f"{array}[{address}]"

    def load(self, address: str, value_type: ValueType) -> str:
        word = self.word(address, value_type)
        return f"({word} != 0)" if value_type == "bool" else word

    def text(self, value: str) -> str:
        name = self.names.of(("text", value), f"text_{value}")
        return self.declare(name, "str", lambda _: value, changes=False)

    def call(self, operator: Operator, arguments: Sequence[str], result: ValueType) -> str:
        if operator is ITEM:
            return self.load(f"item(memory, {', '.join(arguments)})", result)
        if operator is LENGTH:
            return f"memory[{arguments[0]}]"  # a table starts with its length
        call = f"{operator.name}({', '.join(arguments)})"
        if result == "bool" and operator in (CHOICE, WEIGHTED):  # these give a word of a table
            return f"({call} != 0)"
        return call

    def rank(self, value: Code) -> str:
        function = {"float": "float_rank", "bool": "int"}.get(value.type)
        return f"{function}({value.text})" if function else value.text

    def ranks(self, keys: Sequence[tuple[Code, bool]]) -> list[str]:
        return [
            f"~{self.rank(key)}" if is_descending else self.rank(key) for key, is_descending in keys
        ]

    def key(self, index: str, parts: Sequence[Code]) -> str:
        self.layout.longest_key = max(self.layout.longest_key, len(parts) + 1)
        return as_tuple([index, *map(self.rank, parts)])

    @contextmanager
    def each_initial(self, tokens: str, into: Sequence[Code]) -> Iterator[None]:
        with self.write.block(f"for position in range(memory[{tokens}])"):
            self.read_initial(tokens, "position", into)
            yield

    def read_initial(self, tokens: str, position: str, into: Sequence[Code]) -> None:
        """Put the initial token that has this `position` in the place's order into variables."""
        # The block holds the number of tokens, then their order, then the tokens: see `Image`.
        hint = f"{tokens}_words"
        words = self.constant(Section.INITIAL_TOKENS, hint, len(into), key=("words", tokens))
        index = f"memory[{tokens} + ITEMS + {position}]"
        self.write(f"row = {tokens} + ITEMS + memory[{tokens}] + {index} * {words}")
        self._unpack("row", self._offsets(Section.INITIAL_TOKENS, tokens, 0, into))

    def new_queue(self, hint: str) -> Queue:
        name, address = self.reserve(hint, QUEUE_WORDS)
        self.layout.queues.append(address)
        return Queue(name)

    def schedule(
        self, kind: str, time: str, payload: Sequence[Code], queue: Queue, keeps_event: bool
    ) -> None:
        size = PAYLOAD + len(payload)
        words = self.constant(Section.EVENTS, f"{kind}_words", size, key=("words", kind))
        block = f"{self._free_list(size)}, {words}"
        self.write(f"event = schedule(memory, {queue.name}, {time}, {kind}, {block})")
        self._pack("event", self._offsets(Section.EVENTS, kind, PAYLOAD, payload))

    def cancel(self, queue: Queue, event: str, payload: Sequence[Code]) -> None:
        free_list = self._free_list(PAYLOAD + len(payload))
        self.write(f"cancel_event(memory, {queue.name}, {event}, {free_list})")

    def pop_from(self, queue: Queue) -> None:
        self.write(f"event = pop_event(memory, {queue.name})")

    def first_time(self, queue: Queue) -> str:
        return f"next_due(memory, {queue.name})"

    def queue_size(self, queue: Queue) -> str:
        return f"memory[{queue.name} + SIZE] + memory[{queue.name} + HEAP_SIZE]"

    def event_kind(self) -> str:
        return "memory[event + KIND]"

    def event_item(self, event: str, kind: str, payload: Sequence[Code], item: Code) -> str:
        offset = list(self._offsets(Section.EVENTS, kind, PAYLOAD, payload))[payload.index(item)]
        return self.load(f"{event} + {offset}", item.type)

    def new_pool(self, hint: str) -> Pool:
        return Pool(self.reserve(f"{hint}_unlisted", LINE_WORDS)[0])

    def pool_payload(self) -> list[Code]:
        """Room for a link in the line of those with no token, and then for the token."""
        return [_ZERO] * (LINK_WORDS + 1)

    def add_to_pool(self, pool: Pool, kind: str, payload: Sequence[Code]) -> None:
        link, _ = self._pool_offsets(kind, payload)
        self.write(f"append(memory, {pool.unlisted}, event, {link})")

    @contextmanager
    def each_unlisted(self, pool: Pool, kind: str, payload: Sequence[Code]) -> Iterator[None]:
        link, token = self._pool_offsets(kind, payload)
        with self.write.block(f"while memory[{pool.unlisted} + FIRST]"):
            self.write(f"event = memory[{pool.unlisted} + FIRST]")
            self.write(f"unlink(memory, {pool.unlisted}, event, {link})")
            yield
            self.write(f"memory[event + {token}] = token")

    def leave_pool(self, pool: Pool, kind: str, payload: Sequence[Code]) -> None:
        # The event is released already, but its payload stays until the next is scheduled.
        link, token = self._pool_offsets(kind, payload)
        self.write(f"token = memory[event + {token}]")
        with self.write.when("token == 0"):
            self.write(f"unlink(memory, {pool.unlisted}, event, {link})")

    def _pool_offsets(self, kind: str, payload: Sequence[Code]) -> tuple[str, str]:
        token = PAYLOAD + len(payload) - 1
        return (
            self.constant(Section.EVENTS, f"{kind}_link", token - LINK_WORDS, key=(kind, "link")),
            self.constant(Section.EVENTS, f"{kind}_token", token, key=(kind, "token")),
        )

    def unpack_event(self, kind: str, payload: Sequence[Code]) -> None:
        self._unpack("event", self._offsets(Section.EVENTS, kind, PAYLOAD, payload))
        self.write(f"release(memory, {self._free_list(PAYLOAD + len(payload))}, event)")

    def _write_note(self, site: str, binding: Sequence[Code]) -> None:
        for offset, value in enumerate([Code(site, "int"), *binding]):
            hint = _NOTED.get(offset, f"noted_token_{offset - NOTE_TOKENS + 1}")
            address = self.constant(Section.ADDRESSES, hint, self.layout.note + offset, key=hint)
            self.write(f"{self.word(address, value.type)} = {value.text}")

    def record(self, transition: str, number: str, end: str, values: Sequence[Code]) -> None:
        size = RECORD_VALUES + len(values)
        self.layout.longest_record = max(self.layout.longest_record, size)
        words = self.constant(Section.RECORDS, f"{transition}_record_words", size)
        self.write(
            "record = memory[TRACE]",
            f"memory[TRACE] += {words}",
            f"memory[record + RECORD_TRANSITION] = {number}",
            "reals[record + RECORD_START] = now",
            f"reals[record + RECORD_END] = {end}",
        )
        offsets = self._offsets(Section.RECORDS, f"{transition}_record", RECORD_VALUES, values)
        self._pack("record", offsets)

    def _free_list(self, words: int) -> str:
        """Events of one size share their free blocks."""
        if words not in self._free_lists:
            self._free_lists[words], _ = self.reserve(f"free_events_of_{words}_words", 1)
        return self._free_lists[words]

    def _offsets(
        self, section: Section, owner: str, first: int, variables: Sequence[Code]
    ) -> dict[str, Code]:
        """Variables by the names of their offsets in a block, where they stand from `first` on."""
        named = {}
        for offset, variable in enumerate(variables, start=first):
            name = self.constant(section, f"{owner}_{variable.text}", offset, key=(owner, offset))
            named[name] = variable
        return named

    def _pack(self, block: str, offsets: dict[str, Code]) -> None:
        for offset, variable in offsets.items():
            self.write(f"{self.word(f'{block} + {offset}', variable.type)} = {variable.text}")

    def _unpack(self, block: str, offsets: dict[str, Code]) -> None:
        for offset, variable in offsets.items():
            if variable != _ZERO:
                self.write(f"{variable.text} = {self.load(f'{block} + {offset}', variable.type)}")

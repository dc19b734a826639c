"""How generated native code stores things: every value in a 64-bit word of one array."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from petri.compiler.emitting.dialect import Code, Dialect
from petri.compiler.emitting.writer import as_tuple, words_in
from petri.compiler.python.dialect import PythonDialect
from petri.compiler.runtime.addresses import KIND
from petri.net.draws import CHOICE, WEIGHTED
from petri.net.expressions import Operator
from petri.net.operators import ITEM, LENGTH
from petri.net.streams import salt
from petri.net.values import ValueType

_OWN_NAMES = (
    *("native", "as_memory", "as_reals", "float_rank"),
    *("schedule", "pop_event", "next_due", "begin_row", "end_row"),
    *("word_at", "seed_stream", "table_of_words", "table_of_reals", "keep", "sample_quantile"),
)
_ENTRIES = """


def advance(arena, is_fresh):
    memory = as_memory(arena)
    if is_fresh:
        {start}
    return run(memory)


def evaluate(arena, header, targets, values, sources, results):
    memory = as_memory(arena)
    for row in range(len(values)):
        begin_row(memory, header, targets, values, row)
        {start}
        {run}
        end_row(memory, status, sources, results, row)"""


class NativeDialect(Dialect):
    title = "A net, compiled for the native back end. Text is stored as its rank among all texts."
    has_deques = False
    event_count = "memory[EVENTS + SIZE]"
    most_in_one_function = 20  # Numba's time grows with the square of a function's length
    library = dict.fromkeys([*PythonDialect.library, *_OWN_NAMES], "petri.compiler.native.library")

    def __init__(self) -> None:
        super().__init__()
        self._free_lists: dict[int, str] = {}
        self._quantiles: list[str] = []

    def decorators(self) -> list[str]:
        return ["@native"]

    def prologue(self, body: list[str]) -> list[str]:
        return ["reals = as_reals(memory)"] if "reals" in words_in(body) else []

    def epilogue(self) -> list[str]:
        start = ["load(memory)"]
        for name, address in self.layout.streams.items():
            seed = self.layout.address("seed")
            start.append(f"seed_stream(memory, {address}, {seed}, {salt(name):#x})")
        run = ["status = run(memory)", *self._quantiles]
        indent = "\n        "
        return _ENTRIES.format(start=indent.join(start), run=indent.join(run)).split("\n")[1:]

    def _declare_stream(self, name: str) -> tuple[str, int]:
        self.declare("seed", "int", changes=False)
        constant, address = self.reserve(f"{name} stream", 1)
        return f"word_at(memory, {constant})", address

    def keep(self, sample: str, value: str, result: int, level: float) -> None:
        self.write(f"keep(memory, {sample}, {value})")
        self._quantiles.append(f"sample_quantile(memory, {sample}, {level!r}, {result})")

    def sequence(self, table: Code) -> str:
        return f"table_of_{'reals' if table.type == 'float[]' else 'words'}(memory, {table.text})"

    def cell(self, address: str, value_type: ValueType) -> str:
        return f"{'reals' if value_type == 'float' else 'memory'}[{address}]"

    def load(self, address: str, value_type: ValueType) -> str:
        cell = self.cell(address, value_type)
        return f"({cell} != 0)" if value_type == "bool" else cell

    def text(self, value: str) -> str:
        name = self.names.of(("text", value), f"text_{value}")
        return self.declare(name, "str", lambda _: value, changes=False)

    def call(self, operator: Operator, arguments: Sequence[str], result: ValueType) -> str:
        if operator is ITEM:
            return self.load(f"item(memory, {', '.join(arguments)})", result)
        if operator is LENGTH:
            return f"memory[{arguments[0]}]"
        call = f"{operator.name}({', '.join(arguments)})"
        return f"({call} != 0)" if result == "bool" and operator in (CHOICE, WEIGHTED) else call

    def rank(self, value: Code) -> str:
        function = {"float": "float_rank", "bool": "int"}.get(value.type)
        return f"{function}({value.text})" if function else value.text

    def key(self, index: str, parts: Sequence[Code]) -> str:
        self.layout.longest_key = max(self.layout.longest_key, len(parts) + 1)
        return as_tuple([index, *map(self.rank, parts)])

    @contextmanager
    def each_initial(self, tokens: str, into: Sequence[Code]) -> Iterator[None]:
        # The block holds the number of tokens, then their order, then the tokens.
        with self.write.block(f"for position in range(memory[{tokens}])"):
            index = f"memory[{tokens} + 1 + position]"
            self.write(f"row = {tokens} + 1 + memory[{tokens}] + {index} * {len(into)}")
            self._unpack("row", 0, into)
            yield

    def schedule(self, kind: int, time: str, payload: Sequence[Code]) -> None:
        words = KIND + 1 + len(payload)
        self.write(f"event = schedule(memory, {time}, {kind}, {self._free_list(words)}, {words})")
        self._pack("event", KIND + 1, payload)

    def pop_event(self) -> str:
        self.write("event = pop_event(memory)", "due = next_due(memory)")
        return "memory[event + KIND]"

    def unpack_event(self, payload: Sequence[Code]) -> None:
        self._unpack("event", KIND + 1, payload)
        self.write(f"release(memory, {self._free_list(KIND + 1 + len(payload))}, event)")

    def note(self, site: int, tokens: Sequence[str]) -> None:
        binding = [Code("now", "float"), *(Code(token, "int") for token in tokens)] if site else []
        self._pack(self._note, 0, [Code(str(site), "int"), *binding])

    def record(self, values: Sequence[Code]) -> None:
        self.write("record = memory[TRACE]", f"memory[TRACE] += {len(values)}")
        self._pack("record", 0, values)

    def _free_list(self, words: int) -> str:
        if words not in self._free_lists:
            self._free_lists[words] = self.reserve(f"free_events_{words}", 1)[0]
        return self._free_lists[words]

    def _pack(self, block: str, first: int, values: Sequence[Code]) -> None:
        for offset, value in enumerate(values, start=first):
            self.write(f"{self.cell(_address(block, offset), value.type)} = {value.text}")

    def _unpack(self, block: str, first: int, values: Sequence[Code]) -> None:
        for offset, value in enumerate(values, start=first):
            self.write(f"{value.text} = {self.load(_address(block, offset), value.type)}")


def _address(block: str, offset: int) -> str:
    return f"{block} + {offset}" if offset else block

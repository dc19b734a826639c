"""Native memory: blocks from a fixed arena, a chained hash index and batch rows.

Generated code gets these functions from `library`. The first four stand in for those of
`runtime/blocks.py`, which use a list and a dict, and `precedes` for that of `runtime/lines.py`.
All are on the hot path.
"""

from typing import Any

from petri.compiler.native.exceptions import ArenaFull
from petri.compiler.native.intrinsics import bits_of
from petri.compiler.runtime.addresses import (
    END,
    FREE_LINES,
    HAS_MORE_RANKS,
    INDEX,
    INDEX_COUNT,
    INDEX_SLOTS,
    KEY,
    KEY_WORDS,
    LINE_WORDS,
    MORE_RANKS,
    RANK,
    ROW,
    SERIAL,
    TOP,
)
from petri.compiler.runtime.blocks import Key, allocate, release

# A line in the index holds its hash at KEY, then the next line of its slot, then its key.
_CHAIN = LINE_WORDS
_KEY_PARTS = LINE_WORDS + 1
_LEAST_SLOTS = 64
_INDEX_GROWTH = 4  # keeps the number of slots a power of two
_MIXER = 0x61C8864680B583EB  # 2**64 over the square of the golden ratio
_LOW_HALF = 0xFFFFFFFF
_ALL_BUT_SIGN = 2**63 - 1


def claim(memory: Any, words: int) -> int:
    block = claim_as_it_is(memory, words)
    for word in range(block, block + words):
        memory[word] = 0
    return block


def claim_as_it_is(memory: Any, words: int) -> int:
    """A block whose words are all written before they are read."""
    block: int = memory[TOP]
    if block + words > memory[END]:
        raise ArenaFull
    memory[TOP] = block + words
    return block


def find_line(memory: Any, key: Key) -> int:
    if memory[INDEX_COUNT] == 0:
        return 0
    code = _hash(key)
    line: int = memory[_slot(memory, code)]
    while line and not (memory[line + KEY] == code and _has_key(memory, line, key)):
        line = memory[line + _CHAIN]
    return line


def open_line(memory: Any, key: Key) -> int:
    line = find_line(memory, key)
    if line == 0:
        if 2 * memory[INDEX_COUNT] >= memory[INDEX_SLOTS]:
            _grow_index(memory)
        memory[INDEX_COUNT] += 1
        line = allocate(memory, FREE_LINES, _KEY_PARTS + memory[KEY_WORDS])
        memory[line + KEY] = _hash(key)
        for part in range(len(key)):
            memory[line + _KEY_PARTS + part] = key[part]
        _chain(memory, line)
    return line


def close_line(memory: Any, line: int) -> None:
    pointer = _slot(memory, memory[line + KEY])
    while memory[pointer] != line:
        pointer = memory[pointer] + _CHAIN
    memory[pointer] = memory[line + _CHAIN]
    memory[INDEX_COUNT] -= 1
    release(memory, FREE_LINES, line)


def _hash(key: Key) -> int:
    """Fibonacci hashing, which spreads a run of whole numbers evenly over the highest bits."""
    code = 0
    for part in key:
        code = (code ^ ((code >> 32) & _LOW_HALF) ^ part) * _MIXER  # which wraps
    return code | 1  # never 0, which would mark a line without a key


def _slot(memory: Any, code: int) -> int:
    """The address of the word that leads to the lines with a hash like this."""
    number = ((code >> 33) & (_LOW_HALF >> 1)) * memory[INDEX_SLOTS] >> 31
    return memory[INDEX] + number  # type: ignore[no-any-return]


def _has_key(memory: Any, line: int, key: Key) -> bool:
    for part in range(len(key)):  # noqa: SIM110 (no generator can be compiled)
        if memory[line + _KEY_PARTS + part] != key[part]:
            return False
    return True


def _chain(memory: Any, line: int) -> None:
    slot = _slot(memory, memory[line + KEY])
    memory[line + _CHAIN] = memory[slot]
    memory[slot] = line


def _grow_index(memory: Any) -> None:
    old, old_slots = memory[INDEX], memory[INDEX_SLOTS]
    memory[INDEX_SLOTS] = _INDEX_GROWTH * old_slots if old_slots else _LEAST_SLOTS
    memory[INDEX] = claim(memory, memory[INDEX_SLOTS])
    for slot in range(old, old + old_slots):
        line = memory[slot]
        while line:
            following = memory[line + _CHAIN]
            _chain(memory, line)
            line = following


def float_rank(value: float) -> int:
    """An integer that sorts as the float does. Adding 0.0 makes -0.0 equal to 0.0."""
    bits: int = bits_of(value + 0.0)
    return bits if bits >= 0 else bits ^ _ALL_BUT_SIGN


def precedes(memory: Any, token: int, other: int) -> bool:
    rank, other_rank = memory[token + RANK], memory[other + RANK]
    if rank == other_rank:
        rank, other_rank = memory[token + SERIAL], memory[other + SERIAL]
        if rank >= HAS_MORE_RANKS:
            return _precedes_by_more_ranks(memory, token, other)
    return rank < other_rank  # type: ignore[no-any-return]


def _precedes_by_more_ranks(memory: Any, token: int, other: int) -> bool:
    word, last = MORE_RANKS + 1, MORE_RANKS + memory[token + MORE_RANKS]
    while word <= last and memory[token + word] == memory[other + word]:
        word += 1
    if word > last:
        word = SERIAL
    return memory[token + word] < memory[other + word]  # type: ignore[no-any-return]


def begin_row(memory: Any, header: Any, targets: Any, values: Any, row: int) -> None:
    """Start afresh, with one row of a batch written over the initial tokens."""
    for word in range(len(header)):
        memory[word] = header[word]
    memory[ROW] = row
    for column in range(len(targets)):
        memory[targets[column]] = values[row, column]


def end_row(memory: Any, status: int, sources: Any, results: Any, row: int) -> None:
    """Write a row's results: its status, then the words at `sources`."""
    results[row, 0] = status
    for column in range(len(sources)):
        results[row, column + 1] = memory[sources[column]]

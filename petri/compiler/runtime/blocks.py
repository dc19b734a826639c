"""Blocks of memory, and the hash index of lines, for generated code and the rest of `runtime`.

`native/storage.py` has its own `claim`, `find_line`, `open_line` and `close_line`.
"""

from typing import Any

from petri.compiler.runtime.addresses import FREE_LINES, INDEX, KEY, LINE_WORDS

Memory = list[Any]
Key = tuple[Any, ...]


def allocate(memory: Memory, free_list: int, words: int) -> int:
    """A block that was released to this list, or else a new one. Its links are all unused."""
    block: int = memory[free_list]
    if block == 0:
        return claim(memory, words)
    memory[free_list] = memory[block]
    memory[block] = 0
    return block


def release(memory: Memory, free_list: int, block: int) -> None:
    """Keep a block for `allocate`. Its first word leads to the next free one."""
    memory[block] = memory[free_list]
    memory[free_list] = block


def claim(memory: Memory, words: int) -> int:
    """A block of zeros that was never used."""
    block = len(memory)
    memory += [0] * words
    return block


def find_line(memory: Memory, key: Key) -> int:
    """The line of a key, or the empty line at address 0."""
    return memory[INDEX].get(key, 0)  # type: ignore[no-any-return]


def open_line(memory: Memory, key: Key) -> int:
    """The line of a key, made if there is none."""
    line: int = memory[INDEX].get(key, 0)
    if line == 0:
        line = memory[INDEX][key] = allocate(memory, FREE_LINES, LINE_WORDS)
        memory[line + KEY] = key
    return line


def close_line(memory: Memory, line: int) -> None:
    """Drop a keyed line that has become empty."""
    del memory[INDEX][memory[line + KEY]]
    release(memory, FREE_LINES, line)

"""Blocks of memory, and the hash index of lines. Native code swaps in its own of the last four."""

from typing import Any

from petri.compiler.runtime.addresses import FREE_LINES, INDEX, KEY, LINE_WORDS

Memory = list[Any]
Key = tuple[Any, ...]


def allocate(memory: Memory, free_list: int, words: int) -> int:
    block: int = memory[free_list]
    if block == 0:
        return claim(memory, words)
    memory[free_list] = memory[block]
    memory[block] = 0
    return block


def release(memory: Memory, free_list: int, block: int) -> None:
    memory[block] = memory[free_list]
    memory[free_list] = block


def claim(memory: Memory, words: int) -> int:
    """A block of zeros that was never used."""
    block = len(memory)
    memory += [0] * words
    return block


def find_line(memory: Memory, key: Key) -> int:
    return memory[INDEX].get(key, 0)  # type: ignore[no-any-return]


def open_line(memory: Memory, key: Key) -> int:
    """The line of a key, made if there is none."""
    line: int = memory[INDEX].get(key, 0)
    if line == 0:
        line = memory[INDEX][key] = allocate(memory, FREE_LINES, LINE_WORDS)
        memory[line + KEY] = key
    return line


def close_line(memory: Memory, line: int) -> None:
    del memory[INDEX][memory[line + KEY]]
    release(memory, FREE_LINES, line)

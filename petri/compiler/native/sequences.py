"""Stretches of native memory as arrays: tables to draw from, and the samples of quantiles.

Generated code gets these functions from `library`.
"""

from typing import Any

from numba import carray

from petri.compiler.native.intrinsics import as_reals, word_at
from petri.compiler.runtime.addresses import FILLED, ITEMS, ROOM, VALUES
from petri.compiler.runtime.blocks import claim
from petri.engine.measures import quantile_of

_LEAST_ROOM = 64


def table_of_words(memory: Any, table: int) -> Any:
    return carray(word_at(memory, table + ITEMS), memory[table])


def table_of_reals(memory: Any, table: int) -> Any:
    return carray(as_reals(word_at(memory, table + ITEMS)), memory[table])


def keep(memory: Any, sample: int, value: float) -> None:
    """Add a value to a sample, which moves to a larger block when it is full."""
    size = memory[sample + FILLED]
    if size == memory[sample + ROOM]:
        memory[sample + ROOM] = 2 * size + _LEAST_ROOM
        larger = claim(memory, memory[sample + ROOM])
        for position in range(size):
            memory[larger + position] = memory[memory[sample + VALUES] + position]
        memory[sample + VALUES] = larger
    as_reals(memory)[memory[sample + VALUES] + size] = value
    memory[sample + FILLED] = size + 1


def sample_quantile(memory: Any, sample: int, level: float, result: int) -> None:
    """Store a quantile at the address `result`, unless the sample is empty."""
    if memory[sample + FILLED]:
        values = carray(as_reals(word_at(memory, memory[sample + VALUES])), memory[sample + FILLED])
        values.sort()
        as_reals(memory)[result] = quantile_of(values, level)

"""Seeds, and the streams of uniform numbers that `distributions.py` draws from in a run.

A stream is SplitMix64 (Steele, Lea and Flood 2014): a counter that goes through a mixing function.
Its state is one word, so native code starts one at no cost, and NumPy can compute a block at once.
"""

import hashlib
import secrets
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from petri.errors import InputError, brief, is_count

STEP = 0x9E3779B97F4A7C15
MIXERS = (0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
SEEDS = 2**64

_WORD = SEEDS - 1
_FRESH_SEEDS = 10**9  # short enough to type
_SPARE_BITS = 64 - 53  # of a word, beyond what a float holds exactly
# Short runs waste little, and long ones rarely refill.
_FIRST_BLOCK, _SECOND_BLOCK, _LATER_BLOCKS = 32, 256, 1024


def resolve_seed(seed: object) -> int:
    """A seed that was given, checked, or else a fresh one."""
    if seed is None:
        return secrets.randbelow(_FRESH_SEEDS)
    if not is_count(seed) or int(seed) >= SEEDS:
        raise InputError(f"a seed is a whole number from 0 to 2**64 - 1, not {brief(seed)}.")
    return int(seed)


def replication_seeds(seed: int, count: int, first: int = 0) -> list[int]:
    """Seeds for a study's replications. They have 53 bits, so that a float holds them exactly."""
    start = _mix(seed)
    states = ((start + (number + 1) * STEP) & _WORD for number in range(first, first + count))
    return [_mix(state) >> _SPARE_BITS for state in states]


def salt(name: str) -> int:
    """What sets a stream apart. Only its name counts, so that other nets can share its numbers."""
    word = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])
    return word >> 1  # so that it fits a signed word


class Stream(Iterator[float]):
    """Uniform numbers strictly between 0 and 1."""

    def __init__(self, state: int) -> None:
        self.state = state & _WORD

    def __next__(self) -> float:
        self.state = (self.state + STEP) & _WORD
        return float(_uniform(self.state))


class Streams(dict[str, Iterator[float]]):
    """The streams of one run, by name. Each starts when it is first used."""

    def __init__(self, seed: int) -> None:
        self.seed = seed

    def __missing__(self, name: str) -> Iterator[float]:
        return self.setdefault(name, Stream(_first_state(self.seed, salt(name))))


def open_stream(seed: int, salt: int) -> Iterator[float]:
    """The numbers of a `Stream`, many times faster: no Python code runs between two blocks."""
    return chain.from_iterable(_blocks(Stream(_first_state(seed, salt))))


def _blocks(stream: Stream) -> Iterator[Any]:
    yield islice(stream, _FIRST_BLOCK)

    import numpy as np

    steps = np.arange(1, _LATER_BLOCKS + 1, dtype=np.uint64) * STEP
    state, size = stream.state, _SECOND_BLOCK
    while True:
        yield _uniform(steps[:size] + state).tolist()
        state = (state + size * STEP) & _WORD
        size = _LATER_BLOCKS


def _first_state(seed: int, salt: int) -> int:
    return int(_mix(_mix(seed) ^ salt))


def _uniform(state: Any) -> Any:
    """The middle of one of 2**52 equal steps from 0 to 1, so never either end."""
    return ((_mix(state) >> 12) + 0.5) * 2.0**-52


def _mix(word: Any) -> Any:
    """Works on an integer, and on an array of unsigned ones."""
    word = ((word ^ (word >> 30)) * MIXERS[0]) & _WORD
    word = ((word ^ (word >> 27)) * MIXERS[1]) & _WORD
    return word ^ (word >> 31)

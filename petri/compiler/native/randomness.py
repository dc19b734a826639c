"""Native twins of `petri.net.streams`. A stream is a pointer to the word that holds its state."""

from typing import Any

import numpy as np

from petri.net.streams import MIXERS, STEP

# Unsigned arithmetic wraps, where signed overflow is undefined.
_STEP, _FIRST_MIXER, _SECOND_MIXER = map(np.uint64, (STEP, *MIXERS))


def seed_stream(memory: Any, stream: int, seed: int, salt: int) -> None:
    """`stream` and `seed` are addresses."""
    memory[stream] = np.int64(_mix(_mix(np.uint64(memory[seed])) ^ np.uint64(salt)))


def next_uniform(stream: Any) -> Any:
    """The next number of a stream: the top 52 bits of a mixed word, strictly between 0 and 1."""
    state = np.uint64(stream[0]) + _STEP
    stream[0] = np.int64(state)
    return (np.int64(_mix(state) >> np.uint64(12)) + 0.5) * 2.0**-52


def _mix(word: Any) -> Any:
    """The output function of SplitMix64."""
    word = (word ^ (word >> np.uint64(30))) * _FIRST_MIXER
    word = (word ^ (word >> np.uint64(27))) * _SECOND_MIXER
    return word ^ (word >> np.uint64(31))

"""The moves of `local_search.py`: small changes to an ordering, and the choice among them."""

from typing import NamedTuple

import numpy as np

from optimizers.arrays import Orderings

SWAP, INSERT, BLOCK, REVERSE = range(4)
# Swaps and inserts come in two kinds: between any two positions, and between near ones.
_KINDS = np.array([SWAP, SWAP, INSERT, INSERT, BLOCK, REVERSE])
_IS_NEAR = np.array([False, True, False, True, False, False])
_LONGEST_BLOCK = 8
_MEMORY = 0.995  # the weight that the record of each kind keeps from one iteration to the next
_FIRST_TRIES = 10.0  # each kind starts as if it had worked once in so many tries
_LEAST_RATE = 1e-12  # so that the rates never add up to 0
_LEAST_SHARE = 0.15  # spread over all kinds, so that none is given up


class Move(NamedTuple):
    """A change between two positions, both included."""

    kind: int
    first: int
    last: int
    cut: int  # for an insert or a block move: the position whose token comes first afterwards

    def apply(self, source: Orderings, target: Orderings) -> None:
        """Write the changed part of `source` into `target`, which is another array."""
        kind, first, last, cut = self
        if kind == SWAP:
            target[first], target[last] = source[last], source[first]
        elif kind == REVERSE:
            target[first : last + 1] = source[first : last + 1][::-1]
        else:
            middle = first + last + 1 - cut
            target[first:middle] = source[cut : last + 1]
            target[middle : last + 1] = source[first:cut]

    def positions(self) -> int:
        """The positions that it changes, as bits."""
        if self.kind == SWAP:
            return 1 << self.first | 1 << self.last
        return (1 << (self.last + 1)) - (1 << self.first)


class MoveChooser:
    """Draws random moves, and favours the kinds that have been working."""

    def __init__(self, segments: tuple[slice, ...], rng: np.random.Generator) -> None:
        extents = [(segment.start, segment.stop - segment.start) for segment in segments]
        spans = np.array([(start, size) for start, size in extents if size > 1])
        # An option is one kind of move in one segment.
        self._starts, self._sizes = np.repeat(spans, len(_KINDS), axis=0).T
        self._kinds, self._is_near = np.tile(_KINDS, len(spans)), np.tile(_IS_NEAR, len(spans))
        self._tried = np.full(len(self._kinds), _FIRST_TRIES)
        self._worked = np.ones(len(self._kinds))
        self._rng = rng
        self._last = np.zeros(0, np.int64)

    def draw(self, count: int) -> list[Move]:
        """So many moves. A hot path: each step below is done for all of them at once."""
        pick, reach, place, side, length = self._rng.random((5, count))

        rates = self._worked / self._tried + _LEAST_RATE
        shares = (1 - _LEAST_SHARE) * rates / rates.sum() + _LEAST_SHARE / len(rates)
        self._last = options = np.searchsorted(shares.cumsum()[:-1], pick)
        sizes, kinds = self._sizes[options], self._kinds[options]

        # A far move joins two uniform positions; a near one has a log-uniform span.
        far = 1 + (sizes - 1) * (1 - np.sqrt(1 - reach))
        near = sizes**reach
        spans = np.where(self._is_near[options], near, far).astype(np.int64)
        spans = np.minimum(spans, sizes - 1)
        firsts = self._starts[options] + (place * (sizes - spans)).astype(np.int64)

        # One token, or a mostly short block, goes from one end of the span to the other.
        block_lengths = 2 + length**2 * (_LONGEST_BLOCK - 1)
        blocks = np.where(kinds == BLOCK, block_lengths, 1).astype(np.int64)
        blocks = np.minimum(blocks, spans)
        cuts = firsts + np.where(side < 0.5, blocks, spans + 1 - blocks)

        rows = np.array([kinds, firsts, firsts + spans, cuts]).T.tolist()
        return list(map(Move._make, rows))

    def learn(self, worked: np.typing.NDArray[np.bool_]) -> None:
        """Note which moves of the last draw led somewhere."""
        options = len(self._kinds)
        self._tried = _MEMORY * self._tried + np.bincount(self._last, minlength=options)
        self._worked = _MEMORY * self._worked + np.bincount(self._last, worked, options)

"""The two passes that `shortening.py` asks for. All of this is a hot path.

The target is a range of counts for each place. Each pass changes `path` in place, gives its new
length, and leaves as it is what its work does not suffice for.
"""

from typing import NamedTuple

from petri.analysis.portfolio.circuit import Rows, Wiring
from petri.compiler.llvm.values import Ints

ANY_COUNT = 2**61
_WORK_OF_A_MOVE = 8


class Tests(NamedTuple):
    places: Rows  # by move
    leasts: Ints
    mosts: Ints


class Ranges(NamedTuple):
    leasts: Ints  # by place
    mosts: Ints


class Replay(NamedTuple):
    wiring: Wiring
    tests: Tests
    initial: Ints
    counts: Ints
    fired: Ints  # the moves made


def shorten(replay: Replay, target: Ranges, needed: Ranges, path: Ints, work: int) -> int:
    """`needed` is a copy of `target`, to work in."""
    length = _keep_causes(replay, needed, path, work)
    return _drop_detours(replay, target, path, length, work)


def _keep_causes(replay: Replay, needed: Ranges, path: Ints, work: int) -> int:
    """Go back from the end. Keep the move that first meets the needs, and add its own to them."""
    first_kept = len(path)  # the moves that are kept gather at the end
    length = _run(replay, needed, path, len(path), -1)
    while length > 0 and work > 0:
        first_kept -= 1
        path[first_kept] = path[length - 1]
        _require(replay.wiring, replay.tests, needed, path[first_kept])
        work -= len(replay.counts) + _WORK_OF_A_MOVE * length
        length = _run(replay, needed, path, length - 1, -1)
    for position in range(first_kept, len(path)):
        path[length] = path[position]
        length += 1
    return length


def _drop_detours(replay: Replay, target: Ranges, path: Ints, length: int, work: int) -> int:
    """Try the path without each move in turn, and without those that then cannot fire."""
    left_out = 0
    while left_out < length and work > 0:
        work -= len(replay.counts) + _WORK_OF_A_MOVE * length
        shorter = _run(replay, target, path, length, left_out)
        if shorter < 0:
            left_out += 1
            continue
        length = shorter
        for position in range(length):
            path[position] = replay.fired[position]
    return length


def _run(replay: Replay, ranges: Ranges, path: Ints, length: int, left_out: int) -> int:
    """Make the moves that can fire, until all counts are in range. Gives their number, or -1."""
    wiring, counts = replay.wiring, replay.counts
    misses, fired = 0, 0
    for place in range(len(counts)):
        counts[place] = replay.initial[place]
        misses += _miss(ranges, counts, place)
    for position in range(length):
        if not misses:
            break
        move = path[position]
        if position == left_out or not _is_enabled(replay.tests, counts, move):
            continue
        replay.fired[fired] = move
        fired += 1
        for change in range(wiring.changes.first[move], wiring.changes.end[move]):
            place = wiring.changes.items[change]
            misses -= _miss(ranges, counts, place)
            counts[place] = counts[place] * wiring.keeps[change] + wiring.adds[change]
            if counts[place] > wiring.most_tokens:
                return -1
            misses += _miss(ranges, counts, place)
    return -1 if misses else fired


def _is_enabled(tests: Tests, counts: Ints, move: int) -> bool:
    test = tests.places.first[move]
    while test < tests.places.end[move]:
        if not tests.leasts[test] <= counts[tests.places.items[test]] <= tests.mosts[test]:
            return False
        test += 1
    return True


def _miss(ranges: Ranges, counts: Ints, place: int) -> int:
    return 0 if ranges.leasts[place] <= counts[place] <= ranges.mosts[place] else 1


def _require(wiring: Wiring, tests: Tests, ranges: Ranges, move: int) -> None:
    """Change the ranges to those from which the move fires and ends in the present ones."""
    for change in range(wiring.changes.first[move], wiring.changes.end[move]):
        place, add = wiring.changes.items[change], wiring.adds[change]
        if wiring.keeps[change]:
            ranges.leasts[place] = max(0, ranges.leasts[place] - add)
            ranges.mosts[place] = min(ANY_COUNT, ranges.mosts[place] - add)
        else:
            ranges.leasts[place], ranges.mosts[place] = 0, ANY_COUNT
    for test in range(tests.places.first[move], tests.places.end[move]):
        place = tests.places.items[test]
        ranges.leasts[place] = max(ranges.leasts[place], tests.leasts[test])
        ranges.mosts[place] = min(ranges.mosts[place], tests.mosts[test])

"""The two hot loops of CTL, for Numba and for plain Python alike. `ctl.py` sets up their arrays.

Each temporal operator comes down to a search against the direction of the edges (Clarke, Emerson
and Sistla 1986), which takes time in proportion to the graph.
"""

from typing import Any

REVERSE_SIGNATURE = "boolean(int64[::1], int64[::1], int32[::1], int64[::1], int32[::1])"
SPREAD_SIGNATURE = "boolean(int64[::1], int64[::1], int32[::1], int32[::1], int32[::1])"

# The cells of `cells`.
COUNTED, FILED, REVERSE_CELLS = range(3)  # the edges counted, and the states whose edges are filed
HEAD, TAIL = range(2)  # the ends of the queue
GOES_ON, MOST, SPREAD_CELLS = range(2, 5)  # whether new states join it; how many can be in it

_STRETCH = 1_000_000  # edges between two chances for Ctrl-C


def reverse(cells: Any, offsets: Any, targets: Any, starts: Any, sources: Any) -> bool:
    """Sort the edges by their targets, for a while. True once it is done.

    The edges into state `s` then come from `sources[starts[s]]` up to `sources[starts[s + 1]]`.
    """
    states = len(offsets) - 1
    if cells[COUNTED] < len(targets):
        end = min(cells[COUNTED] + _STRETCH, len(targets))
        for edge in range(cells[COUNTED], end):
            starts[targets[edge]] += 1
        cells[COUNTED] = end
        if end == len(targets):  # each state's share is filled from its end
            for state in range(states):
                starts[state + 1] += starts[state]
        return False
    state = cells[FILED]
    end = offsets[state] + _STRETCH
    while state < states and offsets[state] < end:
        for edge in range(offsets[state], offsets[state + 1]):
            target = targets[edge]
            starts[target] -= 1
            sources[starts[target]] = state
        state += 1
    cells[FILED] = state
    return bool(state == states)


def spread(cells: Any, starts: Any, sources: Any, missing: Any, queue: Any) -> bool:
    """Tell the predecessors of each state in the queue, for a while. True once it is done.

    `missing` has, for each state, the successors that it must still hear from to join the queue.
    """
    head, tail, work = cells[HEAD], cells[TAIL], 0
    goes_on = cells[GOES_ON] != 0
    while head < tail < cells[MOST] and work < _STRETCH:
        state = queue[head]
        head += 1
        work += 1 + starts[state + 1] - starts[state]
        for edge in range(starts[state], starts[state + 1]):
            source = sources[edge]
            missing[source] -= 1
            if goes_on and missing[source] == 0:
                queue[tail] = source
                tail += 1
    cells[HEAD], cells[TAIL] = head, tail
    return bool(head == tail or tail == cells[MOST])

"""Tarjan's strongly connected components, for Numba and for plain Python alike.

`StateSpace.endings` sets up the arrays. Only the *terminal* components matter: those that no edge
leaves, so that each run ends up in one. SciPy's version would need a float for each edge, and could
not stop for Ctrl-C. This is a hot path: one function, with a stack in place of recursion.
"""

from typing import Any

SIGNATURE = (
    "boolean(int64[::1], int64[::1], int32[::1], int32[::1], int32[::1], int32[::1], int32[::1],"
    " int32[::1], int32[::1], int64[::1], int8[::1])"
)

# The cells of `cells`. `STUCK` is the first state of a terminal component that lacks a transition.
EXPANDED, DEPTH, HEIGHT, STUCK, CELLS = range(5)
PASSING = -1
"""The final mark of a state outside the terminal components."""
TERMINAL = -2
"""The final mark of any other state is this, less the first state of its component."""

_STRETCH = 1_000_000  # steps between two chances for Ctrl-C


def find_components(
    cells: Any,
    offsets: Any,
    targets: Any,
    labels: Any,
    owners: Any,  # the transition of each label
    seen_in: Any,  # for each transition, the last terminal component in which it fired
    marks: Any,  # 0 at first; on the stack, the lowest height that the state is known to reach
    stack: Any,
    path: Any,  # for each depth: its state, its next edge, and whether a way leads out
    next_edges: Any,
    leads_out: Any,
) -> bool:
    """Go on with the depth-first search for a while. True once it is over."""
    depth, height = cells[DEPTH], cells[HEIGHT]
    for _ in range(_STRETCH):
        if depth < 0:
            return True
        # Pass the edges to states that are already visited.
        state, edge = path[depth], next_edges[depth]
        end, lowest = offsets[state + 1], marks[state]
        while edge < end and marks[targets[edge]] != 0:
            if marks[targets[edge]] < 0:
                leads_out[depth] = 1
            else:
                lowest = min(lowest, marks[targets[edge]])
            edge += 1
        marks[state], next_edges[depth] = lowest, edge
        if edge < end:  # the search comes back to this edge once its target is done
            depth, height = depth + 1, height + 1
            target = targets[edge]
            path[depth] = stack[height - 1] = target
            marks[target] = height
            next_edges[depth], leads_out[depth] = offsets[target], 0
            continue

        # The state is done. One that was never expanded may have edges that lead out.
        is_open = leads_out[depth] != 0 or state >= cells[EXPANDED]
        depth -= 1
        if stack[lowest - 1] != state:  # it belongs to the component of an earlier state
            if is_open:
                leads_out[depth] = 1
            continue

        # It and the states above it on the stack are a component.
        mark = PASSING
        if not is_open:
            first, fired = state, 0
            for position in range(lowest - 1, height):
                member = stack[position]
                first = min(first, member)
                if fired < len(seen_in):
                    for inner in range(offsets[member], offsets[member + 1]):
                        transition = owners[labels[inner]]
                        if seen_in[transition] != state:
                            seen_in[transition] = state
                            fired += 1
            if fired < len(seen_in):
                cells[STUCK] = min(cells[STUCK], first)
            mark = TERMINAL - first
        for position in range(lowest - 1, height):
            marks[stack[position]] = mark
        height = lowest - 1
    cells[DEPTH], cells[HEIGHT] = depth, height
    return False

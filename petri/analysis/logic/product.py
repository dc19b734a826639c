"""The hot loops of LTL, for Numba and for plain Python alike. `ltl.py` sets up their arrays.

They search the product of the state graph and an automaton without storing its edges. A *node* is
the automaton's state times the number of markings, plus the marking. From there, each *choice* of
the automaton that fits the marking's `letter` goes with each edge of the marking.
"""

from typing import Any

_PRODUCT = "int64[::1], int64[::1], int32[::1], int32[::1], int64[::1], int64[::1], int64[:, ::1]"
_CYCLE = "int32[::1], int32[::1], int64[:, ::1], int64[:, ::1], int64[::1], int64[:, ::1]"
CYCLE_SIGNATURE = f"int64({_PRODUCT}, {_CYCLE})"
PATH_SIGNATURE = f"int64({_PRODUCT}, int32[::1], int32[::1], int8[::1], int64[:, ::1])"

# What the loops return.
PAUSED, NOT_FOUND, NEEDS_ROOM, FOUND, FOUND_BAD_START = range(5)

# The cells of `cells`.
EXPANDED, KNOWN_IF_OPEN = range(2)  # the markings with edges; the bits known of the others
IS_FAIR, IS_UNSURE = range(2, 4)  # whether runs must be fair; whether an open marking mattered
DEPTH, ROOTS, HEIGHT = range(4, 7)  # the sizes of the three stacks
COMPONENT = 7  # the least mark of the accepting component's nodes
GOAL, WANTED, STAYS_INSIDE, HEAD, TAIL = range(8, 13)  # of the search for a path
CELLS = 13

# The columns of `choices`: the conditions that it tests, their values, and the rest of an edge.
TESTED, VALUES, POSTPONED, SUCCESSOR = range(4)
ACCEPTS_ALL = -1  # the successor that has no obligations left
# The columns of `frames` and `queue`, of `roots`, and the rows of `owed`.
NODE, CHOICE, EDGE, PARENT = range(4)
MARK, ON_ENTRY, WITHIN = range(3)  # the untils postponed on the way in, and by all inner edges
ACTION, ENABLED_IN, FIRED_IN = range(3)
DONE = -1  # the mark of a node whose component is searched; on the stack, its height from 1

# The goals of a path. All but the first and the last go with `WANTED`.
TO_COMPONENT, TO_NODE, TO_FULFIL, TO_BE_FAIR, TO_BAD_START = range(5)

_STRETCH = 1_000_000  # steps between two chances for Ctrl-C


def find_cycle(
    cells: Any,
    offsets: Any,
    targets: Any,
    labels: Any,
    letters: Any,  # for each marking, a bit for each condition
    first_choices: Any,  # for each state of the automaton, and one more
    choices: Any,
    marks: Any,  # for each node
    actions: Any,  # for each label, the action that fairness speaks of
    frames: Any,  # the path of the depth-first search
    roots: Any,  # the first node of each component on that path
    stack: Any,  # the nodes of those components
    owed: Any,
) -> int:
    """Go on with Couvreur's search for a component in which no until is postponed for ever."""
    size, work = len(letters), 0
    while cells[DEPTH] > 0:
        if work > _STRETCH:
            return PAUSED
        if cells[HEIGHT] == len(stack):
            return NEEDS_ROOM
        top = cells[DEPTH] - 1
        node, choice, edge = frames[top, NODE], frames[top, CHOICE], frames[top, EDGE]
        state, marking = node // size, node % size
        work += 1
        if choice == first_choices[state + 1]:  # the node is done
            root = cells[ROOTS] - 1
            if roots[root, MARK] == marks[node]:
                cells[COMPONENT] = marks[node]
                if roots[root, WITHIN] == 0 and _is_fair(
                    cells, offsets, targets, labels, letters, first_choices, choices,
                    marks, actions, stack, owed,
                ):  # fmt: skip
                    return FOUND
                for height in range(cells[COMPONENT] - 1, cells[HEIGHT]):
                    marks[stack[height]] = DONE
                cells[HEIGHT], cells[ROOTS] = cells[COMPONENT] - 1, root
            cells[DEPTH] = top
            continue

        end = offsets[marking + 1]
        if not _fits(cells, letters, choices, marking, choice):
            edge = end
        elif choices[choice, SUCCESSOR] == ACCEPTS_ALL:
            return FOUND_BAD_START
        base, postponed = choices[choice, SUCCESSOR] * size, choices[choice, POSTPONED]
        while edge < end and marks[base + targets[edge]] != 0:
            mark = marks[base + targets[edge]]
            if mark != DONE and _merge(cells, roots, mark, postponed) and not cells[IS_FAIR]:
                return FOUND
            edge += 1
            work += 1
        if edge == end:
            frames[top, CHOICE], frames[top, EDGE] = choice + 1, offsets[marking]
            continue

        frames[top, EDGE] = edge + 1
        target, height, root = targets[edge], cells[HEIGHT], cells[ROOTS]
        stack[height] = frames[top + 1, NODE] = base + target
        marks[base + target] = roots[root, MARK] = height + 1
        frames[top + 1, CHOICE] = first_choices[choices[choice, SUCCESSOR]]
        frames[top + 1, EDGE] = offsets[target]
        roots[root, ON_ENTRY], roots[root, WITHIN] = postponed, -1
        cells[DEPTH], cells[ROOTS], cells[HEIGHT] = top + 2, root + 1, height + 1
    return NOT_FOUND


def _fits(cells: Any, letters: Any, choices: Any, marking: int, choice: int) -> bool:
    """Whether a choice surely fits a marking. Notes if an open marking leaves it unsure."""
    tested = choices[choice, TESTED]
    wrong = (letters[marking] ^ choices[choice, VALUES]) & tested
    if marking < cells[EXPANDED]:
        return bool(wrong == 0)
    if wrong & cells[KNOWN_IF_OPEN]:
        return False
    cells[IS_UNSURE] = 1
    return bool(tested & ~cells[KNOWN_IF_OPEN] == 0)


def _merge(cells: Any, roots: Any, mark: int, postponed: int) -> bool:
    """An edge closes a cycle, whose components become one. True if that fulfils each until."""
    root = cells[ROOTS] - 1
    while roots[root, MARK] > mark:
        postponed &= roots[root, ON_ENTRY] & roots[root, WITHIN]
        root -= 1
    roots[root, WITHIN] &= postponed
    cells[ROOTS], cells[COMPONENT] = root + 1, roots[root, MARK]
    return bool(roots[root, WITHIN] == 0)


def _is_fair(
    cells: Any,
    offsets: Any,
    targets: Any,
    labels: Any,
    letters: Any,
    first_choices: Any,
    choices: Any,
    marks: Any,
    actions: Any,
    stack: Any,
    owed: Any,
) -> bool:
    """Whether each action fires within the topmost component, or is disabled somewhere in it."""
    size, first, count = len(letters), cells[COMPONENT] - 1, 0
    for height in range(first, cells[HEIGHT]):
        node = stack[height]
        state, marking = node // size, node % size
        for edge in range(offsets[marking], offsets[marking + 1]):
            action = actions[labels[edge]]
            if height == first and owed[ENABLED_IN, action] != node:
                owed[ACTION, count] = action
                count += 1
            owed[ENABLED_IN, action] = node
        for choice in range(first_choices[state], first_choices[state + 1]):
            if _fits(cells, letters, choices, marking, choice):
                for edge in range(offsets[marking], offsets[marking + 1]):
                    if marks[choices[choice, SUCCESSOR] * size + targets[edge]] > first:
                        owed[FIRED_IN, actions[labels[edge]]] = node
        for position in range(count - 1, -1, -1):
            action = owed[ACTION, position]
            if owed[FIRED_IN, action] == node or owed[ENABLED_IN, action] != node:
                count -= 1
                owed[ACTION, position] = owed[ACTION, count]
        if count == 0:
            return True
    return False


def find_path(
    cells: Any,
    offsets: Any,
    targets: Any,
    labels: Any,
    letters: Any,
    first_choices: Any,
    choices: Any,
    marks: Any,
    actions: Any,
    is_queued: Any,  # for each node
    queue: Any,  # nodes, each with the choice and the edge that led there from its parent
) -> int:
    """Go on with a breadth-first search for the goal. The path then ends in the row `TAIL`."""
    size, goal, wanted, work = len(letters), cells[GOAL], cells[WANTED], 0
    while cells[HEAD] < cells[TAIL]:
        node = queue[cells[HEAD], NODE]
        state, marking = node // size, node % size
        first, end = offsets[marking], offsets[marking + 1]
        steps = (first_choices[state + 1] - first_choices[state]) * (end - first)
        if work > _STRETCH:
            return PAUSED
        if cells[TAIL] + steps >= len(queue):
            return NEEDS_ROOM
        work += 1 + steps
        is_disabled = goal == TO_BE_FAIR
        for edge in range(first, end if is_disabled else first):
            is_disabled = is_disabled and actions[labels[edge]] != wanted
        if is_disabled:
            cells[TAIL] = cells[HEAD]
            return FOUND

        for choice in range(first_choices[state], first_choices[state + 1]):
            if not _fits(cells, letters, choices, marking, choice):
                continue
            if choices[choice, SUCCESSOR] == ACCEPTS_ALL:
                cells[TAIL] = cells[HEAD]
                return FOUND_BAD_START
            for edge in range(first, end):
                target = choices[choice, SUCCESSOR] * size + targets[edge]
                is_inside = marks[target] >= cells[COMPONENT]
                if cells[STAYS_INSIDE] and not is_inside:
                    continue
                tail = cells[TAIL]
                queue[tail, NODE], queue[tail, PARENT] = target, cells[HEAD]
                queue[tail, CHOICE], queue[tail, EDGE] = choice, edge
                if (
                    (goal == TO_COMPONENT and is_inside)
                    or (goal == TO_NODE and target == wanted)
                    or (goal == TO_FULFIL and wanted & ~choices[choice, POSTPONED] != 0)
                    or (goal == TO_BE_FAIR and actions[labels[edge]] == wanted)
                ):
                    return FOUND
                if not is_queued[target]:
                    is_queued[target] = 1
                    cells[TAIL] += 1
        cells[HEAD] += 1
    return NOT_FOUND

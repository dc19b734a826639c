"""The stubborn set of a marking: the only moves that a search for some targets need try there.

The set is closed under three rules, after Valmari, and Schmidt's for reachability:

1. A false `or` needs each of its parts, a false `and` one false part, and a false inequality every
   move that can raise its sum. The targets are needed.
2. A disabled move needs one of its false tests.
3. An enabled move needs its `rivals`: those that it can disable, or with which order matters.

Take any path to a target. By 1, it has a move of the set. By 2, the first such move is enabled now.
By 3, it can go first, and the path still fires and ends in the same marking. So one step of the
search shortens the path, and no target is lost. All of this is a hot path.
"""

from typing import NamedTuple

from petri.analysis.portfolio.circuit import ALL, ENABLED, Marking, Rows, Wiring
from petri.compiler.llvm.values import Ints

VISIT, END, WORK = range(3)  # the cells of `cells`
CELLS = 3
NO_PART = -1

_MOST_TRIES = 6
_COST_OF_AN_ENABLED_MOVE = 16  # beside 1 for a disabled one
_ANY_COST = 2**62


class Closure(NamedTuple):
    rivals: Rows  # by move: groups
    groups: Rows  # the conditions that enable their moves
    forbidding: Ints  # by move: the part of a lone target which says that it is disabled
    cells: Ints
    needed: Ints  # by condition: the last `VISIT` that needed it
    group_needed: Ints
    queue: Ints  # the needed conditions, up to `END`
    found: Ints  # the enabled moves among them


def stubborn_moves(
    wiring: Wiring, marking: Marking, closure: Closure, targets: Ints, moves: Ints, first: int
) -> int:
    """Write the set's enabled moves from `moves[first]` on, the nearest last. Gives their number.

    None of the targets may hold.
    """
    fewest: int = marking.sizes[ENABLED]
    if len(targets) > 1 or wiring.kinds[targets[0]] != ALL:
        _begin(closure)
        for target in targets:
            _need(closure, target)
        return _keep(closure, _close(wiring, marking, closure, fewest), moves, first)
    # Any false part will do, and for a deadlock the choice matters much. So try several.
    entry, part = wiring.causes.first[targets[0]], NO_PART
    for tries in range(_MOST_TRIES):
        while part == NO_PART and entry < wiring.causes.end[targets[0]]:
            if marking.lacks[wiring.causes.items[entry]] > 0:
                part = wiring.causes.items[entry]
            entry += 1
            closure.cells[WORK] += 1
        if part == NO_PART:
            break
        _begin(closure)
        _need(closure, part)
        size = _close(wiring, marking, closure, fewest)
        is_better = tries == 0 or size < fewest
        if is_better:
            fewest = _keep(closure, size, moves, first)
        if fewest <= 1:
            break
        # The move that was needed last is likely to need fewest others.
        part = closure.forbidding[closure.found[size - 1]] if is_better else NO_PART
    return fewest


def _close(wiring: Wiring, marking: Marking, closure: Closure, enough: int) -> int:
    """Apply the rules, and count the enabled moves. It stops once there are `enough`."""
    position, size = 0, 0
    while position < closure.cells[END] and size < enough:
        condition = closure.queue[position]
        position += 1
        if marking.lacks[condition] <= 0:  # of all that is needed, only moves can be true
            closure.found[size] = marking.roles[condition]
            size += 1
            _need_rivals(closure, marking.roles[condition])
        elif wiring.kinds[condition] == ALL:
            _need(closure, _cheapest_false_part(wiring, marking, closure, condition))
        else:
            _need_row(closure, wiring.causes, condition)
    return size


def _cheapest_false_part(wiring: Wiring, marking: Marking, closure: Closure, condition: int) -> int:
    causes, visit = wiring.causes, closure.cells[VISIT]
    closure.cells[WORK] += 2 + causes.end[condition] - causes.first[condition]
    cheapest, false_parts = 0, 0
    for entry in range(causes.first[condition], causes.end[condition]):
        part: int = causes.items[entry]
        if marking.lacks[part] > 0:
            if closure.needed[part] == visit:
                return part
            cheapest = part
            false_parts += 1
    if false_parts == 1:
        return cheapest
    least_cost = _ANY_COST
    for entry in range(causes.first[condition], causes.end[condition]):
        part = causes.items[entry]
        if marking.lacks[part] > 0:
            cost = _cost(causes, marking, closure, part, least_cost)
            if cost < least_cost:
                cheapest, least_cost = part, cost
    return cheapest


def _cost(causes: Rows, marking: Marking, closure: Closure, part: int, enough: int) -> int:
    """A guess of how much the set would grow by a part."""
    cost = 0
    for entry in range(causes.first[part], causes.end[part]):
        closure.cells[WORK] += 1
        cause = causes.items[entry]
        if closure.needed[cause] != closure.cells[VISIT]:
            cost += 1 if marking.lacks[cause] > 0 else _COST_OF_AN_ENABLED_MOVE
            if cost >= enough:
                break
    return cost


def _need_rivals(closure: Closure, move: int) -> None:
    for entry in range(closure.rivals.first[move], closure.rivals.end[move]):
        group = closure.rivals.items[entry]
        if closure.group_needed[group] != closure.cells[VISIT]:
            closure.group_needed[group] = closure.cells[VISIT]
            _need_row(closure, closure.groups, group)


def _need_row(closure: Closure, rows: Rows, row: int) -> None:
    closure.cells[WORK] += 2 + rows.end[row] - rows.first[row]
    for entry in range(rows.first[row], rows.end[row]):
        _need(closure, rows.items[entry])


def _need(closure: Closure, condition: int) -> None:
    if closure.needed[condition] != closure.cells[VISIT]:
        closure.needed[condition] = closure.cells[VISIT]
        closure.queue[closure.cells[END]] = condition
        closure.cells[END] += 1


def _begin(closure: Closure) -> None:
    closure.cells[VISIT] += 1
    closure.cells[END] = 0


def _keep(closure: Closure, size: int, moves: Ints, first: int) -> int:
    for position in range(size):
        moves[first + position] = closure.found[size - 1 - position]
    return size

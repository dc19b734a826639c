"""Karp and Miller's construction, which tells which places of an infinite plain net are bounded.

`verdicts.py` tries it once a search has proved growth. A count that can be pumped becomes "as many
as you like". That is only right for places where more tokens never change what a firing does, so
the others keep their exact counts.
"""

from collections import defaultdict
from operator import ge
from typing import NamedTuple

from petri.analysis.rules.plain import PlainRule
from petri.analysis.rules.rule import MOST_TOKENS, NO_LIMIT, State

ANY_NUMBER = 2 * MOST_TOKENS
_MOST_WORK = 1_500_000  # markings compared
_WORK_OF_A_SUCCESSOR = 10


class Cover(NamedTuple):
    markings: list[State]  # each is a limit of reachable ones, and together they cover all
    labels: set[int]  # the moves that can fire


def cover(rule: PlainRule, growing: list[str]) -> Cover | None:
    """Markings that cover all reachable ones.

    `None` if it takes too long, or if a place that keeps its exact count is `growing`.
    """
    exact = _exact_places(rule)
    if exact & {rule.index[name] for name in growing}:
        return None

    def exact_part(marking: State) -> State:
        return tuple(marking[place] for place in exact)

    found: dict[State, list[State]] = defaultdict(list)  # by their exact part
    found[exact_part(rule.initial)].append(rule.initial)
    labels, work = set(), 0
    pending = [[rule.initial]]  # each marking after its ancestors; depth first finds loops soonest
    while pending:
        line = pending.pop()
        current = line[-1]
        if sum(count for count in current if count != ANY_NUMBER) > MOST_TOKENS:
            return None
        for label, counts in rule.successors(current):
            labels.add(label)
            successor = tuple(
                ANY_NUMBER if old == ANY_NUMBER else new
                for old, new in zip(current, counts, strict=True)
            )
            key = exact_part(successor)
            work += len(found[key]) + len(line) + len(current) + _WORK_OF_A_SUCCESSOR
            if work > _MOST_WORK:
                return None
            # Hot path: `all(map(ge, a, b))` is whether `a` covers `b`.
            if any(all(map(ge, other, successor)) for other in reversed(found[key])):
                continue
            for ancestor in line:
                if all(map(ge, successor, ancestor)) and exact_part(ancestor) == key:
                    successor = _accelerated(ancestor, successor)
            found[key].append(successor)
            pending.append([*line, successor])
    return Cover([marking for markings in found.values() for marking in markings], labels)


def _exact_places(rule: PlainRule) -> set[int]:
    """The places where more tokens matter: those with an upper limit, and those that are reset."""
    exact: set[int] = set()
    for move in rule.moves:
        exact.update(test.place for test in move.tests if test.most != NO_LIMIT)
        exact.update(change.place for change in move.changes if not change.keep)
    return exact


def _accelerated(ancestor: State, marking: State) -> State:
    """The firings since the ancestor can be repeated, so each count that grew has no bound."""
    pairs = zip(ancestor, marking, strict=True)
    return tuple(ANY_NUMBER if new > old else new for old, new in pairs)

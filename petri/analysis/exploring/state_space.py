"""The state space of an untimed net: the choice of its rule, and its terminal components.

`analyze` calls `explore_net`. All verdicts and answers are read from its `StateSpace`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from petri.analysis.deadlines import Deadline
from petri.analysis.exploring import components
from petri.analysis.exploring.explorer import Array, Explorer
from petri.analysis.exploring.growth import Pump, find_pump
from petri.analysis.exploring.loops import Loop
from petri.analysis.exploring.search import Explored, search
from petri.analysis.exploring.walks import walk_to_pump
from petri.analysis.rules.attributed import AttributedRule
from petri.analysis.rules.groups import Groups
from petri.analysis.rules.marked import MarkedRule
from petri.analysis.rules.plain import PlainRule
from petri.analysis.rules.rule import Rule
from petri.analysis.rules.untimed import Untimed
from petri.analysis.search_options import Backend, SearchOptions
from petri.errors import BackendError, RunError
from petri.net.model import Net

_FIND_COMPONENTS = Loop(components.find_components, components.SIGNATURE)
_SHARE_FOR_WALKS = 0.1  # of the time that is left


class Endings(NamedTuple):
    firsts: Array
    """For each state, the first state of its terminal component, or else -1."""
    stuck: int | None
    """The first state in a terminal component where some transition never fires."""


@dataclass(frozen=True)
class StateSpace(Explored[Rule]):
    """The states found of an untimed net, with the groups that verdicts speak of."""

    net: Net
    places: Groups
    transitions: Groups
    deadline: Deadline

    @cached_property
    def owners(self) -> Array:
        """The group of the transition of each label."""
        groups = [self.transitions.of[step.transition] for step in self.rule.steps]
        return np.array(groups, np.int32)

    @cached_property
    def endings(self) -> Endings:
        """The terminal components, in one of which each run ends up. May raise `OutOfTime`."""
        graph, size = self.graph, self.explorer.states
        # The depth-first search starts in state 0, which is on the stack.
        cells = np.zeros(components.CELLS, np.int64)
        cells[components.EXPANDED] = graph.expanded
        cells[components.HEIGHT] = 1
        cells[components.STUCK] = size
        marks, stack, path = (np.zeros(size, np.int32) for _ in range(3))
        marks[0] = 1
        seen_in = np.full(len(self.transitions.names), -1, np.int32)
        next_edges, leads_out = np.zeros(size, np.int64), np.zeros(size, np.int8)
        arrays = [cells, graph.offsets, graph.targets, graph.labels, self.owners]
        arrays += [seen_in, marks, stack, path, next_edges, leads_out]
        _FIND_COMPONENTS.run(arrays, self.backend, len(graph.targets), self.deadline)
        stuck = int(cells[components.STUCK])
        return Endings(components.TERMINAL - marks, stuck if stuck < size else None)


def explore_net(
    net: Net,
    rule: Rule,
    options: SearchOptions,
    is_answered: Callable[[int, Callable[[], StateSpace]], bool] | None = None,
) -> StateSpace:
    """Search the markings of an untimed net, as far as the options allow. See `search`."""
    places = Groups(net.places, added=rule.untimed.running.values())
    transitions, deadline = Groups(net.transitions), options.deadline

    def with_groups(found: Explored[Rule]) -> StateSpace:
        return StateSpace(
            **vars(found), net=net, places=places, transitions=transitions, deadline=deadline
        )

    def watch(states: int, so_far: Callable[[], Explored[Rule]]) -> bool:
        return bool(is_answered and is_answered(states, lambda: with_groups(so_far())))

    look_for_growth = partial(_look_for_growth, deadline)
    return with_groups(search(rule, list(places.of.values()), options, look_for_growth, watch))


def _look_for_growth(
    deadline: Deadline, explorer: Explorer[Rule], is_last_try: bool
) -> Pump | None:
    pump = find_pump(explorer, is_last_try and not deadline.is_set)
    if not pump and isinstance(explorer.rule, PlainRule):
        return walk_to_pump(explorer.rule, explorer.states, deadline.share(_SHARE_FOR_WALKS))
    return pump


def rule_of(untimed: Untimed, backend: Backend) -> Rule:
    """The simplest rule that can fire the net. Refuses a back end that cannot search it."""
    if untimed.marked:
        if backend == "native":
            raise BackendError(
                f"native code explores plain nets only, and the firings of {untimed.marked[0]!r} "
                "depend on counts, batches, profiles or running firings. Use the back end 'auto'."
            )
        return MarkedRule(untimed)
    with_attributes = [place.name for place in untimed.net.places.values() if place.attributes]
    if with_attributes:
        if backend == "native":
            raise BackendError(
                f"native code explores plain nets only, and the tokens of {with_attributes[0]!r} "
                "have attributes. Use the back end 'auto'."
            )
        return AttributedRule(untimed)
    try:
        return PlainRule(untimed)
    except RunError:  # an expression that always fails is no error unless its transition fires
        if backend == "native":
            raise
        return AttributedRule(untimed)

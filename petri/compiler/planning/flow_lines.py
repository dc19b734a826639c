"""Recognising a flow line: a net in which tokens flow one way, and never compete.

Each place feeds at most one transition and is filled by at most one. The only cycles are tokens
that a transition takes and gives back: a *machine*, which is alone in its place, or those of a
*table*, from which the guard picks one by its key. A permutation flow shop is such a net. So is a
job shop that books its jobs and machines in the order of a strict place.

The k-th firing of a transition then has only one possible binding, whatever happens elsewhere, and
starts when the last of its tokens has come. So one transition after the other can make all its
firings, with no queue of events. `native/flow_lines.py` writes that code for batches.
"""

from collections import Counter
from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from petri.net.checked import CheckedNet, CheckedPlace, CheckedTransition
from petri.net.expressions import Attribute, Comparison, Constant, Expression, conjuncts
from petri.net.state import state_values

_MOST_TOKENS = 20_000  # times the number of queues: each queue gets room for all
_MOST_STAGES_IN_A_LOOP = 24  # a longer function is slow to compile


class Key(NamedTuple):
    """A part of a guard that picks a token of a table: `attribute == value`."""

    attribute: Attribute
    value: Expression


class Stage(NamedTuple):
    transition: CheckedTransition
    guard: list[Key | Expression]  # its `and` parts, in order
    queues: list[str]  # the places whose front token it takes
    machines: list[str]
    tables: dict[str, str]  # the key attribute of each

    @property
    def is_serial(self) -> bool:
        """Whether each firing waits for the end of the one before, so that none overtakes."""
        return bool(self.machines) or has_one_server(self.transition)


FlowLine = list[list[Stage]]
"""Loops, each after all that feed it. A later stage of a loop gets its tokens from the stages
before it there, one at a time, so they need not be stored."""


def flow_line(net: CheckedNet) -> FlowLine | None:
    """The net as a flow line, or `None` if it is none."""
    if net.profiles or net.time_means or not all(map(_is_simple, net.transitions)):
        return None
    if any(place.capacity is not None or place.is_shuffled for place in net.places.values()):
        return None
    stages = {}
    for transition in net.transitions:
        if (stage := _stage(transition, net)) is None:
            return None
        stages[transition.name] = stage
    tokens = sum(place.initial_count for place in net.places.values())
    queues = sum(len(stage.queues) for stage in stages.values())
    if tokens * queues > _MOST_TOKENS or _has_rivals(stages.values()):
        return None
    givers = {arc.place: each.name for each in net.transitions for arc in each.outputs}
    before = {
        name: [givers[queue] for queue in stage.queues if queue in givers]
        for name, stage in stages.items()
    }
    try:
        in_order = [stages[name] for name in TopologicalSorter(before).static_order()]
    except CycleError:
        return None
    return _loops(in_order, net)


def has_one_server(transition: CheckedTransition) -> bool:
    servers = transition.servers
    return servers is not None and servers.value == 1 and not transition.is_race


def _is_simple(transition: CheckedTransition) -> bool:
    """Whether it takes one token by each arc, as soon as they are there and meet its guard."""
    other_tests = len(transition.tests) - has_one_server(transition) - bool(transition.guard)
    other_arcs = transition.inhibitors or transition.resets or transition.interrupts
    timing = transition.is_race or transition.has_open_end or transition.weight
    if other_tests or other_arcs or timing:
        return False
    one = Constant("int", 1)
    formulas = [*transition.firing_formulas(), *filter(None, [transition.guard])]
    return (
        all(arc.is_single and arc.consumes for arc in transition.inputs)
        and all(arc.count.expression == one and not arc.each for arc in transition.outputs)
        and not any(measure.by or measure.at_end for measure in transition.measures)
        and not any(state_values(formula.expression for formula in formulas))
    )


def _stage(transition: CheckedTransition, net: CheckedNet) -> Stage | None:
    """`None` if it could choose among tokens, or would fire for ever."""
    takes = Counter(arc.place for arc in transition.inputs)
    machines = [name for name in takes if _is_machine(net.places[name], transition)]
    with_no_choice = {
        name
        for name, place in transition.bound.items()
        if place in machines or net.places[place].order == "strict"
    }
    guard = _guard_parts(transition, with_no_choice)
    if guard is None:
        return None
    keys = [part.attribute for part in guard if isinstance(part, Key)]
    tables = {transition.bound[key.token]: key.name for key in keys}
    for place, attribute in tables.items():
        keyed = [key for key in keys if transition.bound[key.token] == place]
        if len(keyed) < takes[place] or any(key.name != attribute for key in keyed):
            return None
    queues = [name for name in takes if name not in machines and name not in tables]
    if not queues or any(takes[name] > 1 for name in (*queues, *machines)):
        return None
    if any(net.places[name].order not in ("fifo", "strict") for name in queues):
        return None
    return Stage(transition, guard, queues, machines, tables)


def _is_machine(place: CheckedPlace, transition: CheckedTransition) -> bool:
    puts = [arc for arc in transition.outputs if arc.place == place.name]
    return place.initial_count == 1 and len(puts) == 1 and puts[0].when is None


def _guard_parts(transition: CheckedTransition, known: set[str]) -> list[Key | Expression] | None:
    """Each part must test tokens that are `known` by then, or be the key of one more."""
    parts: list[Key | Expression] = []
    for part in conjuncts(transition.guard.expression) if transition.guard else ():
        if part.tokens() <= known:
            parts.append(part)
        elif key := _key(part, known):
            parts.append(key)
            known = known | {key.attribute.token}
        else:
            return None
    return parts


def _key(part: Expression, known: set[str]) -> Key | None:
    if not isinstance(part, Comparison) or part.symbols != ("==",):
        return None
    for own, value in (part.operands, part.operands[::-1]):
        if isinstance(own, Attribute) and own.type in ("int", "str") and value.tokens() <= known:
            return Key(own, value)
    return None


def _has_rivals(stages: Collection[Stage]) -> bool:
    """Whether two stages take from one place, or two arcs fill one that is taken from."""
    takers = Counter(place for stage in stages for place in stage.transition.takes)
    puts = Counter(arc.place for stage in stages for arc in stage.transition.outputs)
    for stage in stages:
        own_puts = Counter(arc.place for arc in stage.transition.outputs)
        if any(puts[place] > 1 for place in stage.queues):
            return True
        if any(puts[place] > own_puts[place] for place in (*stage.machines, *stage.tables)):
            return True
    return any(count > 1 for count in takers.values())


def _loops(stages: list[Stage], net: CheckedNet) -> FlowLine:
    """A stage joins the loop that feeds it if it never keeps a token waiting for another."""
    loops: FlowLine = []
    loop_that_fills: dict[str, list[Stage]] = {}
    for stage in stages:
        first_queue, *other_queues = stage.queues
        loop = loop_that_fills.get(first_queue, [])
        may_join = not (other_queues or stage.guard or net.places[first_queue].initial_count)
        if not (may_join and 0 < len(loop) < _MOST_STAGES_IN_A_LOOP):
            loop = []
            loops.append(loop)
        loop.append(stage)
        loop_that_fills.update((arc.place, loop) for arc in stage.transition.outputs)
    return loops

"""Whether a net ends well: soundness of a workflow net, and the way to a final marking.

`analyze` asks both once the other verdicts are in. A workflow net has one source place and one sink
place, and each of its nodes lies on a path between them.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from petri.analysis.answers import SEARCH
from petri.analysis.deadlines import OutOfTime
from petri.analysis.exploring.explorer import Array
from petri.analysis.exploring.state_space import StateSpace, explore_net, rule_of
from petri.analysis.rules.untimed import Untimed
from petri.analysis.search_options import FROM_ONE_TOKEN, NO_WORKFLOW, SearchOptions
from petri.analysis.verdicts import Verdicts, first_true
from petri.analysis.witness import Witness, witness_of
from petri.net.checked import PLAIN_TOKEN, CheckedNet

_COUNTS_AT_ONCE = 2**22

Node = tuple[str, str]
"""Its kind, `place` or `transition`, and its name."""


class Judgement(NamedTuple):
    verdict: bool | None
    reason: str
    witness: Witness | None = None

    @property
    def is_final(self) -> bool:
        """Whether it owes nothing to the search from the initial marking."""
        return self.reason.startswith((NO_WORKFLOW, FROM_ONE_TOKEN))


def judge_ends(
    verdicts: Verdicts, options: SearchOptions, earlier: Judgement | None
) -> Judgement | None:
    """Settle `can_finish` and `sound` if they are wanted, and give the reason for the latter.

    `earlier` is the judgement on fewer states. It stands if it did not rest on them.
    """
    judgement, finals = earlier, verdicts.space.net.final_markings
    with suppress(OutOfTime):
        if "can_finish" in verdicts.wanted and finals:
            finishes, lost_state = can_finish(verdicts.space, finals)
            witness = None if lost_state is None else verdicts.witness(lost_state)
            verdicts.settle("can_finish", finishes, SEARCH, witness)
        if "sound" in verdicts.wanted and not (earlier and earlier.is_final):
            judgement = soundness(verdicts, options)
    if judgement:
        verdicts.settle("sound", judgement.verdict, SEARCH, judgement.witness)
    # No further states could settle these.
    is_beyond_search = {"can_finish": not finals, "sound": judgement and judgement.is_final}
    verdicts.wanted = [name for name in verdicts.wanted if not is_beyond_search.get(name)]
    return judgement


def soundness(verdicts: Verdicts, options: SearchOptions) -> Judgement:
    """Whether the net is a sound workflow, and why.

    It is if, from one token in the source, it can always end with one in the sink and no other, and
    each transition can fire.
    """
    space = verdicts.space
    net = space.rule.untimed.timed
    ends = _source_and_sink(net)
    if isinstance(ends, str):
        return Judgement(None, f"{NO_WORKFLOW}: {ends}")
    source, sink = ends
    marked = {name: place.initial_count for name, place in net.places.items()}
    if marked[source] == 1 and sum(marked.values()) == 1:
        return _judge_workflow(verdicts, sink)
    if net.places[source].attributes or net.places[source].capacity == 0:
        return Judgement(None, f"{NO_WORKFLOW}: it should start with one token, in {source!r}")
    untimed = Untimed(_with_one_token(net, source))
    options.deadline.check()
    one_case = explore_net(space.net, rule_of(untimed, options.backend), options)
    judgement = _judge_workflow(Verdicts(one_case, ["sound"]), sink)
    return judgement._replace(reason=f"{FROM_ONE_TOKEN}, in {source!r}, {judgement.reason}")


def can_finish(
    space: StateSpace, finals: Sequence[Mapping[str, int]]
) -> tuple[bool | None, int | None]:
    """Whether a final marking stays within reach of every state, and a state where it is not."""
    firsts, _ = space.endings
    wanted = [[final.get(name, 0) for name in space.rule.net.places] for final in finals]
    # Each run ends up in a terminal component, so each of those must hold a final marking. A
    # component's first state stands for it, and counts as lost until one is found.
    is_lost = firsts == np.arange(len(firsts))
    for states, counts in _in_batches(space, np.flatnonzero(firsts >= 0)):
        for final in wanted:
            final_states = states[(counts == final).all(axis=1)]
            is_lost[firsts[final_states]] = False
    state = first_true(is_lost)
    if state is not None:
        return False, state
    if space.complete:
        return True, None
    return None, None


def _with_one_token(net: CheckedNet, source: str) -> CheckedNet:
    places = {name: replace(place, counted=0, listed=()) for name, place in net.places.items()}
    places[source] = replace(places[source], listed=(PLAIN_TOKEN,))
    return replace(net, places=places)


def _judge_workflow(verdicts: Verdicts, sink: str) -> Judgement:
    space, rule = verdicts.space, verdicts.space.rule
    for states, counts in _in_batches(space, np.arange(space.explorer.states)):
        is_untidy = (counts[:, rule.index[sink]] > 0) & (counts.sum(axis=1) > 1)
        row = first_true(is_untidy)
        if row is not None:
            reason = f"a token can reach {sink!r} while others remain"
            return Judgement(False, reason, witness_of(space, int(states[row])))
    finishes, state = can_finish(space, [{sink: 1}])
    if state is not None:
        reason = f"the net can get where it never ends in {sink!r}"
        return Judgement(False, reason, witness_of(space, state))
    if dead := verdicts.fields["dead_transitions"]:
        return Judgement(False, f"{dead[0]!r} can never fire")
    # The extra tokens stay behind, unless counts, arcs, capacities or attributes can tell of them.
    if space.pump and not rule.untimed.marked and _is_ordinary(rule.net):
        return Judgement(False, "tokens can pile up without bound", verdicts.witnesses["bounded"])
    if finishes:
        return Judgement(True, f"the net can always end in {sink!r}, with nothing left behind")
    return Judgement(None, "the search is not complete")


def _is_ordinary(net: CheckedNet) -> bool:
    if any(transition.inhibitors or transition.resets for transition in net.transitions):
        return False
    return all(place.capacity is None and place.is_plain for place in net.places.values())


def _source_and_sink(net: CheckedNet) -> tuple[str, str] | str:
    """The two ends of a workflow net, or why it is none."""
    after: dict[Node, list[Node]] = defaultdict(list)
    before: dict[Node, list[Node]] = defaultdict(list)
    for transition in net.transitions:
        node = ("transition", transition.name)
        arcs = [(("place", arc.place), node) for arc in transition.inputs]
        arcs += [(node, ("place", arc.place)) for arc in transition.outputs]
        # A read arc counts as an arc each way.
        arcs += [(node, ("place", arc.place)) for arc in transition.inputs if not arc.consumes]
        arcs += [(("transition", arc.transition), node) for arc in transition.interrupts]
        for tail, head in arcs:
            after[tail].append(head)
            before[head].append(tail)
    nodes = [("place", name) for name in net.places]
    sources = [name for kind, name in nodes if not before[kind, name]]
    sinks = [name for kind, name in nodes if not after[kind, name]]
    for ends, side in ((sources, "input"), (sinks, "output")):
        if len(ends) != 1:
            return f"just one place should lack {side} arcs, but {len(ends) or 'none'} do"
    nodes += [("transition", transition.name) for transition in net.transitions]
    between = _reached(("place", sources[0]), after) & _reached(("place", sinks[0]), before)
    for kind, name in nodes:
        if (kind, name) not in between:
            return f"{kind} {name!r} is on no path from {sources[0]!r} to {sinks[0]!r}"
    return sources[0], sinks[0]


def _reached(start: Node, neighbours: Mapping[Node, list[Node]]) -> set[Node]:
    reached, pending = {start}, [start]
    while pending:
        new = set(neighbours[pending.pop()]) - reached
        reached |= new
        pending += new
    return reached


def _in_batches(space: StateSpace, states: Array) -> Iterator[tuple[Array, Array]]:
    """Some of the states at a time, with their markings, so that memory suffices."""
    rows = max(1, _COUNTS_AT_ONCE // max(1, len(space.rule.initial)))
    for first in range(0, len(states), rows):
        space.deadline.check()
        yield states[first : first + rows], space.explorer.markings(states[first : first + rows])

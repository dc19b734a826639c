"""Whether a net ends well: soundness of a workflow net, and the way to a final marking."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from petri.analysis.exploring.explorer import Array
from petri.analysis.exploring.search import Space, search
from petri.analysis.options import FROM_ONE_TOKEN, NO_WORKFLOW, Options
from petri.analysis.rules.untimed import Untimed
from petri.analysis.verdicts import Verdicts, first_true
from petri.analysis.witness import Witness, witness_of
from petri.net.checked import CheckedNet

_COUNTS_AT_ONCE = 2**22

Node = tuple[str, str]


class Judgement(NamedTuple):
    verdict: bool | None
    reason: str
    witness: Witness | None = None


def soundness(verdicts: Verdicts, options: Options) -> Judgement:
    """From one token in the source, the net can always end with one in the sink and no other, and
    each transition can fire."""
    space = verdicts.space
    net = space.rule.untimed.timed
    ends = _source_and_sink(net)
    if isinstance(ends, str):
        return Judgement(None, f"{NO_WORKFLOW}: {ends}")
    source, sink = ends
    if all(place.initial_count == (name == source) for name, place in net.places.items()):
        return _judge_workflow(verdicts, sink)
    if net.places[source].attributes or net.places[source].capacity == 0:
        return Judgement(None, f"{NO_WORKFLOW}: it should start with one token, in {source!r}")
    places = {
        name: replace(place, counted=0, listed=((0.0,),) if name == source else ())
        for name, place in net.places.items()
    }
    one_case = search(
        Untimed(replace(net, places=places)), space.places, space.transitions, options
    )
    judgement = _judge_workflow(Verdicts(one_case), sink)
    return judgement._replace(reason=f"{FROM_ONE_TOKEN}, in {source!r}, {judgement.reason}")


def can_finish(space: Space, finals: Sequence[Mapping[str, int]]) -> tuple[bool | None, int | None]:
    """Whether a final marking stays within reach of every state, and a state where it is not."""
    firsts, _ = space.endings
    wanted = [[final.get(name, 0) for name in space.rule.net.places] for final in finals]
    is_lost = firsts == np.arange(len(firsts))
    for states, counts in _in_batches(space, np.flatnonzero(firsts >= 0)):
        for final in wanted:
            is_lost[firsts[states[(counts == final).all(axis=1)]]] = False
    if (state := first_true(is_lost)) is not None:
        return False, state
    return space.complete or None, None


def _judge_workflow(verdicts: Verdicts, sink: str) -> Judgement:
    space, rule = verdicts.space, verdicts.space.rule
    for states, counts in _in_batches(space, np.arange(space.explorer.states)):
        is_untidy = (counts[:, rule.index[sink]] > 0) & (counts.sum(axis=1) > 1)
        if (row := first_true(is_untidy)) is not None:
            reason = f"a token can reach {sink!r} while others remain"
            return Judgement(False, reason, witness_of(space, int(states[row])))
    finishes, state = can_finish(space, [{sink: 1}])
    if state is not None:
        reason = f"the net can get where it never ends in {sink!r}"
        return Judgement(False, reason, witness_of(space, state))
    if dead := verdicts.fields["dead_transitions"]:
        return Judgement(False, f"{dead[0]!r} can never fire")
    # The extra tokens stay behind, unless arcs, capacities or attributes can tell of them.
    is_ordinary = not any(t.inhibitors or t.resets for t in rule.net.transitions) and all(
        place.capacity is None and place.is_plain for place in rule.net.places.values()
    )
    if space.pump and is_ordinary:
        return Judgement(False, "tokens can pile up without bound", verdicts.witnesses["bounded"])
    if finishes:
        return Judgement(True, f"the net can always end in {sink!r}, with nothing left behind")
    return Judgement(None, "the search is not complete")


def _source_and_sink(net: CheckedNet) -> tuple[str, str] | str:
    """The two ends of a workflow net, or why it is none."""
    after: dict[Node, list[Node]] = defaultdict(list)
    before: dict[Node, list[Node]] = defaultdict(list)
    for transition in net.transitions:
        node = ("transition", transition.name)
        read = [arc.place for arc in transition.inputs if not arc.consumes]
        arcs = [(("place", arc.place), node) for arc in transition.inputs]
        arcs += [
            (node, ("place", name)) for name in (*read, *(a.place for a in transition.outputs))
        ]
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


def _in_batches(space: Space, states: Array) -> Iterator[tuple[Array, Array]]:
    rows = max(1, _COUNTS_AT_ONCE // max(1, len(space.rule.initial)))
    for first in range(0, len(states), rows):
        yield states[first : first + rows], space.explorer.markings(states[first : first + rows])

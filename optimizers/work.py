"""Which places hold unfinished work, so that a run that gets stuck does not pass as a quick one.

Work starts in the ordered places and flows along the arcs. It is finished in a place that nothing
takes from. A place that starts with tokens holds resources, which may stay. So may the state of a
machine, which is told from work in progress by this: whatever takes it needs earlier work too.
"""

from collections.abc import Sequence

from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.expressions import Attribute


def work_places(net: CheckedNet, ordered: Sequence[str]) -> tuple[str, ...]:
    takers: dict[str, list[CheckedTransition]] = {name: [] for name in net.places}
    for transition in net.transitions:
        for arc in transition.inputs:
            if arc.consumes:
                takers[arc.place].append(transition)
    filled = {arc.place for transition in net.transitions for arc in transition.outputs}
    front = [name for name in ordered if takers[name]]
    if all(name in filled or not takers[name] for name in ordered):
        # The ordered tokens may be the resources, and then the work starts elsewhere.
        front += [
            name
            for name, place in net.places.items()
            if place.initial_count and takers[name] and name not in filled and name not in front
        ]
    work: list[str] = []
    seen = set(front)
    while front:
        work += front
        reached = dict.fromkeys(
            arc.place for name in front for taker in takers[name] for arc in taker.outputs
        )
        front = [
            name
            for name in reached
            if name not in seen
            and takers[name]
            and not net.places[name].initial_count
            and (
                not all(_needs_any(taker, work) for taker in takers[name])
                or _passes_its_tokens_on(name, takers[name])
            )
        ]
        seen.update(reached)
    return tuple(work)


def _needs_any(transition: CheckedTransition, places: Sequence[str]) -> bool:
    return any(arc.place in places for arc in transition.inputs)


def _passes_its_tokens_on(place: str, takers: Sequence[CheckedTransition]) -> bool:
    """Whether attributes go on to another place unchanged, as a part's do in an assembly."""
    return any(
        isinstance(value := formula.expression, Attribute)
        and taker.bound[value.token] == place != arc.place
        for taker in takers
        for arc in taker.outputs
        for formula in arc.attributes.values()
    )

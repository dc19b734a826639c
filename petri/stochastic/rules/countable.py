"""Whether counts describe every state of a net, and what its firings then do. For `counted.py`."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from petri.engine.evaluation import Delivery, Evaluation
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.context import is_fixed
from petri.net.state import StateValue
from petri.net.values import Token
from petri.stochastic.rules.events import Counts, arrivals_of, each_outcome
from petri.stochastic.rules.memoryless import Memoryless


class NotCounted(Exception):
    """Counts do not describe the states of this net. The argument says what stands in the way."""


class FixedFiring(NamedTuple):
    """What the firings of a transition do, whatever the state is."""

    mean: float  # of its duration
    own_speed: float
    promises: Counter[str]  # the room that it holds while it runs
    outcomes: list[tuple[list[Delivery], float]]  # each with its chance


def evaluation_of(
    transition: CheckedTransition, net: CheckedNet, counts: Counts | None = None
) -> Evaluation:
    """A transition's expressions, for tokens that carry nothing."""
    tokens: dict[str, Token] = {name: {} for name in transition.bound}
    return Evaluation(net, transition, tokens, 0.0, {}, counts)


def fixed_firing(
    transition: CheckedTransition, model: Memoryless, twinned: Collection[str]
) -> FixedFiring:
    """Its draws may decide what it puts, but not how long it takes or what room it holds."""

    def compute() -> tuple[float, float, list[Delivery]]:
        evaluation = evaluation_of(transition, model.net)
        outcome = evaluation.outcome()
        deliveries = evaluation.ending(0.0)[0] if transition.speed else outcome.deliveries
        return outcome.duration, outcome.own_speed, deliveries

    outcomes, kinds = [], []
    for (mean, own_speed, deliveries), chance in each_outcome(
        model.draws, compute, transition.name
    ):
        coming = dict(arrivals_of(deliveries))
        if transition.speed:  # any arc may yet put its tokens
            coming = {name: room.put.value for name, room in transition.rooms.items()}
        promises = Counter({name: coming[name] for name in coming if mean and name in twinned})
        kinds.append((mean, own_speed, promises))
        outcomes.append((deliveries, chance))
    if any(kind != kinds[0] for kind in kinds):
        raise NotCounted(f"the running firings of {transition.name!r} differ")
    firing = FixedFiring(*kinds[0], outcomes)
    if transition.speed and not firing.mean:
        raise NotCounted(f"{transition.name!r} has a speed, but no work to do")
    return firing


def twins_of(model: Memoryless) -> dict[str, str]:
    """A twin for each place with a capacity in which running firings hold room."""
    twins: dict[str, str] = {}
    for transition in model.net.transitions:
        if transition.name in model.running:
            twins |= {name: model.unused_name(f"held({name})") for name in transition.rooms}
    for transition in model.net.transitions:
        if not twins.keys().isdisjoint(transition.resets):
            raise NotCounted(f"{transition.name!r} resets a place in which firings hold room")
    return twins


def require_counts(model: Memoryless) -> None:
    """Raise `NotCounted` unless the tokens, timers and running firings of a kind are all alike."""
    if model.kept:
        place, name = min(model.kept)
        raise NotCounted(f"the attribute {name!r} of {place!r} matters")
    for transition in model.net.transitions:
        if reason := _obstacle(transition, model.net):
            raise NotCounted(f"{transition.name!r} {reason}")


def _obstacle(transition: CheckedTransition, net: CheckedNet) -> str | None:
    if any(arc.amount for arc in transition.inputs):
        return "takes a varying number of tokens"
    if transition.measures or len(transition.blockers) < len(transition.inhibitors):
        return "looks at single tokens"
    if transition.delay and not is_fixed(transition.delay.expression):
        return "has timers that differ"
    nodes = transition.nodes_behind(each.expression for each in transition.firing_formulas())
    if any(isinstance(node, StateValue) for node in nodes):
        return "computes its time or its outputs from counts"
    return None

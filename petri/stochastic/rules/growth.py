"""Noticing that the chain of a net has no end, because tokens pile up in a place.

The proof of the analysis does not hold here: more tokens can enable a transition that then comes
first. So a loop that gains tokens is tried again and again, until the counts have passed every
number with which the net compares them.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from petri.analysis.exploring.explorer import Explorer
from petri.analysis.exploring.python import PythonExplorer
from petri.analysis.rules.rule import State, TransitionSystem
from petri.engine.evaluation import FAULTS
from petri.net.arcs import Inhibitor, Input
from petri.net.checked import CheckedNet
from petri.net.context import is_fixed
from petri.net.expressions import Expression
from petri.net.state import FrontTokens
from petri.stochastic.rules.events import counted_places
from petri.stochastic.rules.memoryless import Memoryless

_STATES_SAMPLED = 1_000
_PATHS_TRIED = 5
_LONGEST_LOOP = 300
_LOOPS_TRIED = 6  # on each path
_SPARE_ROUNDS = 20
_MOST_ROUNDS = 5_000
_MOST_BRANCHES = 8  # the outcomes of draws that are followed side by side


class Growth(NamedTuple):
    """Places that gain tokens with each round of a loop, and the transitions of that loop."""

    places: list[str]
    transitions: list[str]


def find_growth(explorer: Explorer[TransitionSystem], model: Memoryless) -> Growth | None:
    """Look at the ends of the paths to the fullest states found."""
    rule, graph = explorer.rule, explorer.graph()
    sample = np.unique(np.linspace(0, explorer.states - 1, _STATES_SAMPLED).astype(np.int64))
    peaks = explorer.markings(sample).max(axis=1, initial=0)
    names = list(rule.index)
    for end in sample[np.argsort(-peaks, kind="stable")[:_PATHS_TRIED]].tolist():
        path = graph.path_to(end, _LONGEST_LOOP)
        labels, counts = graph.labels_along(path), explorer.markings(path)
        gains = counts[-1] - counts[:-1]
        starts = np.flatnonzero((gains >= 0).all(axis=1) & gains.any(axis=1))
        state = tuple(counts[-1].tolist())
        if isinstance(explorer, PythonExplorer):
            state = explorer.found[end]
        for start in starts[::-1][:_LOOPS_TRIED].tolist():
            growing = [names[place] for place in np.flatnonzero(gains[start])]
            loop = [rule.steps[label] for label in labels[start:]]
            turns = [(step.transition, step.is_end) for step in loop]
            rounds = _rounds_to_pass(growing, dict(zip(names, counts[-1], strict=True)), model)
            if rounds <= _MOST_ROUNDS and _repeats(rule, state, turns, gains[start], int(rounds)):
                return Growth(growing, list(dict.fromkeys(step.transition for step in loop)))
    return None


def _repeats(
    rule: TransitionSystem,
    state: State,
    turns: list[tuple[str, bool]],
    gains: Sequence[int],
    rounds: int,
) -> bool:
    """Whether each round of a loop gains the same, and leaves all other places as they were."""

    def is_one_round_on(before: State, after: State) -> bool:
        counts = zip(rule.counts(before), rule.counts(after), gains, strict=True)
        others = (
            old == new for old, new, gain in zip(before, after, gains, strict=False) if not gain
        )
        return all(old + gain == new for old, new, gain in counts) and all(others)

    for _ in range(rounds):
        reached = [state]
        for turn in turns:
            reached = list(dict.fromkeys(_after(rule, reached, turn)))[:_MOST_BRANCHES]
        ends = [after for after in reached if is_one_round_on(state, after)]
        if not ends:
            return False
        state = ends[0]
    return True


def _after(rule: TransitionSystem, states: list[State], turn: tuple[str, bool]) -> Iterator[State]:
    for state in states:
        for label, successor in rule.successors(state):
            if (rule.steps[label].transition, rule.steps[label].is_end) == turn:
                yield successor


def _rounds_to_pass(places: list[str], held: Mapping[str, int], model: Memoryless) -> float:
    """After so many rounds, the places hold more than any number that the net holds them to."""
    net, limits = model.net, [0.0]
    if any(name not in net.places or net.places[name].capacity is not None for name in places):
        return np.inf
    for transition in net.transitions:
        arcs: list[Input | Inhibitor] = [*transition.inputs, *transition.inhibitors]
        limits += [arc.count.value for arc in arcs if arc.place in places]
        for expression in transition.expressions():
            if _looks_at(expression, places, model):
                limits += _numbers_in(expression, net)
                # A count may also be held against one that stays as it is.
                others = counted_places([expression], model.running)
                limits += [held[name] for name in others if name not in places]
    return int(2 * max(limits)) + _SPARE_ROUNDS


def _looks_at(expression: Expression, places: list[str], model: Memoryless) -> bool:
    batches = [node.place for node in expression.walk() if isinstance(node, FrontTokens)]
    return not set(places).isdisjoint([*counted_places([expression], model.running), *batches])


def _numbers_in(expression: Expression, net: CheckedNet) -> Iterator[float]:
    """The sizes of the parts of an expression that only the parameters decide."""
    for node in expression.walk():
        if node.type in ("int", "float") and is_fixed(node):
            try:
                size = abs(node.evaluate(net.parameters))
            except FAULTS:
                continue
            if size < 2**62:  # a larger one stands for no limit
                yield size

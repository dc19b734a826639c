"""Noticing that the chain of a net has no end: tokens pile up, or an attribute counts on and on.

The proof of the analysis does not hold here: more tokens can enable a transition that then comes
first. So a loop is tried again and again, until it has passed every number that the net might
stop it at. That is no proof, so it only ever leads to a refusal, or to leaving out a place that no
transition looks at.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from petri.analysis.exploring.explorer import Array, Explorer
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
_SPARE_ROUNDS_WITH_ATTRIBUTES = 200
_MOST_ROUNDS = 5_000
_MOST_BRANCHES = 8  # the outcomes of draws that are followed side by side


class Growth(NamedTuple):
    """The transitions of a loop, and the places that gain tokens. If none do, attributes grow."""

    places: list[str]
    transitions: list[str]


def find_growth(explorer: Explorer[TransitionSystem], model: Memoryless) -> Growth | None:
    """Look at the ends of the paths to the fullest states found, and among those the latest."""
    sample = np.unique(np.linspace(0, explorer.states - 1, _STATES_SAMPLED).astype(np.int64))[::-1]
    peaks = explorer.markings(sample).max(axis=1, initial=0)
    graph = explorer.graph()
    for end in sample[np.argsort(-peaks, kind="stable")[:_PATHS_TRIED]].tolist():
        path = graph.path_to(end, _LONGEST_LOOP)
        if growth := _at_end_of(path, graph.labels_along(path), explorer, model):
            return growth
    return None


def _at_end_of(
    path: list[int], labels: list[int], explorer: Explorer[TransitionSystem], model: Memoryless
) -> Growth | None:
    rule, counts = explorer.rule, explorer.markings(path)
    held = dict(zip(rule.index, counts[-1].tolist(), strict=True))
    state = explorer.found[path[-1]] if isinstance(explorer, PythonExplorer) else (*held.values(),)
    gains = counts[-1] - counts[:-1]
    loses_none, gains_some = (gains >= 0).all(axis=1), gains.any(axis=1)
    starts = np.flatnonzero(loses_none & gains_some)[::-1][:_LOOPS_TRIED].tolist()
    if model.kept:
        starts += np.flatnonzero(~gains_some)[::-1][:_LOOPS_TRIED].tolist()
    for start in starts:
        growing = [name for name, gain in zip(held, gains[start], strict=True) if gain]
        turns = [
            (rule.steps[label].transition, rule.steps[label].is_end) for label in labels[start:]
        ]
        rounds = _rounds_to_pass(growing, held, model)
        if rounds <= _MOST_ROUNDS and _repeats(rule, state, turns, gains[start], int(rounds)):
            return Growth(growing, list(dict.fromkeys(transition for transition, _ in turns)))
    return None


def _repeats(
    rule: TransitionSystem, state: State, turns: list[tuple[str, bool]], gains: Array, rounds: int
) -> bool:
    """Whether each round of a loop gains the same tokens, and comes to a new state."""
    seen = {state}
    for _ in range(rounds):
        expected = (gains + rule.counts(state)).tolist()
        reached = [state]
        for turn in turns:
            reached = list(dict.fromkeys(_after(rule, reached, turn)))[:_MOST_BRANCHES]
        ends = [after for after in reached if list(rule.counts(after)) == expected]
        if not ends or ends[0] in seen:
            return False
        state = ends[0]
        seen.add(state)
    return True


def _after(rule: TransitionSystem, states: list[State], turn: tuple[str, bool]) -> Iterator[State]:
    for state in states:
        for label, successor in rule.successors(state):
            if (rule.steps[label].transition, rule.steps[label].is_end) == turn:
                yield successor


def _rounds_to_pass(places: list[str], held: Mapping[str, int], model: Memoryless) -> float:
    """After so many rounds, a loop that fills these places has passed every limit in the net."""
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
    if not model.kept:
        return 2 * max(limits) + _SPARE_ROUNDS
    # An attribute may count the rounds, up to any number in the net, or go round with the tokens.
    for transition in net.transitions:
        limits += [n for each in transition.expressions() for n in _numbers_in(each, net)]
    for place in net.places.values():
        limits += [
            abs(value) for row in place.listed for value in row if not isinstance(value, str)
        ]
    limits += [len(table) for table in net.parameters.values() if isinstance(table, tuple)]
    return 2 * max(*limits, *held.values()) + _SPARE_ROUNDS_WITH_ATTRIBUTES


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

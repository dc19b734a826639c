"""Firing sequences that show a verdict, and their replay in the interpreter.

Whatever finds a telling state calls `witness_of`, which follows the search's way back from it.
"""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from petri.analysis.rules.rule import Bag, Step
from petri.analysis.rules.untimed import Untimed
from petri.engine.simulation import Simulation
from petri.errors import RunError
from petri.net.values import Token

if TYPE_CHECKING:
    from petri.analysis.exploring.state_space import StateSpace

_MOST_REPLAY_WORK = 10_000  # over all the seeds tried; a replay costs its firings and its places


@dataclass(frozen=True)
class Witness:
    """Firings from the initial marking, and the counts of the places that then hold tokens."""

    steps: tuple[Step, ...]
    marking: Mapping[str, int]
    loop_from: int | None
    """In a proof of unboundedness, the transitions of `steps[loop_from:]` can repeat for ever."""
    _bags: Mapping[str, Bag] = field(repr=False, compare=False)
    _untimed: Untimed = field(repr=False, compare=False)

    @cached_property
    def obstacle(self) -> str | None:
        """Why `replay` fails, or `None` if it does not."""
        if self._untimed.drawing or self._bags:  # nothing else can lead the interpreter astray
            try:
                self.replay()
            except RunError as error:
                return str(error)
        return None

    def replay(self) -> Simulation:
        """Make the firings in the interpreter, letting each end before the next starts.

        Where draws decide what is put, seeds are tried in turn. Raises `RunError` with the reason
        if place order or the draws stand in the way.
        """
        if self._draws(len(self.steps)):
            work_of_a_replay = len(self.steps) + len(self._untimed.net.places)
            for seed in range(1, _MOST_REPLAY_WORK // work_of_a_replay):
                with suppress(RunError):
                    return self._replay(seed)
        return self._replay(seed=0)

    def _draws(self, fired: int) -> bool:
        """Whether any of the first `fired` steps makes a draw that decides what is put."""
        return any(step.transition in self._untimed.drawing for step in self.steps[:fired])

    def _replay(self, seed: int) -> Simulation:
        simulation = Simulation(self._untimed.timed, seed=seed)
        _wait(simulation)
        for number, step in enumerate(self.steps, start=1):
            if not _try_to_fire(simulation, step):
                raise self._cannot(f"firing {number}, {step}, is not enabled", number - 1)
            _wait(simulation)
        for name, count in simulation.marking.items():
            if count != self.marking.get(name, 0) or not self._holds_its_bag(simulation, name):
                raise self._cannot(f"it leaves other tokens in {name!r}", len(self.steps))
        return simulation

    def _holds_its_bag(self, simulation: Simulation, place: str) -> bool:
        if place not in self._bags:
            return True
        names = self._untimed.net.places[place].attributes
        found = Counter(tuple(token[name] for name in names) for token in simulation.tokens(place))
        return found == self._bags[place]

    def _cannot(self, what: str, fired: int) -> RunError:
        cause = "place order, which the state space leaves out, offers other tokens"
        if self._draws(fired):
            cause = f"a draw fell otherwise, or {cause}" if self._bags else "a draw fell otherwise"
        return RunError(f"in the interpreter, {what}: {cause}.")


def witness_of(
    space: "StateSpace", state: int, loop_length: int | None = None, onward: tuple[int, ...] = ()
) -> Witness:
    """The way to `state`, and from there by the `onward` moves of a plain net."""
    rule, graph = space.rule, space.graph
    labels = (*graph.labels_along(graph.path_to(state)), *onward)
    steps = tuple(rule.steps[label] for label in labels)
    marking = tuple(space.explorer.markings([state])[0].tolist())
    for move in onward:
        marking = next(after for label, after in rule.successors(marking) if label == move)
    counts = zip(rule.net.places, marking, strict=True)
    return Witness(
        steps,
        {name: count for name, count in counts if count},
        None if loop_length is None else len(steps) - loop_length,
        space.explorer.bags(state),
        rule.untimed,
    )


def _try_to_fire(simulation: Simulation, step: Step) -> bool:
    limit = None if step.tokens else 1  # without named tokens, any binding will do
    for binding in simulation.bindings(step.transition, limit=limit):
        if all(_fits(token, binding.tokens[name]) for name, token in step.tokens.items()):
            simulation.fire(binding)
            return True
    return False


def _fits(wanted: Token, token: Token) -> bool:
    """Whether a token of a run has the values of one whose dropped attributes are missing."""
    return wanted.items() <= token.items()


def _wait(simulation: Simulation) -> None:
    """Let all running firings end."""
    while simulation.advance():
        pass

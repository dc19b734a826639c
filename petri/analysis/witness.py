"""Firing sequences that show a verdict, and their replay in the interpreter.

Whatever finds a telling state calls `witness_of`, which follows the search's way back from it.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING

from petri.analysis.rules.move_table import MoveTable
from petri.analysis.rules.rule import Bag, Step
from petri.analysis.rules.untimed import Untimed
from petri.engine.simulation import Simulation, interpreter_of
from petri.errors import RunError
from petri.files.text import FilePath
from petri.net.model import Net
from petri.net.values import Token

if TYPE_CHECKING:
    from petri.analysis.exploring.state_space import StateSpace

_MOST_REPLAY_WORK = 10_000  # over all the seeds tried; a replay costs its firings and its places
_MOST_PROFILE_STEPS = 1_000  # for which a replay waits at a time
_WORK_OF_WAITING = 200  # for profiles, which a replay may do in vain


@dataclass(frozen=True)
class Witness:
    """Firings from the initial marking, and the counts of the places that then hold tokens."""

    steps: tuple[Step, ...]
    marking: Mapping[str, int]
    loop_from: int | None
    """If the run is endless, the transitions of `steps[loop_from:]` repeat for ever."""
    _bags: Mapping[str, Bag] = field(repr=False, compare=False)
    _untimed: Untimed = field(repr=False, compare=False)
    _net: Net = field(repr=False, compare=False)
    _ends_dead: bool = field(repr=False, compare=False)

    @cached_property
    def obstacle(self) -> str | None:
        """Why `replay` fails, or `None` if it does not."""
        # Nothing else can lead the interpreter astray.
        if self._untimed.drawing or self._bags or self._heeds_time():
            try:
                self.replay()
            except RunError as error:
                return str(error)
        return None

    def replay(self) -> Simulation:
        """Make the firings in the interpreter, letting each end before the next starts.

        The firing of a split transition ends at its own step. The clock moves on while a step waits
        for a timer or a profile. Where draws decide what is put or what ends first, seeds are tried
        in turn. Raises `RunError` with the reason if place order, the draws or the clock stand in
        the way.
        """
        for seed in self._seeds_to_try():
            with suppress(RunError):
                return self._replay(Simulation(self._untimed.timed, seed=seed))
        return self._replay(Simulation(self._untimed.timed, seed=0))

    def save_replay(self, path: FilePath, title: str = "A witness") -> None:
        """Write a page on which the tokens move through these firings.

        If there is an `obstacle`, the page goes as far as it can, and says why it stops.

        Args:
            path: An `.html` file.
            title: What the run shows, for the top of the page.

        >>> import pathlib, tempfile, petri
        >>> net = petri.NetBuilder()
        >>> _ = net.place("fuel", tokens=2), net.transition("burn").take("fuel")
        >>> witness = petri.analyze(net.build()).witnesses["deadlock"]
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     witness.save_replay(pathlib.Path(folder, "stuck.html"), "Out of fuel")
        """
        from petri.draw.replay.sequence_page import write_sequence

        seed = 0 if self.obstacle else self.replay().seed or 0
        simulation = Simulation(self._untimed.timed, seed=seed)
        loop_from = self.loop_from
        if loop_from is not None:
            loop_from = sum(not step.is_end for step in self.steps[:loop_from])
        write_sequence(self._net, path, simulation, self._replay, str(title), loop_from)

    def _seeds_to_try(self) -> range:
        has_random_ends = self._untimed.running and self._untimed.timed.is_random
        if not (has_random_ends or self._draws(len(self.steps))):
            return range(0)
        work_of_a_replay = len(self.steps) + len(self._untimed.net.places)
        if self._untimed.timed.profiles:
            work_of_a_replay += _WORK_OF_WAITING
        return range(1, _MOST_REPLAY_WORK // work_of_a_replay)

    def _draws(self, fired: int) -> bool:
        """Whether any of the first `fired` steps makes a draw that decides what is put."""
        return any(step.transition in self._untimed.drawing for step in self.steps[:fired])

    def _heeds_time(self) -> bool:
        """Whether waiting for each firing to end may not be enough to make the next one."""
        net = self._untimed.timed
        may_wait_for_good = any(each.is_race or each.speed for each in net.transitions)
        return bool(may_wait_for_good or net.profiles or self._untimed.running)

    def _replay(self, simulation: Simulation) -> Simulation:
        state, split = interpreter_of(simulation).state, self._untimed.running
        under_way = Counter[str]()  # the firings of split transitions that should be running
        awaited = [place for place in state.places.values() if place.late]

        def has_ended(name: str) -> bool:
            return state.running(name) <= under_way[name]

        self._wait(simulation, lambda: not any(place.late for place in awaited))
        for number, step in enumerate(self.steps, start=1):
            name = step.transition
            if not (step.is_end or self._wait(simulation, partial(_try_to_fire, simulation, step))):
                raise self._cannot(f"firing {number}, {step}, is not enabled", number - 1)
            if name in split:
                under_way[name] += -1 if step.is_end else 1
            self._wait(simulation, partial(has_ended, name))
        counts = simulation.marking | {place: state.running(name) for name, place in split.items()}
        for name, count in counts.items():
            if count != self.marking.get(name, 0) or not self._holds_its_bag(simulation, name):
                raise self._cannot(f"it leaves other tokens in {name!r}", len(self.steps))
        return simulation

    def _wait(self, simulation: Simulation, is_done: Callable[[], bool]) -> bool:
        """Move the clock until something is done. False if it never is."""
        stops = 0
        while not is_done():
            stops += 1
            is_endless = self._untimed.timed.profiles and stops > _MOST_PROFILE_STEPS
            if is_endless or not simulation.advance():
                return False
        return True

    def _holds_its_bag(self, simulation: Simulation, place: str) -> bool:
        if place not in self._bags or place not in self._untimed.timed.places:
            return True
        names = self._untimed.net.places[place].attributes
        found = Counter(tuple(token[name] for name in names) for token in simulation.tokens(place))
        return found == self._bags[place]

    def _cannot(self, what: str, fired: int) -> RunError:
        causes = []
        if self._draws(fired):
            causes.append("a draw fell otherwise")
        if self._heeds_time():
            causes.append("time, which the state space leaves out, puts events in another order")
        if self._bags or not causes:
            causes.append("place order, which the state space leaves out, offers other tokens")
        return RunError(f"in the interpreter, {what}: {', or '.join(causes)}.")


def witness_of(
    space: "StateSpace", state: int, loop_length: int | None = None, onward: tuple[int, ...] = ()
) -> Witness:
    """The way to `state`, and from there by the `onward` moves of a plain net."""
    labels = (*space.graph.labels_along(space.graph.path_to(state)), *onward)
    loop_from = None if loop_length is None else len(labels) - loop_length
    return witness_along(space, labels, state, loop_from, onward)


def witness_along(
    space: "StateSpace",
    labels: Sequence[int],
    state: int,
    loop_from: int | None,
    onward: Sequence[int] = (),
) -> Witness:
    """The firings with these labels. They lead to `state`, but for the last, which are `onward`."""
    rule, graph = space.rule, space.graph
    marking = space.explorer.markings([state])[0].tolist()
    for move in onward:
        assert isinstance(rule, MoveTable)
        for place, keep, add in rule.moves[move].changes:
            marking[place] = marking[place] * keep + add
    counts = zip(rule.net.places, marking, strict=True)
    has_no_edge = bool(graph.offsets[state] == graph.offsets[state + 1])
    return Witness(
        tuple(rule.steps[label] for label in labels),
        {name: count for name, count in counts if count},
        loop_from,
        space.explorer.bags(state),
        rule.untimed,
        space.net,
        _ends_dead=has_no_edge and state < graph.expanded and not onward,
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

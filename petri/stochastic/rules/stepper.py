"""The interpreter with its clock stopped, which makes one step of a Markov chain at a time.

The durations of its net are means, so it knows each firing's rate, and no firing ends unless it is
told to. Every random pick of the firing rule goes through the model's `draws`, so that
`stepped.py` can follow each.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from petri.engine.conflicts import weighted_rivals
from petri.engine.enabling import Enabling
from petri.engine.evaluation import Delivery, Measured
from petri.engine.events import LateToken, Listener, RunningFiring, Selection, Timer
from petri.engine.interpreter import Interpreter
from petri.engine.races import MOST_TIMERS, TOO_MANY_TIMERS, Race
from petri.errors import RunError
from petri.stochastic.rules.events import no_time, timer_rate
from petri.stochastic.rules.memoryless import Memoryless

NOW = 0.0


@dataclass
class Happenings(Listener):
    """What one step has done."""

    transition: str = ""  # none, if only timers have started
    is_end: bool = False
    under_way: RunningFiring | None = None  # the firing that it has started, if that goes on
    deliveries: list[Delivery] = field(default_factory=list)
    measured: list[Measured] = field(default_factory=list)

    def started(self, running: RunningFiring) -> None:
        self.transition, self.under_way = running.transition.name, running
        self.measured += running.measures

    def delivered(self, delivery: Delivery, time: float, late: LateToken | None) -> None:
        self.deliveries.append(delivery)

    def ended(self, running: RunningFiring) -> None:
        self.is_end = self.under_way is None
        self.transition, self.under_way = running.transition.name, None
        self.measured += running.measures


class Stepper(Interpreter):
    """The `mark` of each of its timers is that timer's own rate."""

    def __init__(self, model: Memoryless) -> None:
        super().__init__(model.net, seed=0)
        self._model = model

    def listen(self) -> Happenings:
        """Note what happens from here on."""
        happenings = Happenings()
        self.listeners[:] = [happenings]
        return happenings

    def first_at_once(self) -> Enabling | None:
        """The first transition that can fire without waiting, if there is one."""
        for enabling in self._at_once:
            if enabling.first_selection(NOW) is not None:
                return enabling
        return None

    def fire_at_once(self, first: Enabling) -> None:
        """Fire the `first_at_once`, or a rival by weight."""
        chosen = first
        if first.transition.weight:
            rivals = [first, *(rival for rival, _ in weighted_rivals(first, self._at_once, NOW))]
            weights = [rival.weight(NOW) for rival in rivals]
            if any(weights):
                chosen = rivals[self._model.draws.pick(weights)]
        self.fire(chosen, self._binding(chosen))

    def run_out(self, race: Race, timer: Timer) -> None:
        self.timing.run_out(timer)
        self.fire(race, timer.selection)

    def end(self, running: RunningFiring) -> None:
        self._end(running)
        self.timing.review(NOW)

    def start_timers(self) -> None:
        """If nothing can fire at once, give each race all the timers that it may have."""
        if not self._races or self.first_at_once():
            return
        for race in self._races:
            servers = race.servers(NOW)
            race.drop_beyond(servers)
            while race.next_binding(NOW, servers) is not None:
                if len(race.timers) == MOST_TIMERS:
                    raise RunError(f"transition {race.transition.name!r}: {TOO_MANY_TIMERS}.")
                # If each token gets a timer, it is all the same which gets it first.
                is_any = servers == float("inf") and len(race.transition.inputs) == 1
                selection = self._binding(race, at_random=not is_any)
                rate = timer_rate(race.transition, race.evaluation(selection, NOW, self.streams))
                race.add(Timer(race.transition, selection, NOW, mark=rate, is_waiting=False))

    def _binding(self, enabling: Enabling, at_random: bool = True) -> Selection:
        """The first binding, where a place with the order `random` offers any token that fits."""
        shuffled = self._model.shuffled if at_random else set()
        if shuffled.isdisjoint(enabling.transition.needs):
            selection = enabling.first_binding(NOW)
            assert selection is not None
            return selection
        left = list(Enabling.selections(enabling, NOW))  # of a race too: those for a new timer
        for position, arc in enumerate(enabling.transition.inputs):
            if self.net.places[arc.place].is_plain:
                continue
            offered = _distinct(tuple(selection[position]) for selection in left)
            pick = self._model.draws.pick([1] * len(offered)) if arc.place in shuffled else 0
            left = [each for each in left if tuple(each[position]) == offered[pick]]
        return left[0]


def end_rate(running: RunningFiring) -> float:
    """The rate at which a firing ends, without the factor of its speed that follows counts."""
    if running.duration == 0:
        raise no_time(running.transition, "speed")
    return running.own_speed / running.duration


def _distinct(items: Iterable[tuple[object, ...]]) -> list[tuple[object, ...]]:
    return list(dict.fromkeys(items))

"""The listener that gathers the measures and statistics of a run of the interpreter."""

from petri.engine.evaluation import Delivery
from petri.engine.events import LateToken, Listener, RunningFiring
from petri.engine.measures import Gatherer
from petri.engine.statistics import Level, Statistics, summarize
from petri.net.checked import CheckedNet


class Observer(Listener):
    """Keeps a `Level` for each place and transition, and a `Gatherer` for each measure."""

    def __init__(self, net: CheckedNet) -> None:
        self._net = net
        self._places = {
            name: Level(place.counted, most=place.counted) for name, place in net.places.items()
        }
        self._transitions = {transition.name: Level() for transition in net.transitions}
        self._gatherers = {measure.name: Gatherer(measure) for measure in net.measures}
        self._since = 0.0

    def started(self, running: RunningFiring) -> None:
        transition, time = running.transition, running.firing.start
        for arc in transition.inputs:
            if arc.consumes:
                self._places[arc.place].leave(time, arc.count.value)
        for name in transition.resets:
            place = self._places[name]
            place.tally += place.count
            place.leave(time, place.count)
        for name, value in running.measures.items():
            self._gatherers[name].add(value)
        level = self._transitions[transition.name]
        level.tally += 1
        if not transition.is_instant:
            level.enter(time)

    def delivered(self, delivery: Delivery, time: float, late: LateToken | None) -> None:
        self._places[delivery.place].enter(time, delivery.count)

    def ended(self, running: RunningFiring) -> None:
        if not running.transition.is_instant:
            self._transitions[running.transition.name].leave(running.firing.end)

    def restart(self, time: float) -> None:
        """Forget all that happened before a time: the end of the warm-up."""
        self._since = time
        self._gatherers = {measure.name: Gatherer(measure) for measure in self._net.measures}
        for levels in (self._places, self._transitions):
            levels.update({name: level.restarted(time) for name, level in levels.items()})

    def measures(self) -> dict[str, float | None]:
        return {name: gatherer.value() for name, gatherer in self._gatherers.items()}

    def statistics(self, time: float) -> Statistics:
        return summarize(self._net, self._places, self._transitions, self._since, time)

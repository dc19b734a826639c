"""What the interpreter notes about a run: its measures and its statistics."""

import heapq
from collections.abc import Mapping

from petri.engine.measures import Gatherer
from petri.engine.results import Firing
from petri.engine.statistics import Level, Places, Transitions, summarize
from petri.net.checked import CheckedNet


class Observer:
    def __init__(self, net: CheckedNet) -> None:
        self._net = net
        self.places = {
            name: Level(place.counted, most=place.counted) for name, place in net.places.items()
        }
        self._transitions = {transition.name: Level() for transition in net.transitions}
        self._gatherers = {measure.name: Gatherer(measure) for measure in net.measures}
        self._ends: list[tuple[float, str]] = []
        self._since = 0.0

    def start(self, firing: Firing, is_instant: bool, measures: Mapping[str, float]) -> None:
        for name, value in measures.items():
            self._gatherers[name].add(value)
        level = self._transitions[firing.transition]
        level.tally += 1
        if not is_instant:
            level.enter(firing.start)
            heapq.heappush(self._ends, (firing.end, firing.transition))

    def reset(self, place: str, time: float) -> None:
        level = self.places[place]
        level.tally += level.count
        level.leave(time, level.count)

    def reach(self, time: float) -> None:
        """Note the firings that have ended by now."""
        while self._ends and self._ends[0][0] <= time:
            end, transition = heapq.heappop(self._ends)
            self._transitions[transition].leave(end)

    def restart(self, time: float) -> None:
        self._since = time
        self._gatherers = {measure.name: Gatherer(measure) for measure in self._net.measures}
        for levels in (self.places, self._transitions):
            levels.update({name: level.restarted(time) for name, level in levels.items()})

    def measures(self) -> dict[str, float | None]:
        return {name: gatherer.value() for name, gatherer in self._gatherers.items()}

    def statistics(self, time: float) -> tuple[Places, Transitions]:
        return summarize(self._net, self.places, self._transitions, self._since, time)

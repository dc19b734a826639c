"""A run, of which a window of events is kept."""

import math
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from petri.draw.replay.recording import Event, NetState, Recorder
from petri.engine.limits import Limits
from petri.engine.run import Firing
from petri.engine.simulation import Simulation
from petri.errors import InputError
from petri.net.checked import CheckedNet

_PATIENCE = 50_000  # firings of a small net, after which it is taken never to die
_SMALL_NET = 20  # transitions: the interpreter's time for a firing grows with their number


class _Enough(Exception):
    pass


class RunExcerpt:
    """The last `size` firings of a run, or with `start` the first ones from that time on.

    `before` is what the net holds as the window opens, at the time `opens`.
    """

    def __init__(
        self,
        net: CheckedNet,
        limits: Limits,
        seed: int,
        size: int,
        start: float | None = None,
        progress: Callable[[float, float | None], object] | None = None,
    ) -> None:
        self.events: deque[Event] = deque()
        self.opens = start or 0.0
        self.firings = 0
        self.is_endless = self.is_cut_short = False
        self._limits, self.size, self._start, self._progress = limits, size, start, progress
        self._patience = max(size, patience_for(net))
        self._time, self._since = 0.0, 0
        self._simulation = simulation = Simulation(net, seed=seed)
        self.before = NetState(Recorder(simulation, self._keep).held.places)
        with suppress(_Enough):
            self.run = simulation.run(
                until=limits.until, max_firings=limits.max_firings, trace=self._watch
            )
        if self.is_endless or self.is_cut_short:
            self.run = simulation.run(max_firings=0)
        if self.opens > self.run.end_time and not self.is_endless:
            raise InputError(
                f"the run ends at time {self.run.end_time:.10g}, "
                f"so a replay cannot start at {self.opens:.10g}."
            )

    def _keep(self, event: Event) -> None:
        if self._start is not None and event.time < self._start:
            self.before.apply(event)
            return
        self.events.append(event)
        self.firings += event.starts
        while self.firings > self.size:
            self.before.apply(oldest := self.events.popleft())
            self.firings -= oldest.starts
            self.opens = oldest.time

    def _watch(self, firing: Firing) -> None:
        limits, fired = self._limits, self._simulation.firings
        if self._progress and fired % 256 == 0:
            share = limits.share_done(firing.start, fired)
            self._progress(*((share, 1) if share else (fired, None)))
        if firing.start > self._time and (limits.until is not None or self._start is not None):
            self._time, self._since = firing.start, fired  # the clock will bring the end
        self.is_endless = limits.max_firings is None and fired - self._since > self._patience
        self.is_cut_short = self._start is not None and self.firings == self.size
        if self.is_endless or self.is_cut_short:
            raise _Enough


def patience_for(net: CheckedNet) -> int:
    """Each token that a net starts with may be work to do."""
    tokens = min(sum(place.initial_count for place in net.places.values()), _PATIENCE)
    return (_PATIENCE + 4 * tokens) // math.ceil((len(net.transitions) + 1) / _SMALL_NET)

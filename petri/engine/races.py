"""The timers of a transition that has a `delay` or a `rate`. It is enabled once one has run out.

A timer holds the tokens of its binding that can be told apart, and is dropped with any of them.
Plain tokens are only counted: there are never more timers than they could serve.
"""

import math
from collections.abc import Callable, Iterator

from petri.engine.enabling import Enabling
from petri.engine.events import Selection, Timer
from petri.engine.marking import Held
from petri.engine.run_state import RunState
from petri.net.arcs import Input
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.state import state_values

MOST_TIMERS = 1_000_000
TOO_MANY_TIMERS = f"it has over {MOST_TIMERS:,} timers, where a rate times count() needs one"


def can_lose_its_binding(transition: CheckedTransition) -> bool:
    """Whether a binding can stop being enabled while all its tokens stay."""
    tests = (test.expression for test in transition.tests)
    return bool(transition.inhibitors or transition.rooms or state_values(tests))


def drops_newest(net: CheckedNet, transition: CheckedTransition) -> bool:
    """Whether a rival that takes a plain token takes the one that came last."""
    places = (net.places[name] for name in transition.needs)
    return any(place.is_plain and place.order == "lifo" for place in places)


def has_strict_input(net: CheckedNet, transition: CheckedTransition) -> bool:
    """A strict place offers only its front, so all bindings share a token."""
    return any(net.places[name].order == "strict" for name in transition.needs)


class Race(Enabling):
    """`on_drop` is told of each timer that stops before it could fire."""

    def __init__(
        self,
        net: CheckedNet,
        transition: CheckedTransition,
        state: RunState,
        on_drop: Callable[[Timer], None],
    ) -> None:
        super().__init__(net, transition, state)
        self.timers: dict[Timer, None] = {}  # in the order of starting
        self.run_out: dict[Timer, None] = {}
        self._holders: dict[Held, Timer] = {}
        self._on_drop = on_drop
        self._can_lose_its_binding = can_lose_its_binding(transition)
        self._drops_newest = drops_newest(net, transition)
        self._most = 1 if has_strict_input(net, transition) else math.inf

    def selections(self, time: float) -> Iterator[Selection]:
        return (timer.selection for timer in self.run_out)

    def first_selection(self, time: float) -> Selection | None:
        return next(self.selections(time), None)

    def why_not(self, time: float) -> str | None:
        if self.run_out:
            return None
        if self.timers:
            return self._explain_timers(time)
        if reason := super().why_not(time):
            return reason
        if self.servers(time) < 1:
            return "it has no server now, so no timer runs."
        return "its timer starts once nothing else can fire at this time."

    def servers(self, time: float) -> float:
        assert self.transition.servers is not None
        return min(self.setting(self.transition.servers, time), self._most)

    def next_binding(self, time: float, servers: float) -> Selection | None:
        """The first enabled binding that shares no token with a timer, if it may have one."""
        if len(self.timers) + 1 <= min(servers, self._degree()):
            return self.first_binding(time)
        return None

    def add(self, timer: Timer) -> None:
        self.timers[timer] = None
        for held in self._tokens_of(timer):
            self._holders[held] = timer

    def forget_timers(self) -> None:
        """Start afresh, and tell nobody."""
        for timers in (self.timers, self.run_out, self._holders):
            timers.clear()

    def consume(self, selection: Selection) -> Timer:
        """Take away the timer on whose binding the transition fires."""
        timer = next(timer for timer in self.run_out if timer.selection is selection)
        self._remove(timer)
        return timer

    def drop_holders_of(self, tokens: list[Held]) -> None:
        """Tokens have left, or running firings have stopped."""
        for held in tokens:
            if held in self._holders:
                self._drop(self._holders[held])
        while len(self.timers) > self._degree():
            self._drop(next(reversed(self.timers) if self._drops_newest else iter(self.timers)))

    def drop_disabled(self, time: float) -> None:
        """Drop the timers whose bindings have their tokens, but are no longer enabled."""
        if not (self.timers and self._can_lose_its_binding):
            return
        is_blocked = self._blocking_count() or self._lacking_room()
        for timer in list(self.timers):
            if is_blocked or self._objection(timer.selection, time) is not None:
                self._drop(timer)

    def drop_beyond(self, servers: float) -> None:
        """Drop the newest timers for which there is no server. One that has run out fires first."""
        while self.timers and not self.run_out and not len(self.timers) <= servers:
            self._drop(next(reversed(self.timers)))

    def due(self, timer: Timer, time: float) -> float:
        """When a timer will run out, unless its rate changes."""
        if clock := self._state.clocks.get(self.transition.name):
            return clock.time_of(timer.mark, time)
        return timer.mark

    def _degree(self) -> float:
        """How many bindings the counts of the places allow side by side."""
        needs = self.transition.needs.items()
        shares = (self._state.count(name) // need.value for name, need in needs if need.value)
        return min(shares, default=math.inf)

    def _choices(self, arc: Input, used: set[Held]) -> Iterator[list[Held]]:
        """Each arc has one token for its timer to hold, unless it may need none."""
        place = self._state.places[arc.place]
        if self._net.places[arc.place].is_plain or not arc.count.value:
            yield from super()._choices(arc, used)
            return
        for held in place.offered():
            if held not in used and held not in self._holders:
                yield [held]
                if not arc.is_single or self._net.places[arc.place].order == "strict":
                    return

    def _is_free(self, held: Held) -> bool:
        return held not in self._holders

    def _has_choice(self, arc: Input) -> bool:
        return bool(arc.count.value) and not self._net.places[arc.place].is_plain

    def _tokens_of(self, timer: Timer) -> Iterator[Held]:
        return (held for tokens in timer.selection for held in tokens)

    def _drop(self, timer: Timer) -> None:
        self._on_drop(timer)
        self._remove(timer)

    def _remove(self, timer: Timer) -> None:
        del self.timers[timer]
        self.run_out.pop(timer, None)
        for held in self._tokens_of(timer):
            del self._holders[held]

    def _explain_timers(self, time: float) -> str:
        due = min(self.due(timer, time) for timer in self.timers)
        subject = (
            "its timer" if len(self.timers) == 1 else f"the first of its {len(self.timers)} timers"
        )
        if due == math.inf:
            return f"{subject} waits, as its rate is 0."
        return f"{subject} runs out at time {due:g}, unless something changes before."

"""When a run stops: the user's limits, and a watch for runs that would never end.

`Simulation.run` and the driver of compiled code both use these, so all back ends stop alike.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from petri.errors import InputError, RunError
from petri.net.checked import CheckedNet
from petri.net.tokens import to_time
from petri.net.values import to_scalar

MOST_FIRINGS_AT_ONE_TIME = 1_000_000
MOST_NEW_TOKENS = 2_000_000
MOST_FIRINGS_WITHOUT_LIMIT = 100_000_000
LONGEST_STRETCH = 65_536  # firings between two checks

_ALLOWANCE_PER_TOKEN = 20
_MOST_COUNTED = 10**18  # stops a count well before it overflows 64 bits
_MEND = "If that is meant, give the run a limit: --until or --max-firings."


@dataclass(frozen=True)
class Limits:
    """Where a run stops, and where its warm-up ends. `checked` makes one from a user's values."""

    until: float | None = None
    max_firings: int | None = None
    warmup: float = 0.0

    @staticmethod
    def checked(until: object, max_firings: object, warmup: object = 0.0) -> "Limits":
        name = "until"
        try:
            time = None if until in (None, float("inf")) else to_time(until)
            name = "max_firings"
            firings = None if max_firings is None else int(to_scalar(max_firings, "int"))
            if firings is not None and firings < 0:
                raise ValueError(f"must be 0 or more, not {firings}.")
            name = "warmup"
            start = to_time(0.0 if warmup is None else warmup)
            if start and time is not None and start >= time:
                raise ValueError(f"is {start:g}, which leaves nothing to observe until {time:g}.")
        except ValueError as error:
            raise InputError(f"{name} {error}") from None
        return Limits(time, firings, start)

    def share_done(self, time: float, firings: int) -> float:
        """How far a run has come towards its nearer limit: 0 if it has none."""
        share = 0.0
        if self.until:
            share = time / self.until
        if self.max_firings:
            share = max(share, firings / self.max_firings)
        return share

    @property
    def last_of_warmup(self) -> float:
        """The last time that the warm-up covers. What happens at `warmup` itself is observed."""
        return math.nextafter(self.warmup, 0.0)


class Watchdog:
    """Ends a run that would hang. Every back end consults it after the same firings."""

    def __init__(self, net: CheckedNet, limits: Limits) -> None:
        self._limits = limits
        self._stored = [name for name, place in net.places.items() if not place.is_plain]
        marking = {name: place.initial_count for name, place in net.places.items()}
        self._note_progress(0.0, 0, marking, running=0)
        self._most_stored_ever = self._most_stored
        self._most_tokens = MOST_NEW_TOKENS + _ALLOWANCE_PER_TOKEN * sum(marking.values())

    def next_check(self, firings: int) -> int:
        """Checks come often at first, to catch fast growth, and then rarely, to cost nothing."""
        planned = firings + min(max(firings, 16), LONGEST_STRETCH)
        most = self._limits.max_firings
        return planned if most is None else min(planned, most)

    def check(self, time: float, firings: int, marking: Mapping[str, int], running: int) -> None:
        """Raise `RunError` if the run seems endless. `running` firings are those that will put."""
        if sum(marking.values()) > _MOST_COUNTED:
            raise RunError(f"the net holds over {_MOST_COUNTED:.0e} tokens at time {time:.10g}.")
        if self._limits.max_firings is not None:
            return
        if time != self._time:
            self._note_progress(time, firings, marking, running)
        elif firings > self._most_firings:
            raise RunError(
                f"the clock has stood at time {time:.10g} for over {MOST_FIRINGS_AT_ONE_TIME:,} "
                "firings. Look for a cycle of transitions with no duration, or a transition that "
                "takes no token. If that is meant, give the run a limit: --max-firings."
            )
        self._check_growth(time, firings, marking, running)
        if self._limits.until is None and firings >= MOST_FIRINGS_WITHOUT_LIMIT:
            raise RunError(
                f"the net is still alive after {MOST_FIRINGS_WITHOUT_LIMIT:,} firings, at time "
                f"{time:.10g}, and may never die. {_MEND}"
            )

    def _check_growth(
        self, time: float, firings: int, marking: Mapping[str, int], running: int
    ) -> None:
        has_no_limit = self._limits.until is None
        most_stored = self._most_stored_ever if has_no_limit else self._most_stored
        # Plain tokens cost no memory, so a large count of them is no sign of trouble early on.
        is_late = has_no_limit and firings >= MOST_FIRINGS_AT_ONE_TIME
        if is_late and sum(marking.values()) > self._most_tokens:
            suspects = list(marking)
        elif self._count_stored(marking, running) > most_stored:
            suspects = self._stored or list(marking)
        else:
            return
        fullest = max(suspects, key=marking.__getitem__)
        raise RunError(
            f"tokens seem to grow without bound: at time {time:.10g}, place {fullest!r} holds "
            f"{marking[fullest]:,}, with {running:,} firing(s) running. {_MEND}"
        )

    def _note_progress(
        self, time: float, firings: int, marking: Mapping[str, int], running: int
    ) -> None:
        # Working through many tokens at one time is progress, so each one buys some allowance.
        tokens, stored = sum(marking.values()), self._count_stored(marking, running)
        self._most_stored = (
            MOST_NEW_TOKENS + _ALLOWANCE_PER_TOKEN * stored + min(tokens, MOST_NEW_TOKENS)
        )
        allowance = min(_ALLOWANCE_PER_TOKEN * tokens, MOST_FIRINGS_WITHOUT_LIMIT)
        self._time = time
        self._most_firings = firings + MOST_FIRINGS_AT_ONE_TIME + allowance

    def _count_stored(self, marking: Mapping[str, int], running: int) -> int:
        """What takes memory: tokens with attributes, and running firings."""
        return running + sum(marking[name] for name in self._stored)

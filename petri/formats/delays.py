"""Other tools' delays as durations.

There, a transition waits with its tokens in place, and a rival may take them meanwhile. Here, it
takes them at once. The two agree where it has no rival, and in a free choice among exponential
delays. Every other difference is noted.

The PNML and TINA readers call `convert_delays` once all arcs are known.
"""

import math
from collections import defaultdict

from petri.formats.flat_net import ARC_KINDS, Delay, FlatNet, FlatTransition
from petri.formats.notes import Notes

_CONTESTED = (
    "the delay became a duration. The tokens go as it starts, so no other transition can see "
    "them, win them or interrupt it meanwhile: simulated times and choices may differ."
)
_SINGLE_SERVER = (
    "the delay became a duration, and firings may overlap where the file means one at a time. "
    "If the inputs can hold enough for two, add a place with one token to take and put back."
)


def interval_delay(earliest: float, latest: float, name: str, notes: Notes) -> Delay | None:
    """The delay of a time Petri net's interval, in which any moment may be chosen."""
    if earliest == latest:
        return Delay(earliest)
    if latest < math.inf:
        notes.add("the interval became a uniform draw between its ends.", "transition", name)
        return Delay(f"uniform({earliest!r}, {latest!r})")
    if earliest:
        notes.add("the interval has no end, and became its earliest time.", "transition", name)
        return Delay(earliest)
    return None


def exponential_delay(rate: float, *, is_single_server: bool) -> Delay:
    return Delay(_exponential(rate), rate, is_single_server)


def convert_delays(net: FlatNet, notes: Notes) -> None:
    if not any(transition.delay for transition in net.transitions.values()):
        return
    users = _users_by_place(net)
    for transition in net.transitions.values():
        delay = transition.delay
        if delay is None or delay.duration == 0:
            continue
        # The transition is one of its own rivals, if it takes anything.
        rivals = {id(t): t for place in transition.weights("take") for t in users[place]}
        is_contested = len(rivals) > 1
        rates = [_rate_in_free_choice(rival, transition) for rival in rivals.values()]
        if is_contested and all(rates) and math.isfinite(sum(rates)):
            # The winner of the race is drawn by rate, and its time does not depend on who wins.
            transition.keys["duration"] = _exponential(math.fsum(rates))
            transition.keys["weight"] = delay.rate
        else:
            transition.keys["duration"] = delay.duration
            if is_contested and delay.rate:
                transition.keys.setdefault("weight", delay.rate)
            if is_contested or not _only_takes(transition):
                notes.add(_CONTESTED, "transition", transition.name)
        if delay.is_single_server:
            notes.add(_SINGLE_SERVER, "transition", transition.name)


def _users_by_place(net: FlatNet) -> dict[str, list[FlatTransition]]:
    """The transitions that take, test or remove the tokens of each place."""
    users = defaultdict(list)
    for transition in net.transitions.values():
        inputs = {p for kind in ARC_KINDS if kind != "put" for p in transition.weights(kind)}
        for place in inputs - net.totals:
            users[place].append(transition)
    return users


def _rate_in_free_choice(rival: FlatTransition, transition: FlatTransition) -> float:
    """The rival's rate, or 0 unless it is exponential and has the very same inputs."""
    if rival.delay is None or rival.delay.rate is None:
        return 0.0
    is_free = _only_takes(rival) and rival.weights("take") == transition.weights("take")
    return rival.delay.rate if is_free else 0.0


def _only_takes(transition: FlatTransition) -> bool:
    return transition.arcs.keys() <= {"take", "put"}


def _exponential(rate: float) -> str:
    return f"exponential(1 / {rate!r})"

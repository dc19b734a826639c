"""ProM's execution policies, which say how rivals are chosen and what a timer remembers.

A race here has enabling memory, which is ProM's default. Under preselection, which is also pm4py's
only policy, a transition is drawn by weight and then takes its time: that is a `duration`.
`stochastic` finds the policy, and `reading` calls `apply_policy` once the arcs are known.
"""

from collections import defaultdict

from petri.formats.flat_net import FlatNet, FlatTransition
from petri.formats.notes import Notes

PRESELECTION = "global preselection"

_OVERLAP = (
    "pm4py, like ProM under the policy 'global preselection', runs one transition at a time. "
    "Here, concurrent firings overlap."
)
_AGE_MEMORY = (
    "under the policy 'race (age memory)', ProM keeps the time that a disabled transition has "
    "waited. Here, its timer starts afresh."
)
_RESAMPLING = (
    "under the policy 'race (resampling)', ProM starts every timer afresh at each firing. "
    "Here, a timer runs on while its transition stays enabled."
)
_TIMED_PRIORITY = (
    "while it is enabled, ProM lets no transition of lower priority fire. Here, the priority of "
    "a timed transition only settles ties."
)
_WEIGHTS_UNUSED = (
    "the file names no execution policy, so these rivals race, as by default in ProM. "
    "For their weights to decide, give the net the executionPolicy 'global preselection'."
)

_Users = dict[str, list[FlatTransition]]


def apply_policy(net: FlatNet, policy: str, notes: Notes) -> None:
    """Make the races in `net` follow the policy, or note where they cannot. "" is no policy."""
    timed = [transition for transition in net.transitions.values() if transition.is_timed]
    if not timed:
        return
    if policy == PRESELECTION:
        if _may_be_concurrent(net):
            notes.add(_OVERLAP)
        return
    lowest = min(transition.priority for transition in net.transitions.values())
    for transition in timed:
        if transition.priority > lowest:
            notes.add(_TIMED_PRIORITY, "transition", transition.name)
    if not policy:
        _note_unused_weights(timed, notes)

    # An exponential timer has no memory, so every policy gives it the same law.
    with_memory = [transition for transition in timed if "delay" in transition.keys]
    if "resampling" in policy:
        for transition in with_memory:
            notes.add(_RESAMPLING, "transition", transition.name)
        return
    read_loops(net, with_memory)
    if "age memory" in policy:
        removers = _removers_by_place(net)
        for transition in with_memory:
            if _can_be_disabled(transition, net, removers):
                notes.add(_AGE_MEMORY, "transition", transition.name)


def _may_be_concurrent(net: FlatNet) -> bool:
    """False for a net that never holds more than one token."""
    if sum(place.keys.get("tokens", 0) for place in net.places.values()) > 1:
        return True
    for transition in net.transitions.values():
        taken, put = transition.weights("take"), transition.weights("put")
        if not taken or sum(put.values()) > sum(taken.values()):
            return True
    return False


def _note_unused_weights(timed: list[FlatTransition], notes: Notes) -> None:
    takers: _Users = defaultdict(list)
    for transition in timed:
        for place in transition.weights("take"):
            takers[place].append(transition)
    for rivals in takers.values():
        if len({rival.keys.get("weight", 1) for rival in rivals}) > 1:
            for rival in rivals:
                notes.add(_WEIGHTS_UNUSED, "transition", rival.name)


def read_loops(net: FlatNet, with_memory: list[FlatTransition]) -> None:
    """Where a token is taken and put back while another's timer needs it, only read it.

    ProM looks at the marking after a firing, so that timer runs on. Here, a take would drop it.
    """
    waiting: _Users = defaultdict(list)
    for transition in with_memory:
        for place in {*transition.weights("take"), *transition.weights("read")}:
            waiting[place].append(transition)
    for transition in net.transitions.values():
        for place in list(transition.weights("take")):
            is_loop = place in transition.weights("put")
            is_needed = any(other is not transition for other in waiting[place])
            if is_loop and is_needed and place not in transition.weights("reset"):
                _read_loop(transition, place)


def _read_loop(transition: FlatTransition, place: str) -> None:
    taken, put = transition.arcs["take"].pop(place), transition.arcs["put"].pop(place)
    staying = min(taken, put)
    transition.connect("read", place, taken)
    transition.connect("take", place, taken - staying)
    transition.connect("put", place, put - staying)


def _removers_by_place(net: FlatNet) -> _Users:
    removers: _Users = defaultdict(list)
    for transition in net.transitions.values():
        for place in {*transition.weights("take"), *transition.weights("reset")}:
            removers[place].append(transition)
    return removers


def _can_be_disabled(transition: FlatTransition, net: FlatNet, removers: _Users) -> bool:
    """Whether the firing of another transition may disable it."""
    fills_a_bounded_place = any("capacity" in net.places[p].keys for p in transition.weights("put"))
    if transition.weights("unless") or fills_a_bounded_place:
        return True
    needed = (*transition.weights("take"), *transition.weights("read"))
    return any(other is not transition for place in needed for other in removers[place])

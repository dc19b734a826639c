"""Warnings about nets that are valid, but seldom mean what their author thinks.

Each such net runs by the documented rule and gives a plausible wrong number. The functions here
return messages that name the mend, and `warn` passes them on. They change no result. `rivals.py`
and `clock_rates.py` hold the two longer searches.
"""

import warnings
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Mapping

from petri.errors import ModelWarning, brief, counted, listed
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.clock_rates import is_exponential_draw, stale_rates
from petri.net.rivals import Conflict, asks_more, starved_in_run, sure_losers

_MOST_OF_A_KIND = 3
_NO_RACE = "Durations do not race: a firing takes its tokens at its start."
_MEND_SINK = "Let it put a token, in a place such as 'done'."


def before_run(net: CheckedNet) -> list[str]:
    """What will make a run misleading."""
    kinds = (_sources_for_each_slot(net), _losing_rivals(net), _stale_rates(net))
    return [message for messages in kinds for message in _first_few(messages)]


def without_run(net: CheckedNet) -> list[str]:
    """The same for a net that is only checked, with what can be foreseen of its end.

    A net with no time at all is meant for the analysis, which follows every choice.
    """
    if all(transition.is_instant for transition in net.transitions):
        return []
    return before_run(net) + _first_few(_last_stages(net))


def endless_sources(net: CheckedNet) -> list[str]:
    """Transitions that nothing can stop."""
    sources = [
        transition.name
        for transition in net.transitions
        if not (transition.takes or transition.rooms or _can_block_itself(transition))
    ]
    if not sources:
        return []
    subject = listed("transition", sources)
    if len(sources) > 1:
        subject = f"each of {subject}"
    return [f"{subject} takes no token, so once enabled it fires without end."]


def after_run(net: CheckedNet, firings: Mapping[str, float]) -> list[str]:
    """What the number of each transition's firings gives away."""
    messages = [
        f"transition {loser.name!r} did not fire: {winner.name!r} is declared first, and took the "
        f"token of {place!r} each time. {_NO_RACE} For a breakdown or a limit on waiting, let the "
        "time pass on a token of its own, and give the transition that takes both a higher "
        f"'priority'. If {loser.name!r} is only a fallback, give it a lower one."
        for loser, winner, place in starved_in_run(net, firings)
    ]
    return _first_few(messages)


def early_death(event: str, running: Collection[str]) -> list[str]:
    """One or more runs died, as `event` says, while these transitions had running firings."""
    if not running:
        return []
    return [
        f"{event} while firings of {listed('transition', running)} were still running. Only a "
        "token that is due moves the clock, so the end time leaves out a firing that puts none. "
        f"{_MEND_SINK}"
    ]


def warn(messages: Iterable[str], stacklevel: int = 1) -> None:
    """Give each message as a `ModelWarning`. `stacklevel` is that of `warnings.warn`."""
    for message in messages:
        warnings.warn(message, ModelWarning, stacklevel=stacklevel + 1)


def _first_few(messages: list[str]) -> list[str]:
    shown = messages[:_MOST_OF_A_KIND]
    if hidden := len(messages) - len(shown):
        shown[-1] += f" The same goes for {counted(hidden, 'more transition')}."
    return shown


def _can_block_itself(transition: CheckedTransition) -> bool:
    """An inhibitor arc sees a firing's outputs only once they have arrived."""
    return bool(transition.resets or (transition.inhibitors and transition.is_instant))


def _sources_for_each_slot(net: CheckedNet) -> list[str]:
    messages = []
    for transition in net.transitions:
        if transition.is_instant or transition.takes or transition.resets:
            continue
        rooms = [room for room in transition.rooms.values() if room.put.value]
        if not rooms:
            continue
        tightest = min(rooms, key=lambda room: room.capacity // room.put.value)
        at_once = tightest.capacity // tightest.put.value
        if at_once > 1:
            messages.append(
                f"transition {transition.name!r} takes no token, so it runs once for each free "
                f"slot of {tightest.place!r}, up to {at_once:,} times side by side. For one "
                "arrival after another, let it take and put back the one token of a new place."
            )
    return messages


def _losing_rivals(net: CheckedNet) -> list[str]:
    messages = []
    for conflict in sure_losers(net):
        loser, winner, place = conflict
        reason = "is declared first"
        if winner.priority > loser.priority:
            reason = "has a higher priority"
        messages.append(
            f"transition {loser.name!r} can never fire in a run: whenever it is enabled, so is "
            f"{winner.name!r}, which {reason} and takes the token of {place!r}. "
            + " ".join(_mends_for(conflict))
        )
    return messages


def _mends_for(conflict: Conflict) -> Iterator[str]:
    """What the author may have meant by a conflict, and how to say it."""
    loser, winner, place = conflict
    are_timed = not (winner.is_instant or loser.is_instant)
    if are_timed:
        yield _NO_RACE
    if asks_more(loser, winner):
        yield f"To let {loser.name!r} go first when it can, give it a higher 'priority'."
        return
    yield "To choose at random, give both a 'weight' and the same priority."
    if _is_exponential(winner) and _is_exponential(loser):
        yield (
            "For a race at the rates a and b, those are the weights, and both last "
            "exponential(1 / (a + b))."
        )
    if are_timed and winner.gives_back(place) and loser.gives_back(place):
        yield "If they are independent, give each a place of its own."


def _is_exponential(transition: CheckedTransition) -> bool:
    return is_exponential_draw(transition.duration.expression)


def _stale_rates(net: CheckedNet) -> list[str]:
    return [
        f"transition {transition.name!r} reads its rate from {origin} at the start of each gap, in "
        f"{brief(transition.duration.text)}. A long gap then runs on through the busy time that "
        "follows. Use thinning: draw the gaps at the highest rate, and put each arrival with "
        "'when: bernoulli(RATE / HIGHEST)', where RATE is the rate at the time 'end'."
        for transition, origin in stale_rates(net)
    ]


def _last_stages(net: CheckedNet) -> list[str]:
    timed = (transition for transition in net.transitions if not transition.is_instant)
    sinks = [transition.name for transition in timed if not transition.outputs]
    if not sinks or len(list(_running_out(net))) < len(net.transitions):
        return []
    return [
        f"transition {name!r} takes time but puts no token, so a run can die while it is still "
        f"running, and end too early. {_MEND_SINK}"
        for name in sinks
    ]


def _running_out(net: CheckedNet) -> Iterator[str]:
    """The transitions that can fire only so often: each uses up a place whose supply is finite."""
    suppliers: dict[str, set[str]] = {name: set() for name in net.places}
    users: dict[str, list[CheckedTransition]] = defaultdict(list)
    for transition in net.transitions:
        supplied = {arc.place for arc in transition.outputs}
        for place in supplied:
            suppliers[place].add(transition.name)
        for place in transition.takes.keys() - supplied:
            users[place].append(transition)
    finite = deque(place for place, names in suppliers.items() if not names)
    found = set()
    while finite:
        for transition in users[finite.popleft()]:
            if transition.name in found:
                continue
            found.add(transition.name)
            yield transition.name
            for place in {arc.place for arc in transition.outputs}:
                suppliers[place].remove(transition.name)
                if not suppliers[place]:
                    finite.append(place)

"""Verdicts on a net that is infinite only because it keeps what it has finished.

A *counter* is a place that no transition looks at, such as `done`, so it decides no firing. The
same sequences can fire if nothing is put there, and that net may well be finite. `analyze` calls
this after `verdicts.py`, for what that had to leave unknown.
"""

from collections.abc import Callable
from dataclasses import replace

from petri.analysis.answering import Answering
from petri.analysis.exploring.search import DEFAULT_STATES_ONCE_INFINITE
from petri.analysis.exploring.state_space import explore_net, rule_of
from petri.analysis.rules.plain import PlainRule
from petri.analysis.rules.untimed import Untimed
from petri.analysis.search_options import SearchOptions
from petri.analysis.verdicts import Verdicts
from petri.net.checked import CheckedNet

_METHOD = "search without counters"
_WITHIN_REACH = ("deadlock", "live", "quasi_live", "dead_transitions", "bounds")


def judge_without_counters(
    verdicts: Verdicts,
    answering: Answering,
    options: SearchOptions,
    is_needless: Callable[[], bool],
) -> None:
    """Fill in open verdicts, and answer the open questions that count no counter.

    The search ends once it `is_needless`.
    """
    space = verdicts.space
    wanted = [name for name in verdicts.open() if name in _WITHIN_REACH]
    if "sound" in verdicts.wanted:  # a dead transition makes a workflow unsound
        wanted.append("dead_transitions")
    if not space.pump or options.deadline.has_passed:
        return
    whole = space.rule.untimed
    counters = _counters(whole)
    questions = answering.open_without(counters)
    if not ((wanted or questions) and counters.issuperset(space.pump.growing)):
        return
    if not isinstance(space.rule, PlainRule):  # an attribute may grow, and nothing would prove it
        options = replace(options, max_states=options.max_states or DEFAULT_STATES_ONCE_INFINITE)
    untimed = Untimed(_without_outputs_to(counters, whole.timed))
    if untimed.running != whole.running:  # the arcs that went were why a transition is split
        return
    if not untimed.dropped.keys() <= whole.dropped.keys():  # a question may test what they read
        questions = []
    rule = rule_of(untimed, options.backend)
    without = explore_net(space.net, rule, options, lambda _states, _so_far: is_needless())
    answering.look_elsewhere(without, questions, _METHOD)
    rest = Verdicts(without, wanted).fields

    if rest["deadlock"] is False:
        verdicts.settle("deadlock", False, _METHOD)
    if rest["live"]:
        verdicts.settle("live", True, _METHOD)
    if rest["dead_transitions"] is not None:
        verdicts.settle_dead_transitions(rest["dead_transitions"], _METHOD)
    groups = space.places.members.items()
    uncounted = [name for name, members in groups if counters.isdisjoint(members)]
    verdicts.settle_bounds({name: rest["bounds"][name] for name in uncounted}, _METHOD)


def _counters(untimed: Untimed) -> set[str]:
    net = untimed.explicit
    names = {name for name, place in net.places.items() if place.capacity is None}
    names.difference_update(untimed.running.values())
    for transition in net.transitions:
        names.difference_update(transition.needs, untimed.watched_by(transition))
    return names


def _without_outputs_to(places: set[str], net: CheckedNet) -> CheckedNet:
    transitions = []
    for transition in net.transitions:
        outputs = tuple(arc for arc in transition.outputs if arc.place not in places)
        transitions.append(replace(transition, outputs=outputs))
    return replace(net, transitions=tuple(transitions))

"""Verdicts on a net that is infinite only because it keeps what it has finished.

A *counter* is a place that no transition looks at, such as `done`, so it decides no firing. The
same sequences can fire if nothing is put there, and that net may well be finite. `analyze` calls
this after `verdicts.py`, for what that had to leave unknown.
"""

from dataclasses import replace

from petri.analysis.exploring.search import DEFAULT_STATES_ONCE_INFINITE
from petri.analysis.exploring.state_space import explore_net
from petri.analysis.rules.plain import PlainRule
from petri.analysis.rules.untimed import Untimed
from petri.analysis.search_options import SearchOptions
from petri.analysis.verdicts import Verdicts
from petri.net.checked import CheckedNet


def judge_without_counters(verdicts: Verdicts, options: SearchOptions) -> None:
    """Fill in the unknown verdicts that need no witness."""
    space, fields = verdicts.space, verdicts.fields
    if not space.pump:
        return
    whole = space.rule.untimed
    counters = _counters(whole)
    if not counters.issuperset(space.pump.growing):
        return
    if not isinstance(space.rule, PlainRule):  # an attribute may grow, and nothing would prove it
        options = replace(options, max_states=options.max_states or DEFAULT_STATES_ONCE_INFINITE)
    untimed = Untimed(_without_outputs_to(counters, whole.timed))
    if untimed.running != whole.running:  # the arcs that went were why a transition is split
        return
    rest = Verdicts(explore_net(untimed, space.places, space.transitions, options)).fields

    if rest["deadlock"] is False:
        fields["deadlock"] = False
    if rest["live"] or rest["dead_transitions"]:
        fields["live"] = rest["live"]
    if rest["dead_transitions"] is not None:
        fields.update(dead_transitions=rest["dead_transitions"], quasi_live=rest["quasi_live"])
    for name, members in space.places.members.items():
        if fields["bounds"][name] is None and counters.isdisjoint(members):
            fields["bounds"][name] = rest["bounds"][name]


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

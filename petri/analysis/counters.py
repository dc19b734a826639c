"""Verdicts on a net that is infinite only because it keeps what it has finished.

A place that no transition looks at, such as `done`, decides no firing. The same sequences can fire
if nothing is put there, and that net may well be finite.
"""

from dataclasses import replace

from petri.analysis.exploring.search import DEFAULT_STATES_ONCE_INFINITE, search
from petri.analysis.options import Options
from petri.analysis.rules.plain import PlainRule
from petri.analysis.rules.untimed import Untimed
from petri.analysis.verdicts import Verdicts
from petri.net.checked import CheckedNet


def judge_without_counters(verdicts: Verdicts, options: Options) -> None:
    """Fill in the unknown verdicts that need no witness."""
    space, fields = verdicts.space, verdicts.fields
    net = space.rule.untimed.timed
    if not space.pump or not (counters := _counters(net)).issuperset(space.pump.growing):
        return
    transitions = tuple(
        replace(t, outputs=tuple(arc for arc in t.outputs if arc.place not in counters))
        for t in net.transitions
    )
    if not isinstance(space.rule, PlainRule):  # an attribute may grow, and nothing would prove it
        options = replace(options, max_states=options.max_states or DEFAULT_STATES_ONCE_INFINITE)
    untimed = Untimed(replace(net, transitions=transitions))
    rest = Verdicts(search(untimed, space.places, space.transitions, options)).fields

    if rest["deadlock"] is False:
        fields["deadlock"] = False
    if rest["live"] or rest["dead_transitions"]:
        fields["live"] = rest["live"]
    if rest["dead_transitions"] is not None:
        fields.update(dead_transitions=rest["dead_transitions"], quasi_live=rest["quasi_live"])
    for name, members in space.places.members.items():
        if fields["bounds"][name] is None and counters.isdisjoint(members):
            fields["bounds"][name] = rest["bounds"][name]


def _counters(net: CheckedNet) -> set[str]:
    names = {name for name, place in net.places.items() if place.capacity is None}
    for transition in net.transitions:
        names.difference_update(
            transition.resets,
            (arc.place for arc in transition.inputs),
            (arc.place for arc in transition.inhibitors),
        )
    return names

"""Which verdicts also hold for the net as it runs, with its time, place order and priorities.

Those three only take choices away, so what *never* happens in the state space never happens in a
run. This module looks for the exceptions. `analyze` asks it about the verdicts, and
`answering.py` about each answer.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from petri.analysis.logic.formulas import Formula, is_universal
from petri.analysis.questions import Question
from petri.analysis.rules.pacing import deciding_profiles, profiles_in, why_it_may_stall
from petri.analysis.rules.reading import counted_by, evaluated
from petri.analysis.rules.untimed import Untimed
from petri.errors import listed
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.state import MemberAttribute

# The value with which each verdict says that something never happens.
_NEVERS = {"deadlock": False, "quasi_live": False, "live": False, "bounded": True, "one_safe": True}


class TimedNet:
    """What can be said of a net's runs from its state space."""

    def __init__(self, untimed: Untimed) -> None:
        self._untimed = untimed
        self._awaited = _awaited_places(untimed)
        self._why_nothing_carries_over = _misses_coming_tokens(untimed.explicit, self._awaited)
        self._why_it_may_block = _can_block(untimed.explicit)
        self._left_out = _what_is_left_out(untimed)

    @property
    def stays_within_states(self) -> bool:
        """Whether each run makes a firing sequence of the state space."""
        return not self._why_nothing_carries_over

    def carry_over(self, verdicts: Mapping[str, Any]) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The names of the verdicts that carry over, and sentences that say what was left out."""
        notes = list(self._left_out)
        if reason := self._why_nothing_carries_over:
            notes.append(f"No verdict carries over to the timed net: {reason}")
            return (), tuple(notes)
        names = [name for name, value in _NEVERS.items() if verdicts[name] is value]
        if "live" in names and "quasi_live" not in names:
            names.remove("live")  # a run may avoid the markings that lose a transition
        notes.append(
            "What never happens here never happens in the timed net. What can happen here may not."
        )
        if reason := self._why_it_may_block:
            notes.append(f"But the timed net can deadlock where this one does not: {reason}")
            names = [name for name in names if name != "deadlock"]
        return tuple(names), tuple(notes)

    def never_meets(self, question: Question) -> bool:
        """Whether a condition that no state meets is never met in the timed net either."""
        net = self._untimed.explicit
        if not self.stays_within_states:
            return False
        if not question.is_about_counts and _with_late_tokens(net):  # they enable nothing yet
            return False
        if net.profiles:  # what is enabled here at any time may be so in a run only at some times
            terms = question.terms.values()
            asked = {name for term in terms if term.kind == "enabled" for name in term.nodes}
            if any(deciding_profiles(each, net) for each in net.transitions if each.name in asked):
                return False
        return question.is_about_counts or not self._why_it_may_block

    def keeps(self, formula: Formula, truth: bool) -> bool:
        """Whether a formula that has this truth value, as all runs bear out, has it with time too.

        Each timed run must be a whole run of the state space, so none may stall. It must also pass
        through the same values of the conditions, which it need not while tokens are on their way.
        """
        if not is_universal(formula, truth) or self._why_it_may_block or self._untimed.running:
            return False
        if any(part.operator == "X" for part in formula.walk()):  # a clock has no next moment
            return False
        return all(
            self._sees_alike(each) and self.never_meets(each) for each in formula.questions()
        )

    def _sees_alike(self, question: Question) -> bool:
        """Whether a condition has the same value in a run as in the state space, at all times."""
        if not question.is_about_counts and self._takes_time():
            return False
        return all(self._awaited.isdisjoint(term.nodes) for term in question.terms.values())

    def _takes_time(self) -> bool:
        """Whether a transition that is enabled here may have to wait for a token or a server."""
        transitions = self._untimed.explicit.transitions
        return bool(self._awaited) or not all(each.is_instant for each in transitions)


def _what_is_left_out(untimed: Untimed) -> list[str]:
    notes = ["Time, place order and priorities are left out: any enabled binding may fire."]
    net = untimed.explicit
    if any(transition.is_race for transition in net.transitions):
        notes.append("So a race may fire first, however long its timer is.")
    if untimed.running:
        split = listed("transition", list(untimed.running))
        notes.append(
            f"A firing of {split} is two steps, a start and an end. In between, it is a token in "
            "running(...), and its outputs do not count."
        )
    if profiles := _profiles_used(net):
        notes.append(f"Each firing may see any value of the {listed('profile', profiles)}.")
    places: dict[tuple[str, str], list[str]] = defaultdict(list)
    for (place, name), cause in untimed.dropped.items():
        places[name, cause].append(place)
    notes += [
        f"The attribute {name!r} of {listed('place', owners)} is left out: it depends on {cause}."
        for (name, cause), owners in places.items()
    ]
    if untimed.drawing:
        notes.append("Each outcome of a draw that decides what is put is followed.")
    return notes


def _profiles_used(net: CheckedNet) -> list[str]:
    """The profiles that do more than set the pace."""
    nodes = (
        node
        for transition in net.transitions
        for node in transition.nodes_behind(each.expression for each in evaluated(transition))
    )
    return profiles_in(nodes)


def _with_late_tokens(net: CheckedNet) -> set[str]:
    return {name for name, place in net.places.items() if place.has_late_tokens}


def _awaited_places(untimed: Untimed) -> set[str]:
    """The places that hold a token in the state space while, in a run, it is still on its way."""
    net = untimed.explicit
    awaited = _with_late_tokens(net)
    for transition in net.transitions:
        if not transition.is_instant and transition.name not in untimed.running:
            awaited.update(arc.place for arc in transition.outputs)
    return awaited


def _misses_coming_tokens(net: CheckedNet, awaited: set[str]) -> str | None:
    """Why nothing carries over, in words: something sees no token that is still on its way."""
    if not awaited:
        return None
    for transition in net.transitions:
        lookers = [("the inhibitor arc", arc.place) for arc in transition.inhibitors]
        lookers += [("the reset arc", name) for name in transition.resets]
        lookers += [("the batch", arc.place) for arc in transition.inputs if arc.batch]
        lookers += [("a count", name) for name in counted_by(transition).places]
        for looker, name in lookers:
            if name in awaited:
                return (
                    f"there, {looker} of {transition.name!r} misses tokens that are still "
                    f"on their way to {name!r}."
                )
    return None


def _can_block(net: CheckedNet) -> str | None:
    """Why freedom from deadlock does not carry over, in words."""
    for transition in net.transitions:
        if place := _tested_without_choice(net, transition):
            return f"{transition.name!r} tests a token of {place!r}, whose order limits its choice."
        if reason := why_it_may_stall(transition, net):
            return reason
    return None


def _tested_without_choice(net: CheckedNet, transition: CheckedTransition) -> str | None:
    """A place from which the transition tests a token, but may not choose among all of them."""
    tested: set[str] = set()
    for formula in transition.conditions():
        tested |= formula.expression.tokens()
        for node in formula.expression.walk():
            if isinstance(node, MemberAttribute) and node.batch in transition.batches:
                return transition.batches[node.batch].place  # a batch is the first tokens
    front_gone = set()  # an arc without a name uses the first tokens, whatever they carry
    for arc in transition.inputs:
        if arc.name is None:
            front_gone.add(arc.place)
        elif arc.name in tested:
            is_strict = net.places[arc.place].order == "strict"
            if is_strict or arc.place in front_gone:
                return arc.place
    return None

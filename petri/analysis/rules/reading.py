"""What a transition reads from the marking through `count`, `running` and batches.

More tokens never disable an arc, but they can change what these give. So whatever argues from "more
tokens do no harm" asks here first: the proofs of growth, and the verdicts on the timed net.
"""

from collections.abc import Iterator
from typing import NamedTuple

from petri.net.checked import CheckedTransition
from petri.net.expressions import Formula
from petri.net.state import FrontTokens, PlaceCount, RunningCount

RATE, SERVERS, ROOM = ("rate",), ("servers",), ("put",)
"""The paths of the tests that these keys come down to."""


class Counted(NamedTuple):
    """The places whose exact counts matter to a transition, and the transitions whose do."""

    places: list[str]
    transitions: list[str]


def counted_by(transition: CheckedTransition) -> Counted:
    """Tests for enough tokens, room or servers do not count, but the numbers that they ask do."""
    formulas = evaluated(transition)
    amounts = [arc.amount for arc in transition.inputs if arc.amount]
    derived = {SERVERS, ROOM, *(amount.path for amount in amounts)}
    written = [*amounts, *(formula for formula in formulas if formula.path not in derived)]
    if transition.servers and any(formula.path == SERVERS for formula in formulas):
        written.append(transition.servers.formula)
    counted = Counted([], [])
    for node in transition.nodes_behind(formula.expression for formula in written):
        if isinstance(node, PlaceCount | FrontTokens):
            counted.places.append(node.place)
        elif isinstance(node, RunningCount):
            counted.transitions.append(node.transition)
    return counted


def evaluated(transition: CheckedTransition) -> list[Formula]:
    """What says whether it fires, and what it takes and puts. Times and measures do not."""
    amounts = (arc.amount for arc in transition.inputs if arc.amount)
    return [*transition.conditions(), *amounts, *_put_formulas(transition)]


def decisions(transition: CheckedTransition) -> list[Formula]:
    """What decides whether a transition fires, and how many tokens it puts."""
    whens = [arc.when for arc in transition.outputs if arc.when]
    counts = [arc.count for arc in transition.outputs if not arc.fixed_count]
    return [*transition.conditions(), *whens, *counts]


def has_fixed_outputs(transition: CheckedTransition) -> bool:
    return all(arc.fixed_count and not (arc.when or arc.attributes) for arc in transition.outputs)


def _put_formulas(transition: CheckedTransition) -> Iterator[Formula]:
    for arc in transition.outputs:
        if arc.when:
            yield arc.when
        if not arc.fixed_count:
            yield arc.count
        yield from arc.attributes.values()

"""Rates, delays, weights and priorities, as PIPE, TINA, ProM and pm4py write them.

`reading` calls this for plain and coloured nets alike. A timed transition becomes a race, except
where `stochastic` finds that rivals are chosen by weight.
"""

import math
from collections.abc import Collection, Mapping

from petri.errors import brief
from petri.formats.dialects import Dialect
from petri.formats.flat_net import FlatNet, FlatTransition
from petri.formats.intervals import Interval, convert_intervals
from petri.formats.marking_terms import UnreadableError
from petri.formats.notes import Notes
from petri.formats.pnml.markup import (
    Element,
    child,
    children,
    label_of,
    problem,
    tag,
    to_count,
    to_number,
)
from petri.formats.pnml.pages import Graph
from petri.formats.pnml.pipe_expressions import PipePlaces, translate
from petri.formats.pnml.stochastic import (
    DistributionReader,
    Properties,
    properties_of,
    sections_of,
)

RATE_DEFINITION = "rateDefinition"
"""The attribute of a tool-specific section by which PIPE 5 names a rate parameter."""


def read_timing(
    graph: Graph, net: FlatNet, places: PipePlaces, dialect: Dialect | None, notes: Notes
) -> str | None:
    """Returns the execution policy, if any transition has ProM's or pm4py's section."""
    definitions = _rate_definitions(graph)
    distributions = DistributionReader(graph, net, dialect, notes)
    intervals, policy = {}, None
    for id_, transition in net.transitions.items():
        element = graph.transitions[id_]
        if all(tag(part) in ("name", "graphics") for part in element):  # as in most large nets
            continue
        _read_priority(label_of(element, "priority"), transition, notes)
        _read_rate(element, definitions, places, transition, notes)
        delay = child(element, "delay")
        if delay is not None and (interval := _interval(delay, transition, notes)):
            intervals[id_] = interval
        for properties in map(properties_of, sections_of(element)):
            _read_priority(properties.get("priority", ""), transition, notes)
            _read_weight(properties, transition, notes)
            distributions.read(properties, transition)
            policy = distributions.policy
    convert_intervals(net, intervals, notes)

    transitions = net.transitions.values()
    _drop_if_shared("priority", transitions)
    if not any(transition.is_timed for transition in transitions):
        _drop_if_shared("weight", transitions)
    return policy


def _drop_if_shared(key: str, transitions: Collection[FlatTransition]) -> None:
    """A value that every transition shares tells none from another."""
    if len({transition.keys.get(key) for transition in transitions}) == 1:
        for transition in transitions:
            transition.keys.pop(key, None)


def _rate_definitions(graph: Graph) -> dict[str, str]:
    """The expression of each of PIPE's rate parameters, by its name and by its id."""
    return {
        key: definition.get("expression", "")
        for definition in children(graph.pages[0], "definition")
        for key in (definition.get("name"), definition.get("id"))
        if key
    }


def _read_priority(text: str, transition: FlatTransition, notes: Notes) -> None:
    level = to_count(text.removeprefix("-"))
    if level:
        transition.keys["priority"] = -level if text.startswith("-") else level
    elif text and level is None:
        notes.add("the priority is not a number, and is left out.", "transition", transition.name)


def _read_rate(
    element: Element,
    definitions: Mapping[str, str],
    places: PipePlaces,
    transition: FlatTransition,
    notes: Notes,
) -> None:
    """A generalised stochastic net: `rate` is the weight of a transition that is not timed."""
    timed, label = label_of(element, "timed").lower(), child(element, "rate")
    if not timed and label is None:
        return
    if timed == "false":
        key = "weight"
        transition.keys.setdefault("priority", 1)
    else:
        key = "rate"
        transition.keys.pop("priority", None)
    text = _rate_text(element, definitions)
    number = to_number(text)
    if number is not None and number >= 0:
        transition.keys[key] = number
    else:
        try:
            transition.terms[key] = translate(text, places).term
        except UnreadableError as error:
            message = f"the rate {brief(text)} is left out, as {error}."
            notes.add(message, "transition", transition.name)
    if transition.is_timed and label_of(element, "infiniteServer").lower() == "true":
        transition.keys["servers"] = "inf"


def _rate_text(element: Element, definitions: Mapping[str, str]) -> str:
    """A rate parameter that a transition names goes before its own <rate>."""
    own = label_of(element, "rate") or "1"
    named = [section.get(RATE_DEFINITION) for section in children(element, "toolspecific")]
    for name in (*named, element.get("parameter"), own):
        if name is not None and name in definitions:
            return definitions[name]
    return own


def _interval(delay: Element, transition: FlatTransition, notes: Notes) -> Interval | None:
    interval = child(delay, "interval")
    ends = [] if interval is None else [_interval_end(end) for end in interval]
    match ends:
        case [float(earliest), float(latest)]:
            if not 0 <= earliest <= latest or earliest == math.inf:
                raise problem(delay, f"the interval leaves {transition.name!r} no time to fire.")
            return earliest, latest
    notes.add(
        "<delay> is not an interval of numbers, and is left out.", "transition", transition.name
    )
    return None


def _interval_end(end: Element) -> float | None:
    is_open = tag(end) == "infinity" or (end.text or "").strip() in ("infty", "inf", "w")
    return math.inf if is_open else to_number(end.text)


def _read_weight(properties: Properties, transition: FlatTransition, notes: Notes) -> None:
    text = properties.get("weight")
    weight = to_number(text)
    if weight is not None and weight >= 0:
        transition.keys["weight"] = weight
    elif text:
        message = "the weight is not a number from 0 on, and is left out."
        notes.add(message, "transition", transition.name)

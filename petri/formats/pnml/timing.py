"""Rates, delays, weights and priorities, as PIPE, TINA, ProM and pm4py write them.

`nodes` calls this for plain and coloured nets alike. A delay stays a `Delay` until the arcs are
known, and `petri.formats.delays` then turns it into a duration.
"""

import math
from collections.abc import Collection, Mapping

from petri.formats.delays import exponential_delay, interval_delay
from petri.formats.dialects import Dialect
from petri.formats.flat_net import FlatNet, FlatTransition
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
from petri.formats.pnml.stochastic import (
    DistributionReader,
    Properties,
    properties_of,
    sections_of,
)


def read_timing(graph: Graph, net: FlatNet, dialect: Dialect | None, notes: Notes) -> None:
    rates = _rate_parameters(graph, notes)
    distributions = DistributionReader(graph, net, dialect, notes)
    for id_, transition in net.transitions.items():
        element = graph.transitions[id_]
        if all(tag(part) in ("name", "graphics") for part in element):  # as in most large nets
            continue
        _read_priority(label_of(element, "priority"), transition, notes)
        _read_rate(element, rates, transition, notes)
        delay = child(element, "delay")
        if delay is not None:
            _read_interval(delay, transition, notes)
        for properties in map(properties_of, sections_of(element)):
            _read_priority(properties.get("priority", ""), transition, notes)
            _read_weight(properties, transition, notes)
            distributions.read(properties, transition)

    transitions = net.transitions.values()
    _drop_if_shared("priority", transitions)
    if not any(transition.delay for transition in transitions):
        _drop_if_shared("weight", transitions)


def _drop_if_shared(key: str, transitions: Collection[FlatTransition]) -> None:
    """A value that every transition shares tells none from another."""
    if len({transition.keys.get(key) for transition in transitions}) == 1:
        for transition in transitions:
            transition.keys.pop(key, None)


def _rate_parameters(graph: Graph, notes: Notes) -> dict[str, str]:
    rates = {}
    for definition in children(graph.pages[0], "definition"):
        name = definition.get("name") or definition.get("id", "")
        rates[name] = definition.get("expression", "")
        if to_number(rates[name]) is None:
            notes.add("it is not a number, and is left out.", "rate parameter", name)
    return rates


def _read_priority(text: str, transition: FlatTransition, notes: Notes) -> None:
    level = to_count(text.removeprefix("-"))
    if level:
        transition.keys["priority"] = -level if text.startswith("-") else level
    elif text and level is None:
        notes.add("the priority is not a number, and is left out.", "transition", transition.name)


def _read_rate(
    element: Element, rates: Mapping[str, str], transition: FlatTransition, notes: Notes
) -> None:
    """A generalised stochastic net: `rate` is the weight of a transition that is not timed."""
    timed, label = label_of(element, "timed").lower(), child(element, "rate")
    if not timed and label is None:
        return
    if timed == "false":
        transition.keys.setdefault("priority", 1)
    else:
        transition.keys.pop("priority", None)
    text = label_of(element, "rate") or "1"
    parameter = element.get("parameter") or text
    rate = to_number(rates.get(parameter, text))
    if rate is None or rate <= 0:
        message = "the rate is not a fixed, positive number, and is left out."
        notes.add(message, "transition", transition.name)
    elif timed == "false":
        transition.keys["weight"] = rate
    else:
        is_infinite = label_of(element, "infiniteServer").lower() == "true"
        transition.delay = exponential_delay(rate, is_single_server=not is_infinite)


def _read_interval(delay: Element, transition: FlatTransition, notes: Notes) -> None:
    interval = child(delay, "interval")
    ends = [] if interval is None else [_interval_end(end) for end in interval]
    match ends:
        case [float(earliest), float(latest)]:
            if not 0 <= earliest <= latest or earliest == math.inf:
                raise problem(delay, f"the interval leaves {transition.name!r} no time to fire.")
            transition.delay = interval_delay(earliest, latest, transition.name, notes)
        case _:
            message = "<delay> is not an interval of numbers, and is left out."
            notes.add(message, "transition", transition.name)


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

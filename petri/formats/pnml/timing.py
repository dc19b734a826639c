"""Rates, delays, weights and priorities, as PIPE, TINA, ProM and pm4py write them."""

import math
from collections.abc import Mapping

from petri.errors import brief
from petri.formats.delays import exponential_delay, interval_delay
from petri.formats.dialects import Dialect
from petri.formats.flat_net import Delay, FlatTransition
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

_READINGS = {
    "EXPONENTIAL": ("the mean", "the rate"),
    "UNIFORM": ("the two ends", "the start and the width"),
}
"""What the parameters of a distribution mean to ProM, and to pm4py."""


def read_timing(
    graph: Graph, transitions: Mapping[str, FlatTransition], dialect: Dialect | None, notes: Notes
) -> None:
    rates = _rate_parameters(graph, notes)
    for id_, transition in transitions.items():
        element = graph.transitions[id_]
        _read_priority(label_of(element, "priority"), transition, notes)
        _read_rate(element, rates, transition, notes)
        if (delay := child(element, "delay")) is not None:
            _read_interval(delay, transition, notes)
        for section in children(element, "toolspecific"):
            if section.get("tool") == "StochasticPetriNet":
                _read_properties(section, transition, dialect, notes)

    # A value that every transition shares tells none from another.
    is_timed = any(t.delay for t in transitions.values())
    for key in ("priority",) if is_timed else ("priority", "weight"):
        if len({transition.keys.get(key) for transition in transitions.values()}) == 1:
            for transition in transitions.values():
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
    if level := to_count(text.removeprefix("-")):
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


def _read_properties(
    section: Element, transition: FlatTransition, dialect: Dialect | None, notes: Notes
) -> None:
    given = {p.get("key"): (p.text or "").strip() for p in children(section, "property")}
    _read_priority(given.get("priority", ""), transition, notes)
    if (weight := to_number(given.get("weight"))) is not None and weight >= 0:
        transition.keys["weight"] = weight
    elif given.get("weight"):
        message = "the weight is not a number from 0 on, and is left out."
        notes.add(message, "transition", transition.name)
    kind = given.get("distributionType", "").upper()
    if kind in ("", "IMMEDIATE"):
        return
    parameters = [to_number(text) for text in given.get("distributionParameters", "").split(";")]
    is_prom = "trainingData" in given  # pm4py never writes this property
    if dialect in ("prom", "pm4py"):
        is_prom = dialect == "prom"
    duration = _duration(kind, parameters, is_prom)
    if duration is None:
        message = f"the distribution {brief(kind)} is left out, so the firing takes no time."
        notes.add(message, "transition", transition.name)
        return
    transition.delay = Delay(duration, is_single_server=False)
    if kind == "EXPONENTIAL" or (kind == "UNIFORM" and parameters[0]):
        prom, pm4py = _READINGS[kind]
        reading = f"ProM does, as {prom}" if is_prom else f"pm4py does, as {pm4py}"
        message = f"tools differ on the parameters of {kind}. They are read as {reading}."
        notes.add(message, "transition", transition.name)


def _duration(kind: str, parameters: list[float | None], is_prom: bool) -> float | str | None:
    match kind, parameters:
        case "DETERMINISTIC", [float(time)] if time >= 0:
            return time
        case "EXPONENTIAL", [float(value)] if value > 0:
            return f"exponential({value!r})" if is_prom else f"exponential(1 / {value!r})"
        case "UNIFORM", [float(low), float(second)]:
            high = second if is_prom else low + second
            return _not_negative(f"uniform({low!r}, {high!r})", low) if low <= high else None
        case "NORMAL", [float(mean), float(deviation)] if deviation >= 0:
            return _not_negative(f"normal({mean!r}, {deviation!r})", -math.inf)
        case "LOGNORMAL", [float(mu), float(sigma)] if sigma >= 0:
            return f"lognormal({mu!r}, {sigma!r})"
        case "GAMMA", [float(shape), float(scale)] if min(shape, scale) > 0:
            return f"gamma({shape!r}, {scale!r})"
        # pm4py gives SciPy's shape, shift and scale.
        case "LOGNORMAL", [float(sigma), float(shift), float(scale)] if min(sigma, scale) > 0:
            return _not_negative(f"{shift!r} + lognormal(log({scale!r}), {sigma!r})", shift)
        case "GAMMA", [float(shape), float(shift), float(scale)] if min(shape, scale) > 0:
            return _not_negative(f"{shift!r} + gamma({shape!r}, {scale!r})", shift)
    return None


def _not_negative(draw: str, least: float) -> str:
    return draw if least >= 0 else f"max(0.0, {draw})"

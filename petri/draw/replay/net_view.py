"""What the scripts of the replay and of the game are told about a net, its tokens and its firings.

`web/net_view.js` shows it. In the JSON, the view's key is "stage", and that of token groups "lots".
"""

import math
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from petri.draw.diagram.layout import arrange
from petri.draw.diagram.notation import diagram_of
from petri.draw.diagram.shapes import DOT_RADIUS, DOTS, picture_of
from petri.draw.diagram.svg import to_svg
from petri.draw.replay.events import ClockReading, Countdown, Event, TimerChange, TokenGroup
from petri.draw.run_text import binding_text, firing_text, spelled
from petri.errors import InputError, counted
from petri.net.model import Net, checked
from petri.net.values import Value

WEB = Path(__file__).with_name("web")

_MOST_ELEMENTS = 30_000  # nodes and arcs


class NetView:
    """A net's diagram and names as `data` for a page, and its tokens and firings in those terms.

    Places and transitions go by their numbers: `p0` and `t0` are their ids in the diagram.
    """

    def __init__(self, net: Net, compact: bool = False) -> None:
        diagram = diagram_of(net, {}, compact=compact)
        size = len(diagram.nodes) + len(diagram.arcs)
        if size > _MOST_ELEMENTS:
            raise InputError(
                f"the net has {size:,} nodes and arcs, and a page can move {_MOST_ELEMENTS:,}. "
                "Use `petri draw` for a still picture."
            )
        rules = checked(net)
        self._rules = {transition.name: transition for transition in rules.transitions}
        self.places = {name: number for number, name in enumerate(net.places)}
        self.transitions = {name: number for number, name in enumerate(net.transitions)}
        arcs = []
        for arc in diagram.arcs:
            others = self.transitions if arc.kind == "interrupt" else self.places
            arcs.append([arc.kind, others[arc.other.name], self.transitions[arc.transition.name]])
        self.data = {
            "name": net.name,
            "svg": to_svg(picture_of(arrange(diagram)), with_ids=True),
            "places": [
                {"name": name, "attributes": list(place.attributes), "isRandom": place.is_shuffled}
                for name, place in rules.places.items()
            ],
            "transitions": list(net.transitions),
            "arcs": arcs,
            "hasRaces": any(transition.is_race for transition in rules.transitions),
            "hasDurations": not all(transition.is_instant for transition in rules.transitions),
            "dots": [[(dot.real, dot.imag) for dot in dots] for dots in DOTS],
            "dotRadius": DOT_RADIUS,
        }

    def group(self, group: TokenGroup) -> dict[str, Any]:
        values = [spelled(group.values[name]) for name in group.place.attributes]
        data: dict[str, Any] = {"place": self.places[group.place.name], "values": values}
        if group.at is not None:
            data["at"] = group.at
        return data

    def firing(self, event: Event) -> dict[str, Any]:
        """The firing of an event. With a speed, it has no end while it runs."""
        firing = event.firing
        assert firing is not None
        data = {
            "transition": self.transitions[firing.transition],
            "start": firing.start,
            "end": _finite(firing.end),
            "text": firing_text(firing),
        }
        if event.countdown and self._rules[firing.transition].speed:
            return data | self._countdown(event.countdown)
        return data

    def timer(self, timer: TimerChange) -> dict[str, Any]:
        return self._countdown(timer.countdown) | {"text": binding_text(timer.tokens)}

    def clocks(self, readings: Mapping[str, ClockReading]) -> dict[int, dict[str, Any]]:
        return {self.transitions[name]: reading._asdict() for name, reading in readings.items()}

    def profiles(self, values: Mapping[str, Value]) -> list[tuple[str, str]]:
        return [(name, spelled(value)) for name, value in values.items()]

    def effects(self, event: Event) -> dict[str, Any]:
        """What an event does besides moving tokens: in words, and for the diagram to light up."""
        victims = [firing.transition for firing in event.interrupted.values()]
        notes = [f"{name} = {value}" for name, value in self.profiles(event.profiles)]
        notes += [f"{name} is interrupted" for name in victims]
        timers = Counter((timer.countdown.transition, timer.kind) for timer in event.timers)
        for (name, kind), count in timers.items():
            if kind != "fired":
                notes.append(f"{name}: {counted(count, 'timer')} {kind}")
        notes += [self._pace_note(name, pace) for name, pace in event.paces.items()]
        notes += event.remarks
        effects = {
            "notes": notes,
            "victims": [self.transitions[name] for name in victims],
            "isStep": bool(event.profiles),
        }
        return {key: value for key, value in effects.items() if value}

    def _pace_note(self, name: str, value: float) -> str:
        transition = self._rules[name]
        if value == 0:
            return f"{name} pauses"
        word = "rate" if transition.rate else "speed"
        pace = transition.rate or transition.speed
        if pace and pace.own:  # the tokens of each firing or timer give another factor
            word = f"{word} factor"
        return f"{name}: {word} {value:.4g}"

    def _countdown(self, countdown: Countdown) -> dict[str, Any]:
        return {
            "transition": self.transitions[countdown.transition],
            "mark": _finite(countdown.mark),
            "length": _finite(countdown.length),
        }


def _finite(number: float) -> float | None:
    """JSON has no infinity."""
    return number if number < math.inf else None

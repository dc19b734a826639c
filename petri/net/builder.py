"""Declaring a net in Python, with the words of the net file."""

import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, TypeVar

from petri.errors import InputError, KeyPath, Problem
from petri.net.model import Net
from petri.net.values import ScalarType, Value

Registered = TypeVar("Registered", bound=Callable[..., Any])


@dataclass(frozen=True)
class PlaceHandle:
    """A declared place, for arcs to point at."""

    name: str


class _Origins:
    """The file and line of the call that declared each part, for error messages."""

    def __init__(self) -> None:
        self._calls: dict[KeyPath, tuple[str, int]] = {}

    def note(self, *path: str | int) -> None:
        frame = sys._getframe()
        while frame.f_back and frame.f_code.co_filename == __file__:
            frame = frame.f_back
        self._calls[path] = (frame.f_code.co_filename, frame.f_lineno)

    def locate(self, problem: Problem) -> Problem:
        for length in range(len(problem.path), 0, -1):
            if not problem.file and (call := self._calls.get(problem.path[:length])):
                return replace(problem, file=call[0], line=call[1])
        return problem

    def refuse(self, message: str, *path: str | int) -> InputError:
        self.note(*path)
        return InputError(self.locate(Problem(message, path)))


class TransitionBuilder:
    """A transition being declared. Each method returns it, so that calls chain."""

    def __init__(self, name: str, keys: dict[str, Any], origins: _Origins) -> None:
        self.name = name
        self._keys = keys
        self._origins = origins

    def take(
        self, place: PlaceHandle | str, as_: str | None = None, *, count: int | str = 1
    ) -> Self:
        """Consume one token and name it, or consume the first `count` tokens."""
        return self._append("take", {"from": _name_of(place), "as": as_, "count": count})

    def read(
        self, place: PlaceHandle | str, as_: str | None = None, *, count: int | str = 1
    ) -> Self:
        """Like `take`, but the tokens stay."""
        return self._append("read", {"from": _name_of(place), "as": as_, "count": count})

    def unless(
        self,
        place: PlaceHandle | str,
        as_: str | None = None,
        *,
        where: str | None = None,
        count: int | str = 1,
    ) -> Self:
        """Block while the place holds `count` or more available tokens that match `where`."""
        arc = {"from": _name_of(place), "as": as_, "where": where, "count": count}
        return self._append("unless", arc)

    def reset(self, place: PlaceHandle | str) -> Self:
        """Remove all the available tokens of a place, after the take."""
        return self._append("reset", _name_of(place))

    def guard(self, condition: str) -> Self:
        """Fire only for bindings that meet a condition."""
        return self._set("guard", condition)

    def let(self, /, **values: Value) -> Self:
        """Name values for later expressions and for the trace."""
        lets = self._keys.setdefault("let", {})
        for name, source in values.items():
            if name in lets:
                raise self._origins.refuse("is already set.", "transitions", self.name, "let", name)
            lets[name] = source
            self._origins.note("transitions", self.name, "let", name)
        return self

    def duration(self, duration: float | str) -> Self:
        """Set the time from taking the inputs to putting the outputs."""
        return self._set("duration", duration)

    def put(
        self,
        place: PlaceHandle | str,
        token: str | Mapping[str, Value] | None = None,
        *,
        count: int | str = 1,
        when: str | None = None,
    ) -> Self:
        """Produce a token: an expression for each attribute, or the name of a bound token."""
        arc = {"to": _name_of(place), "token": _copy(token), "count": count, "when": when}
        return self._append("put", arc)

    def _append(self, key: str, arc: object) -> Self:
        arcs = self._keys.setdefault(key, [])
        self._origins.note("transitions", self.name, key, len(arcs))
        arcs.append(arc)
        return self

    def _set(self, key: str, value: object) -> Self:
        if key in self._keys:
            raise self._origins.refuse("is already set.", "transitions", self.name, key)
        self._origins.note("transitions", self.name, key)
        self._keys[key] = value
        return self


class NetBuilder:
    """Collects the parts of a net. `build` checks them and returns the frozen `Net`."""

    def __init__(self, name: str = "net") -> None:
        self._name = name
        self._sections: dict[str, dict[str, Any]] = {
            section: {}
            for section in ("parameters", "functions", "places", "transitions", "measures")
        }
        self._final_markings: list[dict[str, int]] = []
        self._origins = _Origins()

    def parameter(self, name: str, value: Value | Iterable[Any]) -> None:
        """Declare a number, text or a table (nested lists) for expressions to use."""
        self._declare("parameters", name, value)

    def function(self, function: Registered) -> Registered:
        """Let expressions call a Python function. It works as a decorator too.

        The function must annotate its result, and give the same result for the same arguments.
        """
        self._declare("functions", function.__name__, function)
        return function

    def place(
        self,
        name: str,
        *,
        attributes: Mapping[str, type | ScalarType] | None = None,
        tokens: int | str | Iterable[Mapping[str, Any]] | Mapping[str, str] = 0,
        order: Literal["fifo", "lifo", "strict"] | Mapping[str, str] = "fifo",
        capacity: int | str | None = None,
        label: str | None = None,
        position: tuple[float, float] | None = None,
    ) -> PlaceHandle:
        """Declare a place. `tokens` is a count, a list, or `{"file": "jobs.csv"}`."""
        if isinstance(tokens, Iterable) and not isinstance(tokens, str | Mapping):
            tokens = [_copy(token) for token in tokens]
        place: dict[str, Any]
        place = {"attributes": attributes, "tokens": tokens, "order": order, "capacity": capacity}
        place |= {"label": label, "position": position}
        self._declare("places", name, {key: _copy(value) for key, value in place.items()})
        return PlaceHandle(name)

    def transition(
        self,
        name: str,
        *,
        priority: int = 0,
        weight: float | str | None = None,
        label: str | None = None,
        position: tuple[float, float] | None = None,
    ) -> TransitionBuilder:
        """Declare a transition. The highest priority fires first; weights pick at random."""
        keys = {"priority": priority, "weight": weight, "label": label, "position": position}
        self._declare("transitions", name, keys)
        return TransitionBuilder(name, keys, self._origins)

    def measure(
        self,
        name: str,
        transition: TransitionBuilder | str,
        *,
        sum: Value | None = None,
        mean: Value | None = None,
        min: Value | None = None,
        max: Value | None = None,
        count: bool | str | None = None,
        quantile: float | None = None,
        of: Value | None = None,
        when: str | None = None,
    ) -> None:
        """Gather one figure over a transition's firings, or over those for which `when` holds."""
        keys = {"sum": sum, "mean": mean, "min": min, "max": max, "count": count}
        keys |= {"quantile": quantile, "of": of, "when": when}
        self._declare("measures", name, {"transition": _name_of(transition), **keys})

    def final_marking(self, counts: Mapping[PlaceHandle | str, int]) -> None:
        """Add a marking with which the net should end. Places that it leaves out are empty."""
        self._origins.note("final_markings", len(self._final_markings))
        self._final_markings.append({_name_of(place): count for place, count in counts.items()})

    def build(self) -> Net:
        """Check the net. Raises `InputError`, with the line of each call that was wrong."""
        keys = {"name": self._name, "final_markings": self._final_markings}
        try:
            net = Net.model_validate({**keys, **self._sections})
        except InputError as error:
            raise InputError(*map(self._origins.locate, error.problems)) from None
        _warn_of_two_places_in_one_arc(net)
        return net

    def _declare(self, section: str, name: str, value: object) -> None:
        if name in self._sections[section]:
            raise self._origins.refuse("is declared twice.", section, name)
        self._origins.note(section, name)
        self._sections[section][name] = value


def _warn_of_two_places_in_one_arc(net: Net) -> None:
    """`take("a", "b")` reads like two arcs. A plain token has no use for another place's name."""
    for name, transition in net.transitions.items():
        for arc in transition.take + transition.read:
            is_plain = not net.places[arc.place].attributes
            if is_plain and arc.name != arc.place and arc.name in net.places:
                warnings.warn(
                    f"transition {name!r}: {arc.name!r} only names the token from {arc.place!r}. "
                    "To use both places, give each its own call.",
                    stacklevel=3,
                )


def _name_of(part: PlaceHandle | TransitionBuilder | str) -> str:
    return part.name if isinstance(part, PlaceHandle | TransitionBuilder) else part


def _copy(value: Any) -> Any:
    """Copy a mapping, so that a caller may go on changing theirs."""
    return dict(value) if isinstance(value, dict | Mapping) else value

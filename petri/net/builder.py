"""Declaring a net in Python, with the words of the net file.

`NetBuilder` gathers the same data as a file holds, and `Net` in `model.py` checks it.
"""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypeVar

from petri.errors import InputError
from petri.net.model import Net, checked
from petri.net.transition_builder import Origins, PlaceHandle, TransitionBuilder, copied, name_of
from petri.net.values import ScalarType, Value

Registered = TypeVar("Registered", bound=Callable[..., Any])

_SECTIONS = ("parameters", "functions", "modules", "places", "parts", "transitions", "measures")


class NetBuilder:
    """Collects the parts of a net. `build` checks them and returns the frozen `Net`."""

    def __init__(self, name: str = "net") -> None:
        self._name = name
        self._sections: dict[str, dict[str, Any]] = {section: {} for section in _SECTIONS}
        self._ports: list[str] = []
        self._final_markings: list[dict[str, int]] = []
        self._origins = Origins()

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
            tokens = [copied(token) for token in tokens]
        place = {
            "attributes": attributes,
            "tokens": tokens,
            "order": order,
            "capacity": capacity,
            "label": label,
            "position": position,
        }
        self._declare("places", name, {key: copied(value) for key, value in place.items()})
        return PlaceHandle(name)

    def port(
        self, name: str, *, attributes: Mapping[str, type | ScalarType] | None = None
    ) -> PlaceHandle:
        """Declare a place that an outer net replaces with its own when it uses this as a part."""
        handle = self.place(name, attributes=attributes)
        self._ports.append(name)
        return handle

    def part(
        self,
        name: str,
        module: Net,
        *,
        ports: Mapping[str, PlaceHandle | str] | None = None,
        parameters: Mapping[str, Any] | None = None,
        position: tuple[float, float] | None = None,
    ) -> None:
        """Use a net as a part. Its places, transitions and measures are then `name.NAME`.

        Text among the `parameters` is an expression of this net's parameters.
        """
        checked(module)  # refuses what is not a net
        key = self._module_key(module)
        bound = {name_of(port): name_of(place) for port, place in (ports or {}).items()}
        keys = {"ports": bound, "parameters": copied(parameters), "position": position}
        self._declare("parts", name, {"module": key, **keys})
        if key not in self._sections["modules"]:
            self._declare("modules", key, module)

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
        self._declare("measures", name, {"transition": name_of(transition), **keys})

    def final_marking(self, counts: Mapping[PlaceHandle | str, int]) -> None:
        """Add a marking with which the net should end. Places that it leaves out are empty."""
        self._origins.note("final_markings", len(self._final_markings))
        self._final_markings.append({name_of(place): count for place, count in counts.items()})

    def build(self) -> Net:
        """Check the net. Raises `InputError`, with the line of each call that was wrong."""
        keys = {"name": self._name, "ports": self._ports, "final_markings": self._final_markings}
        try:
            net = Net.model_validate({**keys, **self._sections})
        except InputError as error:
            raise InputError(*map(self._origins.locate, error.problems)) from None
        _warn_of_two_places_in_one_arc(net)
        return net

    def _module_key(self, module: Net) -> str:
        """The module's name, with a number if another module has that name already."""
        modules = self._sections["modules"]
        key, number = module.name, 1
        while key in modules and modules[key] != module:
            number += 1
            key = f"{module.name} {number}"
        return key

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

"""What a run gives back, the same on every back end."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from petri.engine.statistics import Places, Transitions
from petri.errors import InputError, brief
from petri.net.checked import CheckedNet
from petri.net.values import Token, Value

Stopped = Literal["dead", "until", "max_firings"]
Backend = Literal["auto", "interpreter", "python", "native"]


class Firing(NamedTuple):
    """One firing: its bound tokens and its `let` values, by name."""

    transition: str
    start: float
    end: float
    tokens: Mapping[str, Token]
    values: Mapping[str, Value]


Listener = Callable[[Firing], object]


@dataclass(frozen=True)
class Run:
    """The outcome of a run."""

    end_time: float
    firings: int
    stopped: Stopped
    marking: dict[str, int]
    measures: dict[str, float | None]
    places: Places = field(repr=False)
    transitions: Transitions = field(repr=False)
    seed: int | None
    """The seed that repeats this run, or `None` if the net is not random."""
    backend: Backend
    run_seconds: float
    """The run alone, without loading or compiling."""
    trace: list[Firing] | None = field(repr=False)
    """Every firing, if the run was started with `trace=True`."""
    _net: CheckedNet = field(repr=False, compare=False)
    _read_tokens: Callable[[str], list[Token]] = field(repr=False, compare=False)

    def tokens(self, place: str) -> list[Token]:
        """The tokens that a place holds at the end. One that is not available yet has an `at`."""
        return self._read_tokens(self._net.place(place).name)


def split_trace(trace: bool | Listener) -> tuple[list[Firing] | None, Listener | None]:
    """From the `trace` argument of a run: the list to keep, and the function to call."""
    if callable(trace):
        return None, trace
    if not isinstance(trace, bool | None):
        raise InputError(f"trace must be True, False or a function, not {brief(trace)}.")
    kept: list[Firing] = []
    return (kept, kept.append) if trace else (None, None)

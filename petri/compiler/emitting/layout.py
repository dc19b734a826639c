"""The map of a program's memory: what the generated code and whoever runs it agree on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from petri.compiler.runtime.addresses import HEADER_WORDS
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.expressions import Formula
from petri.net.values import ValueType

TOKENS = "tokens"
"""The type of a cell that leads to the initial tokens of a place."""

SPECULATING = 0
"""The site of code that the firing rule might not have run."""


@dataclass(frozen=True)
class StateVariable:
    """One word of memory. Each function keeps it in a local variable called `name`."""

    name: str
    address: int
    type: ValueType
    changes: bool
    initial: Callable[[CheckedNet], Any] | None


@dataclass(frozen=True)
class Site:
    """A piece of code that can fail. The interpreter repeats it to word the error."""

    transition: CheckedTransition
    condition: Formula | None  # None: the firing itself
    tokens: Mapping[str, str]  # the place of each token that the code notes


@dataclass(frozen=True)
class Stored:
    """The addresses of a place: a count, a deque, or a line with attributes at offsets."""

    address: int
    size: int
    late: int
    initial: int
    offsets: Mapping[str, int] | None = None


@dataclass(frozen=True)
class Observed:
    """The addresses of a `Level`. One that is not needed is 0: that word of memory stays 0."""

    balance: int = 0
    most: int = 0
    tally: int = 0
    ended: int = 0  # of a transition's `tally`


@dataclass
class Layout:
    words: int = HEADER_WORDS
    variables: dict[str, StateVariable] = field(default_factory=dict)
    places: dict[str, Stored] = field(default_factory=dict)
    measures: dict[str, tuple[int, int]] = field(default_factory=dict)  # value, firings
    samples: dict[str, int] = field(default_factory=dict)  # the new values of each quantile
    streams: dict[str, int] = field(default_factory=dict)
    observed_places: dict[str, Observed] = field(default_factory=dict)
    observed_transitions: dict[str, Observed] = field(default_factory=dict)
    idle_events: int = 0  # counts the running firings that will put nothing
    sites: list[Site] = field(default_factory=list)  # numbered from 1
    note: int = 0  # the site that is running, the time, and the site's tokens
    longest_record: int = 0
    longest_key: int = 0

    def reserve(self, words: int) -> int:
        self.words += words
        return self.words - words

    def address(self, name: str) -> int:
        return self.variables[name].address

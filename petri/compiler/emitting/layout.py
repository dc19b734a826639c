"""The map of a program's memory: what the generated code and whoever runs it agree on.

The emitter fills a `Layout` as it writes. A `Machine` sets up and reads a run's memory by it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from petri.compiler.runtime.addresses import HEADER_WORDS
from petri.net.checked import CheckedNet, CheckedTransition
from petri.net.expressions import Formula
from petri.net.values import ValueType

TOKENS = "tokens"
"""The type of a variable that leads to the initial tokens of a place."""

NOWHERE = 0
"""The address of a figure that is not needed. That word of memory stays 0."""

SPECULATING = 0
"""The site of code that the firing rule might not have run."""


@dataclass(frozen=True)
class StateVariable:
    """One word of memory. Each function keeps it in a local variable called `name`."""

    name: str
    address: int
    type: ValueType
    changes: bool
    initial: Callable[[CheckedNet], Any] | None  # None: zero, or empty


@dataclass(frozen=True)
class Site:
    """A piece of code that can fail. The interpreter repeats it to word the error.

    If its tokens are not all that it depends on, it has no `transition`, and the interpreter
    repeats the whole run. `where` then says in words what it computes.
    """

    transition: CheckedTransition | None
    condition: Formula | None  # None: the firing itself
    tokens: Mapping[str, str]  # the place of each token that the code notes
    where: str = ""

    @staticmethod
    def replayed(transition: CheckedTransition, key: str) -> "Site":
        return Site(None, None, {}, f"transition {transition.name!r}, {key}")


@dataclass(frozen=True)
class StoredPlace:
    """The addresses of a place: a count, a deque, or a line with attributes at offsets."""

    address: int
    size: int
    late: int  # counts the initial tokens whose `at` has not come
    initial: int
    offsets: Mapping[str, int] | None = None


class Held(NamedTuple):
    """The addresses of the value that a time mean has yet to add, of its group and its start."""

    value: int
    group: int
    since: int


class StoredMeasure(NamedTuple):
    """The addresses of a measure's running value, and of the firings or the time in it."""

    total: int
    weight: int
    sample: int
    groups: int
    held: Held | None = None  # of a time mean


@dataclass(frozen=True)
class Observed:
    """The addresses of the figures of an `engine.statistics.Level`."""

    balance: int = NOWHERE
    most: int = NOWHERE
    tally: int = NOWHERE
    ended: int = NOWHERE  # of a transition's `tally`, with those that were interrupted
    interrupted: int = NOWHERE


class Pausing(NamedTuple):
    """Where a run can stop after some turns of its `places`, be saved, and later go on.

    It stops when the first of them is down to the number of tokens at the address `tokens_left`.
    A run that is started on such a memory loads nothing, and goes on.
    """

    places: Sequence[str]
    tokens_left: int


@dataclass
class Layout:
    """The fixed part of memory, which is `words` long. Tokens and events are allocated after it."""

    words: int = HEADER_WORDS
    variables: dict[str, StateVariable] = field(default_factory=dict)
    places: dict[str, StoredPlace] = field(default_factory=dict)
    measures: dict[str, StoredMeasure] = field(default_factory=dict)
    samples: list[int] = field(default_factory=list)
    trace_ends: int = NOWHERE  # a sample: the number and the true end of firings with an open end
    queues: list[int] = field(default_factory=list)  # of events
    streams: dict[str, int] = field(default_factory=dict)
    observed_places: dict[str, Observed] = field(default_factory=dict)
    observed_transitions: dict[str, Observed] = field(default_factory=dict)
    idle_events: int = NOWHERE  # counts the running firings that will put nothing
    sites: list[Site] = field(default_factory=list)  # numbered from 1
    note: int = 0  # the site that is running, the time, and the site's tokens
    longest_record: int = 0  # in words, for native code
    longest_key: int = 0
    pausing: Pausing | None = None  # of some flow lines

    def reserve(self, words: int) -> int:
        """Set some words aside, and return their address."""
        address = self.words
        self.words += words
        return address

    def address(self, name: str) -> int:
        return self.variables[name].address

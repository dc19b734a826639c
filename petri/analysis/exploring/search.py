"""One search from start to end: the choice of explorer, the limits, and the check for growth.

It serves the untimed state space (`state_space.py`) and the Markov chain of a net alike.
"""

import os
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import Generic

import numpy as np

from petri.analysis.deadlines import Deadline, has_ended, in_background
from petri.analysis.exploring.explorer import AnySystem, Explorer, Extremes, StateGraph, System
from petri.analysis.exploring.growth import Pump
from petri.analysis.exploring.native import EXPLORE, NativeExplorer
from petri.analysis.exploring.python import PythonExplorer
from petri.analysis.rules.move_table import MoveTable
from petri.analysis.search_options import Backend, SearchOptions, Stopped
from petri.errors import BackendError

DEFAULT_BYTES = 2 * 10**9
DEFAULT_BYTES_IN_PYTHON = 5 * 10**8  # which it takes about as long to fill
DEFAULT_STATES_ONCE_INFINITE = 16_000
_MOST_STATES = 2**29  # a state's number has 31 bits, as has its slot's
_FIRST_LOOK_FOR_GROWTH = 1_000  # states
_NEXT_LOOK_FACTOR = 4
_SHARE_OF_THE_TIME = 0.75  # of a time limit; the rest is for judging the states
_COUNTS_SAMPLED = 2**19

# The seconds that Python gets before native code takes over. They change no result.
_BEFORE_LOADING = 0.25
_BEFORE_COMPILING = 1.5


@dataclass(frozen=True)
class Explored(Generic[System]):
    """The states that a search has found."""

    explorer: Explorer[System]
    graph: StateGraph
    extremes: Extremes
    stopped: Stopped
    pump: Pump | None

    @property
    def rule(self) -> System:
        return self.explorer.rule

    @property
    def complete(self) -> bool:
        return self.stopped == "complete"

    @property
    def backend(self) -> Backend:
        return "native" if isinstance(self.explorer, NativeExplorer) else "python"


def search(
    rule: AnySystem,
    groups: list[int],
    options: SearchOptions,
    look_for_growth: Callable[[Explorer[AnySystem], bool], Pump | None],
    is_answered: Callable[[int, Callable[[], Explored[AnySystem]]], bool] | None = None,
) -> Explored[AnySystem]:
    """Search until there are no more states, or a limit is reached.

    Until the net is proved unbounded, the search halts at ever larger sizes to look for a proof.
    `look_for_growth` is then told whether that is its last try. Between two stretches,
    `is_answered` is given the number of states and a function that gives them, and may end it.
    """
    explorer: Explorer[AnySystem] = PythonExplorer(rule, groups)
    furthest = explorer  # native code starts again, and takes a moment to catch up
    is_table = isinstance(rule, MoveTable) and rule.is_all_in_table
    may_go_native = is_table and options.backend != "python"
    deadline = options.deadline.share(_SHARE_OF_THE_TIME)
    rule.deadline = deadline
    native_code = _NativeCode(options.backend, deadline)
    pump, look_at = None, _FIRST_LOOK_FOR_GROWTH
    at_the_start = partial(_cut_short, explorer, groups, pump, "answered")
    if is_answered and is_answered(1, at_the_start):
        return at_the_start()
    while True:
        if may_go_native and native_code.is_due():
            may_go_native = False
            explorer = _native_explorer(rule, groups, options.backend) or explorer
        limit = _state_limit(options, pump)
        halt_at = limit if pump else min(limit, look_at)
        max_bytes = _memory_limit(options, may_go_native or isinstance(explorer, NativeExplorer))
        status = explorer.advance(halt_at, max_bytes)
        if options.progress:
            options.progress(explorer.states, explorer.edges)
        is_over = status != "max_states" or explorer.states >= limit
        if status not in ("paused", "complete") and not pump:
            pump = look_for_growth(explorer, is_over)
            look_at *= _NEXT_LOOK_FACTOR
        if is_over and status != "paused":
            break
        if explorer.states >= furthest.states:
            furthest = explorer
        so_far = partial(_cut_short, furthest, groups, pump)
        if is_answered and is_answered(furthest.states, partial(so_far, "answered")):
            return so_far("answered")
        if deadline.has_passed:
            return so_far("time_limit")
    stopped: Stopped = "infinite" if pump and not options.max_states else status
    if deadline.is_set and status != "complete":
        return _cut_short(explorer, groups, pump, stopped)
    graph = explorer.graph()
    extremes = explorer.finish()
    return Explored(explorer, graph, extremes, stopped, pump)


def _cut_short(
    explorer: Explorer[AnySystem], groups: list[int], pump: Pump | None, stopped: Stopped
) -> Explored[AnySystem]:
    """The states so far, with the extremes of a sample. All could take longer than the search."""
    size = min(explorer.states, 2 + _COUNTS_SAMPLED // (1 + len(groups)))
    counts = explorer.markings(np.linspace(0, explorer.states - 1, size).astype(np.int64))
    sums = np.zeros((max(groups, default=-1) + 1, size), np.int64)
    for place, group in enumerate(groups):
        sums[group] += counts[:, place]
    most, least = sums.max(axis=1).tolist(), sums.min(axis=1).tolist()
    extremes = Extremes(int(counts.max(initial=0)), int(counts.sum(axis=1).max()), most, least)
    return Explored(explorer, explorer.graph(), extremes, stopped, pump)


class _NativeCode:
    """Says when native code should take over from Python."""

    def __init__(self, backend: Backend, deadline: Deadline) -> None:
        self._backend, self._deadline, self._began = backend, deadline, perf_counter()
        self._loading: Future[object] | None = None

    def is_due(self) -> bool:
        if self._backend != "native" and not _native_pays(perf_counter() - self._began):
            return False
        if EXPLORE.is_loaded() or not self._deadline.is_set:
            return True
        # A compilation may outlast the time limit, so Python goes on between the waits for it.
        self._loading = self._loading or in_background(EXPLORE.load)
        return has_ended(self._loading, self._deadline.seconds_left)


def _native_explorer(
    rule: AnySystem, groups: list[int], backend: Backend
) -> Explorer[AnySystem] | None:
    """It starts again, and finds the same states. `None` if `auto` must do without native code."""
    try:
        return NativeExplorer(rule, groups)
    except BackendError:
        if backend == "native":
            raise
        return None


def _native_pays(seconds: float) -> bool:
    if EXPLORE.is_loaded() or seconds > _BEFORE_COMPILING:
        return True
    return seconds > _BEFORE_LOADING and EXPLORE.is_on_disk()


def _state_limit(options: SearchOptions, pump: Pump | None) -> int:
    wanted = options.max_states
    if not wanted and pump:
        wanted = max(DEFAULT_STATES_ONCE_INFINITE, pump.found_among)
    return min(wanted or _MOST_STATES, _MOST_STATES)


def _memory_limit(options: SearchOptions, is_native: bool) -> int:
    """Arrays are copied as they grow, so half of the machine's memory is all that can be used."""
    half = 4 * DEFAULT_BYTES
    with suppress(AttributeError, ValueError, OSError):  # Windows does not tell
        half = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    default = DEFAULT_BYTES if is_native else DEFAULT_BYTES_IN_PYTHON
    return half if options.max_states else min(half, default)

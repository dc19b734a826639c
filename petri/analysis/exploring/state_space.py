"""One search from start to end: the choice of explorer, the limits, and the look-out for growth."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from time import perf_counter

import numpy as np

from petri.analysis.exploring import components
from petri.analysis.exploring.explorer import Array, Explorer, Extremes, StateGraph
from petri.analysis.exploring.growth import Pump, find_pump
from petri.analysis.exploring.native import EXPLORE, NativeExplorer
from petri.analysis.exploring.python import PythonExplorer
from petri.analysis.exploring.walks import walk_to_pump
from petri.analysis.rules.attributed import AttributedRule
from petri.analysis.rules.groups import Groups
from petri.analysis.rules.plain import PlainRule
from petri.analysis.rules.rule import Rule
from petri.analysis.rules.untimed import Untimed
from petri.analysis.search_options import Backend, SearchOptions, Stopped
from petri.compiler.native.kernels import Kernel
from petri.errors import BackendError, RunError

DEFAULT_BYTES = 2 * 10**9
DEFAULT_BYTES_IN_PYTHON = 5 * 10**8  # which it takes about as long to fill
DEFAULT_STATES_ONCE_INFINITE = 16_000
_MOST_STATES = 2**29  # a state's number has 31 bits, as has its slot's
_FIRST_LOOK_FOR_GROWTH = 1_000

# The seconds that Python gets before native code takes over. They change no result.
_BEFORE_LOADING = 0.25
_BEFORE_COMPILING = 1.5

_FIND_COMPONENTS = Kernel(components.find_components, components.SIGNATURE)


@dataclass(frozen=True)
class StateSpace:
    """The states that a search has found."""

    explorer: Explorer
    graph: StateGraph
    extremes: Extremes
    stopped: Stopped
    pump: Pump | None
    places: Groups
    transitions: Groups

    @property
    def rule(self) -> Rule:
        return self.explorer.rule

    @property
    def complete(self) -> bool:
        return self.stopped == "complete"

    @property
    def backend(self) -> Backend:
        return "native" if isinstance(self.explorer, NativeExplorer) else "python"

    @cached_property
    def owners(self) -> Array:
        """The group of the transition of each label."""
        groups = [self.transitions.of[step.transition] for step in self.rule.steps]
        return np.array(groups, np.int32)

    @cached_property
    def endings(self) -> tuple[Array, int | None]:
        """For each state, the first state of its terminal component, or else -1. With it, the
        first state in a terminal component where some transition never fires."""
        graph, size = self.graph, self.explorer.states
        cells = np.array([graph.expanded, 0, 1, size], np.int64)
        marks, stack, path = (np.zeros(size, np.int32) for _ in range(3))
        marks[0] = 1
        seen_in = np.full(len(self.transitions.names), -1, np.int32)
        arrays: list[Array] = [cells, graph.offsets, graph.targets, graph.labels, self.owners]
        arrays += [seen_in, marks, stack, path, np.zeros(size, np.int64), np.zeros(size, np.int8)]
        find: Callable[..., bool] = components.find_components
        if self.backend == "native":
            find = _FIND_COMPONENTS
        views = arrays if self.backend == "native" else [array.data for array in arrays]
        while not find(*views):
            pass
        stuck = int(cells[components.STUCK])
        return -2 - marks, stuck if stuck < size else None


def explore_net(
    untimed: Untimed, places: Groups, transitions: Groups, options: SearchOptions
) -> StateSpace:
    rule, groups = _rule(untimed, options.backend), list(places.of.values())
    explorer: Explorer = PythonExplorer(rule, groups)
    may_go_native = isinstance(rule, PlainRule) and options.backend != "python"
    began, pump, look_at = perf_counter(), None, _FIRST_LOOK_FOR_GROWTH
    while True:
        if may_go_native and (options.backend == "native" or _native_pays(perf_counter() - began)):
            assert isinstance(rule, PlainRule)
            may_go_native = False
            try:
                explorer = NativeExplorer(rule, groups)  # starts again, and finds the same states
            except BackendError:
                if options.backend == "native":
                    raise
        limit = min(options.max_states or _default_limit(pump), _MOST_STATES)
        max_bytes = _memory_limit(options, may_go_native or isinstance(explorer, NativeExplorer))
        status = explorer.advance(limit if pump else min(limit, look_at), max_bytes)
        if options.progress:
            options.progress(explorer.states, explorer.edges)
        if status == "paused":
            continue
        is_over = status != "max_states" or explorer.states >= limit
        if status != "complete" and not pump:
            pump, look_at = find_pump(explorer, is_last_try=is_over), 4 * look_at
            if not pump and isinstance(rule, PlainRule):
                pump = walk_to_pump(rule, explorer.states)
        if is_over:
            break
    stopped: Stopped = "infinite" if pump and not options.max_states else status
    return StateSpace(
        explorer, explorer.graph(), explorer.finish(), stopped, pump, places, transitions
    )


def _rule(untimed: Untimed, backend: Backend) -> Rule:
    if with_attributes := [place.name for place in untimed.net.places.values() if place.attributes]:
        if backend == "native":
            raise BackendError(
                f"native code explores plain nets only, and the tokens of {with_attributes[0]!r} "
                "have attributes. Use the back end 'auto'."
            )
        return AttributedRule(untimed)
    try:
        return PlainRule(untimed)
    except RunError:  # an expression that always fails is no error unless its transition fires
        if backend == "native":
            raise
        return AttributedRule(untimed)


def _native_pays(seconds: float) -> bool:
    if EXPLORE.is_loaded() or seconds > _BEFORE_COMPILING:
        return True
    return seconds > _BEFORE_LOADING and EXPLORE.is_on_disk()


def _default_limit(pump: Pump | None) -> int:
    return max(DEFAULT_STATES_ONCE_INFINITE, pump.found_among) if pump else _MOST_STATES


def _memory_limit(options: SearchOptions, is_native: bool) -> int:
    """Arrays are copied as they grow, so half of the machine's memory is all that can be used."""
    half = 4 * DEFAULT_BYTES
    with suppress(AttributeError, ValueError, OSError):  # Windows does not tell
        half = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    default = DEFAULT_BYTES if is_native else DEFAULT_BYTES_IN_PYTHON
    return half if options.max_states else min(half, default)

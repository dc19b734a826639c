"""Driving generated code from start to end: limits, traces, errors and fresh starts."""

from collections.abc import Callable
from time import perf_counter

from petri.compiler.machine import Machine, Program, SpeculationFailed
from petri.compiler.native.signals import ArenaFull
from petri.compiler.runtime.addresses import DEAD, PAUSED
from petri.engine.evaluation import FAULTS
from petri.engine.limits import Limits, Watchdog
from petri.engine.results import Firing, Listener, Run, Stopped
from petri.net.checked import CheckedNet

Progress = Callable[[float, float], None]
"""Told the seconds of each stretch, and the share of the run that is done: 0 with no limit."""


class Driver:
    """One run. A run is repeatable, so it can start again on other code with nothing lost."""

    def __init__(self, net: CheckedNet, limits: Limits, listener: Listener | None) -> None:
        self._net = net
        self._limits = limits
        self._listener = listener
        self._told = 0  # firings that the listener has had, over all starts

    def run(
        self,
        program: Callable[[bool], Program],
        trace: list[Firing] | None,
        progress: Progress | None = None,
    ) -> Run:
        """`program` gives the code that speculates, or the code that does not."""
        speculates = True
        while True:
            try:
                return self._attempt(program(speculates), trace, progress)
            except ArenaFull:
                continue
            except SpeculationFailed:
                assert speculates, "code that does not speculate failed outside its sites"
                speculates = False

    def _attempt(
        self, program: Program, trace: list[Firing] | None, progress: Progress | None
    ) -> Run:
        limits = self._limits
        machine = program.start(self._net, limits.until, tracing=self._listener is not None)
        watchdog = Watchdog(self._net, limits)
        self._advance(machine, firings=0, pause_at=0)  # places the initial tokens
        began = last = perf_counter()
        stopped: Stopped = "max_firings"
        firings = 0
        while (status := self._advance(machine, firings, watchdog.next_check(firings))) == PAUSED:
            firings = machine.firings
            if firings == limits.max_firings:
                break
            watchdog.check(machine.time, firings, machine.marking(), machine.running())
            if progress:
                previous, last = last, perf_counter()
                progress(last - previous, self._share_done(machine))
        else:
            stopped = "dead" if status == DEAD else "until"
        return Run(
            limits.until if stopped == "until" and limits.until is not None else machine.time,
            machine.firings,
            stopped,
            machine.marking(),
            machine.measures(),
            program.backend,
            perf_counter() - began,
            trace,
            self._net,
            machine.tokens,
        )

    def _advance(self, machine: Machine, firings: int, pause_at: int) -> int:
        try:
            status = machine.advance(pause_at)
        except FAULTS as error:
            fault = error
        else:
            self._tell(machine, firings)
            return status
        self._tell(machine, firings)
        machine.explain_fault()
        raise AssertionError("generated code failed where the interpreter does not") from fault

    def _tell(self, machine: Machine, firings_before: int) -> None:
        if self._listener:
            for number, firing in enumerate(machine.trace(), start=firings_before + 1):
                if number > self._told:
                    self._told = number
                    self._listener(firing)

    def _share_done(self, machine: Machine) -> float:
        limits = self._limits
        shares = [machine.time / limits.until] if limits.until else []
        shares += [machine.firings / limits.max_firings] if limits.max_firings else []
        return max(shares, default=0.0)

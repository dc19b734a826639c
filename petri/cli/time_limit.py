"""Keeping `petri analyze` to a time limit, from the start of its process to the end of it."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

from petri.analysis.analyzing import deadline_of
from petri.analysis.deadlines import Deadline, abandon_background
from petri.cli.app import seconds_left_of
from petri.cli.standard_streams import is_output_delivered

_SECONDS_TO_LEAVE = 0.6  # for printing, and for Python's own start and end
_LEAST_SECONDS = 0.4  # for each step, so that a small net gets its answers under any limit
_SELDOM = 1_000_000


class TimeLimit:
    """A limit on the whole command, or none."""

    def __init__(self, seconds: float | None) -> None:
        self._end = Deadline(deadline_of(seconds_left_of(seconds)).at - _SECONDS_TO_LEAVE)

    def for_next_step(self, share: float = 1.0) -> Deadline:
        """The deadline of a step that may use this share of the time that is left."""
        return Deadline.after(max(self._end.seconds_left * share, _LEAST_SECONDS))

    def leave(self, code: int) -> NoReturn:
        """End the command, even if a solver or a compiler, which cannot stop, is at work."""
        # Any other stream is that of a caller, whose process must go on.
        if is_output_delivered() and (abandon_background() or self._end.is_set):
            atexit._run_exitfuncs()
            sys.stderr.flush()
            os._exit(code)
        raise typer.Exit(code)


@contextmanager
def without_long_pauses() -> Iterator[None]:
    """With a large net in memory, a full garbage collection takes half a second, in vain."""
    young, middle, old = gc.get_threshold()
    gc.set_threshold(young, middle, _SELDOM)
    try:
        yield
    finally:
        gc.set_threshold(young, middle, old)

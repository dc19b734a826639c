"""Running the portfolio's inner loops: in Python at first, and as machine code once that pays.

`petri.compiler.llvm` compiles them. Numba would take longer than many a time limit allows.
"""

from collections.abc import Callable
from time import perf_counter
from types import ModuleType
from typing import Any

import numpy as np

from petri.compiler.native.modules import load_entry, source_for

# Work is counted in table entries looked at. This much takes some milliseconds.
_WORK_IN_PYTHON = 10_000
_WORK_IN_MACHINE_CODE = 2_000_000
_SECONDS_IN_PYTHON = 0.05


class HotLoop:
    """A function on arrays of whole numbers, which may call those of the modules `helpers`.

    It keeps all its state in its arguments, so machine code can go on where Python has stopped.
    """

    def __init__(self, function: Callable[..., int], *helpers: ModuleType) -> None:
        self._function, self._helpers = function, helpers
        self._compiled: Callable[..., int] | None = None
        self._seconds = 0.0

    def stretch(self) -> int:
        """The work to ask of the next call."""
        if self._seconds >= _SECONDS_IN_PYTHON:
            self.compile()
        return _WORK_IN_MACHINE_CODE if self._compiled else _WORK_IN_PYTHON

    def compile(self) -> None:
        if not self._compiled:
            source = source_for(self._function, *self._helpers)
            self._compiled = load_entry(source, self._function.__name__)

    def __call__(self, *arguments: Any) -> int:
        if self._compiled:
            return self._compiled(*arguments)
        began = perf_counter()
        result = self._function(*map(_for_python, arguments))
        self._seconds += perf_counter() - began
        return result


def _for_python(value: Any) -> Any:
    """Python indexes a memory view faster than an array, and gets its own integers from it."""
    if isinstance(value, np.ndarray):
        return value.data
    if isinstance(value, tuple):
        return type(value)(*map(_for_python, value))
    return value

"""A hot loop over a state graph, in native code where that pays, and else in plain Python.

Each such function works on arrays for a fraction of a second, keeps its place in them, and is
called again. So there is always a chance for Ctrl-C, and for the time limit.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from petri.analysis.deadlines import Deadline
from petri.analysis.exploring.explorer import Array
from petri.analysis.search_options import Backend
from petri.compiler.native.kernels import Kernel
from petri.errors import BackendError

PAUSED = 0
"""What a loop returns, or else `False`, if it is to be called again."""

# The edges from which `auto` takes native code. They change no result.
_WORTH_LOADING = 20_000
_WORTH_COMPILING = 300_000


class Loop:
    """A function of arrays that Numba can compile, with its signature."""

    def __init__(self, function: Callable[..., int], signature: str) -> None:
        self._function = function
        self._kernel = Kernel(function, signature)

    def run(self, arrays: list[Array], backend: Backend, edges: int, deadline: Deadline) -> int:
        """Call it until it returns more than `PAUSED`. `edges` is the size of the graph."""
        if deadline.run(partial(self._goes_native, backend, edges)):
            stretch = partial(self._kernel, *arrays)
        else:
            views: list[Any] = [array.data for array in arrays]  # Python indexes these faster
            stretch = partial(self._function, *views)
        while True:
            status = deadline.run(stretch)
            if status != PAUSED:
                return int(status)

    def _goes_native(self, backend: Backend, edges: int) -> bool:
        if backend == "python" or (backend == "auto" and not self._pays(edges)):
            return False
        try:
            self._kernel.load()
        except BackendError:
            if backend == "native":
                raise
            return False
        return True

    def _pays(self, edges: int) -> bool:
        if edges < _WORTH_LOADING:
            return False
        return edges >= _WORTH_COMPILING or self._kernel.is_loaded() or self._kernel.is_on_disk()

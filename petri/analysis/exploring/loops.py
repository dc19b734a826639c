"""A hot loop over a state graph, in native code where that pays, and else in plain Python.

Each such function works on arrays for a fraction of a second, keeps its place in them, and is
called again. So there is always a chance for Ctrl-C, and for the time limit.
"""

from collections.abc import Callable
from functools import partial
from time import perf_counter

from petri.analysis.deadlines import Deadline
from petri.analysis.exploring.explorer import Array
from petri.analysis.search_options import Backend
from petri.compiler.native.kernels import Kernel
from petri.errors import BackendError

PAUSED = 0
"""What a loop returns, or else `False`, if it is to be called again."""

# The seconds in Python that are worth loading native code, and compiling it. They change no result.
_WORTH_LOADING = 0.2
_WORTH_COMPILING = 1.5
_SECONDS_OF_AN_EDGE = 1e-6
_FEW_EDGES = 1_000


class Loop:
    """A function of arrays that Numba can compile, with its signature."""

    def __init__(self, function: Callable[..., int], signature: str) -> None:
        self._function = function
        self._kernel = Kernel(function, signature)
        self._seconds_in_python = 0.0

    def run(self, arrays: list[Array], backend: Backend, edges: int, deadline: Deadline) -> int:
        """Call it until it returns more than `PAUSED`. `edges` is the size of the graph."""
        status = PAUSED
        while status == PAUSED:
            status = deadline.run(partial(self._stretch, arrays, backend, edges))
        return int(status)

    def _stretch(self, arrays: list[Array], backend: Backend, edges: int) -> int:
        if self._goes_native(backend, edges):
            return int(self._kernel(*arrays))
        began = perf_counter()
        status = self._function(*(array.data for array in arrays))  # Python indexes views faster
        self._seconds_in_python += perf_counter() - began
        return status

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
        if edges < _FEW_EDGES:
            return False
        seconds = self._seconds_in_python + edges * _SECONDS_OF_AN_EDGE
        if seconds > _WORTH_COMPILING or self._kernel.is_loaded():
            return True
        return seconds > _WORTH_LOADING and self._kernel.is_on_disk()

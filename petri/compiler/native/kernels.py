"""Hand-written functions as machine code, in the same cache on disk as the nets.

The analysis and the optimisers compile their inner loops through a `Kernel`.
"""

import inspect
import sys
from collections.abc import Callable
from functools import cached_property
from typing import Any

from petri.compiler.native import cache


class Kernel:
    """A plain function for Numba to compile. It may call the other functions of its module.

    The module's text is the key of the cache, so compiled code must use nothing from our other
    modules. Numba is imported when the kernel is first called.
    """

    def __init__(self, function: Callable[..., Any], signature: str) -> None:
        self._function = function
        self._entry = function.__name__
        self._signature = signature

    def is_loaded(self) -> bool:
        return cache.is_loaded(self._source, self._entry)

    def is_on_disk(self) -> bool:
        return cache.is_on_disk(self._source, self._entry)

    def load(self) -> Any:
        return cache.load(self._source, self._entry)

    def __call__(self, *arguments: Any) -> Any:
        return self.load()(*arguments)

    @cached_property
    def _source(self) -> str:
        module = sys.modules[self._function.__module__]
        helpers = (
            f"register_jitable({name})"
            for name, value in inspect.getmembers(module, inspect.isfunction)
            if value.__module__ == module.__name__ and value is not self._function
        )
        lines = ("from numba.extending import register_jitable", *helpers)
        return "\n".join([inspect.getsource(module), *lines, f"SIGNATURE = {self._signature!r}\n"])

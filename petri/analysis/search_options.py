"""The settings of a state-space search, and the ways in which it ends.

`analyze` checks its arguments by making `SearchOptions`, and `exploring/state_space.py` obeys them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

from petri.errors import InputError, brief, is_count, require_known

Backend = Literal["auto", "python", "native"]
Stopped = Literal["complete", "infinite", "max_states", "memory", "tokens"]
Progress = Callable[[int, int], object]
"""Is told the states and the edges found so far."""


@dataclass(frozen=True)
class SearchOptions:
    max_states: int | None
    backend: Backend
    progress: Progress | None

    def __post_init__(self) -> None:
        require_known("back end", self.backend, get_args(Backend))
        most = self.max_states
        if most is not None and not is_count(most, least=1):
            raise InputError(f"max_states must be a whole number of 1 or more, not {brief(most)}.")
        if self.progress is not None and not callable(self.progress):
            raise InputError(f"progress must be a function, not {brief(self.progress)}.")

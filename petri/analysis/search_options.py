"""The settings of a state-space search, and the ways in which it ends.

`analyze` checks its arguments by making `SearchOptions`, and `exploring/state_space.py` obeys them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

from petri.analysis.deadlines import NO_DEADLINE, Deadline
from petri.errors import InputError, brief, is_count, require_known

Backend = Literal["auto", "python", "native"]
Stopped = Literal[
    "complete", "infinite", "max_states", "memory", "tokens", "time_limit", "answered"
]
Progress = Callable[[int, int], object]
"""Is told the states and the edges found so far."""

VERDICTS = (
    *("deadlock", "live", "quasi_live", "dead_transitions", "reversible", "bounded", "bounds"),
    *("one_safe", "stable_marking", "sound", "can_finish"),
)
"""What an analysis judges, unless `only` names some of them."""
NOT_JUDGED = "not judged"
"""`Analysis.soundness`, if that verdict was not wanted or the time ran out."""
NO_WORKFLOW = "not a workflow net"
"""How `Analysis.soundness` begins if soundness has no meaning for a net."""
FROM_ONE_TOKEN = "started with just one token"
"""How it begins if soundness was judged from another marking than the initial one."""


@dataclass(frozen=True)
class SearchOptions:
    max_states: int | None
    backend: Backend
    progress: Progress | None
    deadline: Deadline = NO_DEADLINE

    def __post_init__(self) -> None:
        require_known("back end", self.backend, get_args(Backend))
        most = self.max_states
        if most is not None and not is_count(most, least=1):
            raise InputError(f"max_states must be a whole number of 1 or more, not {brief(most)}.")
        if self.progress is not None and not callable(self.progress):
            raise InputError(f"progress must be a function, not {brief(self.progress)}.")

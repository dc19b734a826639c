"""The `Answer` to a question that a user asks. `answering.py` finds it."""

from dataclasses import dataclass

from petri.analysis.witness import Witness
from petri.errors import InputError

SEARCH = "search"
"""The method of whatever the listed states prove."""


@dataclass(frozen=True)
class Answer:
    """The answer to a condition, a CTL or LTL formula, or an upper bound."""

    holds: bool | None
    """`None` if it is neither proved nor refuted. For an upper bound, whether there is one."""
    witness: Witness | None
    """A run that shows the answer, if one run can: to a marking, or round a loop."""
    carries_over: bool
    """Whether the answer is proved for the timed net too."""
    method: str | None = None
    """What proved it: `"search"` for the listed states, or a method for large nets."""
    bound: float | None = None
    """For an upper bound: a whole number, or `math.inf`."""

    def __bool__(self) -> bool:
        if self.holds is None:
            raise InputError("the answer is unknown, as the search is not complete. Test `holds`.")
        return self.holds


UNKNOWN = Answer(holds=None, witness=None, carries_over=False)

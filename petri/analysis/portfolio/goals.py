"""What a portfolio can be asked, and what it answers."""

from dataclasses import dataclass

from petri.analysis.questions import Question


@dataclass(frozen=True)
class Reach:
    """Is there a reachable marking in which the question's condition is `wanted`?"""

    question: Question
    wanted: bool


@dataclass(frozen=True)
class Bound:
    """What is the largest sum of these places' tokens in a reachable marking?"""

    places: tuple[str, ...]


Goal = Reach | Bound


@dataclass(frozen=True)
class Outcome:
    """A proved answer, with the name of the method that proved it.

    `labels` are moves of the rule. They lead from the initial marking to the marking that was
    asked for, or to one that meets the bound. They are `None` if there is no such marking.
    """

    value: bool | int | float
    method: str
    labels: tuple[int, ...] | None

"""What `solve` gives back: a `Solution`, and the `Point`s of its front."""

from dataclasses import dataclass, field
from typing import Any

from optimizers.search import Improvement, Stopped
from petri.studies.estimates import Estimate


@dataclass(frozen=True, kw_only=True)
class Point:
    """One trade-off of a Pareto front. `Problem.reordered` makes a net of it.

    >>> point = Point(values={"cost": 3.0, "wait": 0.5}, orders={}, parameters={"servers": 3})
    >>> point.values["wait"]
    0.5
    """

    values: dict[str, float | None]
    """Each objective, as it was written."""
    orders: dict[str, list[int]]
    """For each ordered place, indexes into its initial tokens."""
    parameters: dict[str, Any]
    """The value of each varied parameter, and for a varied attribute a list with each token's."""
    fresh_runs: int = 0
    """For a random net: the runs on new seeds that gave the `values`, or 0 for the search's own."""


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The best candidate that a search found. With several objectives, the best in the first."""

    best: float | None
    """The objective; `None` if it has no value. For a random net, `estimate.mean`."""
    orders: dict[str, list[int]]
    """For each place, indexes into its initial tokens."""
    unfinished: float
    """Tokens that it leaves in the problem's `must_empty` places, on average."""
    estimate: Estimate | None
    """For a random net: the objective on seeds that the search did not see, without jams."""
    evaluations: int
    iterations: int
    seconds: float
    stopped: Stopped
    seed: int
    history: tuple[Improvement, ...] = field(repr=False)
    """The iterations that found something better."""
    parameters: dict[str, Any] = field(default_factory=dict)
    """The value of each varied parameter, and for a varied attribute a list with each token's."""
    figures: dict[str, float | None] = field(default_factory=dict)
    """The measures and statistics that the objectives and the requirements use."""
    unmet: tuple[str, ...] = ()
    """The requirements that it misses. There are some only if nothing better was found."""
    uncertain: tuple[str, ...] = ()
    """For a random net: requirements whose limit lies within the 95% interval of the fresh runs."""
    front: tuple[Point, ...] = field(default=(), repr=False)
    """With several objectives: the candidates that meet the requirements, and that none beats."""

"""The cooling schedule: where the chains head, and how hot they are, as a search goes on.

One objective has one stage. For a front, the first stages anneal each objective alone. Each later
one gives the objectives other weights, and anneals briefly from the point that suits them best.
"""

from typing import NamedTuple

import numpy as np

from optimizers.methods.annealing.steps import Chain, cost
from optimizers.ranks import FIRST_OBJECTIVE, WORST
from optimizers.search import Search

_REHEATED = 0.25  # of the first heat, for the later stages of a front
_MOST_PASSING_SHARE = 0.3
_SHARE_FOR_THE_ENDS = 0.3  # of the search for a front
_WEIGHTED_STAGES = 24
_LEAST_WEIGHT = 1e-3  # so that an objective settles the ties of the others
_GOLDEN_SHARE = 0.618_033_988_75  # steps of this size spread evenly, however many there are


class Moment(NamedTuple):
    stage: int
    passing: float  # the wanted share of uphill moves that pass


class Stages:
    def __init__(self, search: Search, hottest: float, coolest: float) -> None:
        """Both are shares of the uphill moves that pass, times the tokens of the largest place."""
        self._search, self._hottest, self._coolest = search, hottest, coolest
        self._objectives = len(search.problem.goals.objectives)
        self._size = search.problem.decisions.most_tokens
        self._weightings = 0

    def at(self, progress: float) -> Moment:
        """Within a stage, the share of uphill moves that pass falls geometrically."""
        first, stages, before = self._hottest, 1, 0
        if self._objectives > 1 and progress < _SHARE_FOR_THE_ENDS:
            progress, stages = progress / _SHARE_FOR_THE_ENDS, self._objectives
        elif self._objectives > 1:
            progress = (progress - _SHARE_FOR_THE_ENDS) / (1 - _SHARE_FOR_THE_ENDS)
            first, stages, before = _REHEATED * first, _WEIGHTED_STAGES, self._objectives
        stage = min(int(progress * stages), stages - 1)
        hottest = min(_MOST_PASSING_SHARE, first / self._size)
        coolest = min(hottest, self._coolest / self._size)
        return Moment(before + stage, hottest * (coolest / hottest) ** (progress * stages - stage))

    def begin(self, stage: int, chain: Chain) -> None:
        """Point a chain in its direction for this stage, and put it on the best known start."""
        front = self._search.front
        if self._objectives > 1:
            values = front.ranks[:, FIRST_OBJECTIVE:]
            values = np.where(values < WORST, values, 0.0)
            chain.origin[:] = values.min(axis=0)
            spans = values.max(axis=0) - chain.origin
            sizes = np.where(chain.origin != 0, abs(chain.origin), 1.0)
            chain.weights[:] = self._weights(stage) / np.where(spans > 0, spans, sizes)
        start = int(np.argmin([cost(chain, rank) for rank in front.ranks]))
        chain.current[:] = chain.candidate[:] = front.rows[start]
        chain.rank[:] = front.ranks[start]
        chain.temperatures[:] = chain.rises[:] = 0.0

    def _weights(self, stage: int) -> np.typing.NDArray[np.float64]:
        if stage < self._objectives:
            weights = np.eye(self._objectives)[stage]
        elif self._objectives == 2:
            self._weightings += 1
            share = self._weightings * _GOLDEN_SHARE % 1
            weights = np.array([share, 1 - share])
        else:
            weights = self._search.rng.dirichlet(np.ones(self._objectives))
        return np.asarray(np.maximum(weights, _LEAST_WEIGHT))

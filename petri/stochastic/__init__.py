"""Exact answers for a net whose times are exponential, from its continuous-time Markov chain.

`solving.py` is the way in. `rules` gives the explorer of the analysis the net's firing rule,
`edges.py` weighs the edges found, `chain.py` makes a chain of them, and `numerics` solves it.
`figures.py` and `measures.py` read the figures of a `MarkovSolution` from a distribution.
"""

from petri.stochastic.solution import (
    MarkovComparison,
    MarkovSolution,
    PlaceFigures,
    TransitionFigures,
)
from petri.stochastic.solving import markov

__all__ = ["MarkovComparison", "MarkovSolution", "PlaceFigures", "TransitionFigures", "markov"]

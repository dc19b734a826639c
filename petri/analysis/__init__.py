"""Verifying a net: its state space and the verdicts on it, and its invariants.

`analyzing.py` is the way in to the first, and `structure/invariants.py` to the second.
"""

from petri.analysis.analyzing import analyze
from petri.analysis.answers import Answer
from petri.analysis.findings import Analysis
from petri.analysis.rules.rule import Step
from petri.analysis.structure.incidence import incidence_matrix
from petri.analysis.structure.invariants import Invariant, Invariants, invariants
from petri.analysis.witness import Witness

__all__ = [
    "Analysis",
    "Answer",
    "Invariant",
    "Invariants",
    "Step",
    "Witness",
    "analyze",
    "incidence_matrix",
    "invariants",
]

"""Answering questions about a plain net without listing every marking.

Start with `scheduling.py`, whose `Portfolio` settles the `goals`.
"""

from petri.analysis.portfolio.goals import Bound, Goal, Outcome, Reach
from petri.analysis.portfolio.scheduling import Portfolio

__all__ = ["Bound", "Goal", "Outcome", "Portfolio", "Reach"]

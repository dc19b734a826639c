"""Answering questions about a plain net without listing every marking.

Start with `scheduling.py`, whose `Portfolio` settles the `goals`. `translating.py` turns each into
one of the `conditions`, and the `agenda` keeps them and checks every witness.

| method | where | its inner loops |
|---|---|---|
| walks | `walks.py`, and then `shortening.py` | `walk_loop.py`, `shortening_loop.py` |
| stubborn sets | `searches.py` | `search_loop.py`, `stubborn_sets.py` |
| state equation | `equation` | HiGHS |

The loops move with `circuit.py`, on the arrays of `tables.py`. `hot_loops.py` runs them.
"""

from petri.analysis.portfolio.goals import Bound, Goal, Outcome, Reach
from petri.analysis.portfolio.scheduling import Portfolio

__all__ = ["Bound", "Goal", "Outcome", "Portfolio", "Reach"]

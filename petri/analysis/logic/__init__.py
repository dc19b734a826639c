"""Temporal logic: CTL and LTL over the conditions of `questions.py`.

`formulas.py` has the tree of a formula. `parsing.py` builds one from text, and `contest.py` from
the XML of the Model Checking Contest. `checking.py` is the way in to the two checkers: `ctl.py`,
with its loops in `backwards.py`, and `ltl.py`, which searches the `product.py` of the state graph
and one of the `automata.py`.
"""

"""The breadth-first search of a state space, in Python and in native code.

`state_space.py` leads it. It drives one of two explorers (`python.py`, or `native.py` with its
`kernel.py`), and asks `growth.py` and `walks.py` whether the net is unbounded. `components.py` and
`coverability.py` serve the verdicts afterwards.
"""

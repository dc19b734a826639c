"""The breadth-first search of a state space, in Python and in native code.

`search.py` leads it, and drives one of two explorers: `python.py`, or `native.py` with its
`kernel.py`. `state_space.py` has it search an untimed net, and asks `growth.py` and `walks.py`
whether that is unbounded. `components.py` and `coverability.py` serve the verdicts afterwards.
"""

"""The breadth-first search of a state space, in Python and in native code."""

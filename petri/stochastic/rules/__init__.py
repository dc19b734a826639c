"""The firing rule of a net whose times are all exponential, as states and weighted edges.

`memoryless.py` reduces a net to what its Markov chain needs, and refuses what has no such chain.
One of two rules then gives the explorer the successors of each state, each by an `Event`:

- `counted.py`, if counts describe every state. It is a table, which native code can search.
- `stepped.py` for any other net. It has the interpreter make each step (`stepper.py`).

`growth.py` tells when the search will have no end.
"""

"""The linear algebra of a continuous-time Markov chain. Nothing here knows of nets.

A chain is a square sparse matrix of `Rates`, with nothing on its diagonal. `long_run.py` and
`transient.py` give its distributions. The first rests on `stationary.py`, which picks between
`elimination.py` and `iteration.py`.

Probabilities of rare states must be right in their own digits, not just small. So the direct
methods never subtract, and the iteration weighs each state's error against its own probability.
"""

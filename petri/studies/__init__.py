"""Replications and scenarios: many runs of a random net, and what may be concluded from them.

`replications` is the way in. It gets its runs from `runner`, and gives a `study`, whose figures are
`estimates`.
"""

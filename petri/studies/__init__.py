"""Replications and scenarios: many runs of a random net, and what may be concluded from them."""

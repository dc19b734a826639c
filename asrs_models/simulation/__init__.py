"""Days of operation, with a dispatcher that sees only what has arrived.

`operating` makes one run, `service_levels` sums it up, and `replications` makes many.
"""

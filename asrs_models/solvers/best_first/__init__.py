"""The least busy time of a small batch, proven: with a stock, several shuttles or any dwell.

It is a best-first search (A*) over what the racks hold and which requests are done. Start at
`search`. `small_batch` numbers the lanes, loads and requests, and `commands` lists what a crane can
do next. Their costs are tables from `Costs`, and `evaluate` checks and times the answer.
"""

"""Choosing a schedule for a batch of requests that are all known beforehand.

Start at `scheduling`, which has `solve` and the table of methods. Each solver in that table takes a
`BatchProblem`, plans its `AisleProblem`s, and returns a `SolverOutput`. Where no assignment is the
whole answer, `searching` chooses between `best_first`, `routing` and the `shortcut`.
"""

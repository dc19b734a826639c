"""Forming one crane's commands from the jobs in its aisle.

`command_costs` prices every possible command, and `dual_commands` finds the pairing that saves
most. `dispatcher` picks the next command by a policy, and `carrying_out` runs a whole aisle, by a
policy or by a solver's plan. `trips` orders the visits of a crane with several shuttles. The
solvers, the bounds and the simulation all build on these.
"""

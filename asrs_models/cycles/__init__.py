"""A crane's mean cycle times and throughput, from the warehouse alone.

`rules` has `cycle_times`, and the two rules that planners use. `all_bins` has exact means.
"""

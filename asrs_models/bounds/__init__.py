"""Lower bounds: values of an objective that no schedule of the same requests can beat.

`evaluation` puts one in each result, and the annealer stops when it reaches one. Start at
`lower_bound`.
"""

"""What follows from the arcs alone, with no search.

`incidence.py` gives each transition's effect on the counts. `invariants.py` writes those as a
matrix, and `elimination.py` solves it.
"""

"""Refuting targets by the state equation, with traps and siphons.

Start with `attempt.py`; `turns.py` makes one for each target. A `system` holds its constraints.
`solver.py` reasons on them in whole numbers, with `trail.py` as its memory.
`relaxation.py` asks HiGHS for invariants over the `quantities`, and checks them exactly.
`refinements.py` finds the traps and siphons. No floating-point number is part of a proof.
"""

"""The search through the net of `nets/routes.py`, for all that no assignment can solve.

Start at `annealing`, which cuts each crane's work into windows. A `Window` is the problem for
`optimizers`, and `rack_options` says what it may decide about the stock. `fronts` searches one
window for several objectives.
"""

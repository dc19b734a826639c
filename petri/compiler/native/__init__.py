"""The native back end: the same generated loop over raw memory, compiled by Numba."""

"""The native back end: the same generated loop over raw memory, compiled by Numba.

`dialect` words the code, `library` is what it imports, `cache` compiles and keeps it, and `program`
and `rows` run it. There are no bounds checks, and Numba takes signed overflow to be impossible.
"""

"""The Python back end: generated code that needs no compiler, and can call any function."""

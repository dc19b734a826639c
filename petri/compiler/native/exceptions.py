"""What native code raises to its driver. Importing this does not load Numba."""


class ArenaFull(Exception):
    """The memory ran out between two pauses. The run starts again with more."""

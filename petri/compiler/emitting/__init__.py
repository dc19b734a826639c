"""The second stage: writing a plan as the source of one module. `loop.emit` is the way in.

A back end supplies only a `Dialect`, which says how values are stored.
"""

"""Writing a plan as code. A back end supplies only a `Dialect`: how values are stored."""
